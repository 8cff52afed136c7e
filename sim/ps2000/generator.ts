/** The ps2000 library's two calls that program the generator. */

import { PS2000_CONSTANTS } from "../../ffi/ps2000/enums.ts";
import { BUILT_IN, type Program } from "../generator/dds.ts";
import { need, within } from "../hardware.ts";
import type { Handlers, Session } from "./state.ts";

const BAD = "PICO_SIG_GEN_PARAM";
const ACCUMULATOR = 2 ** 32;
const { PS2000_MAX_SIGGEN_FREQ } = PS2000_CONSTANTS;
const [SINE, SQUARE, TRIANGLE, RAMP_UP, RAMP_DOWN, SINC, GAUSSIAN, HALF_SINE, DC] = BUILT_IN;
/** By `PS2000_WAVE_TYPE`. */
const SHAPES = [SINE, SQUARE, TRIANGLE, RAMP_UP, RAMP_DOWN, DC, GAUSSIAN, SINC, HALF_SINE];

type Wave = Pick<Program, "shape" | "arbitrary" | "tableLength" | "cyclesPerDelta">;
type Sweep = Pick<
  Program,
  "startDelta" | "stopDelta" | "increment" | "dwellTicks" | "sweepType" | "sweeps"
>;

function load(session: Session, offset: number, peakToPeak: number, wave: Wave, sweep: Sweep) {
  const { generator, clock, device: { quirks } } = session.unit;
  const isSweep = sweep.startDelta < sweep.stopDelta && sweep.increment > 0;
  need(!session.acquiring && Math.abs(offset) <= 2e6 && peakToPeak <= 4e6, BAD);
  need(sweep.startDelta <= sweep.stopDelta && within(sweep.sweepType, 0, 3), BAD);
  need(!isSweep || sweep.dwellTicks > 0, BAD);
  const sweeps = isSweep ? sweep.sweeps || Number(quirks.zeroSweeps === "once") : 0;
  generator.set(clock.now(), {
    ...wave,
    ...sweep,
    offset: offset / 1e6,
    amplitude: peakToPeak / 2e6,
    sweeps,
    holds: sweeps > 0 && quirks.afterSweeps === "holds",
    ...{ operation: 0, shots: 0, triggerType: 0, triggerSource: 0, extVolts: 0 },
  });
}

/** The handlers of those calls. */
export const GENERATOR = {
  ps2000_set_sig_gen_built_in(session, offset, peakToPeak, type, ...rest) {
    const [start, stop, increment, dwell] = rest.map(Math.fround);
    const [, , , , sweepType, sweeps] = rest;
    const { ddsFrequency } = session.unit.device.model;
    need(SHAPES[type] && increment >= 0 && dwell >= 0, BAD);
    need([start, stop].every((hertz) => within(hertz, 0, PS2000_MAX_SIGGEN_FREQ)), BAD);
    const delta = (hertz: number) => Math.round(hertz / ddsFrequency * ACCUMULATOR);
    const wave = { shape: SHAPES[type], arbitrary: false, cyclesPerDelta: 1 / ACCUMULATOR };
    load(session, offset, peakToPeak, wave, {
      startDelta: delta(start),
      stopDelta: delta(stop),
      increment: delta(increment),
      dwellTicks: Math.round(dwell * ddsFrequency),
      sweepType,
      sweeps,
    });
  },

  ps2000_set_sig_gen_arbitrary(session, offset, peakToPeak, startDelta, stopDelta, ...rest) {
    const [increment, dwellTicks, values, length, sweepType, sweeps] = rest;
    const { awgSamples } = session.unit.device.model;
    need(values && within(length, 1, awgSamples), BAD);
    const table = values.slice(0, length);
    const wave = {
      shape: (phase: number) => 2 * table[Math.floor(phase * length)] / 255 - 1,
      arbitrary: true,
      tableLength: length,
      cyclesPerDelta: awgSamples / length / ACCUMULATOR,
    };
    const sweep = { startDelta, stopDelta, increment, dwellTicks, sweepType, sweeps };
    load(session, offset, peakToPeak, wave, sweep);
  },
} satisfies Handlers;
