/** Reads a waveform's samples, and checks and scales them for a transform in float32. */

import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { apiOnly, type MessageLike, msg, term } from "../../internal/message.ts";
import { statistics } from "../../wasm/statistics.ts";
import { REASONS } from "../measure/reasons.ts";
import { getSource, hasUnknownSamples } from "../source.ts";
import type { Waveform } from "../types.ts";

/** Samples whose values are `sample * scale - offset`. */
export interface ScaledSamples {
  readonly samples: Int16Array | Float32Array | Float64Array;
  readonly scale: number;
  readonly offset: number;
  /** The mean of `samples`, if it is so large that its rounding error would hide the signal. */
  readonly dominantMean?: number;
}

/** Peaks from 2^-24 to 2^24 neither overflow nor underflow when the transform squares its sums. */
const MAX_UNSCALED_PEAK = 2 ** 24;
/** Peaks from 1e-30 to 1e30 give amplitudes that fit in a float32. */
const MAX_PEAK = 1e30;
/** A mean of more than this many standard deviations is dominant. */
const MAX_MEAN_DEVIATIONS = 1000;

function isPeakInRange(peak: number, maxPeak: number): boolean {
  return peak === 0 || (peak <= maxPeak && peak >= 1 / maxPeak);
}

function adviseOnInvalidSamples(waveform: Waveform): MessageLike {
  if (hasUnknownSamples(waveform)) return REASONS.invalidSamples.text;
  if (waveform.overRange) return msg`Capture it in a larger range, or ${term("takePart")}.`;
  return msg`To leave them out, ${term("takePart")}.`;
}

function invalidSamplesError(waveform: Waveform, count: number): PicoError {
  return invalidArgument(
    `${waveform.name} has samples that are over range or empty, ${count} in all, so its ` +
      "spectrum is unknown.",
    { path: "waveform", remedy: adviseOnInvalidSamples(waveform) },
  );
}

/** Reads all samples of a waveform. Throws if one has no finite value, or cannot be scaled. */
export function readScaledSamples(waveform: Waveform): ScaledSamples {
  const { read, scale, offset } = getSource(waveform);
  const samples = read(0, waveform.length);
  if (samples instanceof Int16Array) return { samples, scale, offset };

  const { count, min, max, mean, deviation } = statistics(samples);
  if (count < samples.length) throw invalidSamplesError(waveform, samples.length - count);
  const peak = Math.max(-min, max);
  if (!isPeakInRange(peak, MAX_PEAK)) {
    throw invalidArgument(
      `A spectrum takes values from 1e-30 to 1e30 in size, but the largest of ${waveform.name} ` +
        `is ${peak}.`,
      { path: "waveform", remedy: msg`Multiply it by a factor${apiOnly(" with calculate")}.` },
    );
  }
  // Division by a power of two is exact.
  const divisor = isPeakInRange(peak, MAX_UNSCALED_PEAK) ? 1 : 2 ** Math.round(Math.log2(peak));
  const isMeanDominant = Math.abs(mean) > MAX_MEAN_DEVIATIONS * deviation;
  return {
    samples: divisor === 1 ? samples : samples.map((sample) => sample / divisor),
    scale: divisor,
    offset,
    dominantMean: isMeanDominant ? mean / divisor : undefined,
  };
}
