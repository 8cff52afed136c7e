/** One program of the generator, and when triggers and gates let it run. */

import { PS2000A_SIGGEN_TRIG_TYPE } from "../../ffi/enums.ts";
import { burstTicks, type Program } from "./dds.ts";
import type { Response } from "./response.ts";

/** A time in which the output runs, on the unit's clock. */
export interface Span {
  readonly start: number;
  end: number;
}

/** One program from the time when it was set, with the spans in which it runs. */
export interface Episode {
  readonly since: number;
  readonly program: Program;
  readonly response: Response;
  readonly ticksPerSecond: number;
  readonly spans: Span[];
}

/** Starts the output, unless it is running. */
export function start({ spans, program, ticksPerSecond }: Episode, time: number): void {
  if (time < (spans.at(-1)?.end ?? -Infinity)) return;
  spans.push({ start: time, end: time + burstTicks(program) / ticksPerSecond });
}

/** Starts or ends the output, as the level at its gate asks. */
export function gate(episode: Episode, time: number, high: boolean): void {
  const last = episode.spans.at(-1);
  const runsOnHigh =
    episode.program.triggerType === PS2000A_SIGGEN_TRIG_TYPE.PS2000A_SIGGEN_GATE_HIGH;
  if (high === runsOnHigh) start(episode, time);
  else if (last) last.end = Math.min(last.end, time);
}
