/** The digital lines of a capture. */

import { describeValue, requireOneOf } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { extractLine, findChanges } from "../wasm/digital.ts";
import { type Part, partBetween } from "./part.ts";
import { type Axis, Timed, type Timing } from "./timing.ts";
import { type Reader, ReadWaveform, readWhole, type Waveform } from "./waveform.ts";

/** Up to 16 digital lines that were sampled together. */
export interface DigitalWaveform extends Timing {
  /** One word for each sample; bit n is Dn. Lines that were not recorded are 0. */
  readonly words: Uint16Array;
  /** The recorded lines, in the order of their bits. */
  readonly lines: readonly { readonly name: string; readonly bit: number }[];
  /** One line's level, 0 or 1, at each sample. The line is given by name ("D3") or by bit. */
  line(line: string | number): Uint8Array;
  /** The index of the first sample after each of a line's edges. The default is both directions. */
  edges(line: string | number, direction?: "rising" | "falling" | "either"): Uint32Array;
  /** One line as a waveform of 0 and 1, for `measure`, `edges` and the like. */
  waveform(line: string | number): Waveform;
  /** The samples from the time `from` up to the time `to`, in seconds. Arrays are shared. */
  between(from: number, to: number): DigitalWaveform;
}

/** One line as 0 and 1. */
export class LineWaveform extends ReadWaveform {
  readonly #digital: DigitalWaveform;
  readonly #bit: number;

  constructor(digital: DigitalWaveform, { name, bit }: DigitalWaveform["lines"][number]) {
    const words = wordReader(digital);
    const read = (start: number, end: number) =>
      new Float32Array(extractLine(words(start, end), bit));
    super(Timed.axisOf(digital), name, "", read, false);
    this.#digital = digital;
    this.#bit = bit;
  }

  /** The lines that it is one of. */
  get digital(): DigitalWaveform {
    return this.#digital;
  }

  get bit(): number {
    return this.#bit;
  }
}

/** What words in memory and words in a file have in common. */
abstract class Lines extends Timed implements DigitalWaveform {
  abstract readonly words: Uint16Array;
  readonly lines: DigitalWaveform["lines"];

  constructor(axis: Axis, lines: DigitalWaveform["lines"]) {
    super(axis);
    this.lines = lines;
  }

  line(line: string | number): Uint8Array {
    return extractLine(this.words, this.#find(line).bit);
  }

  edges(line: string | number, direction: "rising" | "falling" | "either" = "either"): Uint32Array {
    const { bit } = this.#find(line);
    requireOneOf("direction", direction, ["rising", "falling", "either"]);
    const changes = findChanges(this.words, 1 << bit);
    if (direction === "either") return changes;
    const level = direction === "rising" ? 1 : 0;
    return changes.filter((index) => (this.words[index] >> bit & 1) === level);
  }

  waveform(line: string | number): Waveform {
    return new LineWaveform(this, this.#find(line));
  }

  between(from: number, to: number): DigitalWaveform {
    return digitalPart(this, partBetween(this, from, to));
  }

  #find(line: string | number): DigitalWaveform["lines"][number] {
    const found = this.lines.find(({ name, bit }) => name === line || bit === line);
    if (found) return found;
    const names = this.lines.map(({ name }) => name).join(", ");
    throw invalidArgument(
      `The digital line ${describeValue(line)} was not recorded. The recorded lines are ${names}.`,
    );
  }
}

/** Digital lines as packed words. */
export class PackedLines extends Lines {
  readonly words: Uint16Array;

  constructor(axis: Axis, words: Uint16Array, lines: DigitalWaveform["lines"]) {
    super(axis, lines);
    this.words = words;
  }
}

/** Words that stay in their file until they are asked for. */
export class StoredLines extends Lines {
  readonly read: Reader<Uint16Array>;
  #words: Uint16Array | undefined;

  constructor(axis: Axis, read: Reader<Uint16Array>, lines: DigitalWaveform["lines"]) {
    super(axis, lines);
    this.read = read;
  }

  get words(): Uint16Array {
    return this.#words ??= readWhole("The digital recording", this.length, this.read);
  }
}

/** Reads the words of any digital lines. */
export function wordReader(digital: DigitalWaveform): Reader<Uint16Array> {
  return digital instanceof StoredLines
    ? digital.read
    : (start, end) => digital.words.subarray(start, end);
}

/** A part of any digital lines. */
export function digitalPart(digital: DigitalWaveform, { axis, take }: Part): DigitalWaveform {
  return new PackedLines(axis, take(wordReader(digital)), digital.lines);
}
