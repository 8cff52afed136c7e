/** The digital lines of a capture, packed as one 16-bit word for each sample. */

import { describeValue, requireOneOf } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { extractLine, findChanges } from "../wasm/digital.ts";
import { type SampleSelection, selectByIndex, selectByTime } from "./part.ts";
import {
  CREATE_SOURCE,
  createValuesSource,
  type Reader,
  requireSamples,
  type SampleSource,
  type WordSource,
} from "./source.ts";
import { type Axis, BaseTiming, type Timing } from "./timing.ts";
import { BaseValuesWaveform, readWhole, type Waveform } from "./waveform.ts";

/**
 * Up to 16 digital lines that were sampled together.
 *
 * @example
 * ```ts
 * import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver({ model: "2206BMSO" }) });
 * const { digital } = await scope.capture({
 *   digital: { port0: { threshold: 1.5 } },
 *   sampleInterval: 1e-6,
 *   samples: 10_000,
 * });
 * console.log(digital.line("D0")[0], digital.edges("D0", "rising").length);
 * console.log(measure(digital.between(0, 5e-3).waveform("D0")).frequency);
 * ```
 */
export interface DigitalWaveform extends Timing {
  /** One word for each sample; bit n is Dn. Lines that were not recorded are 0. */
  readonly words: Uint16Array;
  /** The recorded lines, in the order of their bits. */
  readonly lines: readonly { readonly name: string; readonly bit: number }[];
  /**
   * Unpacks one line.
   *
   * @param line The line's name, such as "D3", or its bit.
   * @returns Its level at each sample: 0 or 1.
   * @throws {PicoError} `INVALID_ARGUMENT` if the line was not recorded.
   */
  line(line: string | number): Uint8Array;
  /**
   * Finds the edges of one line.
   *
   * @param line The line's name or bit.
   * @param direction Which edges to find. The default is "either".
   * @returns The index of the first sample after each edge.
   * @throws {PicoError} `INVALID_ARGUMENT` if the line was not recorded.
   */
  edges(line: string | number, direction?: "rising" | "falling" | "either"): Uint32Array;
  /**
   * Presents one line as a waveform, for `measure`, `edges` and the like.
   *
   * @param line The line's name or bit.
   * @returns A waveform of 0 and 1, with no unit.
   * @throws {PicoError} `INVALID_ARGUMENT` if the line was not recorded.
   */
  waveform(line: string | number): Waveform;
  /**
   * Takes a part by index. The part shares arrays that are in memory.
   *
   * @param start The index of the first sample to keep. The default is 0.
   * @param end The index before which the part ends. The default and the maximum is the length.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if an index is negative, fractional or out of order, and
   * `TOO_LARGE` for a part of more than 2^28 samples.
   */
  slice(start?: number, end?: number): DigitalWaveform;
  /**
   * Takes a part by time. The part shares arrays that are in memory.
   *
   * @param from The time of the first sample to keep, in seconds.
   * @param to The time before which the part ends, in seconds.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if the times are out of order or outside the capture.
   */
  between(from: number, to: number): DigitalWaveform;
}

type DigitalLine = DigitalWaveform["lines"][number];

/** The key of the property in which lines that stay in a file give their source. */
const WORD_SOURCE: unique symbol = Symbol("wordSource");

function providesWordSource(digital: object): digital is { readonly [WORD_SOURCE]: WordSource } {
  return WORD_SOURCE in digital;
}

/** Returns the source of any digital lines. For lines in a file, it is always the same object. */
export function getWordSource(digital: DigitalWaveform): WordSource {
  if (providesWordSource(digital)) return digital[WORD_SOURCE];
  return {
    storage: "memory",
    bits: digital.lines.map(({ bit }) => bit),
    read: (start, end) => requireSamples(digital.words, digital.length).subarray(start, end),
  };
}

/** One digital line as a waveform of 0 and 1. */
class LineWaveform extends BaseValuesWaveform {
  readonly #digital: DigitalWaveform;
  readonly #bit: number;

  constructor(digital: DigitalWaveform, { name, bit }: DigitalLine) {
    super(BaseTiming.getAxis(digital), name, "", false);
    this.#digital = digital;
    this.#bit = bit;
  }

  [CREATE_SOURCE](): SampleSource {
    const words = getWordSource(this.#digital);
    const bit = this.#bit;
    const read = (start: number, end: number) =>
      new Float32Array(extractLine(words.read(start, end), bit));
    return { ...createValuesSource(words.storage, read), kind: "logic", line: { words, bit } };
  }
}

/** What words in memory and words in a file have in common. */
abstract class BaseLines extends BaseTiming implements DigitalWaveform {
  abstract readonly words: Uint16Array;
  readonly lines: readonly DigitalLine[];

  constructor(axis: Axis, lines: readonly DigitalLine[]) {
    super(axis);
    this.lines = lines;
  }

  line(line: string | number): Uint8Array {
    return extractLine(requireSamples(this.words, this.length), this.#findLine(line).bit);
  }

  edges(line: string | number, direction: "rising" | "falling" | "either" = "either"): Uint32Array {
    const { bit } = this.#findLine(line);
    requireOneOf("direction", direction, ["rising", "falling", "either"]);
    const words = requireSamples(this.words, this.length);
    const changes = findChanges(words, 1 << bit);
    if (direction === "either") return changes;
    const levelAfter = direction === "rising" ? 1 : 0;
    return changes.filter((index) => ((words[index] >> bit) & 1) === levelAfter);
  }

  waveform(line: string | number): Waveform {
    return new LineWaveform(this, this.#findLine(line));
  }

  slice(start?: number, end?: number): DigitalWaveform {
    return takeDigitalPart(this, selectByIndex(this, start, end));
  }

  between(from: number, to: number): DigitalWaveform {
    return takeDigitalPart(this, selectByTime(this, from, to));
  }

  #findLine(line: string | number): DigitalLine {
    const found = this.lines.find(({ name, bit }) => name === line || bit === line);
    if (found) return found;
    const names = this.lines.map(({ name }) => name);
    throw invalidArgument(`The digital line ${describeValue(line)} was not recorded.`, {
      path: "line",
      value: line,
      allowed: { choices: names },
      remedy: `The recorded lines are ${names.join(", ")}.`,
    });
  }
}

/** Digital lines in memory. */
export class PackedLines extends BaseLines {
  readonly words: Uint16Array;

  constructor(axis: Axis, words: Uint16Array, lines: readonly DigitalLine[]) {
    super(axis, lines);
    this.words = words;
  }
}

/** Digital lines that stay in their file until they are needed. */
export class FileLines extends BaseLines {
  readonly #source: WordSource;
  #words: Uint16Array | undefined;

  constructor(axis: Axis, read: Reader<Uint16Array>, lines: readonly DigitalLine[]) {
    super(axis, lines);
    this.#source = { storage: "file", bits: lines.map(({ bit }) => bit), read };
  }

  get words(): Uint16Array {
    // Loaded words become empty if their buffer is transferred. The file is then read again.
    if (!this.#words?.length) {
      this.#words = readWhole("The digital recording", this.length, this.#source.read);
    }
    return this.#words;
  }

  get [WORD_SOURCE](): WordSource {
    return this.#source;
  }
}

/** Returns a reader of the words of any digital lines. */
export function createWordReader(digital: DigitalWaveform): Reader<Uint16Array> {
  return getWordSource(digital).read;
}

/** Takes a part of any digital lines. */
export function takeDigitalPart(digital: DigitalWaveform, part: SampleSelection): DigitalWaveform {
  return new PackedLines(part.axis, part.take(createWordReader(digital)), digital.lines);
}
