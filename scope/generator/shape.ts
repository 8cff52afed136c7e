/** Validates the generator's shape and levels, and prepares the table of an arbitrary waveform. */

import { findModel, PS2000A_EXTRA_OPERATIONS, PS2000A_WAVE_TYPE } from "../../drivers/mod.ts";
import {
  describeValue,
  mustBe,
  requireEntry,
  requireFinite,
  requireNonNegative,
  requireOneOf,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { choice, msg, setting, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { Device } from "../device/device.ts";
import type { ScopeInfo } from "../info.ts";
import type { GeneratorSettings, GeneratorShape } from "./types.ts";

/** A validated shape, in the driver's terms. */
export interface ShapePlan extends BuiltInShape {
  readonly name: GeneratorShape | "arbitrary";
  readonly offsetMicrovolts: number;
  readonly peakToPeakMicrovolts: number;
  /** The DAC codes of an arbitrary waveform. */
  readonly table?: Int16Array;
  readonly indexMode: "single" | "dual";
  /** The clock of the DDS (direct digital synthesizer), in hertz. */
  readonly ddsFrequency: number;
  /** The capacity of the waveform memory, in samples. */
  readonly bufferSize: number;
}

interface BuiltInShape {
  /** A `PS2000A_WAVE_TYPE`. */
  readonly waveType: number;
  /** A `PS2000A_EXTRA_OPERATIONS`. */
  readonly operation: number;
}

/** The limits of the arbitrary waveform generator. */
interface AwgLimits {
  readonly minCode: number;
  readonly maxCode: number;
  readonly minLength: number;
  readonly bufferSize: number;
  readonly ddsFrequency: number;
}

const WAVE = PS2000A_WAVE_TYPE;
const { PS2000A_ES_OFF, PS2000A_WHITENOISE, PS2000A_PRBS } = PS2000A_EXTRA_OPERATIONS;

const BUILT_IN_SHAPES: Readonly<Record<GeneratorShape, BuiltInShape>> = {
  sine: { waveType: WAVE.PS2000A_SINE, operation: PS2000A_ES_OFF },
  square: { waveType: WAVE.PS2000A_SQUARE, operation: PS2000A_ES_OFF },
  triangle: { waveType: WAVE.PS2000A_TRIANGLE, operation: PS2000A_ES_OFF },
  rampUp: { waveType: WAVE.PS2000A_RAMP_UP, operation: PS2000A_ES_OFF },
  rampDown: { waveType: WAVE.PS2000A_RAMP_DOWN, operation: PS2000A_ES_OFF },
  sinc: { waveType: WAVE.PS2000A_SINC, operation: PS2000A_ES_OFF },
  gaussian: { waveType: WAVE.PS2000A_GAUSSIAN, operation: PS2000A_ES_OFF },
  halfSine: { waveType: WAVE.PS2000A_HALF_SINE, operation: PS2000A_ES_OFF },
  dc: { waveType: WAVE.PS2000A_DC_VOLTAGE, operation: PS2000A_ES_OFF },
  whiteNoise: { waveType: WAVE.PS2000A_SINE, operation: PS2000A_WHITENOISE },
  prbs: { waveType: WAVE.PS2000A_SINE, operation: PS2000A_PRBS },
};

const MAX_OUTPUT_VOLTS = 2;
/** The excess over a limit that rounding explains. */
const ROUNDING_TOLERANCE = 1e-6;
/** The code for a value of 1. */
const FULL_SCALE_CODE = 32767;
/** The number of states of the DDS's 32-bit phase accumulator. */
const PHASE_STATES = 2 ** 32;
/** A phase step of at least this many counts resolves the frequency to 0.1%. */
const MIN_PHASE_STEP = 1000;

/** For a model that is not in the table, derives the DDS clock from the step for one frequency. */
async function measureDdsFrequency(device: Device, bufferSize: number): Promise<number> {
  const frequency = 1e5;
  const phaseStep = new Uint32Array(1);
  await device.call("ps2000aSigGenFrequencyToPhase", frequency, 0, bufferSize, phaseStep);
  return Number((frequency * PHASE_STATES / phaseStep[0]).toPrecision(6));
}

function readAwgLimits(device: Device): Promise<AwgLimits> {
  return device.cached("generator", async () => {
    const minCode = new Int16Array(1);
    const maxCode = new Int16Array(1);
    const minLength = new Uint32Array(1);
    const maxLength = new Uint32Array(1);
    await device.call("ps2000aSigGenArbitraryMinMaxValues", minCode, maxCode, minLength, maxLength);
    const bufferSize = maxLength[0];
    return {
      minCode: minCode[0],
      maxCode: maxCode[0],
      minLength: minLength[0],
      bufferSize,
      ddsFrequency: findModel(device.info.model)?.ddsFrequency ??
        await measureDdsFrequency(device, bufferSize),
    };
  });
}

/** Resamples by area averaging, so that shortening does not alias. */
function resample(values: Float64Array, length: number): Float64Array {
  if (length === values.length) return values;
  const width = values.length / length;
  return Float64Array.from({ length }, (_, i) => {
    const from = i * width;
    const to = Math.min(values.length, (i + 1) * width);
    let area = 0;
    for (let j = Math.floor(from); j < to; j++) {
      area += values[j] * (Math.min(to, j + 1) - Math.max(from, j));
    }
    return area / width;
  });
}

/** Converts values to DAC codes, at a length that the memory holds and `lowestFrequency` needs. */
function buildTable(values: Float64Array, lowestFrequency: number, limits: AwgLimits): Int16Array {
  const { minCode, maxCode, minLength, bufferSize, ddsFrequency } = limits;
  // The phase step is proportional to the table's length. Repeating each value raises it.
  const phaseStep = lowestFrequency * values.length / bufferSize / ddsFrequency * PHASE_STATES;
  const isTooShort = phaseStep < MIN_PHASE_STEP || values.length < minLength;
  const repeats = isTooShort ? Math.max(1, Math.floor(bufferSize / values.length)) : 1;
  const length = Math.max(minLength, Math.min(bufferSize, values.length * repeats));
  const toCode = (value: number) =>
    Math.max(minCode, Math.min(maxCode, Math.round(value * FULL_SCALE_CODE)));
  return Int16Array.from(resample(values, length), toCode);
}

/** Returns a validated copy of an arbitrary waveform's values, or undefined for a built-in shape. */
export function copyArbitraryValues(shape: GeneratorSettings["shape"]): Float64Array | undefined {
  if (typeof shape === "string") return undefined;
  if (!(Array.isArray(shape) || shape instanceof Float32Array || shape instanceof Float64Array)) {
    throw mustBe("shape", 'a name such as "sine", or an array of floats', shape);
  }
  if (shape.length === 0) {
    throw invalidArgument(msg`${setting("shape")} has no values.`, {
      path: "shape",
      remedy: "Give one period, from -1 to 1.",
    });
  }
  return Float64Array.from(shape, (value: unknown, index) => {
    if (typeof value === "number" && Math.abs(value) <= 1 + ROUNDING_TOLERANCE) return value;
    const path = ["shape", index];
    throw invalidArgument(
      msg`${setting(path)} is ${describeValue(value)}, but values must be from -1 to 1.`,
      {
        path,
        value,
        allowed: { min: -1, max: 1 },
        remedy: msg`Scale them, and give the volts as ${setting("peakToPeak")}.`,
      },
    );
  });
}

function checkBuiltInShape(settings: GeneratorSettings, { model, capabilities }: ScopeInfo): void {
  const { shape, peakToPeak, indexMode } = settings;
  const details = { path: "shape", value: shape };
  if (shape === "prbs" && !capabilities.generator.prbs) {
    const remedy = msg`${term("playValues", "your own bits")}.`;
    throw unsupported(`The ${model} has no PRBS.`, { ...details, remedy });
  }
  if (shape === "whiteNoise" && !capabilities.generator.whiteNoise) {
    const remedy = msg`${term("playValues", "random values")}.`;
    throw unsupported(`The ${model} has no noise.`, { ...details, remedy });
  }
  if (shape === "dc" && peakToPeak) {
    throw invalidArgument(msg`${choice("shape", "dc")} has no ${setting("peakToPeak")}.`, {
      path: "peakToPeak",
      value: peakToPeak,
      remedy: msg`Give its volts as ${setting("offset")}.`,
    });
  }
  if (indexMode !== undefined) {
    throw invalidArgument(msg`${setting("indexMode")} applies only to ${term("arbitraryShape")}.`, {
      path: "indexMode",
      value: indexMode,
      remedy: "Leave it out.",
    });
  }
}

function checkOutputRange(offset: number, peakToPeak: number, values?: Float64Array): void {
  const amplitude = peakToPeak / 2;
  const low = offset + amplitude * (values?.reduce((a, b) => Math.min(a, b)) ?? -1);
  const high = offset + amplitude * (values?.reduce((a, b) => Math.max(a, b)) ?? 1);
  const extreme = Math.max(-low, high, Math.abs(offset), amplitude);
  if (extreme <= MAX_OUTPUT_VOLTS + ROUNDING_TOLERANCE) return;
  const isOffsetAlone = Math.abs(offset) > MAX_OUTPUT_VOLTS;
  throw invalidArgument(
    msg`The output would span ${formatSi(low, "V")} to ${formatSi(high, "V")}, and the generator
      clips at ±${MAX_OUTPUT_VOLTS} V and ${2 * MAX_OUTPUT_VOLTS} V peak to peak.`,
    {
      path: isOffsetAlone ? "offset" : "peakToPeak",
      value: isOffsetAlone ? offset : peakToPeak,
      remedy: msg`Reduce ${setting("peakToPeak")} or ${setting("offset")}.`,
    },
  );
}

/** Validates the shape and the levels. `given` is the result of {@linkcode copyArbitraryValues}. */
export async function planShape(
  device: Device,
  settings: GeneratorSettings,
  given: Float64Array | undefined,
): Promise<ShapePlan> {
  const name = given ? "arbitrary" : settings.shape as GeneratorShape;
  const builtIn = given ? BUILT_IN_SHAPES.sine : requireEntry("shape", name, BUILT_IN_SHAPES);
  if (!given) checkBuiltInShape(settings, device.info);
  let indexMode = requireOneOf("indexMode", settings.indexMode ?? "single", ["single", "dual"]);
  let values = given;
  if (given && indexMode === "dual" && !device.info.capabilities.generator.mirrors) {
    // The model cannot play a table backwards, so the table holds both halves.
    values = Float64Array.from([...given, ...given.slice().reverse()]);
    indexMode = "single";
  }
  const offset = requireFinite("offset", settings.offset ?? 0);
  const peakToPeak = name === "dc" ? 0 : requireNonNegative("peakToPeak", settings.peakToPeak);
  checkOutputRange(offset, peakToPeak, values);

  const limits = await readAwgLimits(device);
  const lowestFrequency = Math.min(settings.frequency ?? Infinity, settings.sweep?.to ?? Infinity);
  return {
    ...builtIn,
    name,
    offsetMicrovolts: Math.round(offset * 1e6),
    peakToPeakMicrovolts: Math.round(peakToPeak * 1e6),
    table: values && buildTable(values, lowestFrequency, limits),
    indexMode,
    ddsFrequency: limits.ddsFrequency,
    bufferSize: limits.bufferSize,
  };
}
