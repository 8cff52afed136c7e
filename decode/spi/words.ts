/** The shift registers of an SPI receiver, which turn sampled bits into words and frames. */

import type { Frame } from "../core/bus.ts";

/** The words of one selection, or one word if there is no chip select. `data` is MOSI. */
export interface SpiFrame extends Frame {
  /** The words on MISO. A line that is not given has none. */
  readonly miso: readonly number[];
  /**
   * What is wrong with the frame.
   *
   * - "framing": the selection, or the burst of clock pulses, ended within a word.
   * - "incomplete": the samples began or ended within the frame.
   * - "uncertain": a pulse that was removed as a glitch may have been real, or without a chip
   *   select nothing showed where words begin.
   */
  readonly error?: "framing" | "incomplete" | "uncertain";
}

/** The lines after the clock, in the order of their bits in the levels. */
export const MOSI_LINE = 1;
export const MISO_LINE = 2;
export const CS_LINE = 3;
const MOSI_MASK = 1 << MOSI_LINE;
const MISO_MASK = 1 << MISO_LINE;
/** The bits of both data lines. */
export const DATA_MASK = MOSI_MASK | MISO_MASK;
/** The bit of the chip select. */
export const CS_MASK = 1 << CS_LINE;

/** How words are sent. */
export interface WordFormat {
  readonly bits: number;
  readonly lsbFirst: boolean;
  /** The clock's level after the edge on which bits are sampled. */
  readonly samplingLevel: number;
  /** The clock's level between words (CPOL). */
  readonly idleLevel: number;
  readonly hasMosi: boolean;
  readonly hasMiso: boolean;
}

/** Creates the frame that stands for words which the glitch filter removed entirely. */
export function createLostFrame(start: number, end: number): SpiFrame {
  return { start, end, data: [], miso: [], error: "uncertain" };
}

/** Builds one frame after another. */
export class WordAssembler {
  /** The bits so far of the present word. */
  bitCount = 0;
  /** The whole words so far of the present frame. */
  wordCount = 0;
  readonly #format: WordFormat;
  readonly #frames: SpiFrame[];
  #frame: { start: number; end: number; data: number[]; miso: number[] } | undefined;
  #mosi = 0;
  #miso = 0;

  constructor(format: WordFormat, frames: SpiFrame[]) {
    this.#format = format;
    this.#frames = frames;
  }

  /** Shifts in one bit from each data line. */
  addBit(levels: number, time: number): void {
    const { bits, lsbFirst, hasMosi, hasMiso } = this.#format;
    this.#frame ??= { start: time, end: time, data: [], miso: [] };
    const frame = this.#frame;
    const position = lsbFirst ? this.bitCount : bits - 1 - this.bitCount;
    if (levels & MOSI_MASK) this.#mosi |= 1 << position;
    if (levels & MISO_MASK) this.#miso |= 1 << position;
    frame.end = time;
    this.bitCount++;
    if (this.bitCount < bits) return;
    if (hasMosi) frame.data.push(this.#mosi >>> 0);
    if (hasMiso) frame.miso.push(this.#miso >>> 0);
    this.wordCount++;
    this.#clearWord();
  }

  /** Emits the frame, if it has any bits. */
  endFrame(error: SpiFrame["error"]): void {
    if (this.#frame) this.#frames.push(error ? { ...this.#frame, error } : this.#frame);
    this.#frame = undefined;
    this.wordCount = 0;
    this.#clearWord();
  }

  #clearWord(): void {
    this.bitCount = 0;
    this.#mosi = 0;
    this.#miso = 0;
  }
}
