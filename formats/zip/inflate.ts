/**
 * Decompresses a deflate stream (RFC 1951) in pieces, and can resume from a saved checkpoint. A .sr
 * file of version 1 has all its samples in one stream, which `measure` and the viewer seek in.
 *
 * No library can do that, so this module serves large members and a look at a stream's first bytes.
 * node:zlib does everything else. On Deno 2.9.6, with a real stream that expands from 1.8 MB to 1.8
 * GB:
 *
 * - node:zlib is synchronous, as reading samples must be, only for a whole stream: 1.8 GB of
 *   memory.
 * - fflate 0.8.4 works in pieces, but takes 5.6 s against 0.74 s here. It cannot save its state, so
 *   a backward seek starts again and takes up to 5.6 s, against 1 ms from a checkpoint.
 */

import type { FileRange } from "../io/input_file.ts";
import { BitReader, buildHuffmanCode, type HuffmanCode, InflateError } from "./huffman.ts";

export { InflateError };

/** The longest distance of a match. */
const WINDOW_BYTES = 2 ** 15;
/** Smaller symbols are literal bytes, and larger ones are the lengths of matches. */
const END_OF_BLOCK = 256;
const BLOCK_TYPES = { stored: 0, fixed: 1, dynamic: 2 };
/** A shorter match is copied faster by a loop than by a call. */
const MIN_BULK_COPY_BYTES = 24;

/** The order in which a dynamic block lists the lengths of its code-length code. */
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** The code-length symbols that stand for a run, of zeros or of the previous length. */
const RUNS: Readonly<Record<number, { minCount: number; extraBits: number; isZeros: boolean }>> = {
  16: { minCount: 3, extraBits: 2, isZeros: false },
  17: { minCount: 3, extraBits: 3, isZeros: true },
  18: { minCount: 11, extraBits: 7, isZeros: true },
};

/**
 * Builds a table of section 3.2.5, where a symbol stands for `base` plus some extra bits. The
 * number of extra bits is 0 for two groups of symbols, and then rises by one with each group.
 */
function buildRangeTable(symbolCount: number, firstBase: number, groupSize: number) {
  const extraBits = new Uint8Array(symbolCount)
    .map((_, symbol) => Math.max(0, Math.floor(symbol / groupSize) - 1));
  const base = new Uint16Array(symbolCount).fill(firstBase);
  for (let i = 1; i < symbolCount; i++) base[i] = base[i - 1] + 2 ** extraBits[i - 1];
  return { base, extraBits };
}

const DISTANCES = buildRangeTable(30, 1, 2);
const LENGTHS = buildRangeTable(29, 3, 4);
// The last symbol is an exception: it stands for the longest match alone.
LENGTHS.base[28] = 258;
LENGTHS.extraBits[28] = 0;

interface BlockCodes {
  /** The code for literals, the end of the block, and match lengths. */
  readonly literals: HuffmanCode;
  readonly distances: HuffmanCode;
}

