/** The levels at which a bus's analog line dwells. There may be more than two. */

import type { Samples } from "../../wasm/instance.ts";
import { statistics } from "../../wasm/statistics.ts";
import { spansOf } from "../../signal/timing.ts";
import { hasCounts, rawSamples, type Waveform } from "../../signal/waveform.ts";

/** The levels of a line that swings, in volts. */
export interface Swing {
  /** From the lowest to the highest. There are at least two. */
  readonly levels: readonly number[];
  /** Whether it went back and forth often enough, and stayed, to rule out spikes. */
  readonly proven: boolean;
}

/** A hill of the histogram. */
interface Peak {
  readonly bin: number;
  readonly mass: number;
}

const BLOCK = 2048;
/** The blocks that are looked at: some busy ones, and some from all over. */
const BUSY_BLOCKS = 96, ANY_BLOCKS = 24;
/** A block is busy if it varies by this share of what the busiest does. */
const BUSY_SHARE = 0.2;
const BINS = 96;
/** One step of the 8-bit converter, and the fewest that can be told from its noise. */
const COUNTS_A_STEP = 256, LEAST_STEPS = 5;
/** With more steps than this, their size does not matter. */
const MOST_STEPS = 4096;
/** Beside the second level, the share of samples that an outer and an inner level must have. */
const OUTER_SHARE = 0.15, INNER_SHARE = 0.01;
/** Samples are steady, and inner levels distinct, by these shares of the swing. */
const STEADY = 0.08, DISTINCT = 0.12;
/** The samples in the middle of a swing beside those on its emptier side. A sine has 0.48. */
const MOST_IN_MIDDLE = 0.38;
/** The same for edges that prove a swing. The crest of a sine has 0.36. */
const QUICK_IN_MIDDLE = 0.17, SLOW_IN_MIDDLE = 0.28;
/** It is noise if more than this share of the samples at a level jump by this share of the swing. */
const MOST_ROUGH = 0.3, ROUGH_STEP = 0.2;
/** The same share, for a few edges to prove a swing. */
const PROVING_ROUGH = 0.08;
const PROVING_EDGES = 6, PROVING_SLOW_EDGES = 40, PROVING_SAMPLES = 16, PROVING_STEPS = 9;

function spread<T>(items: readonly T[], most: number): readonly T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, i) => items[Math.floor(i * items.length / most)]);
}

/** A bounded part of the samples, in which a short frame on a long idle line is not lost. */
function excerptOf(waveform: Waveform): Float64Array {
  const { read } = rawSamples(waveform);
  const blocks: { start: number; end: number; deviation: number }[] = [];
  let greatest = 0;
  for (const [first, last] of spansOf(waveform)) {
    const samples: Samples = read(first, last);
    for (let start = first; start < last; start += BLOCK) {
      const end = Math.min(last, start + BLOCK);
      const block = samples.subarray(start - first, end - first);
      const { deviation, overRange } = statistics(block);
      blocks.push({ start, end, deviation: overRange > 0 ? Infinity : deviation || 0 });
      greatest = Math.max(greatest, deviation || 0);
    }
  }
  const busy = blocks.filter(({ deviation }) => deviation >= BUSY_SHARE * greatest);
  const chosen = new Set([...spread(busy, BUSY_BLOCKS), ...spread(blocks, ANY_BLOCKS)]);
  const excerpt = new Float64Array(chosen.size * BLOCK);
  let length = 0;
  for (const { start, end } of chosen) {
    excerpt.set(read(start, end), length);
    length += end - start;
  }
  return excerpt.subarray(0, length);
}

/** Samples by their value. */
class Histogram {
  readonly #counts: Float64Array;
  readonly #sums: Float64Array;
  readonly #min: number;
  readonly #width: number;

  constructor(min: number, max: number, quantum: number) {
    // Bins that hold unlike numbers of the converter's codes would make hills of their own.
    const width = (max - min) / BINS;
    this.#width = quantum > 0 ? quantum * Math.ceil(width / quantum) : width;
    this.#min = min - (quantum || width) / 2;
    this.#counts = new Float64Array(BINS + 2);
    this.#sums = new Float64Array(BINS + 2);
  }

