/**
 * The timing of 1-Wire, and a glitch filter for its low pulses.
 *
 * A real pulse may last a sixtieth of a slot, so width alone does not identify a glitch. Each pulse
 * is held until the next. If the two cannot both be real, the shortest of them and their gap is
 * removed.
 */

import type { EdgeSink, SegmentStart } from "../core/bus.ts";

/** The times of one speed, in seconds. Most have a margin around those of the specification. */
export interface SpeedTiming {
  /** A shorter pulse or gap is always a glitch. */
  readonly minPulse: number;
  /** A pulse or gap up to this long is a glitch if it comes where no real one can. */
  readonly maxGlitch: number;
  /** A slot reads as 1 if the line is high again by this time. */
  readonly samplePoint: number;
  /** The shortest time from the start of one slot to the next. */
  readonly minSlot: number;
  /** The longest low time of a slot. */
  readonly maxZero: number;
  readonly minReset: number;
  /** The longest time from the end of a reset to a presence pulse, and that pulse's least width. */
  readonly maxPresenceDelay: number;
  readonly minPresence: number;
}

/** The speed of every device after a long reset. */
export const STANDARD: SpeedTiming = {
  minPulse: 0.8e-6,
  maxGlitch: 3.5e-6,
  samplePoint: 15e-6,
  minSlot: 58e-6,
  maxZero: 135e-6,
  minReset: 300e-6,
  maxPresenceDelay: 75e-6,
  minPresence: 30e-6,
};

/** The speed after an overdrive command. */
export const OVERDRIVE: SpeedTiming = {
  minPulse: 0.2e-6,
  maxGlitch: 0.55e-6,
  samplePoint: 2e-6,
  minSlot: 5.8e-6,
  maxZero: 20e-6,
  minReset: 36e-6,
  maxPresenceDelay: 9e-6,
  minPresence: 4e-6,
};

/** A standard reset lasts 480 µs. A shorter one may have had its front cut off by a glitch. */
const MIN_WHOLE_RESET_SECONDS = 470e-6;
/** Durations are rounded to 0.1 ns, because rounding errors of times differ from chunk to chunk. */
const TICKS_PER_SECOND = 1e10;

/** A time for which the line was low. */
export interface Pulse {
  readonly fall: number;
  readonly rise: number;
  /** Whether the next pulse came within half a slot, although neither looks like a glitch. */
  readonly isCrowded?: boolean;
}

/** A consumer of filtered pulses. */
export interface PulseSink {
  /** The speed at which the next pulse is expected. */
  readonly speed: SpeedTiming;
  begin(segment: SegmentStart): void;
  pulse(pulse: Pulse): void;
  /** Learns of a removed pulse or gap, and whether a slot could have begun there. */
  glitch(mayBeSlot: boolean): void;
  /** The segment ends at `time`. If the line is low then, it has been since `fall`. */
  finish(time: number, fall: number | undefined): void;
}

/** Returns the seconds from one time to another. */
export function measureDuration(from: number, to: number): number {
  return Math.round((to - from) * TICKS_PER_SECOND) / TICKS_PER_SECOND;
}

/** Returns the seconds for which a pulse was low. */
export function measureWidth({ fall, rise }: Pulse): number {
  return measureDuration(fall, rise);
}

/** Turns edges into low pulses, and removes the glitches. */
export class PulseFilter implements EdgeSink {
  readonly #sink: PulseSink;
  #held: Pulse | undefined;
  /** While the line is low, when it fell. */
  #fall: number | undefined;
  #sampleInterval = 0;
  #now = 0;

  constructor(sink: PulseSink) {
    this.#sink = sink;
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#fall = levels === 0 ? segment.time : undefined;
    this.#sampleInterval = segment.sampleInterval;
    this.#now = segment.time;
    this.#sink.begin(segment);
  }

  edge(levels: number, time: number): void {
    this.#now = time;
    if (levels === 0) this.#fall = time;
    else if (this.#fall !== undefined) {
      this.#addPulse({ fall: this.#fall, rise: time });
      this.#fall = undefined;
    }
  }

