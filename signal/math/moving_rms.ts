/**
 * The RMS over a sliding window. A running sum that subtracts the oldest square would leave rounding
 * errors after a burst, and could go negative. So the samples are divided into blocks of one window,
 * and each window's sum is a suffix of one block plus a prefix of the next (van Herk's method).
 */

/** Replaces `values[i]` with the sum of the `window` squares from `i` on, where that many remain. */
function sumSquaresInPlace(values: Float64Array, window: number): void {
  for (let blockStart = 0; blockStart + window <= values.length; blockStart += window) {
    const blockEnd = blockStart + window;
    let suffix = 0;
    for (let i = blockEnd - 1; i >= blockStart; i--) {
      suffix += values[i] * values[i];
      values[i] = suffix;
    }
    let prefix = 0;
    for (let i = blockStart + 1; i < blockEnd && i + window <= values.length; i++) {
      const newest = values[i + window - 1];
      prefix += newest * newest;
      values[i] += prefix;
    }
  }
}

/**
 * Replaces each value with the RMS of the `window` samples centred on it. Near an end, the nearest
 * complete window is used. `window` must not exceed the length. A window with a NaN gives NaN.
 */
export function applyMovingRms(values: Float64Array, window: number): void {
  sumSquaresInPlace(values, window);
  const windows = values.length - window + 1;
  for (let i = 0; i < windows; i++) values[i] = Math.sqrt(values[i] / window);
  const firstCentre = Math.floor(window / 2);
  const lastCentre = firstCentre + windows - 1;
  values.copyWithin(firstCentre, 0, windows);
  values.fill(values[firstCentre], 0, firstCentre);
  values.fill(values[lastCentre], lastCentre + 1);
}