  add(value: number): void {
    const bin = Math.floor((value - this.#min) / this.#width);
    if (!(bin >= 0 && bin < this.#counts.length)) return;
    this.#counts[bin]++;
    this.#sums[bin] += value;
  }

  /** The mean of the samples at the top of a hill. */
  levelOf({ bin }: Peak): number {
    return around(this.#sums, bin) / around(this.#counts, bin);
  }

  /** The hills that stand clear of every higher one, by more than chance. */
  peaks(): Peak[] {
    const heights = this.#counts.map((count, bin) => count + around(this.#counts, bin));
    const saddle = (bin: number, way: number) => {
      let lowest = heights[bin];
      for (let i = bin + way; i >= 0 && i < heights.length; i += way) {
        if (heights[i] > heights[bin] || (heights[i] === heights[bin] && way < 0)) return lowest;
        lowest = Math.min(lowest, heights[i]);
      }
      return 0;
    };
    const peaks: Peak[] = [];
    heights.forEach((height, bin) => {
      const base = Math.max(saddle(bin, -1), saddle(bin, 1));
      if (height <= 1.5 * base + 3 * Math.sqrt(base)) return;
      let mass = this.#counts[bin];
      for (const way of [-1, 1]) {
        const floor = Math.max(base, height / 4);
        for (let i = bin + way; heights[i] > floor; i += way) mass += this.#counts[i];
      }
      peaks.push({ bin, mass });
    });
    return peaks;
  }
}

function around(values: Float64Array, bin: number): number {
  return (values[bin - 1] ?? 0) + values[bin] + (values[bin + 1] ?? 0);
}

/** The extremes, which replace the infinities, and the least step from a sample to the next. */
function extentOf(samples: Float64Array) {
  let min = Infinity, max = -Infinity, least = Infinity;
  for (let i = 0; i < samples.length; i++) {
    const sample = samples[i];
    if (!Number.isFinite(sample)) continue;
    if (sample < min) min = sample;
    if (sample > max) max = sample;
    const step = i > 0 ? Math.abs(sample - samples[i - 1]) : 0;
    if (step > 0 && step < least) least = step;
  }
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] === Infinity) samples[i] = max;
    else if (samples[i] === -Infinity) samples[i] = min;
  }
  return { min, max, least };
}

/** Whether the samples keep to either side of two levels, and whether that is beyond chance. */
function tally(samples: Float64Array, low: number, high: number, quantum: number) {
  const gap = high - low;
  const lower = low + 0.35 * gap, upper = low + 0.65 * gap;
  let below = 0, above = 0, between = 0, edges = 0, stayedLow = 0, stayedHigh = 0, rough = 0;
  let wasHigh = samples[0] > upper;
  for (let i = 1; i < samples.length; i++) {
    const sample = samples[i];
    if (sample > upper) above++;
    else if (sample < lower) below++;
    else {
      if (sample <= upper) between++;
      continue;
    }
    const isHigh = sample > upper;
    if (isHigh !== wasHigh) edges++;
    else if (isHigh) stayedHigh++;
    else stayedLow++;
    if (isHigh === wasHigh && Math.abs(sample - samples[i - 1]) > ROUGH_STEP * gap) rough++;
    wasHigh = isHigh;
  }
  const inMiddle = between / Math.min(below, above);
  const isClear = gap >= LEAST_STEPS * quantum && inMiddle < MOST_IN_MIDDLE &&
    rough <= MOST_ROUGH * (stayedLow + stayedHigh);
  const isSmooth = rough <= PROVING_ROUGH * (stayedLow + stayedHigh);
  const isOften = (isSmooth && inMiddle < QUICK_IN_MIDDLE && edges >= PROVING_EDGES) ||
    (inMiddle < SLOW_IN_MIDDLE && edges >= PROVING_SLOW_EDGES);
  return {
    isClear,
    proven: isClear && gap >= PROVING_STEPS * quantum && isOften &&
      Math.min(stayedLow, stayedHigh) >= PROVING_SAMPLES,
  };
}

/** The levels of a line, or nothing if it shows only one, or none. */
export function swingOf(waveform: Waveform): Swing | undefined {
  const samples = excerptOf(waveform);
  const { min, max, least } = extentOf(samples);
  if (!(max > min)) return undefined;
  // Values that only ever jump far are exact levels, and not a converter's steps.
  const steps = (max - min) / least;
  const quantum = steps > LEAST_STEPS && steps < MOST_STEPS ? least : 0;
  const all = new Histogram(min, max, quantum);
  for (let i = 0; i < samples.length; i++) all.add(samples[i]);
  const peaks = all.peaks();
  if (peaks.length < 2) return undefined;
  const second = peaks.map(({ mass }) => mass).sort((a, b) => b - a)[1];
  const outer = peaks.filter(({ mass }) => mass >= OUTER_SHARE * second);
  const low = all.levelOf(outer[0]), high = all.levelOf(outer[outer.length - 1]);

  // Edges pass through the values between, so only steady samples make a level there.
  const steady = new Histogram(min, max, quantum);
  const slack = STEADY * (high - low), margin = DISTINCT * (high - low);
  for (let i = 2; i < samples.length; i++) {
    const sample = samples[i];
    if (Math.abs(sample - samples[i - 1]) > slack) continue;
    if (Math.abs(sample - samples[i - 2]) <= slack) steady.add(sample);
  }
  const inner = steady.peaks()
    .filter(({ mass }) => mass >= Math.max(3, INNER_SHARE * second))
    .map((peak) => steady.levelOf(peak))
    .filter((level) => level > low + margin && level < high - margin);
  const levels = [low, ...inner, high];
  const step = hasCounts(waveform) ? COUNTS_A_STEP : quantum;
  const gaps = levels.slice(1).map((level, i) => tally(samples, levels[i], level, step));
  const clear = [...gaps, tally(samples, low, high, step)].filter(({ isClear }) => isClear);
  if (clear.length === 0) return undefined;
  const { scale, offset } = rawSamples(waveform);
  return {
    // An inner level with nothing clear beside it is a shoulder of the edges.
    levels: levels
      .filter((_, i) => gaps[i - 1]?.isClear !== false || gaps[i]?.isClear !== false)
      .map((level) => level * scale - offset),
    proven: clear.some(({ proven }) => proven),
  };
}
