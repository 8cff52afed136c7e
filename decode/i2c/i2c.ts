/** The I²C bus. receiver.ts has its state machine. */

import { type Bus, type LineOptions, listLines } from "../core/bus.ts";
import { ClockFilter, type ClockTiming, getDefaultGlitchWidth } from "../core/clock.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import type { BusDefinition } from "../core/definition.ts";
import { formatHex, formatWord } from "../core/text.ts";
import { type I2cFrame, I2cReceiver } from "./receiver.ts";

export type { I2cFrame };

/** Options of {@linkcode decodeI2c}. */
export interface I2cOptions extends LineOptions {
  /** The name of the clock's channel or digital line. */
  readonly scl: string;
  /** The name of the data's channel or digital line. */
  readonly sda: string;
}

/** The standard has inputs suppress spikes of 50 ns. This adds a margin of 10%. */
const MAX_SPIKE_SECONDS = 55e-9;
/** On clocks faster than 1 MHz, the limit is this fraction of a period instead. */
const MAX_SPIKE_PERIODS = 1 / 8;

function getI2cGlitchWidth(timing: ClockTiming, sampleInterval: number): number {
  const { high, low } = timing;
  const spikeWidth = Math.min(
    MAX_SPIKE_SECONDS + sampleInterval,
    MAX_SPIKE_PERIODS * (high + low),
    // A pulse of one sample is a spike only if the clock's own pulses are longer.
    Math.min(high, low) / 2,
  );
  return Math.max(getDefaultGlitchWidth(timing), spikeWidth);
}

function createI2cBus({ scl, sda }: I2cOptions): Bus<I2cFrame> {
  return {
    lines: listLines({ scl, sda }),
    startLine: sda,
    createReceiver(frames) {
      const timing = { high: 0, low: 0 };
      const getGlitchWidth = (sampleInterval: number) => getI2cGlitchWidth(timing, sampleInterval);
      return { sink: new ClockFilter(new I2cReceiver(frames, timing), { timing, getGlitchWidth }) };
    },
  };
}

/** The definition of the I²C bus. */
export const I2C: BusDefinition<I2cOptions, I2cFrame> = {
  name: "i2c",
  label: "I²C",
  lines: {
    scl: { help: "the clock", names: [/^(I2C_?)?SCL/i], otherNames: [/^(CLK|SCK|CLOCK)/i] },
    sda: { help: "the data", names: [/^(I2C_?)?SDA/i], otherNames: [/^DATA?$/i] },
  },
  options: {},
  create: createI2cBus,
  describe({ address, tenBit, read, addressAck, data, acks }) {
    if (address === null && !tenBit) return ["?"];
    const addressDigits = tenBit ? 3 : 2;
    return [
      address === null ? "?" : `0x${formatHex(address, addressDigits)}`,
      `${read ? "read" : "write"}${addressAck ? "" : " NACK"}:`,
      ...data.map((byte, i) => formatWord(byte) + (acks[i] ? "" : " NACK")),
    ];
  },
};

/**
 * Decodes I²C, with one frame for each transfer.
 *
 * @example Read the address of a write
 * ```ts
 * import { captureOf, decodeI2c, waveformOf } from "@scopekit/ps2000a";
 *
 * const bits = [..."1010000" + "0" + "0"]; // the address 0x50, write, ACK
 * const scl = "111" + "0110".repeat(bits.length) + "0111";
 * const sda = "110" + bits.map((bit) => bit.repeat(4)).join("") + "0011";
 * const line = (name: string, levels: string) =>
 *   waveformOf([...levels].flatMap((level) => Array(4).fill(3.3 * Number(level))), {
 *     name,
 *     sampleInterval: 1e-6,
 *   });
 * const capture = captureOf([line("SCL", scl), line("SDA", sda)]);
 * console.log(decodeI2c(capture, { scl: "SCL", sda: "SDA" })[0].address); // 80
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The two lines.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, a line is missing, or a threshold
 * is neither given nor found.
 */
export const decodeI2c: Decoder<I2cOptions, I2cFrame> = createDecoder(I2C);
