/** The extremes of a waveform in each column of a plot, so that no glitch is lost in drawing. */

import { aggregateWords } from "../wasm/digital.ts";
import { aggregate } from "../wasm/downsample.ts";
import { type DigitalWaveform, wordReader } from "./digital.ts";
import { rawSamples, type Waveform } from "./waveform.ts";

/** The lowest and highest value of each block. An empty block has NaN. */
export interface Envelope {
  readonly min: Float32Array;
  readonly max: Float32Array;
}

/** Blocks of `ratio` samples from `start` up to `end`. */
export interface Blocks {
  readonly start: number;
  readonly end: number;
  readonly ratio: number;
}

/** Blocks for at most `columns` columns. */
export function blocksFor(start: number, end: number, columns: number): Blocks {
  return { start, end, ratio: Math.max(1, Math.ceil((end - start) / columns)) };
}

/** A recording is read this much at a time. */
const PIECE = 2 ** 20;

/** Calls `work` on pieces that are whole blocks or lie within one, with the first block's number. */
function eachPiece(
  { start, end, ratio }: Blocks,
  work: (from: number, to: number, block: number) => void,
) {
  for (let from = start; from < end;) {
    const block = Math.floor((from - start) / ratio);
    const to = Math.min(
      end,
      ratio > PIECE
        ? Math.min(from + PIECE, start + (block + 1) * ratio)
        : from + PIECE - PIECE % ratio,
    );
    work(from, to, block);
    from = to;
  }
}

function empty({ start, end, ratio }: Blocks): Envelope {
  const length = Math.ceil((end - start) / ratio);
  return { min: new Float32Array(length).fill(NaN), max: new Float32Array(length).fill(NaN) };
}

/** The envelope in the waveform's unit. A cell that a file marks as over range is an infinity. */
export function envelopeOf(waveform: Waveform, blocks: Blocks): Envelope {
  const { read, scale, offset } = rawSamples(waveform);
  const envelope = empty(blocks);
  const { ratio } = blocks;
  eachPiece(blocks, (from, to, first) => {
    const samples = read(from, to);
    const { min, max } = aggregate(samples, ratio);
    for (let i = 0; i < min.length; i++) {
      let [low, high] = [min[i], max[i]];
      if (Number.isNaN(low)) {
        // An empty cell hides the others of its block from the kernel.
        const filled = samples.subarray(i * ratio, (i + 1) * ratio).filter((value) =>
          !Number.isNaN(value)
        );
        [low, high] = Object.values(aggregate(filled, ratio)).map((extremes) => extremes[0] ?? NaN);
      }
      [low, high] = [low * scale - offset, high * scale - offset];
      if (!(envelope.min[first + i] <= low) && !Number.isNaN(low)) envelope.min[first + i] = low;
      if (!(envelope.max[first + i] >= high) && !Number.isNaN(high)) envelope.max[first + i] = high;
    }
  });
  return envelope;
}

/** For each block, the lines that are always high as `min`, and those that ever are as `max`. */
export function wordEnvelopeOf(
  digital: DigitalWaveform,
  blocks: Blocks,
): { min: Uint16Array; max: Uint16Array } {
  const length = Math.ceil((blocks.end - blocks.start) / blocks.ratio);
  const [min, max] = [new Uint16Array(length).fill(0xffff), new Uint16Array(length)];
  eachPiece(blocks, (from, to, first) => {
    const { all, any } = aggregateWords(wordReader(digital)(from, to), blocks.ratio);
    for (let i = 0; i < all.length; i++) {
      min[first + i] &= all[i];
      max[first + i] |= any[i];
    }
  });
  return { min, max };
}

/** Round values from `min` to `max`, about `count` of them, for the labels of an axis. */
export function ticksBetween(min: number, max: number, count: number): number[] {
  const rough = (max - min) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step =
    [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= rough * 0.999) ?? NaN;
  const first = Math.ceil(min / step - 1e-9);
  return Array.from(
    { length: Math.floor(max / step + 1e-9) - first + 1 || 0 },
    (_, i) => (first + i) * step,
  );
}
