/**
 * Samples that could be anything, such as the difference of two clipped ones. They are written as
 * infinities of each sign in turn, so that they are over range on both sides, in a file too.
 */

import { spansOf } from "./timing.ts";
import { hasCounts, rawSamples, UnsureWaveform, type Waveform } from "./waveform.ts";

/** So many infinities in turn are no signal's. */
const PATTERN = 3;

function alternatesAround(samples: ArrayLike<number>, index: number): boolean {
  const turns = (i: number) => Math.abs(samples[i]) === Infinity && samples[i + 1] === -samples[i];
  for (let first = index - PATTERN + 1; first <= index; first++) {
    if (turns(first) && turns(first + 1)) return true;
  }
  return false;
}

/** Whether a waveform has such samples, so that none of its infinities tells a side. */
export function hasUnknowns(waveform: Waveform): boolean {
  if (waveform instanceof UnsureWaveform) return true;
  if (!waveform.overRange || hasCounts(waveform)) return false;
  const { read } = rawSamples(waveform);
  for (const span of spansOf(waveform)) {
    const samples = read(...span);
    for (let i = 0; i < samples.length; i += PATTERN) {
      const sample = samples[i];
      const turns = samples[i - 1] === -sample || samples[i + 1] === -sample;
      if (turns && Math.abs(sample) === Infinity && alternatesAround(samples, i)) return true;
    }
  }
  return false;
}

/** Gives the mark for each unknown sample of one waveform. */
export class UnknownMarks {
  #last = -Infinity;
  /** Whether any was given. */
  used = false;

  next(): number {
    this.used = true;
    this.#last = -this.#last;
    return this.#last;
  }
}
