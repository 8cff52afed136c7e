/** Measurements of one waveform. */

import { show } from "../check.ts";
import { invalid } from "../errors.ts";
import { statistics } from "../wasm/statistics.ts";
import { rawSamples, type Waveform } from "./waveform.ts";

/**
 * Measurements in the waveform's unit. They cover the samples that are finite and in range, and are
 * `null` where there is no answer.
 */
export interface Measurements {
  /** The lowest sample. */
  readonly min: number | null;
  /** The highest sample. */
  readonly max: number | null;
  /** The mean of the samples. */
  readonly mean: number | null;
  /** The root of the mean square, DC included. */
  readonly rms: number | null;
  /** How many samples were over range, and so left out. */
  readonly overRangeSamples: number;
}

/** Measures a waveform, such as `capture.channels.A`. */
export function measure(waveform: Waveform): Measurements {
  if (typeof waveform?.volts !== "function") {
    throw invalid(
      `measure takes one channel, such as capture.channels.A, but got ${show(waveform)}.`,
    );
  }
  const { samples, scale, offset, rail } = rawSamples(waveform);
  const raw = statistics(samples, rail);
  const answer = (value: number) => Number.isFinite(value) ? value : null;
  const mean = raw.mean * scale - offset;
  return {
    min: answer(raw.min * scale - offset),
    max: answer(raw.max * scale - offset),
    mean: answer(mean),
    rms: answer(Math.hypot(mean, raw.deviation * scale)),
    overRangeSamples: raw.overRange,
  };
}
