/**
 * Estimates the values of a golden waveform just beyond its two ends.
 *
 * A good capture may be early or late by the mask's time tolerance, so near each end it shows a
 * part of the signal that the golden waveform did not record, which may hold an edge. If the golden
 * waveform is periodic, that part is known from one period further in. Otherwise it may have any
 * value that the golden waveform has anywhere, and may continue a trend such as a ramp.
 */

import { bisect } from "../../internal/search.ts";
import { computeMaskBounds, type MaskReference } from "../../wasm/mask.ts";
import { statistics } from "../../wasm/statistics.ts";
import { measure } from "../measure/measure.ts";
import type { Waveform } from "../types.ts";

/** A range of values, in the golden waveform's unit. */
interface ValueRange {
  readonly min: number;
  readonly max: number;
}

type Points = Pick<MaskReference, "times" | "values">;

/** The direction in time that leads out of the golden waveform. */
type Outward = typeof BEFORE_START | typeof AFTER_END;
const BEFORE_START = -1;
const AFTER_END = 1;

/** Fewer cycles than this may look periodic by chance. */
const MIN_PERIODIC_CYCLES = 3;
/** The cycles nearest to an end that must repeat, for the next one to be predicted. */
const MAX_VERIFIED_CYCLES = 16;
/** A trend may be this many times as steep beyond an end as before it. */
const MAX_TREND_GROWTH = 2;
/** A trend must still be present in this last fraction of the time tolerance. */
const TREND_TAIL_FRACTION = 0.25;

function getEndTime({ times }: Pick<Points, "times">, outward: Outward): number {
  return outward === BEFORE_START ? times[0] : times[times.length - 1];
}

/** Splits the points into those within `depth` seconds of one end, and the others. */
function splitAtDepth({ times, values }: Points, outward: Outward, depth: number) {
  const splitTime = getEndTime({ times }, outward) - outward * depth;
  const index = bisect(times.length, (i) => times[i] >= splitTime);
  const earlier = { times: times.subarray(0, index), values: values.subarray(0, index) };
  const later = { times: times.subarray(index), values: values.subarray(index) };
  if (outward === BEFORE_START) return { outer: earlier, inner: later };
  return { outer: later, inner: earlier };
}

/** Returns the smallest range that contains `range` and all the points. */
function widenRange(range: ValueRange, { values }: Points): ValueRange {
  if (values.length === 0) return range;
  const { min, max } = statistics(values);
  return { min: Math.min(range.min, min), max: Math.max(range.max, max) };
}

/** Returns whether the cycles near one end each match the cycle further in, within the outline. */
function repeatsNearEnd(outline: MaskReference, outward: Outward, period: number): boolean {
  const duration = getEndTime(outline, AFTER_END) - getEndTime(outline, BEFORE_START);
  if (duration < MIN_PERIODIC_CYCLES * period) return false;
  // The comparison stops short of the other end, beyond which nothing is known either.
  const depth = Math.min(MAX_VERIFIED_CYCLES * period, duration - period - outline.seconds);
  if (depth < period) return false;
  const { times, values } = splitAtDepth(outline, outward, depth).outer;
  const { lower, upper } = computeMaskBounds(outline, times.map((time) => time - outward * period));
  return values.every((value, i) => value >= lower[i] && value <= upper[i]);
}

/** Predicts the range beyond an end from the previous cycle, if the waveform repeats there. */
function predictFromPeriod(
  outline: MaskReference,
  outward: Outward,
  period: number,
  sampleInterval: number,
): ValueRange | undefined {
  // The period is not a whole number of samples, so an edge moves by one from cycle to cycle.
  const cycleTolerance = outline.seconds + sampleInterval;
  if (!repeatsNearEnd({ ...outline, seconds: cycleTolerance }, outward, period)) return undefined;
  const previousCycle = Float64Array.of(getEndTime(outline, outward) - outward * period);
  const search = { ...outline, seconds: outline.seconds + cycleTolerance, margin: 0 };
  const { lower, upper } = computeMaskBounds(search, previousCycle);
  return { min: lower[0], max: upper[0] };
}

/**
 * Returns the waveform's extremes, widened where it is still setting new ones as it reaches the
 * end. A completed edge near the end also sets a new extreme, but sets none in the tail after it.
 */
function extrapolateExtremes(outline: MaskReference, outward: Outward): ValueRange {
  const { seconds, margin, held } = outline;
  const { inner, outer } = splitAtDepth(outline, outward, seconds);
  if (held || inner.values.length === 0) return statistics(outline.values);
  const tail = splitAtDepth(outer, outward, TREND_TAIL_FRACTION * seconds);
  const beforeTolerance = statistics(inner.values);
  const beforeTail = widenRange(beforeTolerance, tail.inner);
  const whole = widenRange(beforeTail, tail.outer);
  const extrapolate = (extreme: "min" | "max") => {
    const growth = Math.abs(whole[extreme] - beforeTolerance[extreme]);
    const tailGrowth = Math.abs(whole[extreme] - beforeTail[extreme]);
    // Noise and quantization, which the margin exceeds, can hide the growth in so short a tail.
    return MAX_TREND_GROWTH * Math.min(growth, tailGrowth / TREND_TAIL_FRACTION + 2 * margin);
  };
  return { min: whole.min - extrapolate("min"), max: whole.max + extrapolate("max") };
}

/**
 * Adds the range beyond each end to the outline of `golden`. A range becomes two points just
 * outside the end, so it widens the bounds of exactly those samples whose time tolerance reaches
 * past the end. `rounding` is the time by which a sample at an end may be off.
 */
export function extendOutline(
  outline: MaskReference,
  golden: Waveform,
  rounding: number,
): MaskReference {
  const period = golden.even ? measure(golden).period : null;
  const findPointsBeyond = (outward: Outward, endValue: number) => {
    const predicted = period === null
      ? undefined
      : predictFromPeriod(outline, outward, period, golden.sampleInterval);
    const { min, max } = predicted ?? extrapolateExtremes(outline, outward);
    // The first point repeats the end's value, so that rounding alone does not reach the range.
    const values = [endValue, min, max];
    const endTime = getEndTime(outline, outward);
    return { values, times: values.map((_, i) => endTime + outward * (i + 2) * rounding) };
  };
  const before = findPointsBeyond(BEFORE_START, outline.values[0]);
  const after = findPointsBeyond(AFTER_END, outline.values[outline.values.length - 1]);
  return {
    ...outline,
    times: concatenate(before.times.toReversed(), outline.times, after.times),
    values: concatenate(before.values.toReversed(), outline.values, after.values),
  };
}

function concatenate(head: number[], body: Float64Array, tail: number[]): Float64Array {
  const joined = new Float64Array(head.length + body.length + tail.length);
  joined.set(head);
  joined.set(body, head.length);
  joined.set(tail, head.length + body.length);
  return joined;
}
