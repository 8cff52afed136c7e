/**
 * Finds the logic levels of an analog line. There may be more than two, as with a biased RS-485
 * pair or CAN nodes of different strength.
 *
 * The levels are the peaks of a histogram. Noise and hum have peaks too, so two levels count only
 * if the signal between them looks like logic: few samples lie midway, and the levels are smooth.
 */

import { getSource } from "../../signal/source.ts";
import { splitIntoSpans } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { statistics } from "../../wasm/statistics.ts";
import { Histogram } from "./histogram.ts";

/** The levels of a line that swings. */
export interface LogicLevels {
  /** In the waveform's unit, from the lowest to the highest. There are at least two. */
  readonly levels: readonly number[];
  /** Whether the line switched often enough, and stayed long enough, to rule out spikes. */
  readonly isConfirmed: boolean;
}

// The excerpt that is analysed: some active blocks, and some from all over the waveform.
const BLOCK_SAMPLES = 2048;
const MAX_ACTIVE_BLOCKS = 96;
const MAX_OTHER_BLOCKS = 24;
/** A block is active if its standard deviation is this fraction of the greatest. */
const MIN_ACTIVE_DEVIATION_FRACTION = 0.2;

/** A smaller swing cannot be distinguished from the ADC's noise. */
const MIN_SWING_LSB = 5;
/** With a larger swing, quantisation does not matter. */
const MAX_QUANTISED_SWING_LSB = 4096;

// The samples that a level needs, as a fraction of those in the second largest peak.
const MIN_OUTER_PEAK_FRACTION = 0.15;
const MIN_INNER_PEAK_FRACTION = 0.01;
const MIN_INNER_PEAK_SAMPLES = 3;
// As fractions of the swing: how much steady samples vary, and an inner level's least distance.
const MAX_STEADY_VARIATION = 0.08;
const MIN_LEVEL_SEPARATION = 0.12;

/** The transition band, in fractions of the distance between two levels. */
const BAND_BOTTOM = 0.35;
const BAND_TOP = 0.65;
/**
 * The transition ratio is the samples in that band over those on its emptier side. A sine has 0.48.
 */
const MAX_TRANSITION_RATIO = 0.38;
/** A sample at a level is noisy if it differs from the last by this fraction of the distance. */
const MIN_NOISY_JUMP = 0.2;
const MAX_NOISY_FRACTION = 0.3;

/** Either of these confirms two levels. The crest of a sine has a transition ratio of 0.36. */
const CONFIRMING_PATTERNS = [
  { minEdges: 6, maxTransitionRatio: 0.17, maxNoisyFraction: 0.08 },
  { minEdges: 40, maxTransitionRatio: 0.28, maxNoisyFraction: MAX_NOISY_FRACTION },
];
const MIN_CONFIRMING_SAMPLES_PER_LEVEL = 16;
const MIN_CONFIRMING_SWING_LSB = 9;

function pickEvenly<T>(items: readonly T[], maxCount: number): readonly T[] {
  if (items.length <= maxCount) return items;
  return Array.from({ length: maxCount }, (_, i) => items[Math.floor(i * items.length / maxCount)]);
}

/** Copies a bounded number of raw samples, without missing a short frame on a long idle line. */
function readExcerpt(waveform: Waveform): Float64Array {
  const { read } = getSource(waveform);
  const blocks: { start: number; end: number; deviation: number }[] = [];
  let maxDeviation = 0;
  for (const [spanStart, spanEnd] of splitIntoSpans(waveform)) {
    const samples = read(spanStart, spanEnd);
    for (let start = spanStart; start < spanEnd; start += BLOCK_SAMPLES) {
      const end = Math.min(spanEnd, start + BLOCK_SAMPLES);
      const totals = statistics(samples.subarray(start - spanStart, end - spanStart));
      const deviation = totals.deviation || 0;
      blocks.push({ start, end, deviation: totals.overRange > 0 ? Infinity : deviation });
      maxDeviation = Math.max(maxDeviation, deviation);
    }
  }
  const minDeviation = MIN_ACTIVE_DEVIATION_FRACTION * maxDeviation;
  const active = blocks.filter(({ deviation }) => deviation >= minDeviation);
  const chosen = new Set([
    ...pickEvenly(active, MAX_ACTIVE_BLOCKS),
    ...pickEvenly(blocks, MAX_OTHER_BLOCKS),
  ]);
  const excerpt = new Float64Array(chosen.size * BLOCK_SAMPLES);
  let length = 0;
  for (const { start, end } of chosen) {
    excerpt.set(read(start, end), length);
    length += end - start;
  }
  return excerpt.subarray(0, length);
}

/** The range of the finite samples, and their LSB if they are quantised or else 0. */
interface SampleRange {
  readonly min: number;
  readonly max: number;
  readonly lsb: number;
}

function measureRange(samples: Float64Array): SampleRange {
  let min = Infinity;
  let max = -Infinity;
  let minJump = Infinity;
  for (let i = 0; i < samples.length; i++) {
    const sample = samples[i];
    if (!Number.isFinite(sample)) continue;
    if (sample < min) min = sample;
    if (sample > max) max = sample;
    const jump = i > 0 ? Math.abs(sample - samples[i - 1]) : 0;
    if (jump > 0 && jump < minJump) minJump = jump;
  }
  // Values that only ever jump far are ideal levels, and not an ADC's codes.
  const swingInJumps = (max - min) / minJump;
  const isQuantised = swingInJumps > MIN_SWING_LSB && swingInJumps < MAX_QUANTISED_SWING_LSB;
  return { min, max, lsb: isQuantised ? minJump : 0 };
}

