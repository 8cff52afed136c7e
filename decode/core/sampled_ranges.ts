/** Finds the parts of a capture in which every analog line of a bus has samples. */

import { MAX_BRIDGED_SAMPLES } from "../../signal/edges/holes.ts";
import { getSource } from "../../signal/source.ts";
import { splitIntoSpans, type Timing } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import type { IndexRange } from "../../signal/validity.ts";
import { statistics } from "../../wasm/statistics.ts";

/**
 * Finds the runs of empty samples that are long enough to hide a bit. A column that is mostly empty
 * has none: it was sampled more slowly than its file, or is written only where it changes.
 */
function findHoles(waveform: Waveform, start: number, end: number): IndexRange[] {
  const source = getSource(waveform);
  if (source.kind === "counts") return [];
  const samples = source.read(start, end);
  const { count, overRange } = statistics(samples);
  const filled = count + overRange;
  if (filled === samples.length || filled < samples.length / 2) return [];
  const holes: IndexRange[] = [];
  for (let i = 0; i < samples.length; i++) {
    const first = i;
    while (Number.isNaN(samples[i])) i++;
    if (i - first > MAX_BRIDGED_SAMPLES) holes.push({ start: start + first, end: start + i });
  }
  return holes;
}

/** Yields ranges of bounded length that have no gap, and no hole in any of the `waveforms`. */
export function* findSampledRanges(
  timing: Timing,
  waveforms: readonly Waveform[],
): Generator<IndexRange> {
  // Where each row has its own time, an empty cell means that the value has not changed.
  const checked = timing.even ? waveforms : [];
  for (const [spanStart, spanEnd] of splitIntoSpans(timing)) {
    const holes = checked.flatMap((waveform) => findHoles(waveform, spanStart, spanEnd));
    let start = spanStart;
    for (const hole of holes.sort((a, b) => a.start - b.start)) {
      if (hole.start > start) yield { start, end: hole.start };
      start = Math.max(start, hole.end);
    }
    if (start < spanEnd) yield { start, end: spanEnd };
  }
}
