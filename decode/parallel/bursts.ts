/** Tells a burst of words from bounces, on a bus that is read on both edges of its clock. */

import type { Witness } from "../core/clock.ts";

/** So many pulses in a row make a burst. A glitch beside an edge makes only two. */
const LEAST_PULSES = 3;
/** The pulses of a burst differ by no more than this factor. */
const ALIKE = 2;

/**
 * Such a clock may rest at either level, so its longest pulses can all be pauses. Pulses that are alike
 * and each bring a new word are true ones, however short they are beside those.
 */
export class Bursts implements Witness {
  /** The data at the last two edges of the clock. */
  #last = -1;
  #beforeLast = -1;
  /** The last pulse, and how many like it came in a row. */
  #width = NaN;
  #pulses = 0;
  /** Whether those had more than two words, between which a data line could have bounced. */
  #isVaried = false;

  begin(): void {
    this.#last = this.#beforeLast = -1;
    this.#width = NaN;
    this.#pulses = 0;
  }

  proves(levels: number, width: number): boolean {
    const word = levels >> 1;
    const isAlike = width <= ALIKE * this.#width && this.#width <= ALIKE * width;
    if (word === this.#last) this.#pulses = 0;
    else this.#pulses = isAlike ? this.#pulses + 1 : 1;
    this.#isVaried = this.#pulses > 1 && (this.#isVaried || word !== this.#beforeLast);
    this.#beforeLast = this.#last;
    this.#last = word;
    this.#width = width;
    return this.#pulses >= LEAST_PULSES && this.#isVaried;
  }
}
