/** The generator's output from the start of one run, in that run's time. */

import { PS2000A_SIGGEN_TRIG_SOURCE, PS2000A_SIGGEN_TRIG_TYPE } from "../../ffi/enums.ts";
import { chargeAt } from "../inputs/rc.ts";
import { latest, meanOf, type Source } from "../inputs/source.ts";
import { burstTicks, calmTicks, outputOf, periodTicks, wholeTicks } from "./dds.ts";
import { type Episode, gate, type Span, start } from "./episode.ts";

const TYPE = PS2000A_SIGGEN_TRIG_TYPE;

const sinceOf = ({ since }: Episode) => since;
const startOf = ({ start }: Span) => start;

/** Whether the EXT input starts or gates an episode. */
export function isOnExt(episode: Episode | undefined): boolean {
  return episode?.program.triggerSource === PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_EXT_IN;
}

/** What the generator does at some time. */
interface Place {
  readonly episode?: Episode;
  /** Present while the output runs. */
  readonly span?: Span;
  /** When that changes, on the unit's clock, as far as is known. */
  readonly end: number;
}

/** The run that sees an output. */
export interface Viewpoint {
  /** Its start on the unit's clock. */
  readonly origin: number;
  /** The EXT input, which is looked at every `step` seconds. */
  readonly ext: () => Source;
  readonly step: number;
}

/** Reads a history of episodes, which grows until the next run. */
export class Output {
  readonly source: Source = {
    at: (time) => this.#at(time),
    until: (time, margin) => this.#until(time, margin),
    mean: () => meanOf({ ...this.source, mean: undefined, period: this.#period() }),
    drive: {
      at: (time) => this.#smoothAt(time),
      steadyUntil: (time) => this.#until(time),
      charge: (volts, from, to, tau) => this.#charge(volts, from, to, tau),
      // Filters on the generator begin when the scope is opened, and it is off.
      settled: () => 0,
    },
  };
  readonly #history: readonly Episode[];
  readonly #seed: number;
  readonly #run: Viewpoint;
  /** The time up to which EXT has been looked at, and whether it was high. */
  #watched = 0;
  #wasHigh: boolean | undefined;

  constructor(history: readonly Episode[], seed: number, run: Viewpoint) {
    this.#history = history;
    this.#seed = seed;
    this.#run = run;
  }

  /** Takes back what was foreseen of EXT after `time`, at which that input has been changed. */
  watchAgain(time: number): void {
    const episode = this.#history.at(-1);
    if (!episode || !isOnExt(episode) || this.#watched <= time) return;
    const { spans, program, ticksPerSecond } = episode;
    const now = this.#run.origin + time;
    spans.length = latest(spans, startOf, now) + 1;
    const last = spans.at(-1);
    if (last && last.end > now) last.end = last.start + burstTicks(program) / ticksPerSecond;
    this.#watched = time;
    this.#wasHigh = undefined;
  }

  /** Does `work` without looking further at EXT, which would take long between runs. */
  unwatched(work: () => void): void {
    const watched = this.#watched;
    this.#watched = Infinity;
    try {
      work();
    } finally {
      this.#watched = watched;
    }
  }

  /** The period of an output that repeats from the start of the run on. */
  #period(): number | undefined {
    const { episode, span } = this.#placeOf(this.#run.origin);
    if (!episode || span?.end !== Infinity) return undefined;
    const ticks = periodTicks(episode.program);
    return ticks && ticks / episode.ticksPerSecond;
  }

  #at(time: number): number {
    const { episode, span } = this.#locate(time);
    if (!episode) return 0;
    const ticks = span && wholeTicks(this.#ticks(episode, span, time));
    return outputOf(episode.program, ticks, this.#seed);
  }

  #smoothAt(time: number): number {
    const { episode, span } = this.#locate(time);
    return episode && span ? episode.response.at(this.#ticks(episode, span, time)) : this.#at(time);
  }

  /** A time up to which the output stays within `margin`. Without one, its steps are smoothed. */
  #until(time: number, margin?: number): number {
    const { episode, span, end } = this.#locate(time);
    const change = end - this.#run.origin;
    if (!episode || !span) return isOnExt(episode) ? Math.min(change, this.#watched) : change;
    if (episode.program.amplitude === 0) return change;
    if (margin === undefined) return time;
    const ticks = wholeTicks(this.#ticks(episode, span, time));
    const next = ticks + 1 + calmTicks(episode.program, ticks, margin);
    return Math.min(change, span.start - this.#run.origin + next / episode.ticksPerSecond);
  }

  #charge(volts: number, from: number, to: number, tau: number): number {
    const { origin } = this.#run;
    // This finds all that EXT sets off on the way.
    if (isOnExt(this.#history.at(-1))) this.#locate(to);
    for (let time = from, now = origin + from; time < to;) {
      const { episode, span, end } = this.#placeOf(now);
      const next = Math.max(time, Math.min(to, end - origin));
      if (episode && span && episode.program.amplitude > 0) {
        const first = Math.max(0, this.#ticks(episode, span, time));
        const last = this.#ticks(episode, span, next);
        volts = episode.response.charge(volts, first, last, tau * episode.ticksPerSecond);
      } else {
        const rest = episode ? outputOf(episode.program, undefined, this.#seed) : 0;
        volts = chargeAt(volts, rest, (next - time) / tau);
      }
      time = next;
      now = end;
    }
    return volts;
  }

  #ticks(episode: Episode, span: Span, time: number): number {
    return (this.#run.origin - span.start + time) * episode.ticksPerSecond;
  }

  #locate(time: number): Place {
    const now = this.#run.origin + time;
    const place = this.#placeOf(now);
    if (!place.episode || !isOnExt(place.episode) || this.#watched > time) return place;
    this.#watch(place.episode, time);
    return this.#placeOf(now);
  }

  /** The place at a time of the unit's clock. The episode that a run finds reaches into its past. */
  #placeOf(now: number): Place {
    const history = this.#history;
    const index = Math.max(0, latest(history, sinceOf, now));
    const episode: Episode | undefined = history[index];
    if (!episode || episode.since > Math.max(now, this.#run.origin)) {
      return { episode: undefined, span: undefined, end: episode?.since ?? Infinity };
    }
    const { spans } = episode;
    const at = latest(spans, startOf, now);
    const span = at >= 0 && now < spans[at].end ? spans[at] : undefined;
    const edge = span ? span.end : spans[at + 1]?.start ?? Infinity;
    const replaced = index + 1 < history.length ? history[index + 1].since : Infinity;
    return { episode, span, end: Math.min(edge, replaced) };
  }

  #watch(episode: Episode, time: number): void {
    const { origin, ext, step } = this.#run;
    const { extVolts, triggerType } = episode.program;
    this.#watched = Math.max(this.#watched, episode.since - origin);
    while (this.#watched <= time) {
      // The cursor moves first, in case EXT is wired to this very output.
      const at = this.#watched;
      this.#watched += step;
      const volts = ext().at(at);
      const high = volts >= extVolts;
      if (triggerType >= TYPE.PS2000A_SIGGEN_GATE_HIGH) gate(episode, origin + at, high);
      else if (this.#wasHigh === !high && high === (triggerType === TYPE.PS2000A_SIGGEN_RISING)) {
        start(episode, origin + at);
      }
      this.#wasHigh = high;
      this.#watched = Math.max(this.#watched, ext().until(at, Math.abs(volts - extVolts)));
    }
  }
}
