/** The arithmetic of the generator's direct digital synthesis. */

import {
  checkObject,
  OPTIONS,
  requireEntry,
  requireInteger,
  requirePositive,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { formatSi } from "../internal/units.ts";
import { sharedWindow } from "./instance.ts";

/** The generator and the waveform that it plays. */
export interface DdsOptions {
  /** Samples in the arbitrary waveform. */
  readonly waveformLength: number;
  /** The generator's update rate in hertz: 48e6 on the 2205 MSO, else 20e6. */
  readonly ddsFrequency: number;
  /** Samples in the generator's buffer: 32768 on the B models, else 8192. */
  readonly bufferSize: number;
  /** How often one period walks the waveform: once (the default), twice or four times. */
  readonly indexMode?: "single" | "dual" | "quad";
}

const MAX_DELTA_PHASE = 2 ** 32 - 1;

function terms(options: DdsOptions): [period: number, ddsFrequency: number, bufferSize: number] {
  checkObject(OPTIONS, options);
  const bufferSize = requireInteger("bufferSize", options.bufferSize, 1);
  const passes = requireEntry("indexMode", options.indexMode ?? "single", {
    single: 1,
    dual: 2,
    quad: 4,
  });
  const length = requireInteger("waveformLength", options.waveformLength, 1, bufferSize);
  return [length * passes, requirePositive("ddsFrequency", options.ddsFrequency), bufferSize];
}

/** The deltaPhase that comes nearest to repeating the waveform `frequency` times a second. */
export function frequencyToDeltaPhase(
  options: DdsOptions & { readonly frequency: number },
): number {
  const { kernels } = sharedWindow();
  const dds = terms(options);
  const deltaPhase = kernels.frequencyToDeltaPhase(
    requirePositive("frequency", options.frequency),
    ...dds,
  );
  if (deltaPhase >= 1 && deltaPhase <= MAX_DELTA_PHASE) return deltaPhase;
  const [lowest, highest] = [1, MAX_DELTA_PHASE].map((limit) =>
    formatSi(kernels.deltaPhaseToFrequency(limit, ...dds), "Hz")
  );
  throw invalidArgument(
    `frequency is ${
      formatSi(options.frequency, "Hz")
    }, but a waveform of ${options.waveformLength} ` +
      `samples can be played from ${lowest} to ${highest}.`,
  );
}

/** How many times a second the waveform repeats at a given deltaPhase. */
export function deltaPhaseToFrequency(
  options: DdsOptions & { readonly deltaPhase: number },
): number {
  const dds = terms(options);
  return sharedWindow().kernels.deltaPhaseToFrequency(
    requireInteger("deltaPhase", options.deltaPhase, 0, MAX_DELTA_PHASE),
    ...dds,
  );
}
