/** SPI. */

import { integer, oneOf } from "../../check.ts";
import { invalid } from "../../errors.ts";
import { type Beginning, type Bus, checkOptions, type EdgeSink, type LineOptions } from "./bus.ts";
import { ClockFilter, glitchWidthAt, type Pace } from "./clock.ts";
import { type Decoder, decoderOf } from "./decoder.ts";
import { SpiBursts } from "./spi_bursts.ts";
import { CLK, CS, type SpiFrame, type WordFormat, Words } from "./spi_words.ts";

export type { SpiFrame };

/** Options of {@linkcode decodeSpi}. Lines are given by the names of channels or digital lines. */
export interface SpiOptions extends LineOptions {
  /** The clock. */
  readonly clk: string;
  /** The controller's data. At least one of `mosi` and `miso` is needed. */
  readonly mosi?: string;
  /** The peripheral's data. */
  readonly miso?: string;
  /** The chip select. Without one, pauses of the clock show where words begin. */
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

/** A selection that never ends is given in parts of this many words, so that memory is bounded. */
const MAX_WORDS = 2 ** 16;
/** A bit that comes this many periods after the last has broken the clock's rhythm. */
const LATE_PERIODS = 1.3;

/** SPI with a chip select. */
class SpiSelections implements EdgeSink {
  readonly #format: WordFormat;
  /** The chip select's bit when it is active. */
  readonly #selected: number;
  readonly #pace: Pace;
  readonly #words: Words;
  #levels = 0;
  #lastBit = 0;
  /** Since when the chip has not been selected, until that has lasted too long for a glitch. */
  #released = Infinity;
  /** The chip select had a pulse as short as a glitch since the last bit. */
  #blinked = false;
  /** A bit that came during such a pulse. */
  #missed: { levels: number; time: number } | undefined;
  /** The selection began before the samples, which had no reason to begin with it. */
  #isCut = false;

  constructor(frames: SpiFrame[], format: WordFormat, selected: number, pace: Pace) {
    this.#format = format;
    this.#selected = selected;
    this.#pace = pace;
    this.#words = new Words(format, frames);
  }

  begin(levels: number, { time, origin }: Beginning): void {
    this.#levels = levels;
    this.#released = (levels & CS) === this.#selected ? Infinity : time;
    this.#missed = undefined;
    this.#isCut = origin === "arbitrary";
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    const wasSelected = (before & CS) === this.#selected;
    const isSelected = (levels & CS) === this.#selected;
    const isBit = ((levels ^ before) & CLK) !== 0 && (levels & CLK) === this.#format.clock;
    this.#levels = levels;
    if (!wasSelected) this.idle(time);
    if (isSelected && !wasSelected) {
      this.#blinked = this.#released < Infinity;
      this.#released = Infinity;
      if (this.#missed) this.#takeBit(this.#missed.levels, this.#missed.time);
      this.#missed = undefined;
    } else if (wasSelected && !isSelected) this.#released = time;
    if (!isBit) return;
    if (isSelected) this.#takeBit(levels, time);
    // The last edge of a word may share a sample with the release, when the data lines let go.
    else if (wasSelected && this.#endsWord()) this.#takeBit(before, time);
    else if (this.#released < Infinity) this.#missed = { levels, time };
  }

  idle(time: number): void {
    if (time - this.#released < glitchWidthAt(this.#pace)) return;
    this.#released = Infinity;
    this.#missed = undefined;
    this.#close();
  }

  finish(): void {
    if (this.#released < Infinity) this.#close();
    // While the chip is selected, more words might have followed.
    this.#words.close("incomplete");
  }

  #endsWord(): boolean {
    return this.#words.bits === this.#format.bits - 1 && this.#words.bits + this.#words.count > 0;
  }

  #takeBit(levels: number, time: number): void {
    // A true release can be as short as a glitch, but then the clock waits for it.
    const isLate = time - this.#lastBit > LATE_PERIODS * (this.#pace.high + this.#pace.low);
    if (this.#blinked && isLate && this.#words.bits === 0 && this.#words.count > 0) this.#close();
    this.#blinked = false;
    this.#lastBit = time;
    this.#words.add(levels, time);
    if (this.#words.count === MAX_WORDS) this.#words.close(this.#isCut ? "incomplete" : undefined);
  }

  #close(): void {
    this.#words.close(this.#isCut ? "incomplete" : this.#words.bits > 0 ? "framing" : undefined);
    this.#isCut = false;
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
    hasMosi: mosi !== undefined,
    hasMiso: miso !== undefined,
  };
  return {
    lines: { clk, mosi, miso, cs },
    startLine: cs ?? clk,
    start(frames) {
      const pace = { high: 0, low: 0 };
      const spi = cs === undefined
        ? new SpiBursts(frames, format, pace)
        : new SpiSelections(frames, format, high ? CS : 0, pace);
      const glitchWidth = () => glitchWidthAt(pace);
      return { sink: new ClockFilter(spi, { pace, exempt: CS, glitchWidth }) };
    },
  };
}

/** Decodes SPI. A frame lasts from its first clock edge to its last. */
export const decodeSpi: Decoder<SpiOptions, SpiFrame> = decoderOf(spiBus);
