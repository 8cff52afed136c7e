/** Reads the characters of a UART, once it is known where one starts. */

import type { Frame } from "../core/bus.ts";

/** One character. `data` is empty where a start bit ended too soon. */
export interface UartFrame extends Frame {
  /** The rate that it was read at. */
  readonly baud: number;
  /**
   * What is wrong with it. A "break" is a whole character's time at the start level. "uncertain":
   * the signal can also be read as something else.
   */
  readonly error?: "framing" | "parity" | "break" | "uncertain";
}

/** How characters are sent. */
export interface CharacterFormat {
  readonly baud: number;
  readonly bits: number;
  readonly parity: "none" | "even" | "odd";
  /** With 0 a character ends at its last bit, and no stop bit or break is looked for. */
  readonly stopBits: number;
}

/** The bits before the stop bit, with the start bit. */
export function bitsBeforeStop({ bits, parity }: Omit<CharacterFormat, "baud">): number {
  return 1 + bits + Number(parity !== "none");
}

/** With this many samples a bit or fewer, a bit's middle cannot be told from its neighbour. */
const TOO_FEW_SAMPLES = 1.99;
/** An edge this near the middle of a bit could belong to either end, where samples are closer. */
const GUARD_BITS = 0.05, GUARDED_SAMPLES = 4;
/** A pulse shorter than this is no bit, and was too long to be taken out as a glitch. */
const RUNT_BITS = 0.45;
const LEAST_STOP_BITS = 0.2;

/** Follows a line whose idle level is 1. */
export class CharacterReader {
  readonly #format: CharacterFormat;
  readonly #emit: (frame: UartFrame) => void;
  /** When each bit is looked at, in seconds from the start edge. */
  readonly #points: number[];
  readonly #firstStop: number;
  readonly #bit: number;
  readonly #guard: number;
  readonly #isCoarse: boolean;
  #level = 1;
  #lastEdge = 0;
  #start = 0;
  /** When the next bit is looked at, which is never between characters. */
  #next = Infinity;
  #taken = 0;
  #word = 0;
  #isDoubtful = false;

  constructor(format: CharacterFormat, step: number, emit: (frame: UartFrame) => void) {
    const { baud, stopBits } = format;
    this.#format = format;
    this.#emit = emit;
    this.#bit = 1 / baud;
    this.#firstStop = bitsBeforeStop(format);
    const length = this.#firstStop + Math.min(1, stopBits);
    this.#points = Array.from({ length }, (_, bit) => (bit + 0.5) / baud);
    if (stopBits > 1) this.#points.push((this.#firstStop + (1 + stopBits) / 2) / baud);
    this.#guard = step * GUARDED_SAMPLES <= this.#bit ? GUARD_BITS * this.#bit : -Infinity;
    this.#isCoarse = step * TOO_FEW_SAMPLES > this.#bit;
  }

  /** When the character that is being read started, if one is. */
  get start(): number | undefined {
    return this.#next < Infinity ? this.#start : undefined;
  }

  edge(level: number, time: number): void {
    this.idle(time);
    this.#level = level;
    if (this.#next < Infinity) {
      // A fall within the stop bits is the next start, which must not be missed.
      const earliest = this.#start + (this.#firstStop + LEAST_STOP_BITS) * this.#bit;
      if (level === 0 && time > earliest) this.#close();
      else this.#checkEdge(time);
    }
    this.#lastEdge = time;
    if (this.#next < Infinity || level === 1) return;
    this.#start = time;
    this.#next = time + this.#points[0];
    this.#taken = this.#word = 0;
    this.#isDoubtful = this.#isCoarse;
  }

  idle(time: number): void {
    while (this.#next < time) {
      this.#word |= this.#level << this.#taken;
      this.#taken++;
      if (this.#word & 1 || this.#taken === this.#points.length) this.#close();
      else this.#next = this.#start + this.#points[this.#taken];
    }
  }

  #checkEdge(time: number): void {
    const before = this.#taken > 0 ? this.#start + this.#points[this.#taken - 1] : -Infinity;
    const margin = Math.min(this.#next - time, time - before);
    if (margin < this.#guard || time - this.#lastEdge < RUNT_BITS * this.#bit) {
      this.#isDoubtful = true;
    }
  }

  #close(): void {
    const { baud, bits, stopBits } = this.#format;
    const start = this.#start;
    this.#next = Infinity;
    if (this.#word & 1) {
      this.#emit({ start, end: start + this.#bit, data: [], baud, error: "framing" });
      return;
    }
    const end = start + (this.#firstStop + stopBits) / baud;
    const data = [this.#word >> 1 & (1 << bits) - 1];
    const error = this.#error();
    this.#emit(error ? { start, end, data, baud, error } : { start, end, data, baud });
  }

  #error(): UartFrame["error"] {
    const { parity, stopBits } = this.#format;
    const word = this.#word;
    if (word === 0 && stopBits > 0 && this.#taken === this.#points.length) return "break";
    if (word >> this.#firstStop !== (stopBits > 1 ? 0b11 : stopBits)) return "framing";
    if (parity !== "none") {
      let ones = 0;
      for (let bit = 1; bit < this.#firstStop; bit++) ones ^= word >> bit & 1;
      if (ones !== Number(parity === "odd")) return "parity";
    }
    return this.#isDoubtful ? "uncertain" : undefined;
  }
}
