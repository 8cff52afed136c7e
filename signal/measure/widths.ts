/** Pulse widths and the duty cycle, between crossings of the middle level. */

import { FALLING, RISING } from "../../wasm/edges.ts";
import type { EdgeList } from "../edges/list.ts";
import { type Answer, isKnown, WHY } from "./answer.ts";
import type { Rhythm } from "./rhythm.ts";

/** The three figures. */
export interface Widths {
  readonly positiveWidth: Answer;
  readonly negativeWidth: Answer;
  readonly dutyCycle: Answer;
}

/** Without an unbroken rhythm, widths have a mean only if they lie within this share of it. */
const ALIKE = 0.25;

const NO_PULSE = "There is no whole pulse on that side.";
const UNLIKE = "The pulses differ in width. cycles() gives each one.";

class Tally {
  count = 0;
  sum = 0;
  min = Infinity;
  max = -Infinity;

  add(value: number): void {
    this.count++;
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  get mean(): number {
    return this.sum / this.count;
  }

  /** The mean, if the values are alike but for `step`. */
  answer(step: number): Answer {
    if (this.count === 0) return NO_PULSE;
    const furthest = Math.max(this.max - this.mean, this.mean - this.min);
    return furthest <= ALIKE * this.mean + step ? this.mean : UNLIKE;
  }
}

/** The widths of all whole states, or in a broken rhythm those of its usual periods. */
export function widthsOf(list: EdgeList, rhythm: Answer<Rhythm>, step: number): Widths {
  const all = [new Tally(), new Tally()];
  for (let i = 0; i < list.length - 1; i++) {
    if (list.isWhole(i)) all[list.kinds[i]].add(list.durationAfter(i));
  }
  if (!isKnown(rhythm)) {
    return {
      positiveWidth: all[RISING].answer(step),
      negativeWidth: all[FALLING].answer(step),
      dutyCycle: rhythm,
    };
  }
  const usual = [new Tally(), new Tally()];
  for (const i of rhythm.train.entries) {
    usual[list.kinds[i]].add(list.durationAfter(i));
    usual[list.kinds[i + 1]].add(list.durationAfter(i + 1));
  }
  const dutyCycle = usual[RISING].sum / (usual[RISING].sum + usual[FALLING].sum);
  if (rhythm.unbroken) {
    return { positiveWidth: all[RISING].mean, negativeWidth: all[FALLING].mean, dutyCycle };
  }
  // Where the width changes, the pulses that are missing may be the narrowest ones.
  const slack = step + 4 * rhythm.deviation;
  const [negativeWidth, positiveWidth] = usual.map((tally) => tally.answer(slack));
  const alike = isKnown(positiveWidth) && isKnown(negativeWidth);
  return { positiveWidth, negativeWidth, dutyCycle: alike ? dutyCycle : WHY.irregular };
}
