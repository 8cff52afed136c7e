/** The bit stream and the Huffman codes of deflate (RFC 1951, sections 3.1 and 3.2). */

import type { FileRange } from "../io/input_file.ts";

/** The stream is not valid deflate data. */
export class InflateError extends Error {}

const MAX_CODE_BITS = 15;
/** A code of up to this length is decoded by one table lookup. */
const LOOKUP_BITS = 10;
/** A table entry is `symbol << ENTRY_LENGTH_BITS | codeLength`, or 0 for a longer code. */
const ENTRY_LENGTH_BITS = 4;

const INPUT_BYTES = 2 ** 16;
/** Read ahead beyond `INPUT_BYTES`. It exceeds the longest block header, which has no refill. */
const INPUT_MARGIN_BYTES = 2 ** 10;

/** A canonical Huffman code. */
export interface HuffmanCode {
  /** Indexed by the next `LOOKUP_BITS` of the stream. */
  readonly lookup: Uint16Array;
  /** The number of codes of each length. */
  readonly counts: Uint16Array;
  /** The symbols in the order of their codes. */
  readonly symbols: Uint16Array;
}

function reverseBits(code: number, length: number): number {
  let reversed = 0;
  for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
  return reversed;
}

/** Builds the code in which each symbol has the given length in bits, or 0 if it is unused. */
export function buildHuffmanCode(lengths: Uint8Array): HuffmanCode {
  const counts = new Uint16Array(MAX_CODE_BITS + 1);
  for (const length of lengths) counts[length]++;
  counts[0] = 0;
  // For each length, the next free code and its index in `symbols`.
  const nextCode = new Uint32Array(MAX_CODE_BITS + 1);
  const nextIndex = new Uint16Array(MAX_CODE_BITS + 1);
  for (let length = 1; length <= MAX_CODE_BITS; length++) {
    nextCode[length] = 2 * (nextCode[length - 1] + counts[length - 1]);
    nextIndex[length] = nextIndex[length - 1] + counts[length - 1];
    if (nextCode[length] + counts[length] > 2 ** length) throw new InflateError();
  }
  const lookup = new Uint16Array(2 ** LOOKUP_BITS);
  const symbols = new Uint16Array(lengths.length);
  lengths.forEach((length, symbol) => {
    if (length === 0) return;
    symbols[nextIndex[length]++] = symbol;
    const code = nextCode[length]++;
    if (length > LOOKUP_BITS) return;
    // Codes are sent most significant bit first, and any bits may follow.
    for (let index = reverseBits(code, length); index < lookup.length; index += 1 << length) {
      lookup[index] = (symbol << ENTRY_LENGTH_BITS) | length;
    }
  });
  return { lookup, counts, symbols };
}

/** Reads the bits of a stream, least significant first. Beyond its end it reads zeros. */
export class BitReader {
  readonly #stream: FileRange;
  readonly #input = new Uint8Array(INPUT_BYTES + INPUT_MARGIN_BYTES);
  /** The offset of `#input` in the stream, in bytes. */
  #inputOffset = 0;
  /** The index of the next bit in `#input`. */
  #bit = 0;

  constructor(stream: FileRange, bitOffset: number) {
    this.#stream = stream;
    this.#load(bitOffset);
  }

  /** Returns the number of bits consumed. It throws if they run past the end of the stream. */
  getBitOffset(): number {
    const bitOffset = 8 * this.#inputOffset + this.#bit;
    if (bitOffset > 8 * this.#stream.length) throw new InflateError();
    return bitOffset;
  }

  /** Ensures that the next `INPUT_MARGIN_BYTES` are buffered. */
  refill(): void {
    if (this.#bit >= 8 * INPUT_BYTES) this.#load(this.getBitOffset());
  }

  /** Reads a number of up to 16 bits. */
  readBits(count: number): number {
    const value = this.#peek() & ((1 << count) - 1);
    this.#bit += count;
    return value;
  }

  skipToByteBoundary(): void {
    this.#bit = (this.#bit + 7) & ~7;
  }

  readSymbol(code: HuffmanCode): number {
    const entry = code.lookup[this.#peek() & ((1 << LOOKUP_BITS) - 1)];
    if (entry === 0) return this.#readLongSymbol(code);
    this.#bit += entry & ((1 << ENTRY_LENGTH_BITS) - 1);
    return entry >> ENTRY_LENGTH_BITS;
  }

  /** Returns at least the next 17 bits. */
  #peek(): number {
    const input = this.#input;
    const byte = this.#bit >> 3;
    return (input[byte] | (input[byte + 1] << 8) | (input[byte + 2] << 16)) >> (this.#bit & 7);
  }

  /** Decodes bit by bit, using the fact that the codes of each length are consecutive numbers. */
  #readLongSymbol({ counts, symbols }: HuffmanCode): number {
    // The code minus the first code of its length, and the index of that first code's symbol.
    let rank = 0;
    let firstIndex = 0;
    for (let length = 1; length <= MAX_CODE_BITS; length++) {
      rank = 2 * rank + this.readBits(1);
      if (rank < counts[length]) return symbols[firstIndex + rank];
      rank -= counts[length];
      firstIndex += counts[length];
    }
    throw new InflateError();
  }

  #load(bitOffset: number): void {
    const { file, position, length } = this.#stream;
    this.#inputOffset = Math.floor(bitOffset / 8);
    this.#bit = bitOffset % 8;
    const available = this.#input.subarray(0, length - this.#inputOffset);
    file.readInto(available, position + this.#inputOffset);
    this.#input.fill(0, available.length);
  }
}
