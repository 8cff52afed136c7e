/** The minimum and maximum of a waveform in each column of a plot, so that no glitch is lost. */

import { aggregateWords } from "../wasm/digital.ts";
import { aggregate } from "../wasm/downsample.ts";
import { type DigitalWaveform, getWordSource } from "./digital.ts";
import { getSource, type RawArray } from "./source.ts";
import type { Waveform } from "./types.ts";

/** The lowest and highest value of each block. A block of only empty samples has NaN. */
export interface Envelope {
  readonly min: Float32Array;
  readonly max: Float32Array;
}

/** For each block, the lines that are always high (`min`), and those that are ever high (`max`). */
export interface WordEnvelope {
  readonly min: Uint16Array;
  readonly max: Uint16Array;
}

/** A division of the samples from `start` up to `end` into blocks of `ratio`. */
export interface Blocks {
  readonly start: number;
  readonly end: number;
  readonly ratio: number;
}

/** Samples to read at once: a whole number of blocks, or a part of one. */
interface BlockSpan {
  readonly start: number;
  readonly end: number;
  readonly firstBlock: number;
}

const MAX_SPAN_SAMPLES = 2 ** 20;
const ALL_LINES_HIGH = 0xffff;

/** Ticks are these multiples of a power of ten apart. */
const TICK_MANTISSAS = [1, 2, 5, 10];
/** A tick spacing is accepted down to this fraction of the ideal one, to allow for rounding. */
const MIN_TICK_SPACING_FRACTION = 0.999;
/** A tick that rounding puts this fraction of a spacing outside the axis is kept. */
const TICK_TOLERANCE = 1e-9;

/** Divides the samples from `start` up to `end` into at most `columns` blocks. */
export function divideIntoBlocks(start: number, end: number, columns: number): Blocks {
  return { start, end, ratio: Math.max(1, Math.ceil((end - start) / columns)) };
}

function countBlocks({ start, end, ratio }: Blocks): number {
  return Math.ceil((end - start) / ratio);
}

function* splitBlocks(blocks: Blocks): Generator<BlockSpan> {
  const { ratio } = blocks;
  const blocksPerSpan = Math.max(1, Math.floor(MAX_SPAN_SAMPLES / ratio));
  let start = blocks.start;
  while (start < blocks.end) {
    const firstBlock = Math.floor((start - blocks.start) / ratio);
    const blockBoundary = blocks.start + (firstBlock + blocksPerSpan) * ratio;
    const end = Math.min(blocks.end, blockBoundary, start + MAX_SPAN_SAMPLES);
    yield { start, end, firstBlock };
    start = end;
  }
}

/** Returns the extremes of each block, ignoring empty samples. */
function aggregatePresent(samples: RawArray, ratio: number): { min: RawArray; max: RawArray } {
  const { min, max } = aggregate(samples, ratio);
  for (let block = 0; block < min.length; block++) {
    // The kernel gives NaN for a block that has any empty sample.
    if (!Number.isNaN(min[block])) continue;
    const blockSamples = samples.subarray(block * ratio, (block + 1) * ratio);
    const present = blockSamples.filter((sample) => !Number.isNaN(sample));
    if (present.length === 0) continue;
    const extremes = aggregate(present, ratio);
    min[block] = extremes.min[0];
    max[block] = extremes.max[0];
  }
  return { min, max };
}

/** Computes the envelope in the waveform's unit. An over-range value gives an infinity. */
export function computeEnvelope(waveform: Waveform, blocks: Blocks): Envelope {
  const { borrow, scale, offset } = getSource(waveform);
  const min = new Float32Array(countBlocks(blocks)).fill(NaN);
  const max = min.slice();
  for (const { start, end, firstBlock } of splitBlocks(blocks)) {
    const raw = borrow(start, end, (samples) => aggregatePresent(samples, blocks.ratio));
    for (let i = 0; i < raw.min.length; i++) {
      if (Number.isNaN(raw.min[i])) continue;
      const block = firstBlock + i;
      const isFirstValue = Number.isNaN(min[block]);
      const low = raw.min[i] * scale - offset;
      const high = raw.max[i] * scale - offset;
      if (isFirstValue || low < min[block]) min[block] = low;
      if (isFirstValue || high > max[block]) max[block] = high;
    }
  }
  return { min, max };
}

/** Computes the envelope of digital lines. */
export function computeWordEnvelope(digital: DigitalWaveform, blocks: Blocks): WordEnvelope {
  const { read } = getWordSource(digital);
  const min = new Uint16Array(countBlocks(blocks)).fill(ALL_LINES_HIGH);
  const max = new Uint16Array(min.length);
  for (const { start, end, firstBlock } of splitBlocks(blocks)) {
    const { all, any } = aggregateWords(read(start, end), blocks.ratio);
    for (let i = 0; i < all.length; i++) {
      min[firstBlock + i] &= all[i];
      max[firstBlock + i] |= any[i];
    }
  }
  return { min, max };
}

/** Chooses about `count` round values from `min` to `max`, for the labels of a plot's axis. */
export function chooseTicks(min: number, max: number, count: number): number[] {
  const idealSpacing = (max - min) / count;
  const decade = 10 ** Math.floor(Math.log10(idealSpacing));
  const spacing = TICK_MANTISSAS.map((mantissa) => mantissa * decade)
    .find((candidate) => candidate >= idealSpacing * MIN_TICK_SPACING_FRACTION);
  if (!spacing) return [];
  const first = Math.ceil(min / spacing - TICK_TOLERANCE);
  const last = Math.floor(max / spacing + TICK_TOLERANCE);
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * spacing);
}
