/** Makes a waveform's samples fit for a transform in float32. */

import { invalidArgument } from "../../internal/errors.ts";
import { statistics } from "../../wasm/statistics.ts";
import { REASONS } from "../measure/reasons.ts";
import { hasUnknowns } from "../unknown.ts";
import { rawSamples, type Waveform } from "../waveform.ts";

/** Samples whose values are `sample * scale - offset`. */
export interface Conditioned {
  readonly samples: Int16Array | Float32Array | Float64Array;
  readonly scale: number;
  readonly offset: number;
  /** The samples' mean, where it is so large that its rounding would bury the signal. */
  readonly level?: number;
}

/** The transform squares its sums. Those of samples from 1 over this up to this are safe. */
const SAFE_SIZE = 2 ** 24;
/** The same for the amplitudes that it gives. */
const HELD_SIZE = 1e30;
/** A mean of more than so many deviations counts as large. */
const LARGE_LEVEL = 1000;

function isWithin(size: number, most: number): boolean {
  return size === 0 || (size <= most && size >= 1 / most);
}

function refuseMissing(waveform: Waveform, missing: number): never {
  const advice = hasUnknowns(waveform)
    ? REASONS.invalidSamples.text
    : waveform.overRange
    ? "Capture it in a larger range, or take a part with between()."
    : "Take a part without them with between().";
  throw invalidArgument(
    `${waveform.name} has samples that are over range or empty, ${missing} in all, so its ` +
      `spectrum is unknown. ${advice}`,
  );
}

/** All the samples of a waveform. Throws if any has no value. */
export function conditioned(waveform: Waveform): Conditioned {
  const { read, scale, offset } = rawSamples(waveform);
  const samples = read(0, waveform.length);
  if (samples instanceof Int16Array) return { samples, scale, offset };
  const { count, min, max, mean, deviation } = statistics(samples);
  if (count < samples.length) refuseMissing(waveform, samples.length - count);
  const size = Math.max(-min, max);
  if (!isWithin(size, HELD_SIZE)) {
    throw invalidArgument(
      `A spectrum takes values from 1e-30 to 1e30 in size, but the largest of ` +
        `${waveform.name} is ${size}. Multiply it by a factor with calculate.`,
    );
  }
  const unit = isWithin(size, SAFE_SIZE) ? 1 : 2 ** Math.round(Math.log2(size));
  return {
    samples: unit === 1 ? samples : samples.map((sample) => sample / unit),
    scale: unit,
    offset,
    level: Math.abs(mean) > LARGE_LEVEL * deviation ? mean / unit : undefined,
  };
}
