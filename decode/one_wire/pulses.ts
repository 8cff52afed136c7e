/** The low pulses of a 1-Wire line, without its glitches. */

import type { Beginning, EdgeSink } from "../core/bus.ts";

/** The times of one speed, in seconds. Most leave some room around the specification's. */
export interface Speed {
  /** A pulse that is shorter than this is too short for any master. */
  readonly tiny: number;
  /** A pulse up to this long is a glitch, if it comes where no true one can. */
  readonly brief: number;
  /** A slot reads as 1 if the line is high again by this time. */
  readonly samplePoint: number;
  /** The least time from one slot to the next. */
  readonly slot: number;
  /** The longest low of a slot, and the shortest of a reset. */
  readonly longestZero: number;
  readonly leastReset: number;
  /** A presence pulse begins within `latestPresence` after a reset, and lasts `leastPresence`. */
  readonly latestPresence: number;
  readonly leastPresence: number;
}

/** The speed of every device after a long reset. */
export const STANDARD: Speed = {
  tiny: 0.8e-6,
  brief: 3.5e-6,
  samplePoint: 15e-6,
  slot: 58e-6,
  longestZero: 135e-6,
  leastReset: 300e-6,
  latestPresence: 75e-6,
  leastPresence: 30e-6,
};

/** The speed after an overdrive command. */
export const OVERDRIVE: Speed = {
  tiny: 0.2e-6,
  brief: 0.55e-6,
  samplePoint: 2e-6,
  slot: 5.8e-6,
  longestZero: 20e-6,
  leastReset: 36e-6,
  latestPresence: 9e-6,
  leastPresence: 4e-6,
};

/** A standard reset that is shorter than this may have lost its front to a glitch. */
const FULL_RESET = 470e-6;
/** Times are compared in this many steps a second. */
const TICKS = 1e10;

/** A time for which the line was low. */
export interface Pulse {
  readonly fall: number;
  readonly rise: number;
  /** Whether the next pulse came far too soon, and neither looks like a glitch. */
  readonly isCrowded?: boolean;
}

/** What takes the pulses. */
export interface PulseSink {
  /** The speed at which the next pulse is expected. */
  readonly speed: Speed;
  begin(beginning: Beginning): void;
  pulse(pulse: Pulse): void;
  /** The samples end at `time`. If the line is low then, it has been since `fall`. */
  finish(time: number, fall: number | undefined): void;
}

/** The seconds from one time to another, without the rounding errors that differ from chunk to chunk. */
export function between(from: number, to: number): number {
  return Math.round((to - from) * TICKS) / TICKS;
}

/** The seconds for which a pulse was low. */
export function widthOf({ fall, rise }: Pulse): number {
  return between(fall, rise);
}

/**
 * A true pulse may be a sixtieth of a bit, so length alone does not tell a glitch. Each pulse waits
 * for the next. If the two cannot both be true, the shortest of them and their gap is the glitch.
 */
export class PulseFilter implements EdgeSink {
  readonly #sink: PulseSink;
  #held: Pulse | undefined;
  /** When the line fell, while it is low. */
  #fall: number | undefined;
  #step = 0;
  #now = 0;

  constructor(sink: PulseSink) {
    this.#sink = sink;
  }

  begin(levels: number, beginning: Beginning): void {
    this.#fall = levels === 0 ? beginning.time : undefined;
    this.#step = beginning.step;
    this.#now = beginning.time;
    this.#sink.begin(beginning);
  }

  edge(levels: number, time: number): void {
    this.#now = time;
    if (levels === 0) this.#fall = time;
    else if (this.#fall !== undefined) {
      this.#take({ fall: this.#fall, rise: time });
      this.#fall = undefined;
    }
  }

  idle(time: number): void {
    this.#now = time;
    const held = this.#held;
    if (held && (this.#fall ?? time) - held.rise > STANDARD.slot) this.#release();
  }

  finish(): void {
    const held = this.#held;
    let fall = this.#fall;
    // What follows a brief gap within a slot may be the rest of the same pulse.
    if (held && fall !== undefined && between(held.rise, fall) <= this.#sink.speed.brief) {
      if (this.#clashes(held, { fall, rise: this.#now })) {
        fall = held.fall;
        this.#held = undefined;
      }
    }
    this.#release();
    const isGlitch = fall !== undefined && this.#isTiny(between(fall, this.#now));
    this.#sink.finish(this.#now, isGlitch ? undefined : fall);
  }

  #isTiny(width: number): boolean {
    return width + this.#step / 2 < this.#sink.speed.tiny;
  }

  #release(): void {
    const held = this.#held;
    this.#held = undefined;
    if (held && !this.#isTiny(widthOf(held))) this.#sink.pulse(held);
  }

  /** Whether a brief gap has cut a standard reset in two. That may come at either speed. */
  #isSplitReset(held: Pulse, next: Pulse): boolean {
    const { tiny, brief, longestZero } = STANDARD;
    const gap = between(held.rise, next.fall);
    if (gap > Math.min(brief, widthOf(held), widthOf(next))) return false;
    const lacksFront = widthOf(next) < FULL_RESET || gap + this.#step / 2 < tiny;
    return widthOf(held) > longestZero || (widthOf(next) > longestZero && lacksFront);
  }

  /** Whether the two cannot both be true pulses. */
  #clashes(held: Pulse, next: Pulse): boolean {
    const { slot, brief, longestZero } = this.#sink.speed;
    const gap = between(held.rise, next.fall);
    return between(held.fall, next.fall) + this.#step < slot || this.#isTiny(gap) ||
      (gap <= brief && widthOf(held) > longestZero);
  }

  #take(next: Pulse): void {
    const held = this.#held;
    if (held && this.#isSplitReset(held, next)) {
      this.#held = { fall: held.fall, rise: next.rise };
      return;
    }
    if (held && this.#clashes(held, next)) {
      const { brief, slot } = this.#sink.speed;
      const gap = between(held.rise, next.fall);
      const shortest = Math.min(widthOf(held), gap, widthOf(next));
      if (shortest <= brief) {
        if (shortest === widthOf(next)) return;
        this.#held = shortest === gap ? { fall: held.fall, rise: next.rise } : next;
        return;
      }
      this.#held = { ...held, isCrowded: between(held.fall, next.fall) < slot / 2 };
    }
    this.#release();
    this.#held = next;
  }
}
