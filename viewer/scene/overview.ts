/** The extremes of any samples of a long channel, from a coarse envelope that is worked out once. */

import type { DigitalWaveform } from "../../signal/digital.ts";
import { type Blocks, envelopeOf, wordEnvelopeOf } from "../../signal/envelope.ts";
import type { Waveform } from "../../signal/waveform.ts";
import type { Extremes } from "../protocol.ts";

/** The samples in each block of the coarse envelope. */
export const COARSE = 1024;

type Values = Float32Array | Uint16Array;

/** How the extremes of two blocks become one. */
interface Merger<T extends Values> {
  make(length: number): Extremes<T>;
  lower(a: number, b: number): number;
  higher(a: number, b: number): number;
}

/** NaN is a block with no value. */
const ANALOG: Merger<Float32Array> = {
  make: (length) => ({
    min: new Float32Array(length).fill(NaN),
    max: new Float32Array(length).fill(NaN),
  }),
  lower: (a, b) => b < a || Number.isNaN(a) ? b : a,
  higher: (a, b) => b > a || Number.isNaN(a) ? b : a,
};

const DIGITAL: Merger<Uint16Array> = {
  make: (length) => ({ min: new Uint16Array(length).fill(0xffff), max: new Uint16Array(length) }),
  lower: (a, b) => a & b,
  higher: (a, b) => a | b,
};

/** The envelopes of one channel, or of the digital lines. */
export class Overview<T extends Values> {
  readonly #length: number;
  readonly #read: (blocks: Blocks) => Extremes<T>;
  readonly #merger: Merger<T>;
  #coarse: Extremes<T> | undefined;

  private constructor(length: number, read: (blocks: Blocks) => Extremes<T>, merger: Merger<T>) {
    this.#length = length;
    this.#read = read;
    this.#merger = merger;
  }

  static ofWaveform(waveform: Waveform): Overview<Float32Array> {
    return new Overview(waveform.length, (blocks) => envelopeOf(waveform, blocks), ANALOG);
  }

  static ofLines(digital: DigitalWaveform): Overview<Uint16Array> {
    return new Overview(digital.length, (blocks) => wordEnvelopeOf(digital, blocks), DIGITAL);
  }

  /** The extremes of equal blocks. Those that lie on the coarse ones need no sample to be read. */
  ofBlocks(blocks: Blocks): Extremes<T> {
    const { start, end, ratio } = blocks;
    if (ratio < COARSE) return this.#read(blocks);
    const length = Math.ceil((end - start) / ratio);
    const edgeAt = (_: unknown, i: number) => Math.min(end, start + i * ratio);
    return this.ofRuns(Array.from({ length: length + 1 }, edgeAt));
  }

  /** The extremes of the samples from each of `edges` up to the next. */
  ofRuns(edges: readonly number[]): Extremes<T> {
    const { make, lower, higher } = this.#merger;
    const { min, max } = make(edges.length - 1);
    const take = (run: number, from: Extremes<T>, first: number, end: number) => {
      for (let i = first; i < end; i++) {
        min[run] = lower(min[run], from.min[i]);
        max[run] = higher(max[run], from.max[i]);
      }
    };
    const read = (run: number, start: number, end: number) => {
      if (end > start) take(run, this.#read({ start, end, ratio: end - start }), 0, 1);
    };
    for (let run = 0; run < min.length; run++) {
      const [start, end] = [edges[run], edges[run + 1]];
      const first = Math.ceil(start / COARSE);
      const last = end === this.#length ? Math.ceil(end / COARSE) : Math.floor(end / COARSE);
      if (last <= first) {
        read(run, start, end);
        continue;
      }
      this.#coarse ??= this.#read({ start: 0, end: this.#length, ratio: COARSE });
      read(run, start, first * COARSE);
      take(run, this.#coarse, first, last);
      read(run, last * COARSE, end);
    }
    return { min, max };
  }
}
