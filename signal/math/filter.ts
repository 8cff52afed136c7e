/**
 * Filters without a phase shift: a two-pole Butterworth filter, run forwards and then backwards. So
 * the gain falls by 80 dB a decade, and the corner is moved to where the two passes give -3 dB.
 */

import { FilterPass, type Poles, settlingOf } from "../../wasm/calculus.ts";
import { statistics } from "../../wasm/statistics.ts";

/** A filter, for one sample rate. */
export interface Filter extends Poles {
  /** The samples in a cycle at the corner. */
  readonly cycle: number;
  /** How many samples away one sample still counts. */
  readonly reach: number;
}

/** The gain of both passes is `1 / (1 + (f / corner) ** 4)`, which is -3 dB at this ratio. */
const HALF_POWER = (Math.SQRT2 - 1) ** 0.25;
/** A sample no longer counts where its effect has fallen to this share. */
const FADED = 1e-7;
/** The fewest samples that a slope is fitted to. */
const LEAST_FITTED = 4;

/** The filter whose gain is -3 dB at `ratio` times the sample rate. */
export function filterAt(ratio: number, high: boolean): Filter {
  const poles = { g: Math.tan(Math.PI * ratio) * (high ? HALF_POWER : 1 / HALF_POWER), high };
  return { ...poles, cycle: 1 / ratio, reach: settlingOf(poles, FADED) };
}

/** The slope of the straight line that fits best, with less weight towards both ends. */
function slopeOf(values: Float64Array): number {
  const middle = (values.length - 1) / 2;
  let moment = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const place = i - middle;
    const taper = 1 - (place / (middle + 1)) ** 2;
    moment += taper * taper * place * (values[i] - values[0]);
    squares += taper * taper * place * place;
  }
  return moment / squares;
}

/** The slope that both halves and the whole agree on, so that an edge or ripple gives none. */
function trendOf(values: Float64Array): number {
  const half = values.length >> 1;
  const slopes = [values, values.subarray(0, half), values.subarray(half)].map(slopeOf);
  return Math.max(0, Math.min(...slopes)) + Math.min(0, Math.max(...slopes));
}

/**
 * What is taken to lie beyond one end: the mirror image of the samples there, tilted to carry on
 * their trend. Turning them about the last sample instead would leave that one unfiltered.
 */
function beyond(
  values: Float64Array,
  { cycle, reach }: Filter,
  end: "first" | "last",
): Float64Array {
  const { length } = values;
  const count = Math.min(reach, length - 1);
  const near = (from: number, to: number) =>
    end === "first" ? values.subarray(from, to) : values.subarray(length - to, length - from);
  const fitted = Math.max(LEAST_FITTED, Math.round(cycle));
  const slope = fitted <= length ? trendOf(near(0, fitted)) : 0;
  const image = near(1, count + 1).toReversed();
  const firstPlace = end === "first" ? -count : 1;
  for (let i = 0; i < count; i++) image[i] += 2 * slope * (firstPlace + i);
  return image;
}

/** Filters finite values in place. */
function filterWhole(values: Float64Array, filter: Filter): void {
  if (values.length === 1) {
    if (filter.high) values[0] = 0;
    return;
  }
  const [before, after] = [beyond(values, filter, "first"), beyond(values, filter, "last")];
  const forwards = new FilterPass(filter, "forwards", statistics(before).mean);
  for (const part of [before, values, after]) forwards.run(part);
  const backwards = new FilterPass(filter, "backwards", statistics(after).mean);
  for (const part of [after, values]) backwards.run(part);
}

/** Filters values in place. With `holed`, some may be NaN, and so becomes all within their reach. */
export function applyFilter(values: Float64Array, filter: Filter, holed: boolean): void {
  if (!holed) return filterWhole(values, filter);
  for (let start = 0, end = 0; start < values.length; start = ++end) {
    while (end < values.length && !Number.isNaN(values[end])) end++;
    if (end === start) continue;
    const first = Math.min(end, start > 0 ? start + filter.reach : start);
    const last = Math.max(first, end < values.length ? end - filter.reach : end);
    if (first < last) filterWhole(values.subarray(start, end), filter);
    values.fill(NaN, start, first);
    values.fill(NaN, last, end);
  }
}