/** The codes of section 3.2.6. */
const FIXED_CODES: BlockCodes = {
  literals: buildHuffmanCode(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
  distances: buildHuffmanCode(new Uint8Array(30).fill(5)),
};

/** The decoder's state at one point of a stream. */
export interface Checkpoint {
  /** The number of input bits consumed. */
  readonly bitOffset: number;
  /** The latest output, which matches can refer to. */
  readonly window: Uint8Array;
  /** The codes of the current block. Undefined in a stored block, and between blocks. */
  readonly codes: BlockCodes | undefined;
  readonly isLastBlock: boolean;
  readonly storedBytesLeft: number;
  readonly matchBytesLeft: number;
  readonly matchDistance: number;
}

/** The checkpoint at the start of any stream. */
export const START_OF_STREAM: Checkpoint = {
  bitOffset: 0,
  window: new Uint8Array(0),
  codes: undefined,
  isLastBlock: false,
  storedBytesLeft: 0,
  matchBytesLeft: 0,
  matchDistance: 0,
};

/** Some output, and the checkpoint after it. */
export interface Inflated {
  readonly bytes: Uint8Array;
  readonly next: Checkpoint;
}

/** Reads the header of a dynamic block (section 3.2.7). */
function readDynamicCodes(bits: BitReader): BlockCodes {
  const literalCount = bits.readBits(5) + END_OF_BLOCK + 1;
  const distanceCount = bits.readBits(5) + 1;
  const codeLengthCount = bits.readBits(4) + 4;
  const codeLengthLengths = new Uint8Array(CODE_LENGTH_ORDER.length);
  for (const symbol of CODE_LENGTH_ORDER.slice(0, codeLengthCount)) {
    codeLengthLengths[symbol] = bits.readBits(3);
  }
  const codeLengthCode = buildHuffmanCode(codeLengthLengths);

  const lengths = new Uint8Array(literalCount + distanceCount);
  for (let index = 0; index < lengths.length;) {
    const symbol = bits.readSymbol(codeLengthCode);
    const run = RUNS[symbol];
    if (!run) {
      lengths[index++] = symbol;
      continue;
    }
    const end = index + run.minCount + bits.readBits(run.extraBits);
    if (end > lengths.length || (!run.isZeros && index === 0)) throw new InflateError();
    lengths.fill(run.isZeros ? 0 : lengths[index - 1], index, end);
    index = end;
  }
  return {
    literals: buildHuffmanCode(lengths.subarray(0, literalCount)),
    distances: buildHuffmanCode(lengths.subarray(literalCount)),
  };
}

/** Fills `output` from `start` up to `end` with the bytes `distance` earlier, which may overlap. */
function copyMatch(output: Uint8Array, start: number, end: number, distance: number): void {
  const source = start - distance;
  if (end - start < MIN_BULK_COPY_BYTES) {
    for (let i = start; i < end; i++) output[i] = output[i - distance];
  } else if (distance === 1) {
    output.fill(output[source], start, end);
  } else {
    // The output is periodic, so each copy can be twice as long as the one before.
    for (let done = start; done < end; done += done - source) {
      output.copyWithin(done, source, source + Math.min(done - source, end - done));
    }
  }
}

/** Decodes from a checkpoint until the output is full or the stream ends. */
class Inflater {
  readonly #bits: BitReader;
  /** The checkpoint's window, followed by the new output. */
  readonly #output: Uint8Array;
  #position: number;
  #codes: BlockCodes | undefined;
  #isLastBlock: boolean;
  #storedBytesLeft: number;
  #matchBytesLeft: number;
  #matchDistance: number;

  constructor(stream: FileRange, from: Checkpoint, length: number) {
    this.#bits = new BitReader(stream, from.bitOffset);
    this.#output = new Uint8Array(from.window.length + length);
    this.#output.set(from.window);
    this.#position = from.window.length;
    this.#codes = from.codes;
    this.#isLastBlock = from.isLastBlock;
    this.#storedBytesLeft = from.storedBytesLeft;
    this.#matchBytesLeft = from.matchBytesLeft;
    this.#matchDistance = from.matchDistance;
  }

  run(): Inflated {
    const start = this.#position;
    while (this.#position < this.#output.length) {
      this.#bits.refill();
      if (this.#matchBytesLeft > 0) this.#continueMatch();
      else if (this.#storedBytesLeft > 0) this.#copyStoredByte();
      else if (this.#codes) this.#decodeSymbol(this.#codes);
      else if (this.#isLastBlock) break;
      else this.#beginBlock();
    }
    const end = this.#position;
    const next = {
      bitOffset: this.#bits.getBitOffset(),
      window: this.#output.slice(Math.max(0, end - WINDOW_BYTES), end),
      codes: this.#codes,
      isLastBlock: this.#isLastBlock,
      storedBytesLeft: this.#storedBytesLeft,
      matchBytesLeft: this.#matchBytesLeft,
      matchDistance: this.#matchDistance,
    };
    return { bytes: this.#output.subarray(start, end), next };
  }

  #beginBlock(): void {
    const bits = this.#bits;
    this.#isLastBlock = bits.readBits(1) === 1;
    const type = bits.readBits(2);
    if (type === BLOCK_TYPES.fixed) this.#codes = FIXED_CODES;
    else if (type === BLOCK_TYPES.dynamic) this.#codes = readDynamicCodes(bits);
    else if (type === BLOCK_TYPES.stored) this.#beginStoredBlock();
    else throw new InflateError();
  }

  #beginStoredBlock(): void {
    this.#bits.skipToByteBoundary();
    const length = this.#bits.readBits(16);
    const complement = this.#bits.readBits(16);
    if (length + complement !== 0xffff) throw new InflateError();
    this.#storedBytesLeft = length;
  }

  #copyStoredByte(): void {
    this.#output[this.#position++] = this.#bits.readBits(8);
    this.#storedBytesLeft--;
  }

  #decodeSymbol({ literals, distances }: BlockCodes): void {
    const symbol = this.#bits.readSymbol(literals);
    if (symbol < END_OF_BLOCK) this.#output[this.#position++] = symbol;
    else if (symbol === END_OF_BLOCK) this.#codes = undefined;
    else this.#beginMatch(symbol - END_OF_BLOCK - 1, distances);
  }

  #beginMatch(lengthSymbol: number, distances: HuffmanCode): void {
    const bits = this.#bits;
    if (lengthSymbol >= LENGTHS.base.length) throw new InflateError();
    this.#matchBytesLeft = LENGTHS.base[lengthSymbol] +
      bits.readBits(LENGTHS.extraBits[lengthSymbol]);
    const distanceSymbol = bits.readSymbol(distances);
    if (distanceSymbol >= DISTANCES.base.length) throw new InflateError();
    this.#matchDistance = DISTANCES.base[distanceSymbol] +
      bits.readBits(DISTANCES.extraBits[distanceSymbol]);
    if (this.#matchDistance > this.#position) throw new InflateError();
  }

  #continueMatch(): void {
    const end = Math.min(this.#output.length, this.#position + this.#matchBytesLeft);
    copyMatch(this.#output, this.#position, end, this.#matchDistance);
    this.#matchBytesLeft -= end - this.#position;
    this.#position = end;
  }
}

/** Decompresses the `length` bytes after a checkpoint, or fewer if the stream ends. */
export function inflateFrom(stream: FileRange, from: Checkpoint, length: number): Inflated {
  return new Inflater(stream, from, length).run();
}
