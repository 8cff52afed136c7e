/** The simulated converter counts in steps of 256 up to 32512, and this library up to 32767. */

const STEP = 256, STEPS = 127, FULL_SCALE = 32767;

/** Stands in a stream for a sample that was lost. */
export const LOST_DATA = -32768;

/** A sample of the converter as the library gives it. */
export function outOf(sample: number): number {
  return Math.round(sample / STEP * FULL_SCALE / STEPS);
}

/** A level of the library as the simulated comparators take it. */
export function into(level: number): number {
  return Math.round(level / FULL_SCALE * STEPS * STEP);
}
