/** The ps2000a functions that program the signal generator. */

import {
  type Model,
  PS2000A_CONSTANTS,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_INDEX_MODE,
  PS2000A_SIGGEN_TRIG_SOURCE as SOURCE,
  PS2000A_SIGGEN_TRIG_TYPE,
  PS2000A_SWEEP_TYPE,
  PS2000A_WAVE_TYPE,
  writeResult,
} from "../../drivers/mod.ts";
import { convertSweep, type FrequencySweep, requireLevels } from "../generator/arguments.ts";
import {
  ACCUMULATOR_SIZE,
  BUILT_IN_SHAPES,
  CONTINUOUS_RUN,
  type Sweep,
  type Wave,
} from "../generator/dds.ts";
import { isGate } from "../generator/playback.ts";
import { thresholdToVolts } from "../hardware.ts";
import type { Shape } from "../inputs/signals.ts";
import { ensure, isBetween, isMember } from "../status.ts";
import type { Unit } from "../unit.ts";
import type { UnitHandlers } from "./handlers.ts";

const { PS2000A_ES_OFF, PS2000A_WHITENOISE, PS2000A_PRBS } = PS2000A_EXTRA_OPERATIONS;
const { PS2000A_MAX_SWEEPS_SHOTS, PS2000A_MIN_DWELL_COUNT } = PS2000A_CONSTANTS;

/** The header's limit is a float, which is slightly below 0.03. */
const MIN_FREQUENCY_HZ = Math.fround(PS2000A_CONSTANTS.PS2000A_MIN_FREQUENCY);
const MAX_FREQUENCY_HZ = PS2000A_CONSTANTS.PS2000A_SINE_MAX_FREQUENCY;
const MIN_ARBITRARY_VALUE = -32768;
const MAX_ARBITRARY_VALUE = 32767;

const SHAPES_BY_TYPE: Readonly<Record<number, Shape | undefined>> = {
  [PS2000A_WAVE_TYPE.PS2000A_SINE]: BUILT_IN_SHAPES.sine,
  [PS2000A_WAVE_TYPE.PS2000A_SQUARE]: BUILT_IN_SHAPES.square,
  [PS2000A_WAVE_TYPE.PS2000A_TRIANGLE]: BUILT_IN_SHAPES.triangle,
  [PS2000A_WAVE_TYPE.PS2000A_RAMP_UP]: BUILT_IN_SHAPES.rampUp,
  [PS2000A_WAVE_TYPE.PS2000A_RAMP_DOWN]: BUILT_IN_SHAPES.rampDown,
  [PS2000A_WAVE_TYPE.PS2000A_SINC]: BUILT_IN_SHAPES.sinc,
  [PS2000A_WAVE_TYPE.PS2000A_GAUSSIAN]: BUILT_IN_SHAPES.gaussian,
  [PS2000A_WAVE_TYPE.PS2000A_HALF_SINE]: BUILT_IN_SHAPES.halfSine,
  [PS2000A_WAVE_TYPE.PS2000A_DC_VOLTAGE]: BUILT_IN_SHAPES.dc,
};

/** The last five arguments of every function that programs the generator. */
type BurstArguments = [
  shots: number,
  sweeps: number,
  triggerType: number,
  triggerSource: number,
  extThreshold: number,
];

/** Returns whether a model has PRBS and continuous triggered runs. The 2205 MSO has neither. */
function hasFullGenerator(model: Model): boolean {
  return model.variant !== "2205MSO";
}

function hasTriggerSource(model: Model, source: number): boolean {
  if (source === SOURCE.PS2000A_SIGGEN_EXT_IN) return model.extInput;
  return isMember(source, SOURCE) && source !== SOURCE.PS2000A_SIGGEN_AUX_IN;
}

function checkOperation(model: Model, operation: number): void {
  ensure(isMember(operation, PS2000A_EXTRA_OPERATIONS), "PICO_SIG_GEN_PARAM");
  ensure(operation !== PS2000A_PRBS || hasFullGenerator(model), "PICO_SIG_GEN_PARAM");
}

function checkSweep({ startDelta, stopDelta, increment, dwellTicks, sweepType }: Sweep): void {
  const isConstant = startDelta === stopDelta || increment === 0;
  ensure(isBetween(sweepType, 0, PS2000A_SWEEP_TYPE.PS2000A_DOWNUP), "PICO_SIG_GEN_PARAM");
  ensure(startDelta <= stopDelta, "PICO_SIG_GEN_PARAM");
  ensure(isConstant || dwellTicks >= PS2000A_MIN_DWELL_COUNT, "PICO_SIG_GEN_PARAM");
}

