/** Minimum, maximum, mean and deviation in one pass. */

import { eachPiece, laneOf, type Samples, sharedWindow } from "./instance.ts";

/** Statistics of the samples that are finite and in range. With none, the values are NaN. */
export interface Statistics {
  readonly count: number;
  readonly overRange: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly rms: number;
  /** The RMS about the mean. */
  readonly deviation: number;
}

/**
 * Computes statistics in the samples' own unit. Infinities are over range, and so are int16 samples
 * that reach `rail` in either direction.
 */
export function statistics(samples: Samples, rail = 0): Statistics {
  const lane = laneOf("samples", samples);
  const { kernels, input, scratch } = sharedWindow();
  const kernel = lane === "i16" ? kernels.statisticsI16 : kernels.statisticsF64;
  // Sums of int16 are exact, and need no pivot.
  const pivot = lane === "i16" ? 0 : samples.find(Number.isFinite) ?? 0;
  let [min, max, sum, squares, count, overRange] = [Infinity, -Infinity, 0, 0, 0, 0];
  eachPiece(samples, input[lane], (length) => {
    kernel(input.at, length, lane === "i16" ? rail : pivot, scratch.at);
    const result = scratch.f64;
    min = Math.min(min, result[0]);
    max = Math.max(max, result[1]);
    sum += result[2];
    squares += result[3];
    count += result[4];
    overRange += result[5];
  });
  if (count === 0) min = max = NaN;
  const deviation = min === max ? 0 : Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2));
  const mean = pivot + sum / count;
  return { count, overRange, min, max, mean, rms: Math.hypot(mean, deviation), deviation };
}