function clampInfinities(samples: Float64Array, { min, max }: SampleRange): void {
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] === Infinity) samples[i] = max;
    else if (samples[i] === -Infinity) samples[i] = min;
  }
}

/** How a signal moves between two levels. */
interface Switching {
  readonly edges: number;
  readonly transitionRatio: number;
  readonly noisyFraction: number;
  /** The samples that stayed at the less used of the two levels. */
  readonly minSettledSamples: number;
}

function measureSwitching(samples: Float64Array, low: number, high: number): Switching {
  const bandBottom = low + BAND_BOTTOM * (high - low);
  const bandTop = low + BAND_TOP * (high - low);
  const noisyJump = MIN_NOISY_JUMP * (high - low);
  let below = 0, inBand = 0, above = 0;
  let edges = 0, settledLow = 0, settledHigh = 0, noisy = 0;
  let wasHigh = samples[0] > bandTop;
  for (let i = 1; i < samples.length; i++) {
    const sample = samples[i];
    const isHigh = sample > bandTop;
    if (isHigh) above++;
    else if (sample < bandBottom) below++;
    else {
      if (!Number.isNaN(sample)) inBand++;
      continue;
    }
    if (isHigh !== wasHigh) edges++;
    else {
      if (isHigh) settledHigh++;
      else settledLow++;
      if (Math.abs(sample - samples[i - 1]) > noisyJump) noisy++;
    }
    wasHigh = isHigh;
  }
  return {
    edges,
    transitionRatio: inBand / Math.min(below, above),
    noisyFraction: noisy / (settledLow + settledHigh || 1),
    minSettledSamples: Math.min(settledLow, settledHigh),
  };
}

type PairVerdict = "notLogic" | "logic" | "confirmedLogic";

function judgePair(samples: Float64Array, low: number, high: number, lsb: number): PairVerdict {
  const { edges, transitionRatio, noisyFraction, minSettledSamples } = measureSwitching(
    samples,
    low,
    high,
  );
  const isLogic = high - low >= MIN_SWING_LSB * lsb && transitionRatio < MAX_TRANSITION_RATIO &&
    noisyFraction <= MAX_NOISY_FRACTION;
  if (!isLogic) return "notLogic";
  const fitsPattern = CONFIRMING_PATTERNS.some((pattern) =>
    edges >= pattern.minEdges && transitionRatio < pattern.maxTransitionRatio &&
    noisyFraction <= pattern.maxNoisyFraction
  );
  const isConfirmed = fitsPattern && high - low >= MIN_CONFIRMING_SWING_LSB * lsb &&
    minSettledSamples >= MIN_CONFIRMING_SAMPLES_PER_LEVEL;
  return isConfirmed ? "confirmedLogic" : "logic";
}

/** Returns the histogram's outermost large peaks, and the levels between them, in raw units. */
function findCandidateLevels(samples: Float64Array, range: SampleRange): number[] | undefined {
  const all = new Histogram(range.min, range.max, range.lsb);
  for (let i = 0; i < samples.length; i++) all.add(samples[i]);
  const peaks = all.findPeaks();
  if (peaks.length < 2) return undefined;
  const [, secondCount] = peaks.map(({ count }) => count).sort((a, b) => b - a);
  const large = peaks.filter(({ count }) => count >= MIN_OUTER_PEAK_FRACTION * secondCount);
  const low = large[0].level;
  const high = large[large.length - 1].level;

  // Every edge passes through the inner values, so only steady samples can make a level there.
  const steady = new Histogram(range.min, range.max, range.lsb);
  const maxVariation = MAX_STEADY_VARIATION * (high - low);
  for (let i = 2; i < samples.length; i++) {
    const sample = samples[i];
    if (Math.abs(sample - samples[i - 1]) > maxVariation) continue;
    if (Math.abs(sample - samples[i - 2]) <= maxVariation) steady.add(sample);
  }
  const minCount = Math.max(MIN_INNER_PEAK_SAMPLES, MIN_INNER_PEAK_FRACTION * secondCount);
  const separation = MIN_LEVEL_SEPARATION * (high - low);
  const inner = steady.findPeaks()
    .filter(({ count }) => count >= minCount)
    .map(({ level }) => level)
    .filter((level) => level > low + separation && level < high - separation);
  return [low, ...inner, high];
}

/** Returns the logic levels of a line, or `undefined` if it does not show two. */
export function findLogicLevels(waveform: Waveform): LogicLevels | undefined {
  const samples = readExcerpt(waveform);
  const range = measureRange(samples);
  if (!(range.max > range.min)) return undefined;
  clampInfinities(samples, range);
  const candidates = findCandidateLevels(samples, range);
  if (!candidates) return undefined;

  const { scale, offset, lsb = range.lsb } = getSource(waveform);
  const neighbours = candidates.slice(1)
    .map((level, i) => judgePair(samples, candidates[i], level, lsb));
  const outermost = candidates.length === 2
    ? neighbours[0]
    : judgePair(samples, candidates[0], candidates[candidates.length - 1], lsb);
  const verdicts = [...neighbours, outermost];
  if (verdicts.every((verdict) => verdict === "notLogic")) return undefined;
  // An inner level that switches with neither neighbour is only a shelf on the edges.
  const isShelf = (i: number) => neighbours[i - 1] === "notLogic" && neighbours[i] === "notLogic";
  return {
    levels: candidates.filter((_, i) => !isShelf(i)).map((level) => level * scale - offset),
    isConfirmed: verdicts.includes("confirmedLogic"),
  };
}
