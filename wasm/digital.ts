/** Digital lines, as 16-bit words in which bit n is line n. */

import { eachPiece, sharedWindow } from "./instance.ts";

/**
 * Joins the low bytes of two ports; one that is absent reads as zero. The words overwrite the first
 * port that is given, so a large capture needs no more memory.
 */
export function combinePorts(
  port0: Int16Array | undefined,
  port1: Int16Array | undefined,
): Uint16Array {
  const { kernels, input, second, output } = sharedWindow();
  const first = (port0 ?? port1)!;
  const words = new Uint16Array(first.buffer, first.byteOffset, first.length);
  eachPiece(first, input.i16, (length, start) => {
    if (port0 && port1) second.i16.set(port1.subarray(start, start + length));
    else second.i16.fill(0, 0, length);
    if (port0) kernels.combinePorts(input.at, second.at, length, output.at);
    else kernels.combinePorts(second.at, input.at, length, output.at);
    words.set(output.u16.subarray(0, length), start);
  });
  return words;
}

/** One line's level, 0 or 1, in each word. */
export function extractLine(words: Uint16Array, bit: number): Uint8Array {
  const { kernels, input, output } = sharedWindow();
  const levels = new Uint8Array(words.length);
  eachPiece(words, input.u16, (length, start) => {
    kernels.extractLine(input.at, length, bit, output.at);
    levels.set(output.u8.subarray(0, length), start);
  });
  return levels;
}

/**
 * Gives `take` the index of each word in which a line of `mask` differs from the word before, in
 * batches. A batch is good until `take` returns, which must call no kernel.
 */
export function eachChange(
  words: Uint16Array,
  mask: number,
  take: (indices: Uint32Array) => void,
): void {
  const { kernels, input, output } = sharedWindow();
  // Pieces overlap by one word, so that a change between two of them is seen.
  for (let start = 0; start < words.length - 1; start += input.u16.length - 1) {
    const piece = words.subarray(start, start + input.u16.length);
    input.u16.set(piece);
    const found = kernels.findChanges(input.at, piece.length, mask, start, output.at);
    if (found > 0) take(output.u32.subarray(0, found));
  }
}

/** The same indices in one array. */
export function findChanges(words: Uint16Array, mask: number): Uint32Array {
  let changes = new Uint32Array(0);
  let count = 0;
  eachChange(words, mask, (indices) => {
    if (count + indices.length > changes.length) {
      const grown = new Uint32Array(2 * count + indices.length);
      grown.set(changes);
      changes = grown;
    }
    changes.set(indices, count);
    count += indices.length;
  });
  return changes.subarray(0, count);
}

/** For each block of `ratio` words: the lines that are high in all of them, and in any. */
export function aggregateWords(
  words: Uint16Array,
  ratio: number,
): { all: Uint16Array; any: Uint16Array } {
  const { kernels, input, output, second } = sharedWindow();
  const length = Math.ceil(words.length / ratio);
  const [all, any] = [new Uint16Array(length).fill(0xffff), new Uint16Array(length)];
  for (let start = 0; start < words.length;) {
    // A step is some whole blocks, or else a part of one.
    const size = Math.min(ratio - start % ratio, words.length - start, input.u16.length);
    const blocks = size < ratio
      ? 1
      : Math.floor(Math.min(words.length - start, input.u16.length) / ratio);
    input.u16.set(words.subarray(start, start + blocks * size));
    kernels.aggregateWords(input.at, blocks, size, output.at, second.at);
    for (let i = 0, at = Math.floor(start / ratio); i < blocks; i++, at++) {
      all[at] &= output.u16[i];
      any[at] |= second.u16[i];
    }
    start += blocks * size;
  }
  return { all, any };
}
