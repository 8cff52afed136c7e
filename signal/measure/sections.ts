/** The figures of a recording that has too many edges for one list, from those of its sections. */

import type { Analysis } from "./analysis.ts";
import { isKnown } from "./answer.ts";
import { type Figures, findingsOf } from "./figures.ts";
import { REASONS } from "./reasons.ts";

/** How far the sections may differ: the period as a share of itself, and levels of the swing. */
const SAME_PERIOD = 0.02, SAME_LEVEL = 0.2;
/** The same for rise and fall times. */
const SAME_SLOPE = 0.3;

/** The mean of each figure over all sections, where each has it and they agree. */
export function figuresOfAll(analysis: Analysis, first: Figures): Figures {
  const { list, amplitude, trace } = analysis.first!.states;
  const figures = { ...first };
  const names = Object.keys(first) as (keyof Figures)[];
  const allowed = (name: keyof Figures, value: number) => {
    if (name === "period") return SAME_PERIOD * value;
    if (name === "top" || name === "base") return SAME_LEVEL * amplitude;
    return name === "riseTime" || name === "fallTime" ? SAME_SLOPE * value + trace.step : Infinity;
  };
  if (!names.some((name) => isKnown(first[name]))) return first;
  let edges = list.length;
  for (const section of analysis.laterSections()) {
    const next = findingsOf(section).figures;
    edges += section.states.list.length;
    const weight = section.states.list.length / edges;
    for (const name of names) {
      const [known, added] = [figures[name], next[name]];
      if (!isKnown(known)) continue;
      if (!isKnown(added)) figures[name] = added;
      else if (Math.abs(added - known) > allowed(name, known)) {
        figures[name] = REASONS.changesInRecording;
      } else if (name !== "jitter") figures[name] = known + weight * (added - known);
      else figures[name] = Math.sqrt(known ** 2 + weight * (added ** 2 - known ** 2));
    }
    if (!names.some((name) => isKnown(figures[name]))) break;
  }
  const { period } = figures;
  return isKnown(period) ? figures : { ...figures, jitter: period, dutyCycle: period };
}
