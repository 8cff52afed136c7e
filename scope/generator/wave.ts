/** The generator's shape and levels. */

import {
  describeValue,
  requireEntry,
  requireFinite,
  requireNonNegative,
  requireOneOf,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { PS2000A_EXTRA_OPERATIONS, PS2000A_WAVE_TYPE } from "../../ffi/enums.ts";
import { findModel } from "../../drivers/models.ts";
import { formatSi } from "../../internal/units.ts";
import type { Unit } from "../unit.ts";
import type { GeneratorSettings, GeneratorShape } from "./types.ts";

/** A checked shape, in the driver's terms. */
export interface Wave {
  readonly name: string;
  readonly offset: number;
  readonly peakToPeak: number;
  readonly type: number;
  readonly operation: number;
  /** The user's own samples. */
  readonly table?: Int16Array;
  readonly indexMode: "single" | "dual";
  readonly ddsFrequency: number;
  readonly bufferSize: number;
}

const TYPE = PS2000A_WAVE_TYPE;
const SHAPES: Record<GeneratorShape, [type: number, operation?: number]> = {
  sine: [TYPE.PS2000A_SINE],
  square: [TYPE.PS2000A_SQUARE],
  triangle: [TYPE.PS2000A_TRIANGLE],
  rampUp: [TYPE.PS2000A_RAMP_UP],
  rampDown: [TYPE.PS2000A_RAMP_DOWN],
  sinc: [TYPE.PS2000A_SINC],
  gaussian: [TYPE.PS2000A_GAUSSIAN],
  halfSine: [TYPE.PS2000A_HALF_SINE],
  dc: [TYPE.PS2000A_DC_VOLTAGE],
  whiteNoise: [TYPE.PS2000A_SINE, PS2000A_EXTRA_OPERATIONS.PS2000A_WHITENOISE],
  prbs: [TYPE.PS2000A_SINE, PS2000A_EXTRA_OPERATIONS.PS2000A_PRBS],
};
const MAX_VOLTS = 2;

function limitsOf(unit: Unit) {
  return unit.remember("generator", async () => {
    const values = [new Int16Array(1), new Int16Array(1)] as const;
    const sizes = [new Uint32Array(1), new Uint32Array(1)] as const;
    await unit.call("ps2000aSigGenArbitraryMinMaxValues", ...values, ...sizes);
    const bufferSize = sizes[1][0];
    let ddsFrequency = findModel(unit.info.model)?.ddsFrequency;
    if (ddsFrequency === undefined) {
      // A model that is newer than the table shows its clock in the step for a known frequency.
      const phase = new Uint32Array(1);
      await unit.call("ps2000aSigGenFrequencyToPhase", 1e5, 0, bufferSize, phase);
      ddsFrequency = Number((1e5 * 2 ** 32 / phase[0]).toPrecision(6));
    }
    return { min: values[0][0], max: values[1][0], minSize: sizes[0][0], bufferSize, ddsFrequency };
  });
}

/** Each new value is the mean of the stretch that it covers, so shortening does not alias. */
function resample(values: Float64Array, length: number): Float64Array {
  if (length === values.length) return values;
  const width = values.length / length;
  return Float64Array.from({ length }, (_, i) => {
    const [from, to] = [i * width, Math.min(values.length, (i + 1) * width)];
    let sum = 0;
    for (let j = Math.floor(from); j < to; j++) {
      sum += values[j] * (Math.min(to, j + 1) - Math.max(from, j));
    }
    return sum / width;
  });
}

/** A copy of the user's own values, checked, or nothing for a built-in shape. */
export function valuesOf(shape: GeneratorSettings["shape"]): Float64Array | undefined {
  if (typeof shape === "string") return undefined;
  if (!(Array.isArray(shape) || shape instanceof Float32Array || shape instanceof Float64Array)) {
    throw invalidArgument(
      `shape must be a name such as "sine", or an array of floats, but is ${describeValue(shape)}.`,
    );
  }
  if (shape.length === 0) {
    throw invalidArgument("shape has no values. Give one period, from -1 to 1.");
  }
  return Float64Array.from(shape, (value: unknown, i) => {
    if (typeof value === "number" && Math.abs(value) <= 1 + 1e-6) return value;
    throw invalidArgument(
      `shape[${i}] is ${
        describeValue(value)
      }, but values must be from -1 to 1. Scale them, and give the ` +
        "volts as peakToPeak.",
    );
  });
}

/** Checks the shape and the levels. */
export async function planWave(
  unit: Unit,
  settings: GeneratorSettings,
  given: Float64Array | undefined,
): Promise<Wave> {
  const mirrored = settings.indexMode === "dual" && !unit.info.capabilities.generator.mirrors;
  const values = given && mirrored
    ? Float64Array.from([...given, ...given.slice().reverse()])
    : given;
  const name = values ? "arbitrary" : settings.shape as string;
  const [type, operation = 0] = values ? [0] : requireEntry("shape", name, SHAPES);
  const { model, capabilities: { generator } } = unit.info;
  if (name === "prbs" && !generator.prbs) {
    throw unsupported(`The ${model} has no PRBS. Load your own bits as the shape.`);
  }
  if (name === "whiteNoise" && !generator.whiteNoise) {
    throw unsupported(`The ${model} has no noise. Load random values as the shape.`);
  }
  if (name === "dc" && settings.peakToPeak) {
    throw invalidArgument('"dc" has no peakToPeak. Give its volts as offset.');
  }
  if (!values && settings.indexMode !== undefined) {
    throw invalidArgument("indexMode applies only to a shape of your own values. Leave it out.");
  }
  const mode = requireOneOf("indexMode", settings.indexMode ?? "single", ["single", "dual"]);
  const indexMode = mirrored ? "single" : mode;
  const offset = requireFinite("offset", settings.offset ?? 0);
  const peakToPeak = name === "dc" ? 0 : requireNonNegative("peakToPeak", settings.peakToPeak);
  const extremes = values
    ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))]
    : [-1, 1];
  const [low, high] = extremes.map((value) => offset + value * peakToPeak / 2);
  if (Math.max(-low, high, Math.abs(offset), peakToPeak / 2) > MAX_VOLTS + 1e-6) {
    throw invalidArgument(
      `The output would span ${formatSi(low, "V")} to ${
        formatSi(high, "V")
      }, and the generator clips at ±2 V ` +
        "and 4 V peak to peak. Reduce peakToPeak or offset.",
    );
  }
  const { min, max, minSize, bufferSize, ddsFrequency } = await limitsOf(unit);
  // The shorter the table, the coarser its frequencies. Repeating each value keeps the shape.
  const lowest = Math.min(settings.frequency ?? Infinity, settings.sweep?.to ?? Infinity);
  const steps = lowest * (values?.length ?? 0) / bufferSize / ddsFrequency * 2 ** 32;
  const stretched = values && (steps < 1000 || values.length < minSize);
  const length = values &&
    Math.min(
      bufferSize,
      values.length * (stretched ? Math.floor(bufferSize / values.length) || 1 : 1),
    );
  const table = values && Int16Array.from(
    resample(values, Math.max(minSize, length!)),
    (value) => Math.max(min, Math.min(max, Math.round(value * 32767))),
  );
  return {
    ...{ name, type, operation, table, indexMode, ddsFrequency, bufferSize },
    offset: Math.round(offset * 1e6),
    peakToPeak: Math.round(peakToPeak * 1e6),
  };
}
