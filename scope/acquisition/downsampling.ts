/** Converts the `downsample` setting to the driver's ratio and mode. */

import { PS2000A_RATIO_MODE } from "../../drivers/mod.ts";
import { checkObject, requireInteger } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import {
  type DownsampleMode,
  type Downsampling,
  requireDownsampleModes,
} from "../../signal/downsample.ts";
import type { InputPlan } from "./inputs.ts";

/** One array that the driver fills for each input. */
export interface DriverOutput {
  readonly name: "raw" | "max" | "min" | "average" | "decimate";
  /** The `PS2000A_RATIO_MODE` that fills it. */
  readonly mode: number;
}

/** How the driver reduces the samples of a read. */
export interface DownsamplingPlan {
  readonly ratio: number;
  /** The `PS2000A_RATIO_MODE` bits of all outputs. */
  readonly mode: number;
  /** "max" is always followed by "min". */
  readonly outputs: readonly DriverOutput[];
  /** The properties of the downsampled result. Absent for a plain capture. */
  readonly resultNames?: readonly string[];
}

const NONE = PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_NONE;
const AGGREGATE = PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_AGGREGATE;

const OUTPUTS_OF_MODE: Readonly<Record<DownsampleMode, readonly DriverOutput[]>> = {
  aggregate: [{ name: "max", mode: AGGREGATE }, { name: "min", mode: AGGREGATE }],
  average: [{ name: "average", mode: PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_AVERAGE }],
  decimate: [{ name: "decimate", mode: PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_DECIMATE }],
};

/** The plan for raw samples. */
export const NO_DOWNSAMPLING: DownsamplingPlan = {
  ratio: 1,
  mode: NONE,
  outputs: [{ name: "raw", mode: NONE }],
};

const MAX_RATIO = 2 ** 32 - 1;

/** Validates downsampling against the inputs and, if it is known, the number of raw samples. */
export function planDownsampling(
  downsample: Downsampling | undefined,
  inputs: InputPlan,
  samples = MAX_RATIO,
): DownsamplingPlan {
  if (downsample === undefined) return NO_DOWNSAMPLING;
  checkObject("downsample", downsample, ["ratio", "mode"]);
  const ratio = requireInteger("downsample.ratio", downsample.ratio, 1, samples);
  const modes = requireDownsampleModes("downsample.mode", downsample.mode);
  if (modes.includes("average") && inputs.ports.length > 0) {
    throw invalidArgument("Digital lines have no average.", {
      path: "downsample.mode",
      value: "average",
      allowed: { choices: ["aggregate", "decimate"] },
      remedy: 'Use "aggregate" or "decimate".',
    });
  }
  if (modes.includes("aggregate") && ratio === samples) {
    throw invalidArgument("Some drivers aggregate wrongly to a single value.", {
      path: "downsample.ratio",
      value: ratio,
      allowed: { min: 1, max: samples - 1 },
      remedy: msg`Keep ${setting("downsample.ratio")} below the ${samples} samples.`,
    });
  }
  const outputs = modes.flatMap((mode) => OUTPUTS_OF_MODE[mode]);
  const resultNames = outputs.map(({ name }) => name);
  // The driver may refuse a mode at ratio 1, where every result equals the raw samples anyway.
  if (ratio === 1) return { ...NO_DOWNSAMPLING, resultNames };
  const mode = outputs.reduce((bits, output) => bits | output.mode, 0);
  return { ratio, mode, outputs, resultNames };
}
