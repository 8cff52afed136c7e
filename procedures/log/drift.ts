/** Keeps a stream's times on the computer's clock. The two drift apart by seconds a day. */

/** The clocks are compared over this many seconds, by the chunk that came soonest. */
const WINDOW = 10;
/** Samples may take this long to arrive, so a smaller difference is none. */
const LATENCY = 0.25;
/** A larger difference is no drift: the computer slept, or its clock was set. */
const JUMP = 5;
/** Seconds of correction for each second, which is well above a crystal's error. */
const SLEW = 1e-3;

/** One instant on the computer's two clocks, in milliseconds. */
export interface Now {
  /** As `Date.now()`. */
  readonly wall: number;
  /** As `performance.now()`, which is never set, and may stand still while the computer sleeps. */
  readonly steady: number;
}

/** Whether the computer slept between two instants, or its clock was set ahead. */
export function leapt(before: Now, after: Now): boolean {
  return (after.wall - before.wall) - (after.steady - before.steady) > 1000 * JUMP;
}

/** What to add to a stream's times. */
export class Drift {
  /** The correction for the newest chunk, in seconds. */
  correction = 0;
  #target = 0;
  #time = 0;
  #windowEnd = WINDOW;
  #leastLag = Infinity;

  /**
   * Notes that the samples up to the stream's `time` were here at `clock`, both in seconds from its
   * start. It tells whether the correction has jumped ahead.
   */
  note(time: number, clock: number, afterGap: boolean): boolean {
    const reach = SLEW * (time - this.#time);
    this.correction += Math.max(-reach, Math.min(reach, this.#target - this.correction));
    this.#time = time;
    const lag = clock - time;
    // What came before a gap says nothing of the clocks after it.
    this.#leastLag = afterGap ? lag : Math.min(this.#leastLag, lag);
    if (time < this.#windowEnd && !afterGap) return false;
    const difference = this.#leastLag - this.correction;
    const jumps = difference > JUMP;
    if (jumps) this.correction = this.#leastLag;
    // Rows cannot go back in time, and a simulator may outrun the clock.
    const drifted = !afterGap && Math.abs(difference) > LATENCY && difference > -JUMP;
    if (jumps || drifted) this.#target = this.#leastLag;
    this.#leastLag = Infinity;
    this.#windowEnd = time + WINDOW;
    return jumps;
  }
}