/** Checks the sweep and the burst, and starts the new program. */
function programGenerator(unit: Unit, wave: Wave, sweep: Sweep, burst: BurstArguments): void {
  const [givenShots, givenSweeps, triggerType, triggerSource, extThreshold] = burst;
  const { model, quirks } = unit.device;
  checkSweep(sweep);
  ensure(isMember(triggerType, PS2000A_SIGGEN_TRIG_TYPE), "PICO_SIG_GEN_PARAM");
  ensure(hasTriggerSource(model, triggerSource), "PICO_SIGGEN_TRIGGER_SOURCE");

  const isTriggered = triggerSource !== SOURCE.PS2000A_SIGGEN_NONE;
  const isCounted = isTriggered || quirks.untriggeredBurst === "counted";
  const shots = isCounted ? givenShots : 0;
  const sweeps = isCounted ? givenSweeps : 0;
  const count = shots + sweeps;
  ensure(givenShots === 0 || givenSweeps === 0, "PICO_SHOTS_SWEEPS_WARNING");
  ensure(count > 0 || !isTriggered, "PICO_SHOTS_SWEEPS_WARNING");
  if (count === CONTINUOUS_RUN) {
    ensure(hasFullGenerator(model), "PICO_SIG_GEN_PARAM");
  } else {
    ensure(count <= PS2000A_MAX_SWEEPS_SHOTS, "PICO_SIG_GEN_PARAM");
    ensure(!(isTriggered && isGate(triggerType)), "PICO_SIG_GEN_PARAM");
  }

  unit.generator.setProgram(unit.clock.now(), {
    ...wave,
    ...sweep,
    shots,
    sweeps,
    triggerType,
    triggerSource,
    extThresholdVolts: thresholdToVolts(extThreshold),
  });
}

/** Checks and converts the frequencies of a built-in shape. White noise and DC ignore them. */
function requireSweep(model: Model, wave: Wave, sweep: FrequencySweep): Sweep {
  const isDc = wave.operation === PS2000A_ES_OFF && wave.shape === BUILT_IN_SHAPES.dc;
  if (isDc || wave.operation === PS2000A_WHITENOISE) {
    return { startDelta: 1, stopDelta: 1, increment: 0, dwellTicks: 0, sweepType: sweep.sweepType };
  }
  ensure(isBetween(sweep.start, MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ), "PICO_SIG_GEN_PARAM");
  ensure(isBetween(sweep.stop, MIN_FREQUENCY_HZ, MAX_FREQUENCY_HZ), "PICO_SIG_GEN_PARAM");
  ensure(sweep.increment >= 0 && sweep.dwell >= 0, "PICO_SIG_GEN_PARAM");
  return convertSweep(sweep, model.ddsFrequency);
}

const setBuiltIn: UnitHandlers["ps2000aSetSigGenBuiltInV2"] = (unit, ...args) => {
  const [offset, peakToPeak, waveType, ...rest] = args;
  const [start, stop, increment, dwell, sweepType, operation, ...burst] = rest;
  const { model } = unit.device;
  const shape = SHAPES_BY_TYPE[waveType];
  ensure(shape, "PICO_SIG_GEN_PARAM");
  const levels = requireLevels(offset, peakToPeak);
  checkOperation(model, operation);
  const wave = { ...levels, shape, operation, cyclesPerDelta: 1 / ACCUMULATOR_SIZE };
  const sweep = requireSweep(model, wave, { start, stop, increment, dwell, sweepType });
  programGenerator(unit, wave, sweep, burst);
};

/** Returns the number of values in a period: 1, 2 or 4 passes over the table, by the index mode. */
function requirePeriodLength(model: Model, tableLength: number, indexMode: number): number {
  ensure(isBetween(tableLength, 1, model.awgSamples), "PICO_SIG_GEN_PARAM");
  ensure(isBetween(indexMode, 0, PS2000A_INDEX_MODE.PS2000A_QUAD), "PICO_SIG_GEN_PARAM");
  return tableLength * 2 ** indexMode;
}

/** Plays a table. The second and fourth pass are reversed, and the third and fourth inverted. */
function createArbitraryShape(table: Int16Array, periodLength: number): Shape {
  return (phase) => {
    const position = Math.floor(phase * periodLength);
    const pass = Math.floor(position / table.length);
    const step = position % table.length;
    const value = table[pass % 2 === 0 ? step : table.length - 1 - step] / MAX_ARBITRARY_VALUE;
    return pass < 2 ? value : -value;
  };
}

