/** Deprecated: detects unknown samples in waveforms that were created without a validity. */

import { getSource } from "./source.ts";
import { spansOf } from "./timing.ts";
import type { Waveform } from "./types.ts";
import { findRanges, type IndexRange, IndexSet } from "./validity.ts";

export { hasUnknownSamples as hasUnknowns } from "./source.ts";

/** If three infinities alternate anywhere, every infinity is unknown. */
export function detectUnknowns(waveform: Waveform): Iterable<IndexRange> {
  if (!waveform.overRange) return [];
  const { read } = getSource(waveform);
  let alternates = false;
  function* findInfinities() {
    for (const [first, last] of spansOf(waveform)) {
      const samples = read(first, last);
      const isInfinite = (i: number) => Math.abs(samples[i]) === Infinity;
      for (const { start, end } of findRanges(samples.length, isInfinite)) {
        for (let i = start + 2; i < end && !alternates; i++) {
          alternates = samples[i] !== samples[i - 1] && samples[i] === samples[i - 2];
        }
        yield { start: first + start, end: first + end };
      }
    }
  }
  const infinities = new IndexSet(findInfinities());
  return alternates ? infinities : [];
}
