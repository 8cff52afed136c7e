/** Averages that a few wild values do not move. */

type Values = ArrayLike<number>;

/** The median distance from the median of Gaussian noise, in standard deviations. */
export const MEDIAN_DEVIATION = 0.6745;

/** The values in order, without any NaN. */
export function sorted(values: Values): Float64Array {
  const all = new Float64Array(values).sort();
  let length = all.length;
  while (length > 0 && Number.isNaN(all[length - 1])) length--;
  return all.subarray(0, length);
}

/** The value below which a `share` of values in order lie. NaN if there are none. */
export function quantile(ordered: Float64Array, share: number): number {
  return ordered[Math.round(share * (ordered.length - 1))] ?? NaN;
}

/** The mean. NaN if there are no values. */
export function mean(values: Values): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** The middle value. */
export function median(values: Values): number {
  return quantile(sorted(values), 0.5);
}

/** The mean of the middle half, which unlike the median can lie between a converter's steps. */
export function midmean(values: Values): number {
  const ordered = sorted(values);
  const dropped = Math.floor((ordered.length + 1) / 4);
  return mean(ordered.subarray(dropped, ordered.length - dropped));
}

/** The standard deviation that the middle values suggest. */
export function scatter(values: Values, centre: number = median(values)): number {
  const distances = new Float64Array(values);
  for (let i = 0; i < distances.length; i++) distances[i] = Math.abs(distances[i] - centre);
  return median(distances) / MEDIAN_DEVIATION;
}

const GOLDEN_RATIO = 0.6180339887;

/** The `n`th of `count` places from 0 up to 1. They are uneven, so no signal is in step with them. */
export function placeOf(n: number, count: number): number {
  return (n + (n * GOLDEN_RATIO) % 1) / count;
}

/** All of the values, or else `most` of them from all over, in their order. */
export function spread(values: Values, most: number): number[] {
  const picked = [];
  for (let n = 0; n < Math.min(most, values.length); n++) {
    picked.push(values[values.length <= most ? n : Math.floor(placeOf(n, most) * values.length)]);
  }
  return picked;
}

/** The values with each lone one that stands more than `limit` beyond both neighbours smoothed over. */
export function despiked(values: Float64Array, limit: number): Float64Array {
  const smooth = values.slice();
  for (let i = 1; i < values.length - 1; i++) {
    const [before, value, after] = [values[i - 1], values[i], values[i + 1]];
    const lone = value - Math.max(before, after) > limit || Math.min(before, after) - value > limit;
    if (lone) smooth[i] = (before + after) / 2;
  }
  return smooth;
}
