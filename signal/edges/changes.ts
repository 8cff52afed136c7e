/**
 * Long digital lines as lists of their changes. A logic analyser's file may have a billion samples
 * and few edges, so one pass finds those of all its lines, and none is walked again.
 */

import { forEachChange } from "../../wasm/digital.ts";
import { getSource, type WordSource } from "../source.ts";
import { createUnevenAxis, splitIntoSpans, type Timing } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { ValuesWaveform } from "../waveform.ts";

/** A shorter line is quick enough to walk. */
const LEAST_SAMPLES = 2 ** 24;
/** The changes that are kept of all lines together. Beyond that the busiest lines are walked. */
const MOST_CHANGES = 2 ** 22;

/** The index of the sample after each change, by a line's bit. */
type Changes = Map<number, number[]>;

/** Words that stay in their file cannot change, so their changes are found once. */
const known = new WeakMap<WordSource, Changes>();

function dropBusiest(changes: Changes): void {
  const lines = [...changes].sort(([, a], [, b]) => a.length - b.length);
  let kept = 0;
  for (const [bit, { length }] of lines) {
    kept += length;
    if (kept > MOST_CHANGES) changes.delete(bit);
  }
}

function changesOf(timing: Timing, { read }: WordSource, bits: readonly number[]): Changes {
  const changes: Changes = new Map(bits.map((bit) => [bit, []]));
  for (const [start, end] of splitIntoSpans(timing)) {
    if (changes.size === 0) break;
    const first = Math.max(0, start - 1);
    const words = read(first, end);
    const lines = [...changes];
    const mask = lines.reduce((mask, [bit]) => mask | 1 << bit, 0);
    forEachChange(words, mask, (indices) => {
      for (const [bit, list] of lines) {
        for (const i of indices) if ((words[i] ^ words[i - 1]) >> bit & 1) list.push(first + i);
      }
    });
    dropBusiest(changes);
  }
  return changes;
}

function changesOfLine(timing: Timing, words: WordSource, bit: number): number[] | undefined {
  if (words.storage === "memory") return changesOf(timing, words, [bit]).get(bit);
  const changes = known.get(words) ?? changesOf(timing, words, words.bits);
  known.set(words, changes);
  return changes.get(bit);
}

/** A long digital line as a list of changes with the same edges and mean. Any other stays as it is. */
export function condensed(waveform: Waveform): Waveform {
  const { name, unit, length, even, sampleInterval, startTime } = waveform;
  if (!even || length < LEAST_SAMPLES) return waveform;
  const { line, read } = getSource(waveform);
  if (!line) return waveform;
  const changes = changesOfLine(waveform, line.words, line.bit);
  if (!changes) return waveform;
  // A level stands for the half step on either side of its sample.
  const times = new Float64Array(changes.length + 2);
  times.set(changes, 1);
  times[times.length - 1] = length;
  for (let i = 0; i < times.length; i++) times[i] = startTime + (times[i] - 0.5) * sampleInterval;
  const [first] = read(0, 1);
  const levels = new Float32Array(times.length)
    .map((_, i) => (first + Math.min(i, changes.length)) % 2);
  const axis = { ...createUnevenAxis(times), held: true, resolution: sampleInterval };
  return new ValuesWaveform(axis, name, unit, levels, false);
}
