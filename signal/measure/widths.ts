/** Pulse widths and the duty cycle, between crossings of the middle level. */

import { BREAK, FALLING, RISING } from "../../wasm/edges.ts";
import type { EdgeList } from "../edges/list.ts";
import { type Answer, isKnown } from "./answer.ts";
import { REASONS } from "./reasons.ts";
import type { Rhythm } from "./rhythm.ts";

/** The three figures. */
export interface Widths {
  readonly positiveWidth: Answer;
  readonly negativeWidth: Answer;
  readonly dutyCycle: Answer;
}

/** Without an unbroken rhythm, widths have a mean only if they lie within this share of it. */
const ALIKE = 0.25;
/** Beside so many periods, one more pulse changes nothing. */
const MANY = 10_000;

/** The durations of the states on one side. */
interface Tally {
  readonly sum: number;
  readonly mean: number;
  /** How far the furthest lies from the mean. */
  readonly furthest: number;
}

/** Tallies the whole states of a side: all of them, or those that begin or halve some periods. */
function tallyOf({ kinds, times, length }: EdgeList, side: number, periods?: Uint32Array): Tally {
  let count = 0;
  let sum = 0;
  let min = Infinity;
  let max = -Infinity;
  const end = periods ? periods.length : length - 1;
  for (let n = 0; n < end; n++) {
    const i = periods ? periods[n] + (kinds[periods[n]] === side ? 0 : 1) : n;
    if (kinds[i] !== side || kinds[i + 1] === BREAK) continue;
    const duration = times[i + 1] - times[i];
    count++;
    sum += duration;
    if (duration < min) min = duration;
    if (duration > max) max = duration;
  }
  const mean = sum / count;
  return { sum, mean, furthest: Math.max(max - mean, mean - min) };
}

/** The mean, if the durations are alike but for `slack`. */
function commonWidth({ mean, furthest }: Tally, slack: number): Answer {
  if (Number.isNaN(mean)) return REASONS.noWholePulse;
  return furthest <= ALIKE * mean + slack ? mean : REASONS.unequalWidths;
}

/** The widths of all whole states, or in a broken rhythm those of its usual periods. */
export function widthsOf(list: EdgeList, rhythm: Answer<Rhythm>, step: number): Widths {
  if (!isKnown(rhythm)) {
    return {
      positiveWidth: commonWidth(tallyOf(list, RISING), step),
      negativeWidth: commonWidth(tallyOf(list, FALLING), step),
      dutyCycle: rhythm,
    };
  }
  const { entries } = rhythm.train;
  const [high, low] = [RISING, FALLING].map((side) => tallyOf(list, side, entries));
  const dutyCycle = high.sum / (high.sum + low.sum);
  if (rhythm.unbroken) {
    // The one or two states beyond the whole periods count only where those are few.
    const [positiveWidth, negativeWidth] = entries.length < MANY
      ? [RISING, FALLING].map((side) => tallyOf(list, side).mean)
      : [high.mean, low.mean];
    return { positiveWidth, negativeWidth, dutyCycle };
  }
  // Where the width changes, the pulses that are missing may be the narrowest ones.
  const slack = step + 4 * rhythm.deviation;
  const [positiveWidth, negativeWidth] = [high, low].map((tally) => commonWidth(tally, slack));
  const alike = isKnown(positiveWidth) && isKnown(negativeWidth);
  return { positiveWidth, negativeWidth, dutyCycle: alike ? dutyCycle : REASONS.irregular };
}
