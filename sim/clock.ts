/** The time of one simulated scope. */

interface VirtualTimer {
  readonly dueTime: number;
  readonly onExpiry: () => void;
}

/** Either the computer's time, or a virtual time that advances only as samples are taken. */
export class Clock {
  readonly realTime: boolean;
  readonly #originMs = performance.now();
  #virtualTime = 0;
  /** In the order in which they are due. */
  #timers: VirtualTimer[] = [];

  constructor(realTime: boolean) {
    this.realTime = realTime;
  }

  /** Returns the seconds since the scope was first opened. */
  now(): number {
    return this.realTime ? (performance.now() - this.#originMs) / 1000 : this.#virtualTime;
  }

  /** Records that samples have been taken up to `time`. The clock never goes back. */
  advanceTo(time: number): void {
    this.#virtualTime = Math.max(this.#virtualTime, time);
  }

  /** The time up to which a run may sample: the present, or in virtual time the next timer. */
  get samplingLimit(): number {
    if (this.realTime) return this.now();
    return this.#timers[0]?.dueTime ?? Infinity;
  }

  /** Starts a timer in virtual time, and returns a function that cancels it. */
  startTimer(seconds: number, onExpiry: () => void): () => void {
    const timer = { dueTime: this.#virtualTime + seconds, onExpiry };
    this.#timers.push(timer);
    this.#timers.sort((a, b) => a.dueTime - b.dueTime);
    return () => {
      this.#timers = this.#timers.filter((other) => other !== timer);
    };
  }

  /** Advances to the next timer and fires it. Returns false if there is none. */
  fireNextTimer(): boolean {
    const timer = this.#timers.shift();
    if (!timer) return false;
    this.advanceTo(timer.dueTime);
    timer.onExpiry();
    return true;
  }
}
