/** Passes over the samples of a waveform, which may be larger than memory. */

import { type Statistics, StatisticsAccumulator } from "../wasm/statistics.ts";
import { getSource, hasCounts, type RawArray, type Reader, type ValueArray } from "./source.ts";
import { LONG_SPAN_SAMPLES, splitIntoSpans } from "./timing.ts";
import type { Waveform } from "./types.ts";

/**
 * Calls `visit` with all the raw samples, in consecutive spans that do not cross a gap. `start` is
 * the index of a span's first sample. The array belongs to `visit` until it returns.
 */
export function forEachSpan(
  waveform: Waveform,
  visit: (samples: RawArray, start: number) => void,
): void {
  const { borrow } = getSource(waveform);
  for (const [start, end] of splitIntoSpans(waveform, LONG_SPAN_SAMPLES)) {
    borrow(start, end, (samples) => visit(samples, start));
  }
}

/** Returns the statistics of the raw samples. With `includeClipped`, clipped counts are in range. */
export function computeRawStatistics(waveform: Waveform, includeClipped = false): Statistics {
  const totals = new StatisticsAccumulator(includeClipped ? 0 : getSource(waveform).rail);
  forEachSpan(waveform, (samples) => totals.add(samples));
  return totals.result();
}

/** Returns whether the signal left the range, but averaging has hidden in which samples. */
export function isClippingAveragedOut(waveform: Waveform): boolean {
  return waveform.overRange && computeRawStatistics(waveform).overRange === 0;
}

/** Returns whether a result that is computed from the waveform may be wrong at any sample. */
export function hasUnlocatedClipping(waveform: Waveform): boolean {
  return getSource(waveform).validity.hasUnlocated || isClippingAveragedOut(waveform);
}

/**
 * Returns the magnitude from which counts are treated as clipped, or 0 if none are. Where averaging
 * has hidden the clipping, the most extreme counts stand for it. Otherwise a result would have no
 * over-range sample, and would look valid in a file.
 */
export function findEffectiveRail(waveform: Waveform): number {
  const { rail } = getSource(waveform);
  if (rail === 0) return 0;
  const { min, max, overRange } = computeRawStatistics(waveform);
  return overRange > 0 ? rail : Math.max(1, -min, max);
}

/** Counts the samples that have no value (NaN). */
export function countEmptySamples(waveform: Waveform): number {
  if (hasCounts(waveform)) return 0;
  const { count, overRange } = computeRawStatistics(waveform);
  return waveform.length - count - overRange;
}

/** Creates a reader of values in the waveform's unit. A clipped count reads as an infinity. */
export function createValueReader(waveform: Waveform): Reader<ValueArray> {
  const { read, scale, offset, rail } = getSource(waveform);
  return (start, end) => {
    const samples = read(start, end);
    if (!(samples instanceof Int16Array)) return samples;
    const values = new Float64Array(samples.length);
    for (let i = 0; i < samples.length; i++) {
      const count = samples[i];
      const isClipped = rail > 0 && Math.abs(count) >= rail;
      values[i] = isClipped ? count * Infinity : count * scale - offset;
    }
    return values;
  };
}