/** Returns the waveform that is playing, or fails the call if it is not of the given kind. */
function requireCurrentWave(unit: Unit, kind: "builtIn" | "arbitrary"): Wave {
  const { program } = unit.generator;
  ensure(program, "PICO_SIG_GEN_PARAM");
  const currentKind = program.arbitraryLength === undefined ? "builtIn" : "arbitrary";
  ensure(currentKind === kind, "PICO_SIG_GEN_PARAM");
  return program;
}

/** The handlers of this file's functions. */
export const GENERATOR_HANDLERS = {
  ps2000aSetSigGenBuiltInV2: setBuiltIn,

  // The first version takes the sweep as 32-bit floats.
  ps2000aSetSigGenBuiltIn(unit, offset, peakToPeak, type, start, stop, increment, dwell, ...rest) {
    const { fround } = Math;
    const sweep = [fround(start), fround(stop), fround(increment), fround(dwell)] as const;
    return setBuiltIn(unit, offset, peakToPeak, type, ...sweep, ...rest);
  },

  ps2000aSetSigGenArbitrary(unit, offset, peakToPeak, startDelta, stopDelta, increment, ...rest) {
    const [dwellTicks, values, length, sweepType, operation, indexMode, ...burst] = rest;
    const { model } = unit.device;
    ensure(!unit.stream?.isRunning, "PICO_BUSY");
    ensure(values && startDelta > 0, "PICO_SIG_GEN_PARAM");
    const periodLength = requirePeriodLength(model, length, indexMode);
    const levels = requireLevels(offset, peakToPeak);
    checkOperation(model, operation);
    const wave = {
      ...levels,
      shape: createArbitraryShape(values.slice(0, length), periodLength),
      arbitraryLength: periodLength,
      operation,
      // The accumulator's top bits index the whole buffer, of which the table may be only a part.
      cyclesPerDelta: model.awgSamples / periodLength / ACCUMULATOR_SIZE,
    };
    const sweep = { startDelta, stopDelta, increment, dwellTicks, sweepType };
    programGenerator(unit, wave, sweep, burst);
  },

  ps2000aSetSigGenPropertiesArbitrary(unit, startDelta, stopDelta, increment, ...rest) {
    const [dwellTicks, sweepType, ...burst] = rest;
    ensure(startDelta > 0, "PICO_SIG_GEN_PARAM");
    const sweep = { startDelta, stopDelta, increment, dwellTicks, sweepType };
    programGenerator(unit, requireCurrentWave(unit, "arbitrary"), sweep, burst);
  },

  ps2000aSetSigGenPropertiesBuiltIn(unit, start, stop, increment, dwell, sweepType, ...burst) {
    const { model } = unit.device;
    const wave = requireCurrentWave(unit, "builtIn");
    const sweep = requireSweep(model, wave, { start, stop, increment, dwell, sweepType });
    programGenerator(unit, wave, sweep, burst);
  },

  ps2000aSigGenFrequencyToPhase({ device: { model } }, frequency, indexMode, length, phase) {
    ensure(phase, "PICO_NULL_PARAMETER");
    const bufferFraction = requirePeriodLength(model, length, indexMode) / model.awgSamples;
    const delta = Math.round(frequency / model.ddsFrequency * bufferFraction * ACCUMULATOR_SIZE);
    ensure(isBetween(delta, 1, ACCUMULATOR_SIZE - 1), "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
    phase[0] = delta;
  },

  ps2000aSigGenArbitraryMinMaxValues(unit, minValue, maxValue, minSize, maxSize) {
    ensure(minValue || maxValue || minSize || maxSize, "PICO_NULL_PARAMETER");
    writeResult(minValue, MIN_ARBITRARY_VALUE);
    writeResult(maxValue, MAX_ARBITRARY_VALUE);
    writeResult(minSize, 1);
    writeResult(maxSize, unit.device.model.awgSamples);
  },

  ps2000aSigGenSoftwareControl({ generator, clock }, state) {
    const source = SOURCE.PS2000A_SIGGEN_SOFT_TRIG;
    ensure(generator.program?.triggerSource === source, "PICO_SIGGEN_TRIGGER_SOURCE");
    generator.trigger(source, clock.now(), state !== 0);
  },
} satisfies Partial<UnitHandlers>;
