/**
 * Keeps a stream's times on the computer's clock. The scope's crystal and the computer's differ by
 * seconds a day. As in NTP, a small difference is slewed away, and a large one is stepped.
 */

/** The clocks are compared over windows of this length, by the chunk with the least latency. */
const WINDOW_SECONDS = 10;
/** Samples may take this long to arrive, so a smaller difference is not drift. */
const MIN_DRIFT_SECONDS = 0.25;
/** A larger difference is not drift either: the computer slept, or its clock was set. */
const STEP_THRESHOLD_SECONDS = 5;
/** Seconds of correction per second, well above the error of any crystal. */
const MAX_SLEW_RATE = 1e-3;

/** One instant on the computer's two clocks, in milliseconds. */
export interface ClockReading {
  /** As `Date.now()` gives it. */
  readonly wall: number;
  /** As `performance.now()` gives it. It is never set, and may stop while the computer sleeps. */
  readonly steady: number;
}

/** Returns whether the computer slept between two readings, or its clock was set forward. */
export function hasClockJumped(before: ClockReading, after: ClockReading): boolean {
  const excessMs = (after.wall - before.wall) - (after.steady - before.steady);
  return excessMs > 1000 * STEP_THRESHOLD_SECONDS;
}

/** Tracks the offset to add to a stream's times. */
export class DriftCorrector {
  /** The offset for the newest chunk, in seconds. */
  correction = 0;
  #target = 0;
  #streamTime = 0;
  #windowEnd = WINDOW_SECONDS;
  #minLag = Infinity;

  /**
   * Records that the samples up to `streamTime` had arrived at `clockTime`, both in seconds from the
   * start. Returns whether the correction was stepped forward.
   */
  update(streamTime: number, clockTime: number, followsGap: boolean): boolean {
    const maxChange = MAX_SLEW_RATE * (streamTime - this.#streamTime);
    this.correction += Math.max(-maxChange, Math.min(maxChange, this.#target - this.correction));
    this.#streamTime = streamTime;
    const lag = clockTime - streamTime;
    // The lag before a gap says nothing about the clocks after it.
    this.#minLag = followsGap ? lag : Math.min(this.#minLag, lag);
    if (streamTime < this.#windowEnd && !followsGap) return false;

    const error = this.#minLag - this.correction;
    const needsStep = error > STEP_THRESHOLD_SECONDS;
    // A large negative error is ignored: rows cannot go back, and a simulator may outrun the clock.
    const needsSlew = !followsGap && Math.abs(error) > MIN_DRIFT_SECONDS &&
      error > -STEP_THRESHOLD_SECONDS;
    if (needsStep) this.correction = this.#minLag;
    if (needsStep || needsSlew) this.#target = this.#minLag;
    this.#minLag = Infinity;
    this.#windowEnd = streamTime + WINDOW_SECONDS;
    return needsStep;
  }
}
