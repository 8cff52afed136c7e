/** A value, or the reason why there is none. */

import { hasUnknownSamples } from "../source.ts";
import type { Waveform } from "../types.ts";
import { Reason, REASONS } from "./reasons.ts";

/** A result, or the reason why the signal does not support one. */
export type Answer<T = number> = T | Reason;

/** Returns whether `answer` is a result. */
export function isKnown<T>(answer: Answer<T>): answer is T {
  return !(answer instanceof Reason);
}

/** Returns why a waveform is over range: it is clipped, or maths left some samples undefined. */
export function explainOverRange(waveform: Waveform): Reason {
  return hasUnknownSamples(waveform) ? REASONS.invalidSamples : REASONS.clipped;
}
