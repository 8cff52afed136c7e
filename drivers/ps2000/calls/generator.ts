/**
 * The handlers of the calls that program the signal generator. It is a direct digital synthesizer
 * with a 32-bit phase accumulator: frequency = deltaPhase × clock / 2^32.
 */

import { PS2000A_INDEX_MODE, PS2000A_WAVE_TYPE } from "../../../ffi/ps2000a/enums.ts";
import {
  PS2000_CONSTANTS,
  PS2000_SWEEP_TYPE,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import { msg, term } from "../../../internal/message.ts";
import { writeResult } from "../../pointers.ts";
import { ensure, libraryCallFailed, notSupported } from "../errors.ts";
import type { LibraryGeneratorSettings, Ps2000Unit } from "../unit.ts";
import type { Handler, Handlers } from "./handlers.ts";

/**
 * A frequency sweep, or a fixed frequency if `start` equals `stop`. The units are hertz and seconds
 * for a built-in shape, and deltaPhase and clock ticks for an arbitrary waveform.
 */
interface LibrarySweep {
  readonly start: number;
  readonly stop: number;
  readonly increment: number;
  readonly dwell: number;
  /** A `PS2000_SWEEP_TYPE`. Both libraries number them alike. */
  readonly sweepType: number;
}

/** The library's number for each `PS2000A_WAVE_TYPE` that it has. */
const WAVE_TYPES: Readonly<Record<number, number>> = {
  [PS2000A_WAVE_TYPE.PS2000A_SINE]: PS2000_WAVE_TYPE.PS2000_SINE,
  [PS2000A_WAVE_TYPE.PS2000A_SQUARE]: PS2000_WAVE_TYPE.PS2000_SQUARE,
  [PS2000A_WAVE_TYPE.PS2000A_TRIANGLE]: PS2000_WAVE_TYPE.PS2000_TRIANGLE,
  [PS2000A_WAVE_TYPE.PS2000A_RAMP_UP]: PS2000_WAVE_TYPE.PS2000_RAMPUP,
  [PS2000A_WAVE_TYPE.PS2000A_RAMP_DOWN]: PS2000_WAVE_TYPE.PS2000_RAMPDOWN,
  [PS2000A_WAVE_TYPE.PS2000A_SINC]: PS2000_WAVE_TYPE.PS2000_SINC,
  [PS2000A_WAVE_TYPE.PS2000A_GAUSSIAN]: PS2000_WAVE_TYPE.PS2000_GAUSSIAN,
  [PS2000A_WAVE_TYPE.PS2000A_HALF_SINE]: PS2000_WAVE_TYPE.PS2000_HALF_SINE,
  [PS2000A_WAVE_TYPE.PS2000A_DC_VOLTAGE]: PS2000_WAVE_TYPE.PS2000_DC_VOLTAGE,
};

const BUILT_IN_FUNCTION = "ps2000_set_sig_gen_built_in";
const ARBITRARY_FUNCTION = "ps2000_set_sig_gen_arbitrary";

const MAX_FREQUENCY_HZ = PS2000_CONSTANTS.PS2000_MAX_SIGGEN_FREQ;
const MAX_OUTPUT_MICROVOLTS = 2e6;
const PHASE_STEPS = 2 ** 32;
const MAX_SWEEPS = 2 ** 32 - 1;
/** An arbitrary waveform spans ±32767 in the ps2000a API, and 0 to 255 in the library. */
const MAX_AWG_VALUE = 32767;
const MAX_LIBRARY_AWG_VALUE = 255;

function getFrequencyResolution({ model }: Ps2000Unit): number {
  return model.ddsFrequency / PHASE_STEPS;
}

function toDeltaPhase(unit: Ps2000Unit, hertz: number): number {
  return Math.round(hertz / getFrequencyResolution(unit));
}

/**
 * Rounds to a frequency that the synthesizer can make. Near 100 kHz the library's 32-bit floats are
 * too coarse for it to find the nearest one itself.
 */
function roundFrequency(unit: Ps2000Unit, hertz: number): number {
  return Math.min(MAX_FREQUENCY_HZ, toDeltaPhase(unit, hertz) * getFrequencyResolution(unit));
}

function toLibraryAwgValue(value: number): number {
  const fraction = (value / MAX_AWG_VALUE + 1) / 2;
  return Math.max(0, Math.round(fraction * MAX_LIBRARY_AWG_VALUE));
}

function isBuiltIn({ shape }: LibraryGeneratorSettings): boolean {
  return typeof shape === "number";
}

/** Throws unless each of these ps2000a arguments is 0, which switches its feature off. */
function requireContinuousOutput(
  { model }: Ps2000Unit,
  features: { shots: number; sweeps: number; triggerSource: number; operation?: number },
): void {
  if (Object.values(features).every((value) => value === 0)) return;
  throw notSupported(
    `The generator of the ${model.variant} has no bursts, trigger, noise or PRBS.`,
    msg`Play ${term("arbitraryShape")} instead.`,
  );
}

/** Sources disagree on the frequency of a waveform that does not fill the buffer, so it must. */
function requireFullBuffer({ model }: Ps2000Unit, length: number, indexMode: number): void {
  ensure(length === model.awgSamples, "PICO_SIG_GEN_PARAM");
  ensure(indexMode === PS2000A_INDEX_MODE.PS2000A_SINGLE, "PICO_SIG_GEN_PARAM");
}

function checkOutput(
  unit: Ps2000Unit,
  output: LibraryGeneratorSettings,
  sweep: LibrarySweep,
): void {
  const { start, stop, increment, dwell, sweepType } = sweep;
  const maxStop = isBuiltIn(output) ? MAX_FREQUENCY_HZ : toDeltaPhase(unit, MAX_FREQUENCY_HZ);
  ensure(Math.abs(output.offsetMicrovolts) <= MAX_OUTPUT_MICROVOLTS, "PICO_SIGGEN_OFFSET_VOLTAGE");
  ensure(output.peakToPeakMicrovolts <= 2 * MAX_OUTPUT_MICROVOLTS, "PICO_SIGGEN_PK_TO_PK");
  ensure(start >= 0 && start <= stop && stop <= maxStop, "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
  ensure(increment >= 0 && dwell >= 0, "PICO_SIG_GEN_PARAM");
  ensure(sweepType >= 0 && sweepType < PS2000_SWEEP_TYPE.MAX_SWEEP_TYPES, "PICO_SIG_GEN_PARAM");
}

/** Calls the library, and returns whether it accepted the settings. */
async function trySend(
  unit: Ps2000Unit,
  { offsetMicrovolts, peakToPeakMicrovolts, shape }: LibraryGeneratorSettings,
  { start, stop, increment, dwell, sweepType }: LibrarySweep,
  sweeps: number,
): Promise<boolean> {
  const levels = [offsetMicrovolts, peakToPeakMicrovolts] as const;
  if (typeof shape === "number") {
    const steps = [
      roundFrequency(unit, start),
      roundFrequency(unit, stop),
      increment,
      dwell,
    ] as const;
    return await unit.tryCall(BUILT_IN_FUNCTION, ...levels, shape, ...steps, sweepType, sweeps) !==
      0;
  }
  const steps = [start, stop, increment, dwell] as const;
  const table = [shape, shape.length] as const;
  return await unit.tryCall(
    ARBITRARY_FUNCTION,
    ...levels,
    ...steps,
    ...table,
    sweepType,
    sweeps,
  ) !== 0;
}

async function startOutput(
  unit: Ps2000Unit,
  output: LibraryGeneratorSettings,
  sweep: LibrarySweep,
): Promise<void> {
  ensure(!unit.acquiring, "PICO_BUSY");
  checkOutput(unit, output, sweep);
  // It is undocumented whether 0 sweeps means endless, so the largest count is tried first.
  const isSweeping = sweep.start < sweep.stop && sweep.increment > 0;
  const sweepCounts = isSweeping ? [MAX_SWEEPS, 0] : [0];
  for (const sweeps of sweepCounts) {
    if (await trySend(unit, output, sweep, sweeps)) {
      unit.generatorOutput = output;
      return;
    }
  }
  throw libraryCallFailed(isBuiltIn(output) ? BUILT_IN_FUNCTION : ARBITRARY_FUNCTION);
}

const setBuiltIn: Handler<"ps2000aSetSigGenBuiltInV2"> = (
  unit,
  offsetMicrovolts,
  peakToPeakMicrovolts,
  waveType,
  start,
  stop,
  increment,
  dwell,
  sweepType,
  operation,
  shots,
  sweeps,
  _triggerType,
  triggerSource,
) => {
  ensure(waveType in WAVE_TYPES, "PICO_SIG_GEN_PARAM");
  requireContinuousOutput(unit, { shots, sweeps, triggerSource, operation });
  const output = { offsetMicrovolts, peakToPeakMicrovolts, shape: WAVE_TYPES[waveType] };
  return startOutput(unit, output, { start, stop, increment, dwell, sweepType });
};

const setArbitrary: Handler<"ps2000aSetSigGenArbitrary"> = (
  unit,
  offsetMicrovolts,
  peakToPeakMicrovolts,
  start,
  stop,
  increment,
  dwell,
  values,
  length,
  sweepType,
  operation,
  indexMode,
  shots,
  sweeps,
  _triggerType,
  triggerSource,
) => {
  ensure(values, "PICO_NULL_PARAMETER");
  requireFullBuffer(unit, length, indexMode);
  requireContinuousOutput(unit, { shots, sweeps, triggerSource, operation });
  const shape = Uint8Array.from(values.subarray(0, length), toLibraryAwgValue);
  const output = { offsetMicrovolts, peakToPeakMicrovolts, shape };
  return startOutput(unit, output, { start, stop, increment, dwell, sweepType });
};

/** The library cannot change the frequency alone, so these handlers send the whole output again. */
function createSweepHandler(
  kind: "builtIn" | "arbitrary",
): Handler<"ps2000aSetSigGenPropertiesBuiltIn"> {
  return (unit, start, stop, increment, dwell, sweepType, shots, sweeps, _type, triggerSource) => {
    const output = unit.generatorOutput;
    ensure(output && isBuiltIn(output) === (kind === "builtIn"), "PICO_SIG_GEN_PARAM");
    requireContinuousOutput(unit, { shots, sweeps, triggerSource });
    return startOutput(unit, output, { start, stop, increment, dwell, sweepType });
  };
}

/** The handlers, by function name. */
export const GENERATOR_HANDLERS = {
  ps2000aSetSigGenBuiltIn: setBuiltIn,
  ps2000aSetSigGenBuiltInV2: setBuiltIn,
  ps2000aSetSigGenArbitrary: setArbitrary,
  ps2000aSetSigGenPropertiesBuiltIn: createSweepHandler("builtIn"),
  ps2000aSetSigGenPropertiesArbitrary: createSweepHandler("arbitrary"),

  ps2000aSigGenFrequencyToPhase(unit, frequency, indexMode, length, deltaPhase) {
    requireFullBuffer(unit, length, indexMode);
    ensure(frequency > 0 && frequency <= MAX_FREQUENCY_HZ, "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
    writeResult(deltaPhase, toDeltaPhase(unit, frequency));
  },

  ps2000aSigGenArbitraryMinMaxValues({ model }, minValue, maxValue, minLength, maxLength) {
    writeResult(minValue, -MAX_AWG_VALUE);
    writeResult(maxValue, MAX_AWG_VALUE);
    writeResult(minLength, model.awgSamples);
    writeResult(maxLength, model.awgSamples);
  },
} satisfies Handlers;
