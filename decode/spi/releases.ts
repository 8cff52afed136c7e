/**
 * Judges short releases: pulses that the glitch filter removed from SPI's chip select between two
 * words, while the clock paused. On a slow bus, software can release the chip that briefly.
 *
 * - They are real if they recur, and come only in the clock's longest pauses.
 * - They are glitches if one also came within a word, or if a lone one explains no pause.
 * - Otherwise the words on both sides are uncertain.
 */

import type { SpiFrame } from "./words.ts";

/** Pauses within this ratio of each other are equally long. */
const SAME_PAUSE_RATIO = 1.25;
const MAX_HELD_PARTS = 64;

function joinParts(parts: readonly SpiFrame[]): SpiFrame {
  const error = parts.find((part) => part.error)?.error;
  return {
    start: parts[0].start,
    end: parts[parts.length - 1].end,
    data: parts.flatMap(({ data }) => data),
    miso: parts.flatMap(({ miso }) => miso),
    ...error && { error },
  };
}

/** Holds the parts of a selection until it is known whether they are separate selections. */
export class ShortReleaseJudge {
  /** The words from one short release to the next. The receiver appends to this. */
  readonly parts: SpiFrame[] = [];
  readonly #frames: SpiFrame[];
  /** The length of the clock's pause around each short release. */
  #releasePauses: number[] = [];
  #longestOtherPause = 0;
  #verdict: "real" | "glitches" | undefined;

  constructor(frames: SpiFrame[]) {
    this.#frames = frames;
  }

  /** Takes the time from one word to the next, where there was no short release. */
  addPause(seconds: number): void {
    if (seconds > this.#longestOtherPause) this.#longestOtherPause = seconds;
  }

  /** Takes a removed pulse that came within a word, where it cannot be a release. */
  addPulseWithinWord(): void {
    this.#verdict ??= "glitches";
  }

  /** Takes a short release that has ended a part, and the length of the pause around it. */
  addRelease(pauseSeconds: number): void {
    const pauses = this.#releasePauses;
    pauses.push(pauseSeconds);
    const hasOnlyLongestPauses = Math.min(...pauses) > this.#longestOtherPause;
    if (pauses.length > 1 && hasOnlyLongestPauses) this.#verdict ??= "real";
    if (this.#verdict === "real") this.#emitParts();
    else if (pauses.length === MAX_HELD_PARTS) {
      this.#emitParts();
      // The part after this release is uncertain too.
      this.#releasePauses = [pauseSeconds];
    }
  }

  /** Emits what is held, at the end of a selection. */
  endSelection(): void {
    this.#emitParts();
    this.#longestOtherPause = 0;
    this.#verdict = undefined;
  }

  #emitParts(): void {
    const parts = this.parts.splice(0);
    const pauses = this.#releasePauses;
    this.#releasePauses = [];
    if (pauses.length === 0 || this.#verdict === "real") {
      this.#frames.push(...parts);
      return;
    }
    const explainsNoPause = pauses.length === 1 &&
      pauses[0] <= SAME_PAUSE_RATIO * this.#longestOtherPause;
    const hasAllParts = parts.length > pauses.length;
    if (hasAllParts && (explainsNoPause || this.#verdict === "glitches")) {
      this.#frames.push(joinParts(parts));
      return;
    }
    for (const part of parts) this.#frames.push({ ...part, error: part.error ?? "uncertain" });
  }
}
