/** The calls that program the generator. */

import { PS2000A_WAVE_TYPE } from "../../../ffi/enums.ts";
import {
  PS2000_CONSTANTS,
  PS2000_SWEEP_TYPE,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import { check, refused, unsupported } from "../failure.ts";
import type { Unit, Wave } from "../unit.ts";
import { type Handlers, put } from "./handlers.ts";

/** Start, stop, increment and dwell: in hertz and seconds, or for a table in deltaPhase and ticks. */
type Steps = readonly [start: number, stop: number, increment: number, dwell: number];

const SHAPES: Readonly<Record<number, number>> = {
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

const MOST_HERTZ = PS2000_CONSTANTS.PS2000_MAX_SIGGEN_FREQ;
const MOST_MICROVOLTS = 2e6;
const ACCUMULATOR = 2 ** 32;
/** No source says that 0 sweeps are endless, so the most that can be counted are tried first. */
const MOST_SWEEPS = 2 ** 32 - 1;
/** The A API's table spans ± this, and the library's 0 to 255. */
const TABLE_PEAK = 32767, TABLE_MIDDLE = 127.5;

const stepOf = ({ model }: Unit) => model.ddsFrequency / ACCUMULATOR;

/** The library takes floats, which at 100 kHz are too coarse to tell which step is the nearest. */
function onStep(unit: Unit, hertz: number): number {
  return Math.min(MOST_HERTZ, Math.round(hertz / stepOf(unit)) * stepOf(unit));
}

/** `extras` are the A API's shots, sweeps, trigger source and operation, none of which exist. */
function needPlain({ model }: Unit, ...extras: number[]): void {
  if (extras.every((extra) => extra === 0)) return;
  throw unsupported(
    `The generator of the ${model.variant} has no bursts, trigger, noise or PRBS. Play a shape of ` +
      "your own instead.",
  );
}

async function play(unit: Unit, wave: Wave, steps: Steps, sweepType: number): Promise<void> {
  const { offset, peakToPeak, shape } = wave;
  const [start, stop, increment, dwell] = steps;
  const isBuiltIn = typeof shape === "number";
  const highest = isBuiltIn ? MOST_HERTZ : Math.round(MOST_HERTZ / stepOf(unit));
  check(!unit.acquiring, "PICO_BUSY");
  check(Math.abs(offset) <= MOST_MICROVOLTS, "PICO_SIGGEN_OFFSET_VOLTAGE");
  check(peakToPeak <= 2 * MOST_MICROVOLTS, "PICO_SIGGEN_PK_TO_PK");
  check(start >= 0 && start <= stop && stop <= highest, "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
  check(increment >= 0 && dwell >= 0, "PICO_SIG_GEN_PARAM");
  check(sweepType >= 0 && sweepType < PS2000_SWEEP_TYPE.MAX_SWEEP_TYPES, "PICO_SIG_GEN_PARAM");
  const levels = [offset, peakToPeak] as const;
  const hertz = [onStep(unit, start), onStep(unit, stop), increment, dwell] as const;
  const [builtIn, arbitrary] = [
    "ps2000_set_sig_gen_built_in",
    "ps2000_set_sig_gen_arbitrary",
  ] as const;
  const send = (sweeps: number) =>
    isBuiltIn
      ? unit.ask(builtIn, ...levels, shape, ...hertz, sweepType, sweeps)
      : unit.ask(arbitrary, ...levels, ...steps, shape, shape.length, sweepType, sweeps);
  const isSweep = start < stop && increment > 0;
  const isSent = (isSweep && await send(MOST_SWEEPS) !== 0) || await send(0) !== 0;
  if (!isSent) throw refused(isBuiltIn ? builtIn : arbitrary);
  unit.wave = wave;
}

const setBuiltIn: Handlers["ps2000aSetSigGenBuiltInV2"] = (unit, offset, peakToPeak, ...args) => {
  const [type, start, stop, increment, dwell, sweepType, operation, shots, sweeps, , source] = args;
  check(type in SHAPES, "PICO_SIG_GEN_PARAM");
  needPlain(unit, shots, sweeps, source, operation);
  const wave = { offset, peakToPeak, shape: SHAPES[type] };
  return play(unit, wave, [start, stop, increment, dwell], sweepType);
};

/** The library has no call for the timing alone, so the whole wave is sent again. */
function retime(isBuiltIn: boolean): Handlers["ps2000aSetSigGenPropertiesBuiltIn"] {
  return (unit, start, stop, increment, dwell, sweepType, shots, sweeps, _type, source) => {
    const { wave } = unit;
    check(wave && (typeof wave.shape === "number") === isBuiltIn, "PICO_SIG_GEN_PARAM");
    needPlain(unit, shots, sweeps, source);
    return play(unit, wave, [start, stop, increment, dwell], sweepType);
  };
}

/** Sources disagree on the pace of a table that does not fill the buffer. */
function needWholeTable({ model }: Unit, length: number, indexMode: number): void {
  check(length === model.awgSamples && indexMode === 0, "PICO_SIG_GEN_PARAM");
}

/** The handlers of those calls. */
export const GENERATOR = {
  ps2000aSetSigGenBuiltIn: setBuiltIn,
  ps2000aSetSigGenBuiltInV2: setBuiltIn,
  ps2000aSetSigGenPropertiesBuiltIn: retime(true),
  ps2000aSetSigGenPropertiesArbitrary: retime(false),

  ps2000aSetSigGenArbitrary(unit, offset, peakToPeak, start, stop, increment, dwell, ...rest) {
    const [table, length, sweepType, operation, indexMode, shots, sweeps, , source] = rest;
    check(table, "PICO_NULL_PARAMETER");
    needWholeTable(unit, length, indexMode);
    needPlain(unit, shots, sweeps, source, operation);
    const shape = Uint8Array.from(
      table.subarray(0, length),
      (value) => Math.max(0, Math.round((value / TABLE_PEAK + 1) * TABLE_MIDDLE)),
    );
    return play(unit, { offset, peakToPeak, shape }, [start, stop, increment, dwell], sweepType);
  },

  ps2000aSigGenFrequencyToPhase(unit, frequency, indexMode, length, phase) {
    needWholeTable(unit, length, indexMode);
    check(frequency > 0 && frequency <= MOST_HERTZ, "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
    put(phase, Math.round(frequency / stepOf(unit)));
  },

  ps2000aSigGenArbitraryMinMaxValues({ model }, minValue, maxValue, minSize, maxSize) {
    put(minValue, -TABLE_PEAK);
    put(maxValue, TABLE_PEAK);
    put(minSize, model.awgSamples);
    put(maxSize, model.awgSamples);
  },
} satisfies Handlers;
