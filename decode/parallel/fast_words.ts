/**
 * Separates quick words from bounces, on a bus that is sampled on both edges of its clock.
 *
 * Such a clock may pause at either level, so its longest pulses can all be pauses, and would set
 * the glitch filter far too wide. A run of similar pulses that each bring a new word is real,
 * however short.
 */

import type { PulseValidator } from "../core/clock.ts";

/** A glitch beside an edge makes only two short pulses. */
const MIN_RUN_PULSES = 3;
/** Consecutive pulses of a run differ in width by at most this ratio. */
const MAX_WIDTH_RATIO = 2;
const NO_WORD = -1;

/** Validates the clock pulses of such runs. */
export class FastWordValidator implements PulseValidator {
  /** The data at the clock's last two edges. */
  #lastWord = NO_WORD;
  #previousWord = NO_WORD;
  #lastWidth = NaN;
  #runPulses = 0;
  /** A data line that bounces with the clock alternates between only two words. */
  #hasThreeWords = false;

  reset(): void {
    this.#lastWord = NO_WORD;
    this.#previousWord = NO_WORD;
    this.#lastWidth = NaN;
    this.#runPulses = 0;
  }

  validate(levels: number, width: number): boolean {
    const word = levels >> 1;
    const isSimilar = width <= MAX_WIDTH_RATIO * this.#lastWidth &&
      this.#lastWidth <= MAX_WIDTH_RATIO * width;
    if (word === this.#lastWord) this.#runPulses = 0;
    else this.#runPulses = isSimilar ? this.#runPulses + 1 : 1;
    this.#hasThreeWords = this.#runPulses > 1 &&
      (this.#hasThreeWords || word !== this.#previousWord);
    this.#previousWord = this.#lastWord;
    this.#lastWord = word;
    this.#lastWidth = width;
    return this.#runPulses >= MIN_RUN_PULSES && this.#hasThreeWords;
  }
}
