/** Reads the rows of a table into columns. Plain numbers are parsed straight from the bytes. */

import { show } from "../../check.ts";
import { checkFits } from "../../signal/timing.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { badFile } from "../files.ts";
import { cellsOf, markOf, numberOf } from "./cells.ts";
import type { Header } from "./header.ts";
import { lineEnd, type TextFile } from "./lines.ts";

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));
const [LF, CR, SPACE, PLUS, MINUS, ZERO, E] = [10, 13, 32, 43, 45, 48, 101];

/** The columns of a table, as its rows are added. */
export class Rows {
  /** Whether each column has a cell that is over range. */
  readonly overRange: boolean[];
  readonly #text: TextFile;
  readonly #header: Header;
  readonly #exponents: Int32Array;
  /** Whether a row has the time and the channels, in that order, and nothing else. */
  readonly #plain: boolean;
  #columns: Float64Array[];
  #rows = 0;
  #mark: Header["mark"];
  /** The lines that were no rows. */
  #others: number;
  #bytes = 0;

  constructor(text: TextFile, header: Header) {
    this.#text = text;
    this.#header = header;
    this.#others = header.lines;
    this.#mark = header.mark;
    this.#plain = header.columns.length === header.width && header.columns[0].place === 0;
    this.#exponents = Int32Array.from(header.columns, ({ exponent }) => exponent);
    this.#columns = header.columns.map(() => new Float64Array(1024));
    this.overRange = header.columns.map(() => false);
  }

  get columns(): Float64Array[] {
    return this.#columns.map((column) => column.subarray(0, this.#rows));
  }

  /** Adds the lines of a block from `start` on. */
  add(block: Uint8Array, start: number): void {
    for (let at = start; at < block.length;) {
      if (this.#rows === this.#columns[0].length) this.#grow(this.#bytes + at - start);
      const stopped = this.#plain ? this.#addPlain(block, at) : at;
      if (stopped > at) at = stopped;
      else {
        const [end, next] = lineEnd(block, at);
        this.#addAny(this.#text.decode(block.subarray(at, end)));
        at = next;
      }
    }
    this.#bytes += block.length - start;
  }

  /** Makes room for what the rest of the file is likely to hold. */
  #grow(bytes: number): void {
    const channels = this.#columns.length - 1;
    const likely = Math.ceil(this.#rows * this.#text.size / bytes);
    // The estimate is too high where the first rows are the shortest, so it gets some slack.
    checkFits(
      this.#text.path,
      Math.max(this.#rows + 1, Math.floor(likely / 2)) * channels,
      "Split it.",
    );
    const length = Math.ceil(Math.max(likely * 1.05, this.#rows * 1.25));
    this.#columns = this.#columns.map((column) => {
      const grown = newArray(Float64Array, length);
      grown.set(column);
      return grown;
    });
  }

  /** Adds rows for as long as they hold nothing but plain numbers, and tells where it stopped. */
  #addPlain(block: Uint8Array, at: number): number {
    const [columns, exponents] = [this.#columns, this.#exponents];
    const [times, last] = [columns[0], columns.length - 1];
    const separator = this.#header.separator.charCodeAt(0);
    const mark = this.#mark && this.#mark !== this.#header.separator
      ? this.#mark.charCodeAt(0)
      : -1;
    let row = this.#rows;
    rows: for (; at < block.length && row < times.length; row++) {
      let p = at;
      for (let column = 0; column <= last; column++) {
        let char = block[p++];
        if (char === SPACE) char = block[p++];
        const negative = char === MINUS;
        if (negative) char = block[p++];
        // Two small integers are quicker to build than one double.
        let [whole, fraction, decimals] = [0, 0, 0];
        const first = p;
        for (; (char - ZERO) >>> 0 < 10; char = block[p++]) whole = whole * 10 + char - ZERO | 0;
        const digits = p - first;
        if (char === mark) {
          for (char = block[p++]; (char - ZERO) >>> 0 < 10 && decimals < 9; char = block[p++]) {
            fraction = fraction * 10 + char - ZERO | 0;
            decimals++;
          }
        }
        let value = whole * POWERS[decimals] + fraction;
        for (; (char - ZERO) >>> 0 < 10; char = block[p++], decimals++) {
          value = value * 10 + (char - ZERO);
        }
        let power = exponents[column] - decimals;
        if ((char | 32) === E) {
          const sign = block[p] === MINUS ? -1 : 1;
          if (block[p] === MINUS || block[p] === PLUS) p++;
          let own = block[p++] - ZERO;
          if (own >>> 0 > 9) break rows;
          for (char = block[p++]; (char - ZERO) >>> 0 < 10; char = block[p++]) {
            own = own * 10 + char - ZERO;
          }
          power += sign * own;
        }
        // Within these bounds one division or product gives the nearest double.
        if (digits === 0 || digits > 9 || value > 2 ** 53 || power < -22 || power > 22) break rows;
        if (column < last ? char !== separator : char !== LF && char !== CR) break rows;
        if (char === CR && block[p] === LF) p++;
        value = power < 0 ? value / POWERS[-power] : value * POWERS[power];
        columns[column][row] = negative ? -value : value;
      }
      if (row > 0 && times[row] < times[row - 1]) break;
      at = p;
    }
    this.#rows = row;
    return at;
  }

  /** Adds a row in any form that a spreadsheet gives it, or says what is wrong with it. */
  #addAny(line: string): void {
    const { separator, width, columns } = this.#header;
    const cells = cellsOf(line, separator);
    if (!columns.some(({ place }) => cells[place]) || line.startsWith("#")) {
      return void this.#others++;
    }
    const row = this.#rows;
    const fail = (problem: string) =>
      badFile(this.#text.path, `Line ${this.#others + row + 1} ${problem}`);
    this.#mark ??= columns.map(({ place }) => markOf(cells[place] ?? "")).find(Boolean);
    const unsure = this.#mark
      ? undefined
      : columns.map(({ place }) => cells[place]).find((cell) => /\d[.,]\d/.test(cell));
    if (unsure) {
      throw fail(
        `has ${
          show(unsure)
        }, whose mark could be a decimal one or one between thousands. Save it without the latter.`,
      );
    }
    const mark = this.#mark ?? ".";
    const values = columns.map(({ name, exponent, place }, i) => {
      const cell = cells[place] ?? "";
      const value = numberOf(cell, mark, exponent);
      if (value !== undefined && (i > 0 || Number.isFinite(value))) return value;
      const other = numberOf(cell, mark === "." ? "," : ".", exponent);
      throw fail(
        `has ${show(cell)} under ${show(name)}, ` +
          (Number.isFinite(other)
            ? `but other numbers have "${mark}" as their decimal mark. Use one mark, and none between thousands.`
            : i > 0 && /^-?[?#]/.test(cell)
            ? "which is how a spreadsheet spoils an over-range ∞. Save it as UTF-8, or write Infinity there."
            : "which is no number. Correct it, or remove the line."),
      );
    });
    if (
      columns.some(({ place, optional }) => !optional && place >= cells.length) ||
      cells.slice(width).some(Boolean)
    ) {
      throw fail(
        `has ${cells.length} cells, but there are ${width} headings. Correct it, or remove ` +
          "it if the file was cut there.",
      );
    }
    if (values[0] < this.#columns[0][row - 1]) {
      throw fail(
        "goes back in time. Sort the rows by time, or put each capture in a file of its own.",
      );
    }
    values.forEach((value, i) => {
      this.#columns[i][row] = value;
      this.overRange[i] ||= Math.abs(value) === Infinity;
    });
    this.#rows++;
  }
}
