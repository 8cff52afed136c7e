/** SPI. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Beginning, Bus, LineOptions } from "../core/bus.ts";
import { ClockFilter, glitchWidthAt, type Pace } from "../core/clock.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import type { BusDefinition, Settled } from "../core/definition.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { bytesText } from "../core/text.ts";
import { SpiBursts } from "./bursts.ts";
import { Releases } from "./releases.ts";
import { CLK, CS, type SpiFrame, type WordFormat, Words } from "./words.ts";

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
const LATE_PERIODS = 1.08;

/** SPI with a chip select. */
class SpiSelections implements FilteredSink {
  readonly #format: WordFormat;
  /** The chip select's bit when it is active. */
  readonly #selected: number;
  readonly #pace: Pace;
  readonly #releases: Releases;
  readonly #words: Words;
  #levels = 0;
  #lastBit = 0;
  /** When the chip select last had a pulse as short as a glitch. */
  #blink = -Infinity;
  /** The selection began before the samples, which had no reason to begin with it. */
  #isCut = false;

  constructor(frames: SpiFrame[], format: WordFormat, selected: number, pace: Pace) {
    this.#format = format;
    this.#selected = selected;
    this.#pace = pace;
    this.#releases = new Releases(frames);
    this.#words = new Words(format, this.#releases.parts);
  }

  begin(levels: number, { origin }: Beginning): void {
    this.#levels = levels;
    this.#isCut = origin === "arbitrary" && (levels & CS) === this.#selected;
  }

  glitch(time: number, mask: number): void {
    if (mask === CS) this.#blink = time;
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    const isBit = ((levels ^ before) & CLK) !== 0 && (levels & CLK) === this.#format.clock;
    this.#levels = levels;
    if ((levels & CS) === this.#selected) {
      if (isBit) this.#takeBit(levels, time);
    } else if ((before & CS) === this.#selected) {
      // The last edge of a word may share a sample with the release, when the data lines let go.
      if (isBit && this.#endsWord()) this.#takeBit(before, time);
      this.#close();
    }
  }

  idle(): void {}

  finish(): void {
    // While the chip is selected, more words might have followed.
    this.#words.close("incomplete");
    this.#releases.end();
  }

  #endsWord(): boolean {
    return this.#words.bits === this.#format.bits - 1 && this.#words.bits + this.#words.count > 0;
  }

  #takeBit(levels: number, time: number): void {
    const hasBlinked = this.#blink > this.#lastBit && this.#blink <= time;
    if (this.#words.bits > 0) {
      if (hasBlinked) this.#releases.glitch();
    } else if (this.#words.count > 0) this.#beginWord(time - this.#lastBit, hasBlinked);
    this.#lastBit = time;
    this.#words.add(levels, time);
    if (this.#words.count < MAX_WORDS) return;
    this.#words.close(this.#isCut ? "incomplete" : undefined);
    this.#releases.end();
  }

  /** A true release can be as short as a glitch, but then it comes between words, which wait for it. */
  #beginWord(pause: number, hasBlinked: boolean): void {
    const period = this.#pace.high + this.#pace.low;
    if (hasBlinked && pause > LATE_PERIODS * period) {
      this.#releases.plain(period);
      this.#closePart();
      this.#releases.blink(pause);
    } else this.#releases.plain(pause);
  }

  #closePart(): void {
    this.#words.close(this.#isCut ? "incomplete" : this.#words.bits > 0 ? "framing" : undefined);
    this.#isCut = false;
  }

  #close(): void {
    this.#closePart();
    this.#releases.end();
  }
}

type Defaulted = "mode" | "csActive" | "bitOrder" | "bits";

function spiBus(options: Settled<SpiOptions, Defaulted>): Bus<SpiFrame> {
  const { clk, mosi, miso, cs, mode } = options;
  if (mosi === undefined && miso === undefined) {
    throw invalidArgument("SPI needs a data line. Give mosi, miso or both.");
  }
  const high = options.csActive === "high";
  const format = {
    bits: options.bits,
    lsbFirst: options.bitOrder === "lsb",
    clock: Number(mode === 0 || mode === 3),
    idle: mode >> 1,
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
      return { sink: new ClockFilter(spi, { pace, trusted: CS, glitchWidth }) };
    },
  };
}

/** SPI as a bus. */
export const SPI: BusDefinition<SpiOptions, SpiFrame, Defaulted> = {
  name: "spi",
  label: "SPI",
  lines: {
    clk: { help: "the clock", names: [/^(SPI_?)?(S?CLK|SCK)/i], otherNames: [/^CLOCK/i] },
    mosi: { help: "the controller's data", need: "either", names: [/^(SPI_?)?(MOSI|COPI)/i] },
    miso: { help: "the peripheral's data", need: "either", names: [/^(SPI_?)?(MISO|CIPO)/i] },
    cs: { help: "the chip select", need: "optional", names: [/^(SPI_?)?[n/!~]?(CS|SS)/i] },
  },
  options: {
    mode: { kind: "count", label: "SPI mode", help: "the mode", min: 0, max: 3, default: 0 },
    csActive: {
      kind: "choice",
      label: "CS active",
      help: "the level that selects the chip",
      values: ["low", "high"],
    },
    bitOrder: { kind: "choice", label: "First bit", help: "the first bit", values: ["msb", "lsb"] },
    bits: { kind: "count", label: "Bits", help: "bits in a word", min: 1, max: 32, default: 8 },
  },
  make: spiBus,
  describe: ({ data, miso }) => [
    data.length > 0 && `MOSI ${bytesText(data)}`,
    miso.length > 0 && `MISO ${bytesText(miso)}`,
  ],
};

/** Decodes SPI. A frame lasts from its first clock edge to its last. */
export const decodeSpi: Decoder<SpiOptions, SpiFrame> = decoderOf(SPI);
