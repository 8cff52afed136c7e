/** The time of one simulated unit, and the sharing of the event loop. */

let sliceEnd = 0;
/** Loaded on first use, to keep importing the package quick. */
let timers: Promise<typeof import("node:timers")> | undefined;

/** Whether the simulator has held the event loop for long enough. */
export function sliceUsed(): boolean {
  return performance.now() > sliceEnd;
}

/** Lets timers and I/O run, as a driver on its own thread would. */
export async function breathe(): Promise<void> {
  const { setImmediate } = await (timers ??= import("node:timers"));
  await new Promise((resolve) => setImmediate(resolve));
  sliceEnd = performance.now() + 4;
}

/** Real time, or a time that moves only as samples are taken. */
export class Clock {
  readonly realTime: boolean;
  readonly #origin = performance.now();
  #virtual = 0;
  /** The earliest comes first. */
  #timers: { at: number; ring: () => void }[] = [];

  constructor(realTime: boolean) {
    this.realTime = realTime;
  }

  /** Seconds since the scope was first opened. */
  now(): number {
    return this.realTime ? (performance.now() - this.#origin) / 1000 : this.#virtual;
  }

  /** Notes that samples have been taken up to `time`. */
  advance(time: number): void {
    this.#virtual = Math.max(this.#virtual, time);
  }

  /** The time up to which samples can be taken now. */
  get horizon(): number {
    return this.realTime ? this.now() : this.#timers[0]?.at ?? Infinity;
  }

  /** Holds a run back at a virtual time, and gives the function that lets it go. */
  timer(seconds: number, ring: () => void): () => void {
    const timer = { at: this.#virtual + seconds, ring };
    this.#timers = [...this.#timers, timer].sort((a, b) => a.at - b.at);
    return () => {
      this.#timers = this.#timers.filter((other) => other !== timer);
    };
  }

  /** Moves on to the next timer and rings it, and tells whether there was one. */
  ringTimer(): boolean {
    const timer = this.#timers.shift();
    if (!timer) return false;
    this.advance(timer.at);
    timer.ring();
    return true;
  }
}

/** Something that goes on in the background until it is cancelled. */
export class Activity {
  cancelled = false;
  #wake = () => {};

  /** Waits for some seconds, or until it is woken. Without a time it holds no timer. */
  sleep(seconds?: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.cancelled) return resolve();
      const timer = seconds === undefined
        ? undefined
        : setTimeout(resolve, Math.min(seconds, 1) * 1000);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  wake(): void {
    this.#wake();
  }

  cancel(): void {
    this.cancelled = true;
    this.#wake();
  }
}
