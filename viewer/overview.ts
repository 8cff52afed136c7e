/** Envelopes of any span of a long capture, from a coarse one that is computed once. */

import type { Capture } from "../signal/capture.ts";
import {
  type Blocks,
  blocksFor,
  type Envelope,
  envelopeOf,
  wordEnvelopeOf,
} from "../signal/envelope.ts";

/** The samples in each block of the coarse envelope. */
const COARSE = 1024;
/** A span with fewer samples than this in a column is quick enough to read directly. */
const DIRECT = 2 * COARSE;

type Words = ReturnType<typeof wordEnvelopeOf>;

/** Joins every `ratio` coarse blocks from `first` up to `end`. */
function join<T extends Float32Array | Uint16Array>(
  coarse: T,
  blocks: Blocks,
  merge: (a: number, b: number) => number,
): T {
  const [first, end, ratio] = [blocks.start, blocks.end, blocks.ratio].map((samples) =>
    Math.ceil(samples / COARSE)
  );
  return coarse.slice(0, Math.ceil((end - first) / ratio)).map((_, column) => {
    let value = coarse[first + column * ratio];
    for (let i = first + column * ratio + 1; i < Math.min(end, first + (column + 1) * ratio); i++) {
      if (!Number.isNaN(coarse[i])) {
        value = Number.isNaN(value) ? coarse[i] : merge(value, coarse[i]);
      }
    }
    return value;
  }) as T;
}

/** The envelopes of one capture. */
export class Overview {
  readonly #capture: Capture<unknown>;
  #coarse: { analog: Envelope[]; words: Words | undefined } | undefined;

  constructor(capture: Capture<unknown>) {
    this.#capture = capture;
  }

  /** The samples from `start` up to `end`, or a few more, in about `columns` blocks. */
  of(
    start: number,
    end: number,
    columns: number,
  ): { blocks: Blocks; analog: Envelope[]; words: Words | undefined } {
    const exact = blocksFor(start, end, columns);
    if (exact.ratio < DIRECT) return { blocks: exact, ...this.#read(exact) };
    const { analog, words } = this.#coarse ??= this.#read({
      start: 0,
      end: this.#capture.length,
      ratio: COARSE,
    });
    const blocks = {
      start: start - start % COARSE,
      end,
      ratio: Math.ceil(exact.ratio / COARSE) * COARSE,
    };
    return {
      blocks,
      analog: analog.map(({ min, max }) => ({
        min: join(min, blocks, Math.min),
        max: join(max, blocks, Math.max),
      })),
      words: words &&
        {
          min: join(words.min, blocks, (a, b) => a & b),
          max: join(words.max, blocks, (a, b) => a | b),
        },
    };
  }

  #read(blocks: Blocks) {
    const { waveforms, digital } = this.#capture;
    return {
      analog: waveforms.map((waveform) => envelopeOf(waveform, blocks)),
      words: digital && wordEnvelopeOf(digital, blocks),
    };
  }
}
