/** Minimum, maximum, mean and deviation in one pass. */

import { eachPiece, laneOf, type Samples, sharedWindow } from "./instance.ts";

/** Statistics of the samples that are finite and in range. With none, the values are NaN. */
export interface Statistics {
  /** How many samples were counted. */
  readonly count: number;
  /** How many were left out as over range. */
  readonly overRange: number;
  /** The lowest sample. */
  readonly min: number;
  /** The highest sample. */
  readonly max: number;
  /** The mean. */
  readonly mean: number;
  /** The root of the mean square. */
  readonly rms: number;
  /** The RMS about the mean. */
  readonly deviation: number;
}

/** Gathers statistics over arrays of one type. int16 samples that reach `rail` are over range. */
export class Totals {
  readonly #rail: number;
  #pivot: number | undefined;
  /** As the kernels give them: minimum, maximum, sum, squares, count and over-range count. */
  readonly #totals = [Infinity, -Infinity, 0, 0, 0, 0];

  constructor(rail = 0) {
    this.#rail = rail;
  }

  add(samples: Samples): this {
    const lane = laneOf("samples", samples);
    const { kernels, input, scratch } = sharedWindow();
    // Sums of int16 are exact, and need no pivot.
    const pivot = (this.#pivot ??= lane === "i16" ? 0 : samples.find(Number.isFinite)) ?? 0;
    const [totals, result] = [this.#totals, scratch.f64];
    eachPiece(samples, input[lane], (length) => {
      if (lane === "i16") kernels.statisticsI16(input.at, length, this.#rail, scratch.at);
      else kernels.statisticsF64(input.at, length, pivot, scratch.at);
      totals[0] = Math.min(totals[0], result[0]);
      totals[1] = Math.max(totals[1], result[1]);
      for (let i = 2; i < 6; i++) totals[i] += result[i];
    });
    return this;
  }

  result(): Statistics {
    const [low, high, sum, squares, count, overRange] = this.#totals;
    const [min, max] = count > 0 ? [low, high] : [NaN, NaN];
    const variance = min === max ? 0 : Math.max(0, squares / count - (sum / count) ** 2);
    const [mean, deviation] = [(this.#pivot ?? 0) + sum / count, Math.sqrt(variance)];
    return { count, overRange, min, max, mean, rms: Math.hypot(mean, deviation), deviation };
  }
}

/** The statistics of any typed array, in its own unit. Infinities count as over range. */
export function statistics(samples: Samples): Statistics {
  return new Totals().add(samples).result();
}
