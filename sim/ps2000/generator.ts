/**
 * The two ps2000 functions that program the signal generator. It has no trigger on these models.
 */

import {
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_SIGGEN_TRIG_SOURCE,
  PS2000A_SIGGEN_TRIG_TYPE,
} from "../../drivers/mod.ts";
import { PS2000_CONSTANTS, PS2000_SWEEP_TYPE, PS2000_WAVE_TYPE } from "../../ffi/ps2000/enums.ts";
import { convertSweep, requireLevels } from "../generator/arguments.ts";
import { ACCUMULATOR_SIZE, BUILT_IN_SHAPES, type Sweep, type Wave } from "../generator/dds.ts";
import type { Shape } from "../inputs/signals.ts";
import { isBetween } from "../status.ts";
import { ensureValid, type Session, type SessionHandlers } from "./session.ts";

const MAX_FREQUENCY_HZ = PS2000_CONSTANTS.PS2000_MAX_SIGGEN_FREQ;
/** The values of an arbitrary waveform are unsigned bytes. */
const MAX_ARBITRARY_VALUE = 255;

const SHAPES_BY_TYPE: Readonly<Record<number, Shape | undefined>> = {
  [PS2000_WAVE_TYPE.PS2000_SINE]: BUILT_IN_SHAPES.sine,
  [PS2000_WAVE_TYPE.PS2000_SQUARE]: BUILT_IN_SHAPES.square,
  [PS2000_WAVE_TYPE.PS2000_TRIANGLE]: BUILT_IN_SHAPES.triangle,
  [PS2000_WAVE_TYPE.PS2000_RAMPUP]: BUILT_IN_SHAPES.rampUp,
  [PS2000_WAVE_TYPE.PS2000_RAMPDOWN]: BUILT_IN_SHAPES.rampDown,
  [PS2000_WAVE_TYPE.PS2000_DC_VOLTAGE]: BUILT_IN_SHAPES.dc,
  [PS2000_WAVE_TYPE.PS2000_GAUSSIAN]: BUILT_IN_SHAPES.gaussian,
  [PS2000_WAVE_TYPE.PS2000_SINC]: BUILT_IN_SHAPES.sinc,
  [PS2000_WAVE_TYPE.PS2000_HALF_SINE]: BUILT_IN_SHAPES.halfSine,
};

/** Checks the sweep, and starts the new program. */
function programGenerator(
  { unit, isAcquiring }: Session,
  wave: Omit<Wave, "operation">,
  sweep: Sweep,
  givenSweeps: number,
): void {
  const { generator, clock, device: { quirks } } = unit;
  const isSweeping = sweep.startDelta < sweep.stopDelta && sweep.increment > 0;
  ensureValid(!isAcquiring && sweep.startDelta <= sweep.stopDelta);
  ensureValid(isBetween(sweep.sweepType, 0, PS2000_SWEEP_TYPE.PS2000_DOWNUP));
  ensureValid(!isSweeping || sweep.dwellTicks > 0);
  const minSweeps = quirks.zeroSweeps === "once" ? 1 : 0;
  const sweeps = isSweeping ? Math.max(minSweeps, givenSweeps) : 0;
  generator.setProgram(clock.now(), {
    ...wave,
    ...sweep,
    operation: PS2000A_EXTRA_OPERATIONS.PS2000A_ES_OFF,
    shots: 0,
    sweeps,
    holdsLastFrequency: sweeps > 0 && quirks.afterSweeps === "holds",
    triggerType: PS2000A_SIGGEN_TRIG_TYPE.PS2000A_SIGGEN_RISING,
    triggerSource: PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_NONE,
    extThresholdVolts: 0,
  });
}

/** The handlers of this file's functions. */
export const GENERATOR_HANDLERS = {
  ps2000_set_sig_gen_built_in(session, offset, peakToPeak, waveType, ...rest) {
    // The frequencies and the dwell are 32-bit floats.
    const [start, stop, increment, dwell] = rest.slice(0, 4).map(Math.fround);
    const [sweepType, sweeps] = rest.slice(4);
    const shape = SHAPES_BY_TYPE[waveType];
    ensureValid(shape && increment >= 0 && dwell >= 0);
    ensureValid(isBetween(start, 0, MAX_FREQUENCY_HZ) && isBetween(stop, 0, MAX_FREQUENCY_HZ));
    const levels = requireLevels(offset, peakToPeak);
    const wave = { ...levels, shape, cyclesPerDelta: 1 / ACCUMULATOR_SIZE };
    const { ddsFrequency } = session.unit.device.model;
    const sweep = convertSweep({ start, stop, increment, dwell, sweepType }, ddsFrequency);
    programGenerator(session, wave, sweep, sweeps);
  },

  ps2000_set_sig_gen_arbitrary(session, offset, peakToPeak, startDelta, stopDelta, ...rest) {
    const [increment, dwellTicks, values, length, sweepType, sweeps] = rest;
    const { awgSamples } = session.unit.device.model;
    ensureValid(values && isBetween(length, 1, awgSamples));
    const table = values.slice(0, length);
    const wave = {
      ...requireLevels(offset, peakToPeak),
      shape: (phase: number) => 2 * table[Math.floor(phase * length)] / MAX_ARBITRARY_VALUE - 1,
      arbitraryLength: length,
      cyclesPerDelta: awgSamples / length / ACCUMULATOR_SIZE,
    };
    const sweep = { startDelta, stopDelta, increment, dwellTicks, sweepType };
    programGenerator(session, wave, sweep, sweeps);
  },
} satisfies SessionHandlers;