  advance(time: number): void {
    this.#now = time;
    if (!this.#held) return;
    const highTime = (this.#fall ?? time) - this.#held.rise;
    if (highTime > STANDARD.minSlot) this.#releaseHeld();
  }

  finish(): void {
    const held = this.#held;
    let fall = this.#fall;
    if (held && fall !== undefined) {
      // The low at the end may be the rest of the held pulse, after a glitch.
      const isGapShort = measureDuration(held.rise, fall) <= this.#sink.speed.maxGlitch;
      if (isGapShort && this.#conflicts(held, { fall, rise: this.#now })) {
        fall = held.fall;
        this.#held = undefined;
      }
    }
    this.#releaseHeld();
    const isGlitch = fall !== undefined && this.#isTooShort(measureDuration(fall, this.#now));
    this.#sink.finish(this.#now, isGlitch ? undefined : fall);
  }

  #isTooShort(seconds: number): boolean {
    return seconds + this.#sampleInterval / 2 < this.#sink.speed.minPulse;
  }

  #releaseHeld(): void {
    const held = this.#held;
    this.#held = undefined;
    if (!held) return;
    // The held pulse conflicts with neither neighbour, so only its width speaks against it.
    if (this.#isTooShort(measureWidth(held))) this.#sink.glitch(true);
    else this.#sink.pulse(held);
  }

  /** Whether a glitch has cut a standard reset in two. Such a reset may come at either speed. */
  #isSplitReset(held: Pulse, next: Pulse): boolean {
    const { minPulse, maxGlitch, maxZero } = STANDARD;
    const gap = measureDuration(held.rise, next.fall);
    const heldWidth = measureWidth(held);
    const nextWidth = measureWidth(next);
    if (gap > Math.min(maxGlitch, heldWidth, nextWidth)) return false;
    const isNextIncomplete = nextWidth < MIN_WHOLE_RESET_SECONDS ||
      gap + this.#sampleInterval / 2 < minPulse;
    return heldWidth > maxZero || (nextWidth > maxZero && isNextIncomplete);
  }

  #isWithinSlot(held: Pulse, next: Pulse): boolean {
    return measureDuration(held.fall, next.fall) + this.#sampleInterval < this.#sink.speed.minSlot;
  }

  /** Whether the two cannot both be real pulses. */
  #conflicts(held: Pulse, next: Pulse): boolean {
    const { maxGlitch, maxZero } = this.#sink.speed;
    const gap = measureDuration(held.rise, next.fall);
    const splitsLongPulse = gap <= maxGlitch && measureWidth(held) > maxZero;
    return this.#isWithinSlot(held, next) || this.#isTooShort(gap) || splitsLongPulse;
  }

  #addPulse(next: Pulse): void {
    const held = this.#held;
    if (held && this.#isSplitReset(held, next)) {
      this.#held = { fall: held.fall, rise: next.rise };
      this.#sink.glitch(false);
      return;
    }
    if (held && this.#conflicts(held, next)) {
      if (this.#removeShortest(held, next)) return;
      const isCrowded = measureDuration(held.fall, next.fall) < this.#sink.speed.minSlot / 2;
      this.#held = { ...held, isCrowded };
    }
    this.#releaseHeld();
    this.#held = next;
  }

  /**
   * Removes the shortest of two pulses and their gap, and returns whether that was short enough.
   */
  #removeShortest(held: Pulse, next: Pulse): boolean {
    const { maxGlitch, maxZero } = this.#sink.speed;
    const gap = measureDuration(held.rise, next.fall);
    const nextWidth = measureWidth(next);
    const shortest = Math.min(measureWidth(held), gap, nextWidth);
    if (shortest > maxGlitch) return false;
    const removesGap = shortest === gap && shortest !== nextWidth;
    if (removesGap) this.#held = { fall: held.fall, rise: next.rise };
    else if (shortest !== nextWidth) this.#held = next;
    // A gap after a whole zero may be a recovery time that is too short, before a real slot.
    const mayBeRecovery = !this.#isWithinSlot(held, next) && measureWidth(held) <= maxZero;
    this.#sink.glitch(removesGap && mayBeRecovery);
    return true;
  }
}
