/**
 * Converts the logic samples of a .sr file, which may have any number of probes, to 16-bit words.
 */

import type { DigitalWaveform } from "../../signal/digital.ts";
import { MAX_DIGITAL_LINES, selectDefaultLines, selectLinesByName } from "../read_options.ts";
import { toBytes } from "../io/bytes.ts";
import type { ChunkStream } from "./chunks.ts";

/** A named bit of the file's samples. */
export interface LogicChannel {
  readonly name: string;
  readonly bit: number;
}

/** The logic data of a file. */
export interface LogicData {
  readonly stream: ChunkStream;
  /** The size of one sample, which sigrok calls `unitsize`. */
  readonly sampleBytes: number;
  readonly probes: readonly LogicChannel[];
}

/** Fills `words` with the samples from the index `start` on. */
type WordLoader = (start: number, words: Uint16Array) => void;

/** Samples are processed in blocks that fit the CPU's cache. */
const BLOCK_SAMPLES = 2 ** 16;
/** Four samples of n bytes are n 32-bit integers, so such groups can be compared quickly. */
const GROUP_SAMPLES = 4;

/** Returns a sample in which each bit is set that changes within the first `length` samples. */
function findChangingBits({ stream, sampleBytes }: LogicData, length: number): Uint8Array {
  const groupInts = sampleBytes;
  const firstSamples = new Int32Array(groupInts);
  for (let i = 0; i < GROUP_SAMPLES; i++) {
    stream.readInto(toBytes(firstSamples).subarray(i * sampleBytes, (i + 1) * sampleBytes), 0);
  }
  const block = new Int32Array(groupInts * BLOCK_SAMPLES / GROUP_SAMPLES);
  // Any part of the block that a short file leaves unfilled must not look like a change.
  for (let i = 0; i < block.length; i += groupInts) block.set(firstSamples, i);

  const groupChanges = new Int32Array(groupInts);
  for (let start = 0; start < length; start += BLOCK_SAMPLES) {
    stream.readInto(
      toBytes(block).subarray(0, (length - start) * sampleBytes),
      start * sampleBytes,
    );
    for (let offset = 0; offset < groupInts; offset++) {
      const reference = firstSamples[offset];
      let changes = 0;
      for (let i = offset; i < block.length; i += groupInts) changes |= block[i] ^ reference;
      groupChanges[offset] |= changes;
    }
  }
  const changingBits = new Uint8Array(sampleBytes);
  for (const [i, byte] of toBytes(groupChanges).entries()) changingBits[i % sampleBytes] |= byte;
  return changingBits;
}

/**
 * Selects the probes that the user named, or else all, or those that change if there are over 16.
 */
export function selectProbes(
  path: string,
  logic: LogicData,
  length: number,
  names: readonly string[] | undefined,
): readonly LogicChannel[] {
  if (names) return selectLinesByName(path, logic.probes, names);
  let changingBits: Uint8Array | undefined;
  return selectDefaultLines(path, logic.probes, ({ bit }) => {
    changingBits ??= findChangingBits(logic, length);
    return (changingBits[bit >> 3] & (1 << (bit & 7))) !== 0;
  });
}

/** Clears the bits outside `mask`, two words at a time. */
function applyMask(words: Uint16Array, mask: number): void {
  const pairs = new Int32Array(words.buffer, words.byteOffset, words.length >> 1);
  const pairMask = mask | (mask << 16);
  for (let i = 0; i < pairs.length; i++) pairs[i] &= pairMask;
  words[words.length - 1] &= mask;
}

/** Creates a loader for samples of one or two bytes, whose bits stay where they are. */
function createNarrowLoader(logic: LogicData, clearsOtherBits: boolean): WordLoader {
  const { stream, sampleBytes, probes } = logic;
  const mask = probes.reduce((bits, { bit }) => bits | (1 << bit), 0);
  const needsMask = clearsOtherBits && probes.length < 8 * sampleBytes;
  return (start, words) => {
    stream.readInto(sampleBytes === 1 ? words : toBytes(words), sampleBytes * start);
    if (needsMask) applyMask(words, mask);
  };
}

/** Creates a loader for wider samples. A table for each byte maps its probes to their lines. */
function createWideLoader(logic: LogicData, lines: DigitalWaveform["lines"]): WordLoader {
  const { stream, sampleBytes, probes } = logic;
  const tables = new Map<number, Uint16Array>();
  for (const [index, { bit }] of probes.entries()) {
    const table = tables.get(bit >> 3) ?? new Uint16Array(256);
    tables.set(bit >> 3, table);
    for (let byte = 0; byte < table.length; byte++) {
      if (byte & (1 << (bit & 7))) table[byte] |= 1 << lines[index].bit;
    }
  }
  const bytes = new Uint8Array(sampleBytes * BLOCK_SAMPLES);
  return (start, words) => {
    stream.readInto(bytes.subarray(0, sampleBytes * words.length), sampleBytes * start);
    words.fill(0);
    for (const [offset, table] of tables) {
      for (let i = 0; i < words.length; i++) words[i] |= table[bytes[i * sampleBytes + offset]];
    }
  };
}

/** Assigns a line to each probe, and creates their loader. Probes keep their bits if all can. */
export function createWordLoader(
  logic: LogicData,
  clearsOtherBits: boolean,
): { lines: DigitalWaveform["lines"]; load: WordLoader } {
  const keepsBits = logic.probes.every(({ bit }) => bit < MAX_DIGITAL_LINES);
  const lines = logic.probes.map(({ name, bit }, index) => ({
    name,
    bit: keepsBits ? bit : index,
  }));
  const loadBlock = logic.sampleBytes <= 2
    ? createNarrowLoader(logic, clearsOtherBits)
    : createWideLoader(logic, lines);
  const load: WordLoader = (start, words) => {
    for (let done = 0; done < words.length; done += BLOCK_SAMPLES) {
      loadBlock(start + done, words.subarray(done, done + BLOCK_SAMPLES));
    }
  };
  return { lines, load };
}
