/** The digital lines of a capture. */

import { oneOf, show } from "../check.ts";
import { invalid } from "../errors.ts";
import { extractLine, findChanges } from "../wasm/digital.ts";
import { type Axis, Timed, type Timing } from "./timing.ts";

/** Up to 16 digital lines that were sampled together. */
export interface DigitalWaveform extends Timing {
  /** One word for each sample; bit n is Dn. Lines that were not recorded are 0. */
  readonly words: Uint16Array;
  /** The recorded lines, in the order of their bits. */
  readonly lines: readonly { readonly name: string; readonly bit: number }[];
  /** One line's level, 0 or 1, at each sample. The line is given by name ("D3") or by bit. */
  line(line: string | number): Uint8Array;
  /** The index of the first sample after each of a line's edges. The default is both directions. */
  edges(line: string | number, direction?: "rising" | "falling" | "either"): Uint32Array;
}

/** Digital lines as packed words. */
export class PackedLines extends Timed implements DigitalWaveform {
  readonly words: Uint16Array;
  readonly lines: DigitalWaveform["lines"];

  constructor(axis: Axis, words: Uint16Array, lines: DigitalWaveform["lines"]) {
    super(axis);
    this.words = words;
    this.lines = lines;
  }

  line(line: string | number): Uint8Array {
    return extractLine(this.words, this.#bit(line));
  }

  edges(line: string | number, direction: "rising" | "falling" | "either" = "either"): Uint32Array {
    const bit = this.#bit(line);
    oneOf("direction", direction, ["rising", "falling", "either"]);
    const changes = findChanges(this.words, 1 << bit);
    if (direction === "either") return changes;
    const level = direction === "rising" ? 1 : 0;
    return changes.filter((index) => (this.words[index] >> bit & 1) === level);
  }

  #bit(line: string | number): number {
    const found = this.lines.find(({ name, bit }) => name === line || bit === line);
    if (found) return found.bit;
    const names = this.lines.map(({ name }) => name).join(", ");
    throw invalid(
      `The digital line ${show(line)} was not recorded. The recorded lines are ${names}.`,
    );
  }
}
