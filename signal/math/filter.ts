/**
 * Zero-phase filters: a two-pole Butterworth filter, run forwards and then backwards. The gain falls
 * by 80 dB a decade, and the poles are moved so that both passes together give -3 dB at the corner.
 * To limit the transient at each end, the signal is first extended by its mirror image.
 */

import { type ButterworthFilter, countSettlingSamples, FilterPass } from "../../wasm/calculus.ts";
import { statistics } from "../../wasm/statistics.ts";
import { findRanges } from "../validity.ts";

/** A filter for one sample rate. */
export interface Filter extends ButterworthFilter {
  /** The period of the corner frequency. */
  readonly periodSamples: number;
  /** The distance beyond which one sample has no effect on the result. */
  readonly settlingSamples: number;
}

/** The low-pass gain of both passes is 1 / (1 + (f / pole)^4), which is -3 dB at this f / pole. */
const HALF_POWER_RATIO = (Math.SQRT2 - 1) ** 0.25;

/** The filter has settled when its impulse response has decayed to this fraction. */
const SETTLED_FRACTION = 1e-7;

const MIN_TREND_SAMPLES = 4;

/** Designs the filter whose gain is -3 dB at `cornerRatio` times the sample rate. */
export function designFilter(cornerRatio: number, isHighPass: boolean): Filter {
  const prewarpedCorner = Math.tan(Math.PI * cornerRatio);
  const poleRatio = isHighPass ? HALF_POWER_RATIO : 1 / HALF_POWER_RATIO;
  const poles = { g: prewarpedCorner * poleRatio, isHighPass };
  return {
    ...poles,
    periodSamples: 1 / cornerRatio,
    settlingSamples: countSettlingSamples(poles, SETTLED_FRACTION),
  };
}

/** Returns the least-squares slope per sample, with weights that taper towards both ends. */
function fitSlope(values: Float64Array): number {
  const middle = (values.length - 1) / 2;
  let covariance = 0;
  let variance = 0;
  for (let i = 0; i < values.length; i++) {
    const position = i - middle;
    const taper = 1 - (position / (middle + 1)) ** 2;
    const weight = taper * taper;
    covariance += weight * position * (values[i] - values[0]);
    variance += weight * position * position;
  }
  return covariance / variance;
}

/**
 * Returns the smallest of the slopes of both halves and of the whole, or 0 if their signs differ.
 * A ramp then has a trend, but an edge or ripple has none.
 */
function estimateTrend(values: Float64Array): number {
  const half = Math.floor(values.length / 2);
  const slopes = [values, values.subarray(0, half), values.subarray(half)].map(fitSlope);
  const commonRise = Math.max(0, Math.min(...slopes));
  const commonFall = Math.min(0, Math.max(...slopes));
  return commonRise + commonFall;
}

/**
 * Extrapolates beyond one end: the mirror image of the samples there, tilted to continue their trend.
 * The usual odd reflection about the end sample would leave that sample unfiltered.
 */
function extrapolate(values: Float64Array, filter: Filter, end: "first" | "last"): Float64Array {
  const { length } = values;
  const takeFromEnd = (from: number, to: number) =>
    end === "first" ? values.subarray(from, to) : values.subarray(length - to, length - from);
  const trendSamples = Math.max(MIN_TREND_SAMPLES, Math.round(filter.periodSamples));
  const slope = trendSamples <= length ? estimateTrend(takeFromEnd(0, trendSamples)) : 0;
  const count = Math.min(filter.settlingSamples, length - 1);
  const image = takeFromEnd(1, count + 1).toReversed();
  // Positions count from the end sample. Mirroring negates the slope, so twice the slope restores it.
  const firstPosition = end === "first" ? -count : 1;
  for (let i = 0; i < count; i++) image[i] += 2 * slope * (firstPosition + i);
  return image;
}

/** Filters finite values in place. */
function filterFinite(values: Float64Array, filter: Filter): void {
  if (values.length === 1) {
    if (filter.isHighPass) values[0] = 0;
    return;
  }
  const before = extrapolate(values, filter, "first");
  const after = extrapolate(values, filter, "last");
  const forwards = new FilterPass(filter, "forwards", statistics(before).mean);
  for (const part of [before, values, after]) forwards.run(part);
  const backwards = new FilterPass(filter, "backwards", statistics(after).mean);
  for (const part of [after, values]) backwards.run(part);
}

/** Filters values in place. Every result within the settling distance of a NaN is NaN too. */
export function applyFilter(values: Float64Array, filter: Filter, hasNan: boolean): void {
  if (!hasNan) return filterFinite(values, filter);
  const { settlingSamples } = filter;
  for (const { start, end } of findRanges(values.length, (i) => !Number.isNaN(values[i]))) {
    const validStart = Math.min(end, start > 0 ? start + settlingSamples : start);
    const validEnd = Math.max(validStart, end < values.length ? end - settlingSamples : end);
    if (validStart < validEnd) filterFinite(values.subarray(start, end), filter);
    values.fill(NaN, start, validStart);
    values.fill(NaN, validEnd, end);
  }
}
