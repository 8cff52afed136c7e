/** What every `Driver` has in common while it streams. */

/** The `overflow` argument with which a driver reports that its buffer overran. */
export const OVERRUN_FLAG = -1;

/** The count that marks a lost sample, on a model with `marksLostSamples`. */
export const LOST_SAMPLE = -32768;

/** The fraction by which a scope's clock may run slower than the computer's. */
export const MAX_CLOCK_DRIFT = 2e-4;
