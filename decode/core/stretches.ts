/** The stretches of a capture that have samples on every line of a bus. */

import { statistics } from "../../wasm/statistics.ts";
import { LONGEST_HOLE } from "../../signal/edges/holes.ts";
import { spansOf, type Timing } from "../../signal/timing.ts";
import { hasCounts, rawSamples, type Waveform } from "../../signal/waveform.ts";

type Range = [start: number, end: number];

/**
 * The runs of empty samples that could hide a bit. A column that is mostly empty has none: it was
 * sampled more slowly than its file, or is written only where it changes.
 */
function holesIn(waveform: Waveform, [start, end]: Range): Range[] {
  if (hasCounts(waveform)) return [];
  const samples = rawSamples(waveform).read(start, end);
  const { count, overRange } = statistics(samples);
  const filled = count + overRange;
  if (filled === samples.length || 2 * filled < samples.length) return [];
  const holes: Range[] = [];
  for (let first = 0, next = 0; first < samples.length; first = ++next) {
    while (Number.isNaN(samples[next])) next++;
    if (next - first > LONGEST_HOLE) holes.push([start + first, start + next]);
  }
  return holes;
}

/** As `spansOf`, less the holes of `waveforms`. Among uneven rows an empty cell is no hole. */
export function* stretchesOf(timing: Timing, waveforms: readonly Waveform[]): Generator<Range> {
  const sampled = timing.even ? waveforms : [];
  for (const span of spansOf(timing)) {
    const holes = sampled.flatMap((waveform) => holesIn(waveform, span));
    let [start] = span;
    for (const [first, next] of holes.sort(([a], [b]) => a - b)) {
      if (first > start) yield [start, first];
      start = Math.max(start, next);
    }
    if (start < span[1]) yield [start, span[1]];
  }
}
