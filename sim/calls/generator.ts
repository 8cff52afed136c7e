/** The calls that program the generator. */

import { PS2000A_CONSTANTS, PS2000A_SIGGEN_TRIG_SOURCE } from "../../ffi/enums.ts";
import { BUILT_IN, type Program } from "../generator/dds.ts";
import { need, put, within } from "../hardware.ts";
import type { Unit } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

const SOURCE = PS2000A_SIGGEN_TRIG_SOURCE;
const {
  PS2000A_SHOT_SWEEP_TRIGGER_CONTINUOUS_RUN: CONTINUOUS,
  PS2000A_MAX_SWEEPS_SHOTS,
  PS2000A_MIN_DWELL_COUNT,
  PS2000A_MIN_FREQUENCY,
  PS2000A_SINE_MAX_FREQUENCY,
} = PS2000A_CONSTANTS;
const ACCUMULATOR = 2 ** 32;

type Wave = Pick<
  Program,
  "offset" | "amplitude" | "shape" | "arbitrary" | "tableLength" | "operation" | "cyclesPerDelta"
>;
/** Start, stop, increment and dwell: in hertz and seconds, or in deltaPhase and ticks. */
type Sweep = [number, number, number, number];
/** The arguments that end every call: shots, sweeps, trigger type, source and EXT threshold. */
type Tail = [number, number, number, number, number];

function levelsOf(unit: Unit, microvolts: number, peakToPeak: number, operation: number) {
  need(Math.abs(microvolts) <= 2e6, "PICO_SIGGEN_OFFSET_VOLTAGE");
  need(peakToPeak <= 4e6, "PICO_SIGGEN_PK_TO_PK");
  need(within(operation, 0, 2), "PICO_SIG_GEN_PARAM");
  need(operation !== 2 || unit.device.model.variant !== "2205MSO", "PICO_SIG_GEN_PARAM");
  return { offset: microvolts / 1e6, amplitude: peakToPeak / 2e6, operation };
}

function load(unit: Unit, wave: Wave, sweep: Sweep, sweepType: number, tail: Tail): void {
  const [startDelta, stopDelta, increment, dwellTicks] = sweep;
  const [askedShots, askedSweeps, triggerType, triggerSource, extThreshold] = tail;
  const { model, quirks } = unit.device;
  const triggered = triggerSource !== SOURCE.PS2000A_SIGGEN_NONE;
  const [shots, sweeps] = triggered || quirks.untriggeredBurst === "counted" ? tail : [0, 0];
  const count = shots + sweeps;
  need(within(sweepType, 0, 3) && within(triggerType, 0, 3), "PICO_SIG_GEN_PARAM");
  need(startDelta <= stopDelta, "PICO_SIG_GEN_PARAM");
  need(
    startDelta === stopDelta || increment === 0 || dwellTicks >= PS2000A_MIN_DWELL_COUNT,
    "PICO_SIG_GEN_PARAM",
  );
  need(
    [0, 1, 4].includes(triggerSource) || (triggerSource === 3 && model.extInput),
    "PICO_SIGGEN_TRIGGER_SOURCE",
  );
  need(!(askedShots && askedSweeps) && (count > 0 || !triggered), "PICO_SHOTS_SWEEPS_WARNING");
  need(
    count === CONTINUOUS
      ? model.variant !== "2205MSO"
      : count <= PS2000A_MAX_SWEEPS_SHOTS && !(triggered && triggerType >= 2),
    "PICO_SIG_GEN_PARAM",
  );
  unit.generator.set(unit.clock.now(), {
    ...wave,
    ...{ startDelta, stopDelta, increment, dwellTicks, sweepType },
    ...{ shots, sweeps, triggerType, triggerSource, extVolts: extThreshold / 32767 * 5 },
  });
}

/** Turns hertz and seconds into what the DDS counts in. */
function sweepOf(unit: Unit, wave: Wave, [start, stop, increment, dwell]: Sweep): Sweep {
  const { ddsFrequency } = unit.device.model;
  if (wave.operation === 1 || (wave.operation === 0 && wave.shape === BUILT_IN[8])) {
    return [1, 1, 0, 0];
  }
  for (const hertz of [start, stop]) {
    const allowed = within(hertz, Math.fround(PS2000A_MIN_FREQUENCY), PS2000A_SINE_MAX_FREQUENCY);
    need(allowed && increment >= 0 && dwell >= 0, "PICO_SIG_GEN_PARAM");
  }
  const delta = (hertz: number) => Math.round(hertz / ddsFrequency * ACCUMULATOR);
  return [delta(start), delta(stop), delta(increment), Math.round(dwell * ddsFrequency)];
}

