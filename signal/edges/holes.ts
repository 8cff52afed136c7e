/** Bridges the empty cells of a file, where they are too few on end to hide an edge's time. */

import type { SampleSource } from "../source.ts";

/** The most missing samples on end that are bridged. */
export const MAX_BRIDGED_SAMPLES = 3;

/** Reads as `read` does, with a straight line across each short hole, or if `held` the last value. */
export function bridged(
  read: SampleSource["read"],
  length: number,
  held: boolean,
): SampleSource["read"] {
  return (start, end) => {
    const first = Math.max(0, start - MAX_BRIDGED_SAMPLES);
    const samples = Float64Array.from(read(first, Math.min(length, end + MAX_BRIDGED_SAMPLES)));
    let known = -Infinity;
    for (let i = 0; i < samples.length; i++) {
      if (Number.isNaN(samples[i])) continue;
      for (let n = known + 1; n < i && i - known - 1 <= MAX_BRIDGED_SAMPLES; n++) {
        const share = (n - known) / (i - known);
        samples[n] = held ? samples[known] : samples[known] * (1 - share) + samples[i] * share;
      }
      known = i;
    }
    return samples.subarray(start - first, end - first);
  };
}

/** Reads as `read` does, with a hole for each infinity. */
export function withoutInfinities(read: SampleSource["read"]): SampleSource["read"] {
  return (start, end) => read(start, end).map((sample) => Number.isFinite(sample) ? sample : NaN);
}
