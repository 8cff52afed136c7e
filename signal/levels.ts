/** The top and base levels of a waveform, from its histogram. */

import type { Statistics } from "../wasm/statistics.ts";
import { spansOf } from "./timing.ts";
import { hasCounts, rawSamples, type Waveform } from "./waveform.ts";

type Extremes = Pick<Statistics, "min" | "max">;

/** Levels in the raw samples' terms. */
export interface Levels {
  /** Where the signal dwells, or else its extreme. */
  readonly base: number;
  readonly top: number;
  /** Whether it dwells at each. */
  readonly flatBase: boolean;
  readonly flatTop: boolean;
  /** The extremes without the rarest samples, where those are much closer together. */
  readonly trimmed?: Extremes;
}

const BINS = 1000;
/** A level is flat if half of the samples on its side lie within this many bins. */
const WINDOW = 100;
/** The histogram looks at about this many samples at most. */
const MOST = 2 ** 20;
/** A swing below four steps of the 8-bit ADC cannot be told from its noise. */
const LEAST_COUNTS = 4 * 256, FLAT_COUNTS = 10 * 256;

/** The median of the fullest window in a half that is ordered from the outside in, if it is flat. `middle` is how many samples lie around the middle level. */
function flatLevel(counts: Float64Array, sums: Float64Array, middle: number): number | undefined {
  let [total, held, best, start] = [0, 0, 0, 0];
  counts.forEach((count, bin) => {
    total += count;
    held += count - (counts[bin - WINDOW] ?? 0);
    if (held > best) [best, start] = [held, Math.max(0, bin - WINDOW + 1)];
  });
  let bin = start;
  for (let passed = counts[bin]; passed < best / 2;) passed += counts[++bin];
  // Noise also has a fullest window, but near the middle.
  return best >= total / 2 && best >= Math.max(8, middle) && bin < 0.35 * BINS
    ? sums[bin] / counts[bin]
    : undefined;
}

/** The levels of a waveform with these extremes, or nothing if it is all but constant. */
export function levelsOf(waveform: Waveform, { min, max }: Extremes): Levels | undefined {
  if (!(max - min >= (hasCounts(waveform) ? LEAST_COUNTS : Number.MIN_VALUE))) return undefined;
  const { read } = rawSamples(waveform);
  const [counts, sums] = [new Float64Array(BINS), new Float64Array(BINS)];
  const perBin = (BINS - 1e-6) / (max - min);
  const stride = 2 * waveform.length / MOST;
  let walk = 0;
  for (const span of spansOf(waveform)) {
    const samples = read(...span);
    // Steps of uneven length cannot fall in step with the signal.
    for (
      let i = 0;
      i < samples.length;
      i += 1 + Math.floor((walk = (walk + 0.618034) % 1) * stride)
    ) {
      const bin = Math.floor((samples[i] - min) * perBin);
      if (!(bin >= 0 && bin < BINS)) continue;
      counts[bin]++;
      sums[bin] += samples[i];
    }
  }
  // With few steps from one extreme to the other, noise alone can crowd onto one of them.
  const coarse = hasCounts(waveform) && max - min < FLAT_COUNTS;
  const middle = coarse
    ? Infinity
    : counts.subarray(0.35 * BINS, 0.65 * BINS).reduce((sum, count) => sum + count);
  const base = flatLevel(counts.slice(0, BINS / 2), sums.slice(0, BINS / 2), middle);
  const top = flatLevel(counts.slice(BINS / 2).reverse(), sums.slice(BINS / 2).reverse(), middle);
  const rare = counts.reduce((sum, count) => sum + count) / 200;
  let [below, above] = [0, 0];
  const [low, high] = [
    counts.findIndex((count) => (below += count) > rare),
    counts.findLastIndex((count) => (above += count) > rare) + 1,
  ];
  return {
    trimmed: high - low < 0.8 * BINS
      ? { min: min + low / perBin, max: min + high / perBin }
      : undefined,
    base: base ?? min,
    top: top ?? max,
    flatBase: base !== undefined,
    flatTop: top !== undefined,
  };
}
