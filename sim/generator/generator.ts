/**
 * A unit's signal generator. Samples are computed only when they are read, so the generator records
 * a history of its programs and bursts, from which output.ts reconstructs the voltage at any time.
 */

import { PS2000A_SIGGEN_TRIG_SOURCE, PS2000A_SIGGEN_TRIG_TYPE } from "../../drivers/mod.ts";
import type { Program } from "./dds.ts";
import { GeneratorOutput, type RunContext } from "./output.ts";
import { applyGate, isGate, type Playback, startBurst, usesExt } from "./playback.ts";
import { RcResponse } from "./rc_response.ts";

/** The generator of one unit. All times are on the unit's clock. */
export class Generator {
  readonly #ticksPerSecond: number;
  readonly #seed: number;
  /** The programs since the start of the latest run. */
  #history: Playback[] = [];

  constructor(ticksPerSecond: number, seed: number) {
    this.#ticksPerSecond = ticksPerSecond;
    this.#seed = seed;
  }

  /** The present settings, if any have been made. */
  get program(): Program | undefined {
    return this.#history.at(-1)?.program;
  }

  /** Replaces the settings from `time` on. */
  setProgram(time: number, program: Program): void {
    const playback: Playback = {
      start: time,
      program,
      rcResponse: new RcResponse(program, this.#seed),
      ticksPerSecond: this.#ticksPerSecond,
      bursts: [],
    };
    this.#history.push(playback);
    const isUntriggered = program.triggerSource === PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_NONE;
    // A gate is low at first.
    const isGateOpen = program.triggerType === PS2000A_SIGGEN_TRIG_TYPE.PS2000A_SIGGEN_GATE_LOW;
    if (isUntriggered || isGateOpen) startBurst(playback, time);
  }

  /** Applies a trigger from a `PS2000A_SIGGEN_TRIG_SOURCE`. `isHigh` matters only to a gate. */
  trigger(source: number, time: number, isHigh: boolean): void {
    const playback = this.#history.at(-1);
    if (playback?.program.triggerSource !== source || time < playback.start) return;
    if (isGate(playback.program.triggerType)) applyGate(playback, time, isHigh);
    else startBurst(playback, time);
  }

  /** Reports that the scope has triggered. */
  notifyScopeTrigger(time: number): void {
    this.trigger(PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SCOPE_TRIG, time, true);
  }

  /** Starts a new history, and returns the output from the start of the run on. */
  beginRun(run: RunContext): GeneratorOutput {
    const current = this.#history.at(-1);
    this.#history = [];
    if (current) {
      // EXT is scanned only during runs, so the bursts that it started do not carry over.
      const carried = usesExt(current) ? [] : current.bursts.slice(-1);
      // The copies leave the previous run's history unchanged, since its samples may still be read.
      this.#history.push({ ...current, bursts: carried.map((burst) => ({ ...burst })) });
    }
    return new GeneratorOutput(this.#history, this.#seed, run);
  }
}
