/** Compares two time axes, and describes the first difference for an error message. */

import { formatSi } from "../internal/units.ts";
import { BaseTiming, splitIntoSpans, type Timing } from "./timing.ts";

/** Files round their times, so two that differ by this fraction of an interval count as equal. */
const TIME_TOLERANCE_INTERVALS = 0.01;

/** The relative error that arithmetic can leave in a time. */
const RELATIVE_ROUNDING = 4 * Number.EPSILON;

/** Enough significant digits to show a difference of that tolerance. */
const TIME_DIGITS = 12;

function describePair(actual: number, expected: number): string {
  return `${formatSi(actual, "s", TIME_DIGITS)} against ${formatSi(expected, "s", TIME_DIGITS)}`;
}

/** Compares the times of one sample, where samples are `interval` seconds apart. */
function compareSampleTimes(
  actual: Timing,
  expected: Timing,
  index: number,
  interval: number,
): string | undefined {
  const actualTime = actual.timeAt(index);
  const expectedTime = expected.timeAt(index);
  const tolerance = TIME_TOLERANCE_INTERVALS * interval + RELATIVE_ROUNDING * Math.abs(actualTime);
  if (Math.abs(actualTime - expectedTime) <= tolerance) return undefined;
  const sample = index === 0 ? "the first sample" : `sample ${index}`;
  return `${sample} is at ${describePair(actualTime, expectedTime)}`;
}

function compareEveryTime(actual: Timing, expected: Timing): string | undefined {
  for (let i = 0; i < actual.length; i++) {
    if (actual.timeAt(i) === expected.timeAt(i)) continue;
    const neighbour = i > 0 ? i - 1 : 1;
    const interval = actual.length > 1 ? Math.abs(actual.timeAt(i) - actual.timeAt(neighbour)) : 0;
    const mismatch = compareSampleTimes(actual, expected, i, interval);
    if (mismatch) return mismatch;
  }
  return undefined;
}

/** Compares axes that are even between their gaps, by their interval and each segment's start. */
function compareSegments(actual: Timing, expected: Timing): string | undefined {
  const interval = actual.sampleInterval;
  const drift = Math.abs(interval - expected.sampleInterval) * (actual.length - 1);
  // The first and the last time may each be rounded by the tolerance.
  if (drift > 2 * TIME_TOLERANCE_INTERVALS * interval) {
    return `the sample interval is ${describePair(interval, expected.sampleInterval)}`;
  }
  for (const [start] of splitIntoSpans(actual, Infinity)) {
    const mismatch = compareSampleTimes(actual, expected, start, interval);
    if (mismatch) return mismatch;
  }
  return undefined;
}

function hasOwnTimes({ even, gaps }: Timing): boolean {
  return !even && gaps.length === 0;
}

/** Returns a clause that says how the axis `actual` differs from `expected`, if it does. */
export function describeAxisMismatch(actual: Timing, expected: Timing): string | undefined {
  if (BaseTiming.getAxis(actual) === BaseTiming.getAxis(expected)) return undefined;
  if (actual.length !== expected.length) {
    return `there are ${actual.length} samples against ${expected.length}`;
  }
  if (actual.gaps.join() !== expected.gaps.join()) return "the gaps are in different places";
  if (hasOwnTimes(actual) || hasOwnTimes(expected)) return compareEveryTime(actual, expected);
  return compareSegments(actual, expected);
}
