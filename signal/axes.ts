/** Whether two things were sampled at the same times. */

import { formatSi } from "../internal/units.ts";
import { spansOf, Timed, type Timing } from "./timing.ts";

/** Times within this share of a step are the same, since files round them. */
const SAME_TIME = 0.01;
/** Enough to tell apart two times that differ by that much. */
const DIGITS = 12;

function versus(own: number, other: number): string {
  return `${formatSi(own, "s", DIGITS)} against ${formatSi(other, "s", DIGITS)}`;
}

function timeDifference(own: Timing, other: Timing, index: number, step: number) {
  const [time, otherTime] = [own.timeAt(index), other.timeAt(index)];
  const rounding = Number.EPSILON * 4 * Math.abs(time);
  if (Math.abs(time - otherTime) <= SAME_TIME * step + rounding) return undefined;
  return `${index === 0 ? "the first sample" : `sample ${index}`} is at ${versus(time, otherTime)}`;
}

function unevenDifference(own: Timing, other: Timing): string | undefined {
  for (let i = 0; i < own.length; i++) {
    if (own.timeAt(i) === other.timeAt(i)) continue;
    const step = Math.abs(own.timeAt(i) - own.timeAt(i > 0 ? i - 1 : 1)) || 0;
    const difference = timeDifference(own, other, i, step);
    if (difference) return difference;
  }
  return undefined;
}

/** How the times of `own` differ from those of `other`, as the end of a sentence, if they do. */
export function axisDifference(own: Timing, other: Timing): string | undefined {
  if (Timed.axisOf(own) === Timed.axisOf(other)) return undefined;
  if (own.length !== other.length) return `there are ${own.length} samples against ${other.length}`;
  if (own.gaps.join() !== other.gaps.join()) return "the gaps are in different places";
  if ([own, other].some(({ even, gaps }) => !even && gaps.length === 0)) {
    return unevenDifference(own, other);
  }
  const step = own.sampleInterval;
  if (Math.abs(step - other.sampleInterval) * (own.length - 1) > 2 * SAME_TIME * step) {
    return `the sample interval is ${versus(step, other.sampleInterval)}`;
  }
  for (const [start] of spansOf(own, Infinity)) {
    const difference = timeDifference(own, other, start, step);
    if (difference) return difference;
  }
  return undefined;
}
