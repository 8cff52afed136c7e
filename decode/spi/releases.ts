/**
 * Judges blinks: pulses on SPI's chip select that are as short as a glitch, but come while the clock
 * pauses between words. Software can release a slow bus that briefly.
 */

import type { SpiFrame } from "./words.ts";

/** Pauses within this ratio are alike. */
const ALIKE = 1.25;
/** No more parts than this wait for the end of a selection. */
const MOST_PARTS = 64;

function joined(parts: readonly SpiFrame[]): SpiFrame {
  const error = parts.find((part) => part.error)?.error;
  return {
    start: parts[0].start,
    end: parts[parts.length - 1].end,
    data: parts.flatMap(({ data }) => data),
    miso: parts.flatMap(({ miso }) => miso),
    ...error && { error },
  };
}

/** Holds the parts of a selection until it is clear whether the blinks between them were releases. */
export class Releases {
  /** The words between one blink and the next. */
  readonly parts: SpiFrame[] = [];
  readonly #frames: SpiFrame[];
  /** The pause of the clock around each blink, and the longest between words that had none. */
  #pauses: number[] = [];
  #longestPlain = 0;
  #verdict: "releases" | "glitches" | undefined;

  constructor(frames: SpiFrame[]) {
    this.#frames = frames;
  }

  /** The clock took `pause` seconds from one word to the next, without a blink. */
  plain(pause: number): void {
    if (pause > this.#longestPlain) this.#longestPlain = pause;
  }

  /** The chip select had such a pulse within a word, where it can be no release. */
  glitch(): void {
    this.#verdict ??= "glitches";
  }

  /** A part has ended with a blink, in a pause of `pause` seconds. */
  blink(pause: number): void {
    const count = this.#pauses.push(pause);
    // Glitches would not pick out just the longest pauses, time after time.
    if (count > 1 && Math.min(...this.#pauses) > this.#longestPlain) this.#verdict ??= "releases";
    if (this.#verdict === "releases") this.#pass();
    else if (count === MOST_PARTS) {
      this.#pass();
      // The part that follows is in doubt too.
      this.#pauses = [pause];
    }
  }

  /** The selection has ended. */
  end(): void {
    this.#pass();
    this.#longestPlain = 0;
    this.#verdict = undefined;
  }

  #pass(): void {
    const parts = this.parts.splice(0), pauses = this.#pauses;
    // The clock pauses as long without a release, so a lone blink explains nothing.
    const isIdle = pauses.length === 1 && pauses[0] <= ALIKE * this.#longestPlain;
    this.#pauses = [];
    if (pauses.length === 0 || this.#verdict === "releases") this.#frames.push(...parts);
    else if (parts.length < pauses.length + 1 || !(isIdle || this.#verdict === "glitches")) {
      for (const part of parts) this.#frames.push({ ...part, error: part.error ?? "uncertain" });
    } else this.#frames.push(joined(parts));
  }
}
