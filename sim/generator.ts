/** The generator over time: its programs, and when triggers and gates let each run. */

import { PS2000A_SIGGEN_TRIG_SOURCE, PS2000A_SIGGEN_TRIG_TYPE } from "../ffi/enums.ts";
import { burstTicks, outputOf, type Program } from "./dds.ts";
import type { Source } from "./inputs.ts";

const SOURCE = PS2000A_SIGGEN_TRIG_SOURCE;
const TYPE = PS2000A_SIGGEN_TRIG_TYPE;

/** One program from the time when it was set, with the spans in which it runs. */
interface Episode {
  readonly since: number;
  readonly program: Program;
  readonly spans: { start: number; end: number }[];
}

const sinceOf = ({ since }: Episode) => since;
const startOf = ({ start }: { start: number }) => start;

/** The last item that has begun by `time`, or -1. It runs for each sample, where `bisect` is slower. */
function latest<T>(items: readonly T[], begins: (item: T) => number, time: number): number {
  let [low, high] = [-1, items.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (begins(items[middle]) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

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
    const episode = { since: time, program, spans: [] };
    this.#history.push(episode);
    if (program.triggerSource === SOURCE.PS2000A_SIGGEN_NONE) this.#start(episode, time);
    else if (program.triggerType === TYPE.PS2000A_SIGGEN_GATE_LOW) this.#start(episode, time);
  }

  /** A software or scope trigger. `high` matters only to a gate. */
  trigger(source: number, time: number, high: boolean): void {
    const episode = this.#history.at(-1);
    if (episode?.program.triggerSource !== source || time < episode.since) return;
    if (episode.program.triggerType < TYPE.PS2000A_SIGGEN_GATE_HIGH) this.#start(episode, time);
    else this.#gate(episode, time, high);
  }

  /**
   * The output during a run that starts at `origin`, in that run's time. `ext` gives the EXT input,
   * which is looked at every `step` seconds.
   */
  during(origin: number, ext: () => Source, step: number): Source {
    const current = this.#history.at(-1);
    const history = this.#history = current
      ? [{ ...current, spans: current.spans.slice(-1).map((span) => ({ ...span })) }]
      : [];
    const onExt = (episode?: Episode) =>
      episode?.program.triggerSource === SOURCE.PS2000A_SIGGEN_EXT_IN;
    // Inputs restart with each run, and so does what EXT has set off.
    if (onExt(current)) history[0].spans.length = 0;
    let [watched, level] = [0, undefined as boolean | undefined];
    const watch = (episode: Episode, time: number) => {
      const { extVolts, triggerType } = episode.program;
      for (watched = Math.max(watched, episode.since - origin); watched <= time;) {
        // The cursor moves first, in case EXT is wired to this very output.
        const at = watched;
        watched += step;
        const volts = ext().at(at);
        const high = volts >= extVolts;
        if (triggerType >= TYPE.PS2000A_SIGGEN_GATE_HIGH) this.#gate(episode, origin + at, high);
        else if (level === !high && high === (triggerType === TYPE.PS2000A_SIGGEN_RISING)) {
          this.#start(episode, origin + at);
        }
        level = high;
        watched = Math.max(watched, ext().until(at, Math.abs(volts - extVolts)));
      }
    };
    const locate = (time: number) => {
      const index = latest(history, sinceOf, origin + time);
      const episode: Episode | undefined = history[Math.max(0, index)];
      if (!episode || episode.since > origin + Math.max(0, time)) return { index };
      if (onExt(episode)) watch(episode, time);
      const at = latest(episode.spans, startOf, origin + time);
      const span = episode.spans[at];
      const running = span && origin + time < span.end;
      const ticks = running
        ? Math.floor((origin - span.start + time) * this.#ticksPerSecond + 1e-6)
        : undefined;
      return { index, episode, ticks, next: episode.spans[at + 1]?.start };
    };
    return {
      at: (time) => {
        const { episode, ticks } = locate(time);
        return episode ? outputOf(episode.program, ticks, this.#seed) : 0;
      },
      until: (time) => {
        const { index, episode, ticks, next } = locate(time);
        const change = Math.min(history[index + 1]?.since ?? Infinity, next ?? Infinity) - origin;
        if (ticks === undefined) return onExt(episode) ? Math.min(change, watched) : change;
        if (episode!.program.amplitude === 0) return change;
        const tick = 1 / this.#ticksPerSecond;
        const { start } = episode!.spans[latest(episode!.spans, startOf, origin + time)];
        return Math.min(change, start - origin + (ticks + 1) * tick);
      },
    };
  }

  #start({ spans, program }: Episode, time: number): void {
    if (time < (spans.at(-1)?.end ?? -Infinity)) return;
    spans.push({ start: time, end: time + burstTicks(program) / this.#ticksPerSecond });
  }

  #gate(episode: Episode, time: number, high: boolean): void {
    const last = episode.spans.at(-1);
    if (high === (episode.program.triggerType === TYPE.PS2000A_SIGGEN_GATE_HIGH)) {
      this.#start(episode, time);
    } else if (last) last.end = Math.min(last.end, time);
  }
}
