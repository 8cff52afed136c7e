/** The SPI bus. selected.ts reads it with a chip select, and unselected.ts without one. */

import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { type Bus, type LineOptions, listLines } from "../core/bus.ts";
import { ClockFilter, getDefaultGlitchWidth } from "../core/clock.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import type { BusDefinition, ResolvedOptions } from "../core/definition.ts";
import { formatWords } from "../core/text.ts";
import { SelectedReceiver } from "./selected.ts";
import { UnselectedReceiver } from "./unselected.ts";
import { CS_MASK, type SpiFrame, type WordFormat } from "./words.ts";

export type { SpiFrame };

/** Options of {@linkcode decodeSpi}. Lines are given by the names of channels or digital lines. */
export interface SpiOptions extends LineOptions {
  /** The clock. */
  readonly clk: string;
  /** The controller's data. At least one of `mosi` and `miso` is needed. */
  readonly mosi?: string;
  /** The peripheral's data. */
  readonly miso?: string;
  /** The chip select. Without one, the clock's pauses show where words begin. */
  readonly cs?: string;
  /**
   * 2 × CPOL + CPHA. CPOL is the clock's idle level, and CPHA is 1 if its second edge samples.
   *
   * @default {0}
   */
  readonly mode?: 0 | 1 | 2 | 3;
  /**
   * The level at which the chip is selected.
   *
   * @default {"low"}
   */
  readonly csActive?: "low" | "high";
  /**
   * Which bit of a word comes first.
   *
   * @default {"msb"}
   */
  readonly bitOrder?: "msb" | "lsb";
  /**
   * Bits in a word, from 1 to 32.
   *
   * @default {8}
   */
  readonly bits?: number;
}

type Defaulted = "mode" | "csActive" | "bitOrder" | "bits";

function createSpiBus(options: ResolvedOptions<SpiOptions, Defaulted>): Bus<SpiFrame> {
  const { clk, mosi, miso, cs, mode } = options;
  if (mosi === undefined && miso === undefined) {
    throw invalidArgument("SPI needs a data line.", {
      path: "mosi",
      remedy: msg`Give ${setting("mosi")}, ${setting("miso")} or both.`,
    });
  }
  const cpol = mode >> 1;
  const cpha = mode & 1;
  const format: WordFormat = {
    bits: options.bits,
    lsbFirst: options.bitOrder === "lsb",
    samplingLevel: Number(cpol === cpha),
    idleLevel: cpol,
    hasMosi: mosi !== undefined,
    hasMiso: miso !== undefined,
  };
  const selectedLevel = options.csActive === "high" ? CS_MASK : 0;
  return {
    lines: listLines({ clk, mosi, miso, cs }),
    startLine: cs ?? clk,
    createReceiver(frames) {
      const timing = { high: 0, low: 0 };
      const receiver = cs === undefined
        ? new UnselectedReceiver(frames, format, timing)
        : new SelectedReceiver(frames, format, selectedLevel, timing);
      const getGlitchWidth = () => getDefaultGlitchWidth(timing);
      return { sink: new ClockFilter(receiver, { timing, trustedMask: CS_MASK, getGlitchWidth }) };
    },
  };
}

/** The definition of the SPI bus. */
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
  create: createSpiBus,
  describe: ({ data, miso }) => [
    data.length > 0 && `MOSI ${formatWords(data)}`,
    miso.length > 0 && `MISO ${formatWords(miso)}`,
  ],
};

/**
 * Decodes SPI, with one frame for each selection, or for each word if there is no chip select. A
 * frame lasts from its first sampling edge to its last.
 *
 * @example Read one word of four bits
 * ```ts
 * import { captureOf, decodeSpi, waveformOf } from "@scopekit/ps2000a";
 *
 * const line = (name: string, levels: string) =>
 *   waveformOf([...levels].flatMap((level) => Array(4).fill(3.3 * Number(level))), {
 *     name,
 *     sampleInterval: 1e-7,
 *   });
 * const capture = captureOf([
 *   line("CLK", "00101010100"),
 *   line("MOSI", "01100111100"),
 *   line("CS", "10000000001"),
 * ]);
 * const [frame] = decodeSpi(capture, { clk: "CLK", mosi: "MOSI", cs: "CS", bits: 4 });
 * console.log(frame.data); // [ 11 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The lines and the word format.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, a line is missing, or a threshold
 * is neither given nor found.
 */
export const decodeSpi: Decoder<SpiOptions, SpiFrame> = createDecoder(SPI);
