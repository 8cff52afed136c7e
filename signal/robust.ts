/** Robust statistics, which a few outliers do not move, and sparse sampling of long arrays. */

type Values = ArrayLike<number>;

/** The median absolute deviation of Gaussian noise, in standard deviations. */
export const MAD_PER_SIGMA = 0.6745;

/** Multiples of the golden ratio's fractional part fill 0 to 1 evenly without repeating. */
const GOLDEN_RATIO_FRACTION = 0.6180339887;

/** Returns a copy of the values in ascending order, without any NaN. */
export function sortWithoutNaN(values: Values): Float64Array {
  // A typed array sorts NaN to the end.
  const ascending = new Float64Array(values).sort();
  let length = ascending.length;
  while (length > 0 && Number.isNaN(ascending[length - 1])) length--;
  return ascending.subarray(0, length);
}

/** Returns the nearest-rank quantile of ascending values, or NaN if there are none. */
export function quantile(ascending: Float64Array, fraction: number): number {
  return ascending[Math.round(fraction * (ascending.length - 1))] ?? NaN;
}

/** Returns the arithmetic mean, or NaN if there are no values. */
export function mean(values: Values): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** Returns the middle value, or the upper of the two middle ones. NaN values are ignored. */
export function median(values: Values): number {
  return quantile(sortWithoutNaN(values), 0.5);
}

/** Returns the mean of the middle half. Unlike the median, it can lie between two ADC codes. */
export function interquartileMean(values: Values): number {
  const ascending = sortWithoutNaN(values);
  const droppedPerSide = Math.floor((ascending.length + 1) / 4);
  return mean(ascending.subarray(droppedPerSide, ascending.length - droppedPerSide));
}

/** Estimates the standard deviation from the median absolute deviation about `centre`. */
export function estimateDeviation(values: Values, centre: number = median(values)): number {
  const deviations = new Float64Array(values);
  for (let i = 0; i < deviations.length; i++) deviations[i] = Math.abs(deviations[i] - centre);
  return median(deviations) / MAD_PER_SIGMA;
}

/**
 * Returns a position within part `index` of `count` equal parts of 0 to 1. The position within each
 * part differs, so that a periodic signal is not aliased.
 */
export function stratifiedPosition(index: number, count: number): number {
  const offset = (index * GOLDEN_RATIO_FRACTION) % 1;
  return (index + offset) / count;
}

/** Returns at most `maxCount` of the values, taken from the whole array and in their order. */
export function pickEvenly(values: Values, maxCount: number): number[] {
  const keepsAll = values.length <= maxCount;
  const picked = [];
  for (let n = 0; n < Math.min(maxCount, values.length); n++) {
    const index = keepsAll ? n : Math.floor(stratifiedPosition(n, maxCount) * values.length);
    picked.push(values[index]);
  }
  return picked;
}

/**
 * Returns a copy in which each one-sample spike is replaced by the mean of its neighbours. A spike
 * lies more than `minHeight` above both neighbours, or that far below both.
 */
export function removeSpikes(values: Float64Array, minHeight: number): Float64Array {
  const result = values.slice();
  for (let i = 1; i < values.length - 1; i++) {
    const previous = values[i - 1];
    const next = values[i + 1];
    const isAbove = values[i] - Math.max(previous, next) > minHeight;
    const isBelow = Math.min(previous, next) - values[i] > minHeight;
    if (isAbove || isBelow) result[i] = (previous + next) / 2;
  }
  return result;
}
