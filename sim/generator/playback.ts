/** One program of the generator, with the bursts that triggers and gates have started. */

import { PS2000A_SIGGEN_TRIG_SOURCE, PS2000A_SIGGEN_TRIG_TYPE } from "../../drivers/mod.ts";
import { countBurstTicks, type Program } from "./dds.ts";
import type { RcResponse } from "./rc_response.ts";

const { PS2000A_SIGGEN_GATE_HIGH, PS2000A_SIGGEN_GATE_LOW } = PS2000A_SIGGEN_TRIG_TYPE;

/**
 * A time during which the output runs, on the unit's clock. The end is infinite if it never stops.
 */
export interface Burst {
  readonly start: number;
  end: number;
}

/** A program, from the time `start` at which it was set until another replaces it. */
export interface Playback {
  readonly start: number;
  readonly program: Program;
  readonly rcResponse: RcResponse;
  readonly ticksPerSecond: number;
  /** In ascending order. */
  readonly bursts: Burst[];
}

/** Returns whether a `PS2000A_SIGGEN_TRIG_TYPE` is a gate, as opposed to an edge. */
export function isGate(triggerType: number): boolean {
  return triggerType === PS2000A_SIGGEN_GATE_HIGH || triggerType === PS2000A_SIGGEN_GATE_LOW;
}

/** Returns whether the EXT input triggers or gates a playback. */
export function usesExt(playback: Playback | undefined): boolean {
  return playback?.program.triggerSource === PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_EXT_IN;
}

/** Returns the time at which a burst that starts at `start` ends by itself. */
export function findBurstEnd({ program, ticksPerSecond }: Playback, start: number): number {
  return start + countBurstTicks(program) / ticksPerSecond;
}

/** Starts a burst, unless one is running. */
export function startBurst(playback: Playback, time: number): void {
  const last = playback.bursts.at(-1);
  if (last && time < last.end) return;
  playback.bursts.push({ start: time, end: findBurstEnd(playback, time) });
}

/** Starts or ends a burst according to the level of the gate. */
export function applyGate(playback: Playback, time: number, isHigh: boolean): void {
  const last = playback.bursts.at(-1);
  const opensOnHigh = playback.program.triggerType === PS2000A_SIGGEN_GATE_HIGH;
  if (isHigh === opensOnHigh) startBurst(playback, time);
  else if (last) last.end = Math.min(last.end, time);
}
