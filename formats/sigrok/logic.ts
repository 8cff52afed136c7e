/** The logic samples of a .sr file, which may have any number of probes, as words of 16 lines. */

import type { DigitalWaveform } from "../../signal/digital.ts";
import { bytesOf } from "../files.ts";
import { chosenLines, MOST_LINES, tooManyLines } from "../given.ts";
import type { Chunks } from "./chunks.ts";

/** A named bit of the file's samples. */
export interface Probe {
  readonly name: string;
  readonly bit: number;
}

/** The logic data of a file. */
export interface Logic {
  readonly chunks: Chunks;
  /** The bytes of a sample. */
  readonly unit: number;
  readonly probes: readonly Probe[];
}

/** Fills `words` with the samples from `start` on. */
export type Fill = (start: number, words: Uint16Array) => void;

/** The samples that are worked on at a time, so that they stay in the cache. */
const STEP = 2 ** 16;

/** The probes that change somewhere in the first `length` samples. */
function activeProbes({ chunks, unit, probes }: Logic, length: number): Probe[] {
  // Four samples are a whole number of 32-bit words, whatever their size.
  const first = new Int32Array(unit);
  for (let i = 0; i < 4; i++) chunks.readInto(bytesOf(first).subarray(i * unit, (i + 1) * unit), 0);
  const changed = new Int32Array(unit);
  const step = new Int32Array(unit * STEP / 4);
  // Where the last step is short, what is left of the one before must not look like a change.
  for (let at = 0; at < step.length; at += unit) step.set(first, at);
  for (let start = 0; start < length; start += STEP) {
    chunks.readInto(bytesOf(step).subarray(0, (length - start) * unit), start * unit);
    for (let word = 0; word < unit; word++) {
      let differs = 0;
      for (let at = word; at < step.length; at += unit) differs |= step[at] ^ first[word];
      changed[word] |= differs;
    }
  }
  const bytes = bytesOf(changed);
  const hasChanged = (bit: number) =>
    [0, 1, 2, 3].some((sample) => bytes[sample * unit + (bit >> 3)] >> bit % 8 & 1);
  return probes.filter(({ bit }) => hasChanged(bit));
}

/** The probes to read: those chosen, or all, or beyond 16 of them those that change. */
export function probesToRead(
  path: string,
  logic: Logic,
  length: number,
  names: readonly string[] | undefined,
): readonly Probe[] {
  if (names) return chosenLines(path, logic.probes, names);
  if (logic.probes.length <= MOST_LINES) return logic.probes;
  const active = activeProbes(logic, length);
  if (active.length > MOST_LINES) throw tooManyLines(path, active);
  return active.length > 0 ? active : logic.probes.slice(0, MOST_LINES);
}

function keepOnly(mask: number, words: Uint16Array): void {
  const pairs = new Int32Array(words.buffer, words.byteOffset, words.length >> 1);
  const both = mask | mask << 16;
  for (let i = 0; i < pairs.length; i++) pairs[i] &= both;
  words[words.length - 1] &= mask;
}

/** For samples that are words already, or their low bytes. */
function copying({ chunks, unit, probes }: Logic, clearsOthers: boolean): Fill {
  const mask = probes.reduce((mask, { bit }) => mask | 1 << bit, 0);
  return (start, words) => {
    if (unit === 1) chunks.readInto(words, start);
    else chunks.readInto(bytesOf(words), 2 * start);
    if (clearsOthers && probes.length < 8 * unit) keepOnly(mask, words);
  };
}

/** For wider samples: each byte that has a probe gives its lines through a table. */
function gathering({ chunks, unit, probes }: Logic, lines: DigitalWaveform["lines"]): Fill {
  const tables = new Map<number, Uint16Array>();
  probes.forEach(({ bit }, i) => {
    const table = tables.get(bit >> 3) ?? new Uint16Array(256);
    for (let byte = 0; byte < 256; byte++) table[byte] |= (byte >> bit % 8 & 1) << lines[i].bit;
    tables.set(bit >> 3, table);
  });
  const bytes = new Uint8Array(unit * STEP);
  return (start, words) => {
    chunks.readInto(bytes.subarray(0, unit * words.length), unit * start);
    words.fill(0);
    for (const [byte, table] of tables) {
      for (let i = 0; i < words.length; i++) words[i] |= table[bytes[i * unit + byte]];
    }
  };
}

/** The lines that the probes become, and how to read them. Probes keep their bits if all can. */
export function wordsOf(
  logic: Logic,
  clearsOthers: boolean,
): { lines: DigitalWaveform["lines"]; fill: Fill } {
  const keepBits = logic.probes.every(({ bit }) => bit < MOST_LINES);
  const lines = logic.probes.map(({ name, bit }, i) => ({ name, bit: keepBits ? bit : i }));
  const fillStep = logic.unit <= 2 ? copying(logic, clearsOthers) : gathering(logic, lines);
  const fill: Fill = (start, words) => {
    for (let at = 0; at < words.length; at += STEP) {
      fillStep(start + at, words.subarray(at, at + STEP));
    }
  };
  return { lines, fill };
}
