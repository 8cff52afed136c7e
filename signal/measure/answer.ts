/** A figure, or the reason why there is none. */

import { hasUnknowns } from "../unknown.ts";
import type { Waveform } from "../waveform.ts";

/** A result, or a sentence for the user that says why the signal does not support one. */
export type Answer<T = number> = T | string;

/** Whether there is a result. */
export function isKnown<T>(answer: Answer<T>): answer is T {
  return typeof answer !== "string";
}

/** The reasons that several figures share. */
export const WHY = {
  empty: "There are no samples with a value.",
  clipped: "The signal left the range. Capture it in a larger one.",
  unknown:
    "Some samples could be anything: they were worked out from clipped ones, or have no result, " +
    "as in a division by zero.",
  steady: "The signal has no edges that stand out from its noise.",
  fewCycles: "There are too few whole cycles. Capture for longer.",
  irregular: "The edges do not come at regular times.",
  pairs: "The pulses come in pairs, so there is more than one frequency.",
  pattern: "The pulses repeat as a pattern, so there is more than one frequency.",
  shapeless: "The signal neither repeats nor rests at a level.",
  cutOff: "The capture ends before the signal reaches its level. Capture for longer.",
  stepped: "A logic line or a list of changes does not show the shape of its edges.",
  noisy: "The noise or the converter's steps are too large beside the signal.",
  shelf: "The edges pause or turn back between the two levels.",
  severalLevels: "The signal rests at more than two levels, or its levels slope.",
  droop: "The levels droop, as with AC coupling.",
  unequal: "The pulses differ in height, as in ringing, modulation or a beat.",
} as const;

/** Why a waveform that is over range is so. */
export function whyOverRange(waveform: Waveform): string {
  return hasUnknowns(waveform) ? WHY.unknown : WHY.clipped;
}
