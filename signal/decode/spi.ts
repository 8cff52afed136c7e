/** SPI. */

import { integer, oneOf } from "../../check.ts";
import { invalid } from "../../errors.ts";
import {
  type Bus,
  checkOptions,
  type Decoder,
  decoderOf,
  type Frame,
  type LineOptions,
  type Machine,
} from "./decoder.ts";

/** Options of {@linkcode decodeSpi}. Lines are given by the names of channels or digital lines. */
export interface SpiOptions extends LineOptions {
  /** The clock. */
  readonly clk: string;
  /** The controller's data. At least one of `mosi` and `miso` is needed. */
  readonly mosi?: string;
  /** The peripheral's data. */
  readonly miso?: string;
  /** The chip select. Without one, words are counted from the first clock. */
  readonly cs?: string;
  /** Twice the clock's idle level, plus 1 if bits are read on its second edge. The default is 0. */
  readonly mode?: 0 | 1 | 2 | 3;
  /** The level at which the chip is selected. The default is "low". */
  readonly csActive?: "low" | "high";
  /** Which bit comes first. The default is "msb". */
  readonly bitOrder?: "msb" | "lsb";
  /** Bits in a word, from 1 to 32. The default is 8. */
  readonly bits?: number;
}

/** The words of one selection, or without a chip select one word. `data` is MOSI. */
export interface SpiFrame extends Frame {
  /** The words on MISO. A line that is not given has none. */
  readonly miso: readonly number[];
  /** "framing": the selection ended within a word. "incomplete": the samples ended first. */
  readonly error?: "framing" | "incomplete";
}

const [CLK, MOSI, MISO, CS] = [1, 2, 4, 8];
/** A selection that never ends is given in parts of this many words, so that memory is bounded. */
const MAX_WORDS = 2 ** 16;

interface Format {
  readonly bits: number;
  readonly lsbFirst: boolean;
  /** The clock's level after the edge on which bits are read. */
  readonly clock: number;
  /** The chip select's bit when active, or nothing without one. */
  readonly selected: number | undefined;
  readonly hasMosi: boolean;
  readonly hasMiso: boolean;
}

class Spi implements Machine {
  readonly #frames: SpiFrame[];
  readonly #format: Format;
  #levels = 0;
  #open: { start: number; end: number; data: number[]; miso: number[] } | undefined;
  #bits = 0;
  #mosi = 0;
  #miso = 0;

  constructor(frames: SpiFrame[], format: Format) {
    this.#frames = frames;
    this.#format = format;
  }

  reset(levels: number): void {
    this.finish();
    this.#levels = levels;
  }

  edge(levels: number, time: number): void {
    const { bits, lsbFirst, clock, selected, hasMosi, hasMiso } = this.#format;
    const changed = levels ^ this.#levels;
    this.#levels = levels;
    if (selected !== undefined && (levels & CS) !== selected) return this.#close("framing");
    if (!(changed & CLK) || (levels & CLK) !== clock) return;
    const open = this.#open ??= { start: time, end: time, data: [], miso: [] };
    const place = lsbFirst ? this.#bits : bits - 1 - this.#bits;
    if (levels & MOSI) this.#mosi |= 1 << place;
    if (levels & MISO) this.#miso |= 1 << place;
    open.end = time;
    if (++this.#bits < bits) return;
    if (hasMosi) open.data.push(this.#mosi >>> 0);
    if (hasMiso) open.miso.push(this.#miso >>> 0);
    this.#bits = this.#mosi = this.#miso = 0;
    if (selected === undefined || Math.max(open.data.length, open.miso.length) === MAX_WORDS) {
      this.#close(undefined);
    }
  }

  idle(): void {}

  finish(): void {
    // While the chip is selected, more words might have followed.
    this.#close("incomplete", this.#format.selected !== undefined);
  }

  /** `error` applies if a word has been begun, or `always`. */
  #close(error: SpiFrame["error"], always = false): void {
    if (this.#open) {
      this.#frames.push(always || this.#bits > 0 ? { ...this.#open, error } : this.#open);
    }
    this.#open = undefined;
    this.#bits = this.#mosi = this.#miso = 0;
  }
}

/** Checks the options of an SPI bus. */
export function spiBus(options: SpiOptions): Bus<SpiFrame> {
  checkOptions(options, ["clk", "mosi", "miso", "cs", "mode", "csActive", "bitOrder", "bits"], [
    "clk",
  ]);
  const { clk, mosi, miso, cs } = options;
  if (mosi === undefined && miso === undefined) {
    throw invalid("SPI needs a data line. Give mosi, miso or both.");
  }
  const mode = integer("mode", options.mode ?? 0, 0, 3);
  const high = oneOf("csActive", options.csActive ?? "low", ["low", "high"]) === "high";
  const format = {
    bits: integer("bits", options.bits ?? 8, 1, 32),
    lsbFirst: oneOf("bitOrder", options.bitOrder ?? "msb", ["msb", "lsb"]) === "lsb",
    clock: Number(mode === 0 || mode === 3),
    selected: cs === undefined ? undefined : high ? CS : 0,
    hasMosi: mosi !== undefined,
    hasMiso: miso !== undefined,
  };
  return { lines: { clk, mosi, miso, cs }, start: (frames) => new Spi(frames, format) };
}

/** Decodes SPI. A frame lasts from its first clock edge to its last. */
export const decodeSpi: Decoder<SpiOptions, SpiFrame> = decoderOf(spiBus);
