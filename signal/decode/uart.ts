/** Asynchronous serial. */

import { flag, integer, oneOf, positive } from "../../check.ts";
import { findBaud } from "./baud.ts";
import {
  type Bus,
  checkOptions,
  type Decoder,
  decoderOf,
  type Frame,
  type LineOptions,
  type Machine,
} from "./decoder.ts";

/** Options of {@linkcode decodeUart}. */
export interface UartOptions extends LineOptions {
  /** The name of the channel or line. */
  readonly rx: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** Data bits, from 5 to 9. The default is 8. */
  readonly bits?: number;
  /** The default is "none". */
  readonly parity?: "none" | "even" | "odd";
  /** The default is 1. */
  readonly stopBits?: 1 | 1.5 | 2;
  /** The line idles low, as RS-232 does. */
  readonly inverted?: boolean;
}

/** One character. `data` is empty where a start bit ended too soon. */
export interface UartFrame extends Frame {
  /** The rate that it was read at. */
  readonly baud: number;
  /** What is wrong with it. A "break" is a whole character's time at the start level. */
  readonly error?: "framing" | "parity" | "break";
}

type Format = Required<Omit<UartOptions, keyof LineOptions | "rx">>;

class Uart implements Machine {
  readonly #frames: UartFrame[];
  readonly #format: Format;
  /** When each bit is looked at, in bits from the start edge. */
  readonly #points: number[];
  readonly #firstStop: number;
  #level = 1;
  #start: number | undefined;
  #taken = 0;
  #word = 0;

  constructor(frames: UartFrame[], format: Format) {
    this.#frames = frames;
    this.#format = format;
    this.#firstStop = 1 + format.bits + Number(format.parity !== "none");
    this.#points = Array.from({ length: this.#firstStop + 1 }, (_, bit) => bit + 0.5);
    if (format.stopBits > 1) this.#points.push(this.#firstStop + (1 + format.stopBits) / 2);
  }

  reset(levels: number): void {
    this.#level = levels ^ Number(this.#format.inverted);
    this.#start = undefined;
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    this.#level = levels ^ Number(this.#format.inverted);
    if (this.#start === undefined && this.#level === 0) {
      [this.#start, this.#taken, this.#word] = [time, 0, 0];
    }
  }

  idle(time: number): void {
    const { baud } = this.#format;
    while (this.#start !== undefined && this.#start + this.#points[this.#taken] / baud < time) {
      this.#word |= this.#level << this.#taken++;
      if (this.#word & 1 || this.#taken === this.#points.length) this.#emit(this.#start);
    }
  }

  finish(): void {}

  #emit(start: number): void {
    const { baud, bits, parity, stopBits } = this.#format;
    const word = this.#word;
    this.#start = undefined;
    if (word & 1) {
      return void this.#frames.push({
        start,
        end: start + 1 / baud,
        data: [],
        baud,
        error: "framing",
      });
    }
    const frame = {
      start,
      end: start + (this.#firstStop + stopBits) / baud,
      data: [word >> 1 & (1 << bits) - 1],
      baud,
    };
    let ones = 0;
    for (let bit = 1; bit < this.#firstStop; bit++) ones ^= word >> bit & 1;
    const error = word === 0
      ? "break"
      : word >> this.#firstStop !== (stopBits > 1 ? 3 : 1)
      ? "framing"
      : parity !== "none" && ones !== Number(parity === "odd")
      ? "parity"
      : undefined;
    this.#frames.push(error ? { ...frame, error } : frame);
  }
}

/** Checks the options of a UART. */
export function uartBus(options: UartOptions): Bus<UartFrame> {
  checkOptions(options, ["rx", "baud", "bits", "parity", "stopBits", "inverted"], ["rx"]);
  const given = options.baud === undefined ? undefined : positive("baud", options.baud);
  const format = {
    bits: integer("bits", options.bits ?? 8, 5, 9),
    parity: oneOf("parity", options.parity ?? "none", ["none", "even", "odd"]),
    stopBits: oneOf("stopBits", options.stopBits ?? 1, [1, 1.5, 2]),
    inverted: flag("inverted", options.inverted),
  };
  return {
    lines: { rx: options.rx },
    start(frames, survey, all) {
      const baud = given ?? findBaud(survey, all);
      return baud === undefined ? undefined : new Uart(frames, { ...format, baud });
    },
  };
}

/** Decodes asynchronous serial, one frame for each character. */
export const decodeUart: Decoder<UartOptions, UartFrame> = decoderOf(uartBus);
