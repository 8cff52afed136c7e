/**
 * Unpacks a deflate stream (RFC 1951) piece by piece, and from a mark in its middle. A .sr of version
 * 1 has all its samples in one stream, which `measure` and the viewer read at any place.
 *
 * No library does that, so this serves large members and a look at a stream's first bytes, and
 * node:zlib all else. Measured on Deno 2.9.6 with a real stream of 1.8 MB that unpacks to 1.8 GB:
 *
 * - node:zlib is synchronous, as reading samples is, only for a whole stream: 1.8 GB of memory.
 * - fflate 0.8.4 goes piece by piece, in 5.6 s against 0.74 s here. It cannot save its state, so each
 *   step back starts again: up to 5.6 s, against 1 ms from a mark.
 */

import type { InputFile } from "../files.ts";

/** The stream breaks the rules of the format. */
export class InflateError extends Error {}

/** How far back a match can reach. */
const WINDOW = 2 ** 15;
const LONGEST_CODE = 15;
/** A code up to this long is found with one look. */
const TABLE_BITS = 10;
/** An entry of that table is a symbol, followed by its code's length in this many bits. */
const LENGTH_BITS = 4;
const END_OF_BLOCK = 256;
const STORED_BLOCK = 0, FIXED_BLOCK = 1, DYNAMIC_BLOCK = 2;
const INPUT_BYTES = 2 ** 16;
/** No block's header is longer, so that it is read without a refill. */
const INPUT_MARGIN = 2 ** 10;
/** A shorter match is copied faster byte by byte. */
const LONG_MATCH = 24;

/** The order in which a dynamic block lists the code of its code lengths. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/** The symbols that repeat a code length: the one before, or zero. */
const REPEATS: Readonly<Record<number, { least: number; bits: number; ofLast: boolean }>> = {
  16: { least: 3, bits: 2, ofLast: true },
  17: { least: 3, bits: 3, ofLast: false },
  18: { least: 11, bits: 7, ofLast: false },
};

/** Each symbol stands for a range of values, and `group` symbols in a row have as many extra bits. */
function rangesOf(symbols: number, first: number, group: number) {
  const extra = new Uint8Array(symbols).map((_, i) => Math.max(0, Math.floor(i / group) - 1));
  const base = new Uint16Array(symbols).fill(first);
  for (let i = 1; i < symbols; i++) base[i] = base[i - 1] + 2 ** extra[i - 1];
  return { base, extra };
}

const DISTANCES = rangesOf(30, 1, 2);
const LENGTHS = rangesOf(29, 3, 4);
// The last symbol breaks the pattern: it is the longest match alone.
LENGTHS.base[28] = 258;
LENGTHS.extra[28] = 0;

/** A canonical Huffman code. */
interface Code {
  readonly table: Uint16Array;
  /** How many symbols have a code of each length. */
  readonly counts: Uint16Array;
  /** The symbols in the order of their codes. */
  readonly symbols: Uint16Array;
}

function reversed(code: number, length: number): number {
  let result = 0;
  for (let bit = 0; bit < length; bit++) result |= (code >> bit & 1) << length - 1 - bit;
  return result;
}

function codeOf(lengths: Uint8Array): Code {
  const counts = new Uint16Array(LONGEST_CODE + 1);
  for (const length of lengths) counts[length]++;
  counts[0] = 0;
  const nextCode = new Uint32Array(LONGEST_CODE + 1);
  const nextPlace = new Uint16Array(LONGEST_CODE + 1);
  for (let length = 1; length <= LONGEST_CODE; length++) {
    nextCode[length] = 2 * (nextCode[length - 1] + counts[length - 1]);
    nextPlace[length] = nextPlace[length - 1] + counts[length - 1];
    if (nextCode[length] + counts[length] > 2 ** length) throw new InflateError();
  }
  const table = new Uint16Array(2 ** TABLE_BITS);
  const symbols = new Uint16Array(lengths.length);
  lengths.forEach((length, symbol) => {
    if (length === 0) return;
    symbols[nextPlace[length]++] = symbol;
    const code = nextCode[length]++;
    if (length > TABLE_BITS) return;
    for (let at = reversed(code, length); at < table.length; at += 1 << length) {
      table[at] = symbol << LENGTH_BITS | length;
    }
  });
  return { table, counts, symbols };
}

