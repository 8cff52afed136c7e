/** The generator over time: its programs, and when triggers and gates let each run. */

import { PS2000A_SIGGEN_TRIG_SOURCE, PS2000A_SIGGEN_TRIG_TYPE } from "../../ffi/enums.ts";
import type { Program } from "./dds.ts";
import { type Episode, gate, start } from "./episode.ts";
import { isOnExt, Output, type Viewpoint } from "./output.ts";
import { Response } from "./response.ts";

const SOURCE = PS2000A_SIGGEN_TRIG_SOURCE;
const TYPE = PS2000A_SIGGEN_TRIG_TYPE;

/** The generator of one unit. Times are on the unit's clock. */
export class Generator {
  readonly #ticksPerSecond: number;
  readonly #seed: number;
  /** Samples are computed when they are read, so the past is kept until the next run. */
  #history: Episode[] = [];

  constructor(ticksPerSecond: number, seed: number) {
    this.#ticksPerSecond = ticksPerSecond;
    this.#seed = seed;
  }

  get program(): Program | undefined {
    return this.#history.at(-1)?.program;
  }

  set(time: number, program: Program): void {
    const response = new Response(program, this.#seed);
    const ticksPerSecond = this.#ticksPerSecond;
    const episode = { since: time, program, response, ticksPerSecond, spans: [] };
    this.#history.push(episode);
    if (program.triggerSource === SOURCE.PS2000A_SIGGEN_NONE) start(episode, time);
    else if (program.triggerType === TYPE.PS2000A_SIGGEN_GATE_LOW) start(episode, time);
  }

  /** A software or scope trigger. `high` matters only to a gate. */
  trigger(source: number, time: number, high: boolean): void {
    const episode = this.#history.at(-1);
    if (episode?.program.triggerSource !== source || time < episode.since) return;
    if (episode.program.triggerType < TYPE.PS2000A_SIGGEN_GATE_HIGH) start(episode, time);
    else gate(episode, time, high);
  }

  /** The output from the start of a run on. */
  during(run: Viewpoint): Output {
    const current = this.#history.at(-1);
    // EXT is watched only during runs, so what it has set off begins anew with each.
    const spans = isOnExt(current) ? [] : current?.spans.slice(-1) ?? [];
    this.#history = current ? [{ ...current, spans: spans.map((span) => ({ ...span })) }] : [];
    return new Output(this.#history, this.#seed, run);
  }
}
