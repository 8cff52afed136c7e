/**
 * The arithmetic of the signal generator's direct digital synthesis (DDS). On each clock cycle it
 * adds `deltaPhase` to a 32-bit phase accumulator, whose full range spans the whole buffer.
 */

import {
  checkObject,
  OPTIONS,
  requireEntry,
  requireInteger,
  requirePositive,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { msg, setting } from "../internal/message.ts";
import { formatSi } from "../internal/units.ts";
import { withWindow } from "./memory/window.ts";

/** The generator and the waveform that it plays. */
export interface DdsOptions {
  /** Samples in the arbitrary waveform. */
  readonly waveformLength: number;
  /** The generator's update rate in hertz: 48e6 on the 2205 MSO, else 20e6. */
  readonly ddsFrequency: number;
  /** Samples in the generator's buffer: 32768 on the B models, else 8192. */
  readonly bufferSize: number;
  /**
   * Whether one period plays the waveform once, twice or four times.
   *
   * @default {"single"}
   */
  readonly indexMode?: "single" | "dual" | "quad";
}

const MAX_DELTA_PHASE = 2 ** 32 - 1;
const PASSES_PER_PERIOD = { single: 1, dual: 2, quad: 4 };

/** Checked options. */
interface DdsParameters {
  /** The samples that are played in one period of the output. */
  readonly periodSamples: number;
  readonly ddsFrequency: number;
  readonly bufferSize: number;
}

function parseOptions(options: DdsOptions): DdsParameters {
  checkObject(OPTIONS, options);
  const bufferSize = requireInteger("bufferSize", options.bufferSize, 1);
  const passes = requireEntry("indexMode", options.indexMode ?? "single", PASSES_PER_PERIOD);
  const waveformLength = requireInteger("waveformLength", options.waveformLength, 1, bufferSize);
  const ddsFrequency = requirePositive("ddsFrequency", options.ddsFrequency);
  return { periodSamples: waveformLength * passes, ddsFrequency, bufferSize };
}

function convert(
  kernel: "frequencyToDeltaPhase" | "deltaPhaseToFrequency",
  value: number,
  { periodSamples, ddsFrequency, bufferSize }: DdsParameters,
): number {
  return withWindow(({ kernels }) =>
    kernels[kernel](value, periodSamples, ddsFrequency, bufferSize)
  );
}

/**
 * Finds the `deltaPhase` that comes nearest to repeating a waveform at a given frequency.
 *
 * @example Play 1024 samples at 1 kHz
 * ```ts
 * import { frequencyToDeltaPhase } from "@scopekit/ps2000a";
 *
 * const generator = { waveformLength: 1024, ddsFrequency: 20e6, bufferSize: 8192 };
 * console.log(frequencyToDeltaPhase({ ...generator, frequency: 1000 })); // 26844
 * ```
 *
 * @param options The generator, the waveform's length, and `frequency` in hertz.
 * @returns An integer from 1 to 2^32 - 1.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is invalid, or the frequency is out of range.
 */
export function frequencyToDeltaPhase(
  options: DdsOptions & { readonly frequency: number },
): number {
  const parameters = parseOptions(options);
  const frequency = requirePositive("frequency", options.frequency);
  const deltaPhase = convert("frequencyToDeltaPhase", frequency, parameters);
  if (deltaPhase >= 1 && deltaPhase <= MAX_DELTA_PHASE) return deltaPhase;
  const min = convert("deltaPhaseToFrequency", 1, parameters);
  const max = convert("deltaPhaseToFrequency", MAX_DELTA_PHASE, parameters);
  const range = `${formatSi(min, "Hz")} to ${formatSi(max, "Hz")}`;
  throw invalidArgument(
    msg`${setting("frequency")} is ${formatSi(frequency, "Hz")}, but a waveform of
      ${options.waveformLength} samples can be played from ${range}.`,
    { path: "frequency", value: frequency, allowed: { min, max } },
  );
}

/**
 * Finds the frequency at which a waveform repeats for a given `deltaPhase`.
 *
 * @example One sample for each clock cycle
 * ```ts
 * import { deltaPhaseToFrequency } from "@scopekit/ps2000a";
 *
 * const generator = { waveformLength: 1000, ddsFrequency: 20e6, bufferSize: 8192 };
 * console.log(deltaPhaseToFrequency({ ...generator, deltaPhase: 2 ** 32 / 8192 })); // 20000
 * ```
 *
 * @param options The generator, the waveform's length, and `deltaPhase` from 0 to 2^32 - 1.
 * @returns The frequency in hertz.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is invalid.
 */
export function deltaPhaseToFrequency(
  options: DdsOptions & { readonly deltaPhase: number },
): number {
  const parameters = parseOptions(options);
  const deltaPhase = requireInteger("deltaPhase", options.deltaPhase, 0, MAX_DELTA_PHASE);
  return convert("deltaPhaseToFrequency", deltaPhase, parameters);
}
