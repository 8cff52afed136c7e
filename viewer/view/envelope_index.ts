/**
 * Finds the minimum and maximum of any range of a long channel quickly. A coarse envelope is
 * computed once. A range then takes its whole blocks from that, and reads samples only at its ends.
 */

import type { DigitalWaveform } from "../../signal/digital.ts";
import { type Blocks, computeEnvelope, computeWordEnvelope } from "../../signal/envelope.ts";
import type { Waveform } from "../../signal/types.ts";
import type { Envelope } from "../protocol.ts";

/** The samples in each block of the coarse envelope. */
export const COARSE_BLOCK_SAMPLES = 1024;

/** Analog values, or digital words. */
export type EnvelopeValues = Float32Array | Uint16Array;

/** How the envelopes of several blocks combine into one. */
interface Reducer<T extends EnvelopeValues> {
  /** Creates an envelope whose entries are the identities of `min` and `max`. */
  createEmpty(length: number): Envelope<T>;
  min(a: number, b: number): number;
  max(a: number, b: number): number;
}

/** NaN stands for a block that has no value. */
const ANALOG_REDUCER: Reducer<Float32Array> = {
  createEmpty: (length) => ({
    min: new Float32Array(length).fill(NaN),
    max: new Float32Array(length).fill(NaN),
  }),
  min: (a, b) => b < a || Number.isNaN(a) ? b : a,
  max: (a, b) => b > a || Number.isNaN(a) ? b : a,
};

const DIGITAL_REDUCER: Reducer<Uint16Array> = {
  createEmpty: (length) => ({
    min: new Uint16Array(length).fill(0xffff),
    max: new Uint16Array(length),
  }),
  min: (a, b) => a & b,
  max: (a, b) => a | b,
};

/** The index of one analog channel, or of all the digital lines. */
export class EnvelopeIndex<T extends EnvelopeValues> {
  readonly #length: number;
  readonly #scan: (blocks: Blocks) => Envelope<T>;
  readonly #reducer: Reducer<T>;
  #coarse: Envelope<T> | undefined;

  private constructor(length: number, scan: (blocks: Blocks) => Envelope<T>, reducer: Reducer<T>) {
    this.#length = length;
    this.#scan = scan;
    this.#reducer = reducer;
  }

  /** Creates the index of an analog channel. It reads no samples yet. */
  static forWaveform(waveform: Waveform): EnvelopeIndex<Float32Array> {
    const scan = (blocks: Blocks) => computeEnvelope(waveform, blocks);
    return new EnvelopeIndex(waveform.length, scan, ANALOG_REDUCER);
  }

  /** Creates the index of digital lines. It reads no samples yet. */
  static forDigital(digital: DigitalWaveform): EnvelopeIndex<Uint16Array> {
    const scan = (blocks: Blocks) => computeWordEnvelope(digital, blocks);
    return new EnvelopeIndex(digital.length, scan, DIGITAL_REDUCER);
  }

  /** Returns the envelope of blocks of equal length. */
  readBlocks(blocks: Blocks): Envelope<T> {
    if (blocks.ratio < COARSE_BLOCK_SAMPLES) return this.#scan(blocks);
    return this.readRanges(listBlockBoundaries(blocks));
  }

  /** Returns the envelope of the samples from each boundary up to the next. */
  readRanges(boundaries: readonly number[]): Envelope<T> {
    const reducer = this.#reducer;
    const result = reducer.createEmpty(boundaries.length - 1);
    const addBlocks = (point: number, blocks: Envelope<T>, first: number, end: number) => {
      for (let i = first; i < end; i++) {
        result.min[point] = reducer.min(result.min[point], blocks.min[i]);
        result.max[point] = reducer.max(result.max[point], blocks.max[i]);
      }
    };
    const addSamples = (point: number, start: number, end: number) => {
      if (end > start) addBlocks(point, this.#scan({ start, end, ratio: end - start }), 0, 1);
    };
    for (let point = 0; point < result.min.length; point++) {
      const start = boundaries[point];
      const end = boundaries[point + 1];
      const firstBlock = Math.ceil(start / COARSE_BLOCK_SAMPLES);
      // The channel's last block may be short.
      const roundEnd = end === this.#length ? Math.ceil : Math.floor;
      const endBlock = roundEnd(end / COARSE_BLOCK_SAMPLES);
      if (endBlock <= firstBlock) {
        addSamples(point, start, end);
        continue;
      }
      this.#coarse ??= this.#scan({ start: 0, end: this.#length, ratio: COARSE_BLOCK_SAMPLES });
      addSamples(point, start, firstBlock * COARSE_BLOCK_SAMPLES);
      addBlocks(point, this.#coarse, firstBlock, endBlock);
      addSamples(point, endBlock * COARSE_BLOCK_SAMPLES, end);
    }
    return result;
  }
}

/** Lists the first sample of each block, and then the end of the last. */
export function listBlockBoundaries({ start, end, ratio }: Blocks): number[] {
  const boundaries = [];
  for (let index = start; index < end; index += ratio) boundaries.push(index);
  boundaries.push(end);
  return boundaries;
}