const builtIn: Handlers["ps2000aSetSigGenBuiltInV2"] = (
  unit,
  offset,
  peakToPeak,
  type,
  ...rest
) => {
  const [start, stop, increment, dwell, sweepType, operation, ...tail] = rest;
  need(BUILT_IN[type], "PICO_SIG_GEN_PARAM");
  const wave = {
    ...levelsOf(unit, offset, peakToPeak, operation),
    shape: BUILT_IN[type],
    arbitrary: false,
    cyclesPerDelta: 1 / ACCUMULATOR,
  };
  load(unit, wave, sweepOf(unit, wave, [start, stop, increment, dwell]), sweepType, tail);
};

/** The samples that one period plays, or a refusal. */
function periodOf(unit: Unit, length: number, indexMode: number): number {
  need(within(length, 1, unit.device.model.awgSamples), "PICO_SIG_GEN_PARAM");
  need(within(indexMode, 0, 2), "PICO_SIG_GEN_PARAM");
  return length * 2 ** indexMode;
}

function current(unit: Unit, arbitrary: boolean): Program {
  const { program } = unit.generator;
  need(program?.arbitrary === arbitrary, "PICO_SIG_GEN_PARAM");
  return program;
}

/** The handlers of those calls. */
export const GENERATOR = {
  ps2000aSetSigGenBuiltInV2: builtIn,

  ps2000aSetSigGenBuiltIn(unit, ...args) {
    for (const float of [3, 4, 5, 6]) args[float] = Math.fround(args[float]);
    return builtIn(unit, ...args);
  },

  ps2000aSetSigGenArbitrary(unit, offset, peakToPeak, start, stop, increment, dwell, ...rest) {
    const [waveform, length, sweepType, operation, indexMode, ...tail] = rest;
    need(!unit.stream?.running, "PICO_BUSY");
    need(waveform && start > 0, "PICO_SIG_GEN_PARAM");
    const period = periodOf(unit, length, indexMode);
    const table = waveform.slice(0, length);
    const wave = {
      ...levelsOf(unit, offset, peakToPeak, operation),
      arbitrary: true,
      tableLength: period,
      // The accumulator's top bits index the whole buffer, of which the waveform is a part.
      cyclesPerDelta: unit.device.model.awgSamples / period / ACCUMULATOR,
      shape(phase: number) {
        const index = Math.floor(phase * period);
        const [pass, at] = [Math.floor(index / length), index % length];
        return table[pass % 2 ? length - 1 - at : at] / (pass < 2 ? 32767 : -32767);
      },
    };
    load(unit, wave, [start, stop, increment, dwell], sweepType, tail);
  },

  ps2000aSetSigGenPropertiesArbitrary(unit, start, stop, increment, dwell, sweepType, ...tail) {
    need(start > 0, "PICO_SIG_GEN_PARAM");
    load(unit, current(unit, true), [start, stop, increment, dwell], sweepType, tail);
  },

  ps2000aSetSigGenPropertiesBuiltIn(unit, start, stop, increment, dwell, sweepType, ...tail) {
    const wave = current(unit, false);
    load(unit, wave, sweepOf(unit, wave, [start, stop, increment, dwell]), sweepType, tail);
  },

  ps2000aSigGenFrequencyToPhase(unit, frequency, indexMode, length, phase) {
    const { ddsFrequency, awgSamples } = unit.device.model;
    need(phase, "PICO_NULL_PARAMETER");
    const share = periodOf(unit, length, indexMode) / awgSamples;
    const delta = Math.round(frequency / ddsFrequency * share * ACCUMULATOR);
    need(within(delta, 1, ACCUMULATOR - 1), "PICO_SIGGEN_FREQUENCY_OUT_OF_RANGE");
    phase[0] = delta;
  },

  ps2000aSigGenArbitraryMinMaxValues(unit, minValue, maxValue, minSize, maxSize) {
    need(minValue || maxValue || minSize || maxSize, "PICO_NULL_PARAMETER");
    put(minValue, -32768);
    put(maxValue, 32767);
    put(minSize, 1);
    put(maxSize, unit.device.model.awgSamples);
  },

  ps2000aSigGenSoftwareControl(unit, state) {
    const source = SOURCE.PS2000A_SIGGEN_SOFT_TRIG;
    need(unit.generator.program?.triggerSource === source, "PICO_SIGGEN_TRIGGER_SOURCE");
    unit.generator.trigger(source, unit.clock.now(), state !== 0);
  },
} satisfies Partial<Handlers>;
