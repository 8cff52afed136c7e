/** The public `statistics` function, for waveforms and for plain arrays. */

import { FULL_SCALE_COUNTS } from "../internal/adc.ts";
import { mustBe } from "../internal/check.ts";
import type { Samples } from "../wasm/samples.ts";
import { type Statistics, StatisticsAccumulator } from "../wasm/statistics.ts";
import { areClippedCounts } from "./clipped_counts.ts";
import { isWaveform, suggestWaveform } from "./guards.ts";
import { computeRawStatistics, findEffectiveRail, forEachSpan } from "./scan.ts";
import { getSource } from "./source.ts";
import type { Waveform } from "./types.ts";

export type { Statistics };

/** Returns the statistics of the raw samples that are certain to be in range. */
function computeInRange(waveform: Waveform): Statistics {
  const { kind, validity } = getSource(waveform);
  const raw = computeRawStatistics(waveform);
  const isClippingHidden = waveform.overRange && raw.overRange === 0;
  if (!isClippingHidden && !validity.hasUnlocated) return raw;
  if (kind !== "counts") {
    return { ...new StatisticsAccumulator().result(), overRange: raw.count + raw.overRange };
  }
  const totals = new StatisticsAccumulator(findEffectiveRail(waveform));
  forEachSpan(waveform, (counts) => totals.add(counts));
  return totals.result();
}

function computeInUnit(waveform: Waveform): Statistics {
  const { scale, offset } = getSource(waveform);
  const raw = computeInRange(waveform);
  const toUnit = (value: number) => value * scale - offset;
  const mean = toUnit(raw.mean);
  const deviation = raw.deviation * scale;
  const rms = Math.hypot(mean, deviation);
  return { ...raw, min: toUnit(raw.min), max: toUnit(raw.max), mean, rms, deviation };
}

/**
 * Computes the minimum, maximum, mean, RMS and standard deviation of samples, in one pass.
 *
 * Empty samples (NaN) are skipped. Over-range samples are left out too, and counted in `overRange`:
 * if that is not 0, the other results describe only a part of the signal. Every sample has the same
 * weight, so use `measure` for the mean over time of uneven samples.
 *
 * @param samples A waveform, which gives results in its unit and may be a recording larger than
 * memory. Or a typed array, which gives results in the array's own terms. In an array, infinities
 * are over range, and so are the ADC's limits in the `counts` of a clipped waveform. A copy of those
 * counts is ordinary 16-bit data, in which no value is over range.
 * @returns The statistics, which are NaN if no sample is in range.
 * @throws {PicoError} `INVALID_ARGUMENT` if `samples` is neither a waveform nor a typed array.
 *
 * @example
 * ```ts
 * import { statistics, waveformOf } from "@scopekit/ps2000a";
 *
 * const { mean, overRange } = statistics(waveformOf([1, 3, Infinity], { sampleInterval: 1 }));
 * console.log(mean, overRange); // 2 1
 * console.log(statistics(Int16Array.of(-32768, 32767)).max); // 32767
 * ```
 */
export function statistics(samples: Samples | Waveform): Statistics {
  if (isWaveform(samples)) return computeInUnit(samples);
  if (!ArrayBuffer.isView(samples)) {
    const requirement = "a waveform or a typed array of numbers, such as an Int16Array";
    throw mustBe("samples", requirement, samples, { remedy: suggestWaveform(samples) });
  }
  return new StatisticsAccumulator(areClippedCounts(samples) ? FULL_SCALE_COUNTS : 0).add(samples)
    .result();
}
