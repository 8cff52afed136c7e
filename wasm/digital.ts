/** Operations on digital lines, which are stored as 16-bit words in which bit n is line n. */

import { copyInChunks, withWindow } from "./memory/window.ts";

const ALL_LINES = 0xffff;

/**
 * Joins the low bytes of two ports into words. An absent port reads as zero. The words overwrite
 * the first port that is given, so that a large capture needs no more memory.
 */
export function combinePorts(
  port0: Int16Array | undefined,
  port1: Int16Array | undefined,
): Uint16Array {
  const firstPort = (port0 ?? port1)!;
  const words = new Uint16Array(firstPort.buffer, firstPort.byteOffset, firstPort.length);
  withWindow(({ kernels, input, auxiliary, output }) => {
    copyInChunks(firstPort, input.i16, (length, start) => {
      if (port0 && port1) auxiliary.i16.set(port1.subarray(start, start + length));
      else auxiliary.i16.fill(0, 0, length);
      if (port0) kernels.combinePorts(input.at, auxiliary.at, length, output.at);
      else kernels.combinePorts(auxiliary.at, input.at, length, output.at);
      words.set(output.u16.subarray(0, length), start);
    });
  });
  return words;
}

/** Returns the level of one line, 0 or 1, in each word. */
export function extractLine(words: Uint16Array, bit: number): Uint8Array {
  const levels = new Uint8Array(words.length);
  withWindow(({ kernels, input, output }) => {
    copyInChunks(words, input.u16, (length, start) => {
      kernels.extractLine(input.at, length, bit, output.at);
      levels.set(output.u8.subarray(0, length), start);
    });
  });
  return levels;
}

/**
 * Passes to `consume`, in batches, the index of each word in which a line of `mask` differs from
 * the previous word. A batch is a view of memory that is lent until `consume` returns.
 */
export function forEachChange(
  words: Uint16Array,
  mask: number,
  consume: (indices: Uint32Array) => void,
): void {
  withWindow(({ kernels, input, output }) => {
    // Chunks overlap by one word, so that a change at their boundary is seen.
    for (let start = 0; start < words.length - 1; start += input.u16.length - 1) {
      const chunk = words.subarray(start, start + input.u16.length);
      input.u16.set(chunk);
      const count = kernels.findChanges(input.at, chunk.length, mask, start, output.at);
      if (count > 0) consume(output.u32.subarray(0, count));
    }
  });
}

/** Returns the index of each word in which a line of `mask` differs from the previous word. */
export function findChanges(words: Uint16Array, mask: number): Uint32Array {
  let changes = new Uint32Array(0);
  let count = 0;
  forEachChange(words, mask, (indices) => {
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

/** For each block of `ratio` words, returns the lines that are high in all of them, and in any. */
export function aggregateWords(
  words: Uint16Array,
  ratio: number,
): { all: Uint16Array; any: Uint16Array } {
  const blockCount = Math.ceil(words.length / ratio);
  const all = new Uint16Array(blockCount).fill(ALL_LINES);
  const any = new Uint16Array(blockCount);
  withWindow(({ kernels, input, output, auxiliary }) => {
    for (let start = 0; start < words.length;) {
      // Each step takes as many whole blocks as fit in the window, or else a part of one block.
      const available = Math.min(words.length - start, input.u16.length);
      const blockLength = Math.min(ratio - start % ratio, available);
      const blocks = blockLength < ratio ? 1 : Math.floor(available / ratio);
      input.u16.set(words.subarray(start, start + blocks * blockLength));
      kernels.aggregateWords(input.at, blocks, blockLength, output.at, auxiliary.at);
      const firstBlock = Math.floor(start / ratio);
      for (let i = 0; i < blocks; i++) {
        all[firstBlock + i] &= output.u16[i];
        any[firstBlock + i] |= auxiliary.u16[i];
      }
      start += blocks * blockLength;
    }
  });
  return { all, any };
}
