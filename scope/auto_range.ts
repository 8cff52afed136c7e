/**
 * The auto-ranging rule, which `range: "auto"`, the procedures and the viewer share:
 *
 * - A channel that clipped moves up, and the ranges that clipped are not tried again.
 * - Otherwise it moves down to the smallest range that its peak fits.
 *
 * It never moves up without clipping, which is the hysteresis that keeps it from oscillating. A
 * peak fits if it is within {@linkcode MAX_FILL} of the range. Only `range: "auto"` lets it fill the
 * whole range, since that promises the smallest range that does not clip.
 */

import { FULL_SCALE_COUNTS, LSB_COUNTS } from "../internal/adc.ts";
import { computeRawStatistics } from "../signal/scan.ts";
import type { ScopeWaveform } from "../signal/waveform.ts";
import { getSource } from "../signal/source.ts";

/** A peak may use this fraction of a range that later captures must fit too. */
export const MAX_FILL = 0.97;

/** What one capture showed on a channel. */
export interface RangeReading {
  /** The largest distance from the centre of the range, as a fraction of full scale. */
  readonly fill: number;
  readonly isClipped: boolean;
}

/** "settled": the range suits the signal. "overRange": it clips even in the largest. */
export type RangeOutcome = "settled" | "changed" | "overRange";

/** Options of an {@linkcode AutoRanger}. */
export interface AutoRangerOptions {
  /** The range to begin with, which must be one of the candidates. The default is the largest. */
  readonly initial?: number;
  /** The fraction of a range that the peak may use. The default is {@linkcode MAX_FILL}. */
  readonly maxFill?: number;
}

/** Returns the size of the scope's LSB in a range, in the range's unit. */
export function computeLsb(range: number): number {
  return range * LSB_COUNTS / FULL_SCALE_COUNTS;
}

/** Returns the smallest of the ascending `ranges` that `peak` fits, or else the largest. */
export function selectRange(ranges: readonly number[], peak: number, maxFill = MAX_FILL): number {
  return ranges.find((range) => peak < maxFill * range) ?? ranges.at(-1)!;
}

/** Reads one channel's waveforms. A downsampled result has several, such as its min and max. */
export function readRangeUse(...waveforms: readonly ScopeWaveform[]): RangeReading {
  const fills = waveforms.map((waveform) => {
    const { min, max } = computeRawStatistics(waveform, true);
    return Math.max(-min, max) / getSource(waveform).fullScale!;
  });
  return {
    fill: Math.max(...fills),
    isClipped: waveforms.some(({ overRange }) => overRange),
  };
}

/** The range of one channel, adjusted capture by capture. */
export class AutoRanger {
  readonly #ranges: readonly number[];
  readonly #maxFill: number;
  #index: number;
  /** The ranges below this index are excluded. */
  #floor = 0;

  /** `ranges` are the candidates, in ascending order. */
  constructor(ranges: readonly number[], { initial, maxFill = MAX_FILL }: AutoRangerOptions = {}) {
    this.#ranges = ranges;
    this.#maxFill = maxFill;
    this.#index = initial === undefined ? ranges.length - 1 : ranges.indexOf(initial);
  }

  /** The range for the next capture. */
  get range(): number {
    return this.#ranges[this.#index];
  }

  /** Allows every range again, for a signal that may have become smaller. */
  clearFloor(): void {
    this.#floor = 0;
  }

  /** Excludes the ranges below the current one. */
  setFloor(): void {
    this.#floor = this.#index;
  }

  /**
   * Adjusts the range to a capture that was taken in it.
   *
   * @param stepsUp How many ranges to move up after clipping.
   */
  update({ fill, isClipped }: RangeReading, stepsUp = 1): RangeOutcome {
    const previous = this.#index;
    const last = this.#ranges.length - 1;
    if (isClipped) {
      this.#floor = Math.min(last, previous + 1);
      this.#index = Math.min(last, previous + stepsUp);
      return previous === last ? "overRange" : "changed";
    }
    // Quantization may have rounded the peak up by half an LSB. The next capture tests the choice.
    const peak = fill * this.range - computeLsb(this.range) / 2;
    const candidates = this.#ranges.slice(this.#floor, previous + 1);
    this.#index = this.#ranges.indexOf(selectRange(candidates, peak, this.#maxFill));
    return this.#index === previous ? "settled" : "changed";
  }
}
