/** Gathers the bits of SPI into words. */

import type { Frame } from "../core/bus.ts";

/** The words of one selection, or without a chip select one word. `data` is MOSI. */
export interface SpiFrame extends Frame {
  /** The words on MISO. A line that is not given has none. */
  readonly miso: readonly number[];
  /**
   * "framing": the selection or the burst ended within a word. "incomplete": the samples began or
   * ended within it. "uncertain": without a chip select, nothing showed where words begin. With
   * one, a short pulse on it may have been a release or a glitch.
   */
  readonly error?: "framing" | "incomplete" | "uncertain";
}

/** The lines, as bits of the levels. */
export const CLK = 1, MOSI = 2, MISO = 4, CS = 8;

/** How words are sent. */
export interface WordFormat {
  readonly bits: number;
  readonly lsbFirst: boolean;
  /** The clock's level after the edge on which bits are read. */
  readonly clock: number;
  /** Its level between words. */
  readonly idle: number;
  readonly hasMosi: boolean;
  readonly hasMiso: boolean;
}

/** Builds one frame after another. */
export class Words {
  /** The bits of the word that has been begun. */
  bits = 0;
  /** The whole words of the frame. */
  count = 0;
  readonly #format: WordFormat;
  readonly #frames: SpiFrame[];
  #open: { start: number; end: number; data: number[]; miso: number[] } | undefined;
  #mosi = 0;
  #miso = 0;

  constructor(format: WordFormat, frames: SpiFrame[]) {
    this.#format = format;
    this.#frames = frames;
  }

  /** Takes a bit from each data line. */
  add(levels: number, time: number): void {
    const { bits, lsbFirst, hasMosi, hasMiso } = this.#format;
    const open = this.#open ??= { start: time, end: time, data: [], miso: [] };
    const place = lsbFirst ? this.bits : bits - 1 - this.bits;
    if (levels & MOSI) this.#mosi |= 1 << place;
    if (levels & MISO) this.#miso |= 1 << place;
    open.end = time;
    if (++this.bits < bits) return;
    if (hasMosi) open.data.push(this.#mosi >>> 0);
    if (hasMiso) open.miso.push(this.#miso >>> 0);
    this.bits = this.#mosi = this.#miso = 0;
    this.count++;
  }

  /** Passes on the frame, if it has any bits. */
  close(error: SpiFrame["error"]): void {
    if (this.#open) this.#frames.push(error ? { ...this.#open, error } : this.#open);
    this.#open = undefined;
    this.count =
      this.bits =
      this.#mosi =
      this.#miso =
        0;
  }
}