interface Codes {
  readonly literals: Code;
  readonly distances: Code;
}

const FIXED: Codes = {
  literals: codeOf(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
  distances: codeOf(new Uint8Array(30).fill(5)),
};

/** All that is needed to go on from a place in the stream. */
export interface Mark {
  /** The bits of the stream that have been used. */
  readonly bit: number;
  /** The last bytes that came out. */
  readonly window: Uint8Array;
  /** The codes of the block that it is within, unless that is a stored one. */
  readonly codes?: Codes;
  readonly isLastBlock: boolean;
  /** What is left of a stored block. */
  readonly stored: number;
  /** What is left of a match, and how far back it reaches. */
  readonly matched: number;
  readonly distance: number;
}

/** The start of any stream. */
export const START: Mark = {
  bit: 0,
  window: new Uint8Array(0),
  isLastBlock: false,
  stored: 0,
  matched: 0,
  distance: 0,
};

/** Where in a file a stream lies. */
export interface Packed {
  readonly file: InputFile;
  readonly position: number;
  readonly length: number;
}

/** The bits of a stream, lowest first. */
class Bits {
  readonly #packed: Packed;
  readonly #input = new Uint8Array(INPUT_BYTES + INPUT_MARGIN);
  /** The byte of the stream that `#input` begins with, and the next bit within `#input`. */
  #first = 0;
  #at = 0;

  constructor(packed: Packed, bit: number) {
    this.#packed = packed;
    this.#load(bit);
  }

  /** The bits that have been used. Zeros are read beyond the end, so it is checked here. */
  get used(): number {
    const used = 8 * this.#first + this.#at;
    if (used > 8 * this.#packed.length) throw new InflateError();
    return used;
  }

  /** Makes sure of the next `INPUT_MARGIN` bytes. */
  refill(): void {
    if (this.#at >= 8 * INPUT_BYTES) this.#load(this.used);
  }

  take(count: number): number {
    const value = this.#peek() & (1 << count) - 1;
    this.#at += count;
    return value;
  }

  toNextByte(): void {
    this.#at += -this.#at & 7;
  }

  symbol(code: Code): number {
    const entry = code.table[this.#peek() & (1 << TABLE_BITS) - 1];
    if (entry === 0) return this.#longSymbol(code);
    this.#at += entry & (1 << LENGTH_BITS) - 1;
    return entry >> LENGTH_BITS;
  }

  /** The next 17 bits, or more. */
  #peek(): number {
    const input = this.#input;
    const byte = this.#at >> 3;
    return (input[byte] | input[byte + 1] << 8 | input[byte + 2] << 16) >> (this.#at & 7);
  }

  #longSymbol({ counts, symbols }: Code): number {
    // How far the code lies beyond the first of its length, and that first one's place.
    let beyond = 0, place = 0;
    for (let length = 1; length <= LONGEST_CODE; length++) {
      beyond = 2 * beyond + this.take(1);
      if (beyond < counts[length]) return symbols[place + beyond];
      beyond -= counts[length];
      place += counts[length];
    }
    throw new InflateError();
  }

  #load(bit: number): void {
    const { file, position, length } = this.#packed;
    this.#first = Math.floor(bit / 8);
    this.#at = bit % 8;
    const part = this.#input.subarray(0, length - this.#first);
    file.readInto(part, position + this.#first);
    this.#input.fill(0, part.length);
  }
}

function dynamicCodes(bits: Bits): Codes {
  const literals = bits.take(5) + END_OF_BLOCK + 1;
  const distances = bits.take(5) + 1;
  const listed = bits.take(4) + 4;
  const ownLengths = new Uint8Array(LENGTH_ORDER.length);
  for (const symbol of LENGTH_ORDER.slice(0, listed)) ownLengths[symbol] = bits.take(3);
  const code = codeOf(ownLengths);
  const lengths = new Uint8Array(literals + distances);
  for (let at = 0; at < lengths.length;) {
    const symbol = bits.symbol(code);
    const repeat = REPEATS[symbol];
    if (!repeat) {
      lengths[at++] = symbol;
      continue;
    }
    const end = at + repeat.least + bits.take(repeat.bits);
    if (end > lengths.length || (repeat.ofLast && at === 0)) throw new InflateError();
    lengths.fill(repeat.ofLast ? lengths[at - 1] : 0, at, end);
    at = end;
  }
  return {
    literals: codeOf(lengths.subarray(0, literals)),
    distances: codeOf(lengths.subarray(literals)),
  };
}

/** Repeats what lies `distance` back, from `at` up to `end`. The two ranges may overlap. */
function copyMatch(out: Uint8Array, at: number, end: number, distance: number): void {
  const from = at - distance;
  if (end - at < LONG_MATCH) { for (let i = at; i < end; i++) out[i] = out[i - distance]; }
  else if (distance === 1) out.fill(out[from], at, end);
  else {
    for (let done = at; done < end; done += done - from) {
      out.copyWithin(done, from, from + Math.min(done - from, end - done));
    }
  }
}

/** One run of unpacking, from a mark until its output is full or the stream ends. */
class Run {
  readonly #bits: Bits;
  readonly #out: Uint8Array;
  #at: number;
  #codes: Codes | undefined;
  #isLastBlock: boolean;
  #stored: number;
  #matched: number;
  #distance: number;

  constructor(packed: Packed, from: Mark, length: number) {
    this.#bits = new Bits(packed, from.bit);
    this.#out = new Uint8Array(from.window.length + length);
    this.#out.set(from.window);
    this.#at = from.window.length;
    this.#codes = from.codes;
    this.#isLastBlock = from.isLastBlock;
    this.#stored = from.stored;
    this.#matched = from.matched;
    this.#distance = from.distance;
  }

  finish(): { bytes: Uint8Array; next: Mark } {
    const first = this.#at;
    while (this.#at < this.#out.length) {
      this.#bits.refill();
      if (this.#matched > 0) this.#copyMatch();
      else if (this.#stored > 0) {
        this.#out[this.#at++] = this.#bits.take(8);
        this.#stored--;
      } else if (this.#codes) this.#readSymbol(this.#codes);
      else if (this.#isLastBlock) break;
      else this.#beginBlock();
    }
    const next = {
      bit: this.#bits.used,
      window: this.#out.slice(Math.max(0, this.#at - WINDOW), this.#at),
      codes: this.#codes,
      isLastBlock: this.#isLastBlock,
      stored: this.#stored,
      matched: this.#matched,
      distance: this.#distance,
    };
    return { bytes: this.#out.subarray(first, this.#at), next };
  }

  #beginBlock(): void {
    const bits = this.#bits;
    this.#isLastBlock = bits.take(1) === 1;
    const kind = bits.take(2);
    if (kind === FIXED_BLOCK) this.#codes = FIXED;
    else if (kind === DYNAMIC_BLOCK) this.#codes = dynamicCodes(bits);
    else {
      bits.toNextByte();
      this.#stored = bits.take(16);
      const complement = bits.take(16);
      if (kind !== STORED_BLOCK || this.#stored + complement !== 0xffff) throw new InflateError();
    }
  }

  #readSymbol({ literals, distances }: Codes): void {
    const bits = this.#bits;
    const symbol = bits.symbol(literals);
    if (symbol < END_OF_BLOCK) this.#out[this.#at++] = symbol;
    else if (symbol === END_OF_BLOCK) this.#codes = undefined;
    else {
      const length = symbol - END_OF_BLOCK - 1;
      if (length >= LENGTHS.base.length) throw new InflateError();
      this.#matched = LENGTHS.base[length] + bits.take(LENGTHS.extra[length]);
      const distance = bits.symbol(distances);
      if (distance >= DISTANCES.base.length) throw new InflateError();
      this.#distance = DISTANCES.base[distance] + bits.take(DISTANCES.extra[distance]);
      if (this.#distance > this.#at) throw new InflateError();
    }
  }

  #copyMatch(): void {
    const end = Math.min(this.#out.length, this.#at + this.#matched);
    copyMatch(this.#out, this.#at, end, this.#distance);
    this.#matched -= end - this.#at;
    this.#at = end;
  }
}

/** The next `length` bytes from a mark, or fewer if the stream ends, and the mark after them. */
export function inflateFrom(
  packed: Packed,
  from: Mark,
  length: number,
): { bytes: Uint8Array; next: Mark } {
  return new Run(packed, from, length).finish();
}
