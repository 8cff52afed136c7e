/** Reads the rows of a table into columns. Plain numbers are parsed straight from the bytes. */

import { describeValue } from "../../internal/check.ts";
import { PicoError } from "../../internal/errors.ts";
import { checkFits } from "../../signal/timing.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { badFile } from "../files.ts";
import {
  cellsOf,
  hexOf,
  isComment,
  isErrorCell,
  isLogic,
  isMissing,
  isQuantity,
  looseNumberOf,
  type Mark,
  markOf,
  numberOf,
} from "./cells.ts";
import { type ClockTime, clockTimeOf, secondsBetween } from "./clock.ts";
import type { Channel, Header } from "./header.ts";
import { namesRemarks } from "./headings.ts";
import { lineEnd, type TextFile } from "./lines.ts";

/** A channel with its samples. */
export interface Column extends Channel {
  readonly values: Float64Array;
  readonly overRange: boolean;
}

/** All rows of a table. */
export interface Table {
  readonly length: number;
  /** The cells of the time column, if there is one. */
  readonly times: Float64Array | undefined;
  readonly columns: readonly Column[];
  /** The first row's time, if the times are those of a clock. */
  readonly firstClock: ClockTime | undefined;
}

/** A cell that each row has. */
type Field = Pick<Channel, "name" | "place" | "exponent"> & Partial<Channel>;

/** A column that began without numbers. Its first entry tells whether it has samples or remarks. */
interface LateColumn {
  readonly channel: Channel;
  /** Made for its first sample. */
  values?: Float64Array;
  /** The error for its first remark, should the column turn out to have samples after all. */
  remark?: Error;
  numbers: number;
}

/** A remark may be a number now and then, but not this often. */
const MOST_NUMBERS_AMONG_REMARKS = 10;
/** Short rows fill late columns with NaN. A file may make this many of those, and one a byte. */
const FREE_CELLS = 2 ** 24;

/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));
const [LF, CR, SPACE, PLUS, MINUS, ZERO, E] = [10, 13, 32, 43, 45, 48, 101];

/** Whether a cell beyond the headings can be left out, because it is empty or begins with a word. */
function isRemark(cell: string): boolean {
  return cell === "" || (/^\p{L}/u.test(cell) && looseNumberOf(cell) === undefined);
}

/** The columns of a table, as its rows are added. */
export class Rows {
  readonly #text: TextFile;
  readonly #header: Header;
  /** The time, if a column has it, then the channels that each row has. */
  readonly #fields: readonly Field[];
  readonly #late: readonly LateColumn[];
  readonly #timed: boolean;
  /** The places of further times. Their channels, or the first, may end before the others. */
  readonly #ownTimes: readonly number[];
  readonly #exponents: Int32Array;
  /** Whether the fields are numbers that stand side by side, in their order. */
  readonly #plain: boolean;
  /** The places of the columns that have a cell that is over range. */
  readonly #overRange = new Set<number>();
  /** By the places of columns that have an X: the error for it, should they be no digital lines. */
  readonly #unknowns = new Map<number, Error>();
  #columns: Float64Array[];
  #rows = 0;
  #mark: Mark | undefined;
  #firstClock: ClockTime | undefined;
  #firstDate: string | undefined;
  /** The lines that were no rows. */
  #others: number;
  #bytes = 0;

  constructor(text: TextFile, header: Header) {
    const { time: { column, exponent, kind }, channels } = header;
    const time = column ? [{ name: column.name || "Time", place: column.place, exponent }] : [];
    const fields: Field[] = [...time, ...channels.filter(({ optional }) => !optional)];
    this.#text = text;
    this.#header = header;
    this.#fields = fields;
    this.#late = channels.filter(({ optional }) => optional)
      .map((channel) => ({ channel, numbers: 0 }));
    this.#timed = column !== undefined;
    this.#ownTimes = channels.filter(({ isOwnTime }) => isOwnTime).map(({ place }) => place);
    this.#others = header.lines;
    this.#mark = header.mark;
    this.#plain = kind !== "clock" && !channels.some(({ isHex }) => isHex) &&
      fields.every(({ place }, i) => place === fields[0].place + i);
    this.#exponents = Int32Array.from(fields, ({ exponent }) => exponent);
    this.#columns = fields.map(() => new Float64Array(1024));
  }

  /** The table, once all lines have been added. */
  finish(): Table {
    const length = this.#rows;
    checkFits(this.#text.path, length * this.#channelCount(), "Split it.");
    const arrays = new Map<number, Float64Array | undefined>([
      ...this.#fields.map(({ place }, i) => [place, this.#columns[i].subarray(0, length)] as const),
      ...this.#late.map(({ channel, values }) =>
        [channel.place, values?.subarray(0, length)] as const
      ),
    ]);
    for (const [place, error] of this.#unknowns) {
      if (!isLogic(arrays.get(place)!)) throw error;
    }
    const columns = this.#header.channels.flatMap((channel) => {
      const values = arrays.get(channel.place);
      return values ? [{ ...channel, values, overRange: this.#overRange.has(channel.place) }] : [];
    });
    const times = this.#timed ? arrays.get(this.#fields[0].place) : undefined;
    return { length, times, columns, firstClock: this.#firstClock };
  }

  /** Adds the lines of a block from `start` on. */
  add(block: Uint8Array, start: number): void {
    for (let at = start; at < block.length;) {
      if (this.#rows === this.#columns[0].length) this.#grow(this.#bytes + at - start);
      const stopped = this.#plain ? this.#addPlain(block, at) : at;
      if (stopped > at) at = stopped;
      else {
        const [end, next] = lineEnd(block, at);
        this.#addAny(this.#text.line(block, at, end));
        at = next;
      }
    }
    this.#bytes += block.length - start;
  }

  #channelCount(): number {
    const late = this.#late.filter(({ values }) => values);
    return Math.max(1, this.#fields.length - Number(this.#timed) + late.length);
  }

  /** Gives a late column room for as many rows as the others have. */
  #growLate(late: LateColumn): void {
    const { length } = this.#columns[0];
    const count = this.#late.filter((other) => other.values || other === late).length;
    if (count * length > FREE_CELLS + this.#text.size) {
      throw new PicoError(
        "TOO_LARGE",
        `${this.#text.path} has ${count} columns that are empty in nearly all rows. Remove them.`,
      );
    }
    const grown = new Float64Array(length).fill(NaN);
    grown.set(late.values ?? []);
    late.values = grown;
  }

  /** Makes room for what the rest of the file is likely to hold. */
  #grow(bytes: number): void {
    const channels = this.#channelCount();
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
    for (const late of this.#late) if (late.values) this.#growLate(late);
  }

  /** Adds rows for as long as they hold nothing but plain numbers, and tells where it stopped. */
  #addPlain(block: Uint8Array, at: number): number {
    const [columns, exponents] = [this.#columns, this.#exponents];
    const [times, last] = [columns[0], columns.length - 1];
    const separator = this.#header.separator.charCodeAt(0);
    const mark = this.#mark && this.#mark !== this.#header.separator
      ? this.#mark.charCodeAt(0)
      : -1;
    const [margin, timed] = [this.#fields[0].place, this.#timed];
    let row = this.#rows;
    rows: for (; at < block.length && row < times.length; row++) {
      let p = at;
      for (let i = 0; i < margin; i++) if (block[p++] !== separator) break rows;
      for (let column = 0; column <= last; column++) {
        let char = block[p++];
        let negative = false;
        if (char < ZERO) {
          while (char === SPACE) char = block[p++];
          negative = char === MINUS;
          if (negative || char === PLUS) char = block[p++];
        }
        // Two small integers are quicker to build than one double.
        let whole = 0;
        let fraction = 0;
        let decimals = 0;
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
        if (column < last) {
          if (char !== separator) break rows;
        } else if (char !== LF) {
          while (char === separator || char === SPACE) char = block[p++];
          if (char !== LF && char !== CR) break rows;
          if (char === CR && block[p] === LF) p++;
        }
        value = power < 0 ? value / POWERS[-power] : value * POWERS[power];
        columns[column][row] = negative ? -value : value;
      }
      if (timed && row > 0 && times[row] < times[row - 1]) break;
      at = p;
    }
    this.#rows = row;
    return at;
  }

  #fail(problem: string): Error {
    return badFile(this.#text.path, `Line ${this.#others + this.#rows + 1} ${problem}`);
  }

  /** Adds a row in any form that a spreadsheet gives it, or says what is wrong with it. */
  #addAny(line: string): void {
    const { separator, width, channels, time } = this.#header;
    const fields = this.#fields;
    const cells = cellsOf(line, separator);
    const isFilled = ({ place, optional }: Field) =>
      optional ? looseNumberOf(cells[place]) !== undefined : cells[place];
    if (!(fields.some(isFilled) || channels.some(isFilled)) || isComment(cells, line)) {
      this.#others++;
      return;
    }
    if (line.startsWith("Step Information")) {
      throw this.#fail("begins one of several runs. Export one step of the simulation at a time.");
    }
    this.#mark ??= this.#markIn(cells);
    const values = fields.map((field, i) =>
      i === 0 && time.kind === "clock"
        ? this.#clockIn(cells)
        : this.#levelIn(cells, i) ?? this.#numberIn(cells, field)
    );
    const filled = cells.findLastIndex(Boolean) + 1;
    const isShort = fields.some(({ place }) => place >= cells.length);
    if ((isShort && !this.#ownTimes.includes(filled)) || !cells.slice(width).every(isRemark)) {
      throw this.#fail(
        `has ${cells.length} cells, but the table has ${width} columns. Correct it, or remove ` +
          "it if the file was cut there.",
      );
    }
    if (this.#timed && values[0] < this.#columns[0][this.#rows - 1]) {
      throw this.#fail(
        "goes back in time. Sort the rows by time, or put each capture in a file of its own.",
      );
    }
    for (const late of this.#late) this.#addLate(late, cells);
    values.forEach((value, i) => this.#columns[i][this.#rows] = value);
    this.#rows++;
  }

  #addLate(late: LateColumn, cells: readonly string[]): void {
    const { channel } = late;
    const cell = cells[channel.place];
    if (!cell || isMissing(cell)) return;
    const isWords = looseNumberOf(cell) === undefined && !isErrorCell(cell);
    if (isWords && !late.values) late.remark ??= this.#noNumber(cell, channel);
    if (late.remark) {
      if (!isWords && !namesRemarks(channel.name)) late.numbers++;
      if (late.numbers > MOST_NUMBERS_AMONG_REMARKS) throw late.remark;
      return;
    }
    if (!late.values) this.#growLate(late);
    late.values![this.#rows] = this.#numberIn(cells, channel);
  }

  /** A logic analyser writes X where it has no data of a line, which then keeps its last level. */
  #levelIn(cells: readonly string[], column: number): number | undefined {
    const field = this.#fields[column];
    const isTime = this.#timed && column === 0;
    if (cells[field.place] !== "X" || field.unit || isTime || this.#rows === 0) return undefined;
    if (!this.#unknowns.has(field.place)) {
      this.#unknowns.set(field.place, this.#noNumber("X", field));
    }
    return this.#columns[column][this.#rows - 1];
  }

  /** The decimal mark that a row shows, if it does. */
  #markIn(cells: readonly string[]): Mark | undefined {
    return [...this.#fields, ...this.#header.channels]
      .map(({ place }) => markOf(cells[place] ?? "")).find(Boolean);
  }

  #numberIn(cells: readonly string[], field: Field): number {
    const { place, exponent, port, isHex } = field;
    const cell = cells[place] ?? "";
    const isTime = this.#timed && field === this.#fields[0];
    if (!this.#mark && /\d[.,]\d/.test(cell) && looseNumberOf(cell) !== undefined) {
      throw this.#fail(
        `has ${describeValue(cell)}, whose mark could be a decimal one or one between thousands. ` +
          "Save it without the latter.",
      );
    }
    const hex = isHex || (port && /^0x/i.test(cell));
    const value = hex ? hexOf(cell) : numberOf(cell, this.#mark ?? ".", exponent);
    const hasEnded = cell === "" && this.#ownTimes.some((at) => cells[at]);
    if (value === undefined || (isTime && !Number.isFinite(value) && !hasEnded)) {
      throw this.#noNumber(cell, field);
    }
    if (Math.abs(value) === Infinity) this.#overRange.add(place);
    return value;
  }

  /** The error for a cell of the present row that cannot be read. */
  #noNumber(cell: string, field: Field): Error {
    const { name, exponent } = field;
    const isTime = this.#timed && field === this.#fields[0];
    const mark = this.#mark ?? ".";
    const why = Number.isFinite(numberOf(cell, mark === "." ? "," : ".", exponent))
      ? `but other numbers have "${mark}" as their decimal mark. Use one mark, and none between thousands.`
      : !isTime && /^-?(\?|#NAME\?)/.test(cell)
      ? "which is how a spreadsheet spoils an over-range ∞. Save it as UTF-8, or write Infinity there."
      : isErrorCell(cell)
      ? "which is a spreadsheet's error. Correct it, or remove the line."
      : isQuantity(cell)
      ? "which is no plain number. Move the unit to the heading."
      : "which is no number. Correct it, or remove the line.";
    return this.#fail(`has ${describeValue(cell)} under ${describeValue(name)}, ${why}`);
  }

  /** The seconds since the first row. */
  #clockIn(cells: readonly string[]): number {
    const { name, place } = this.#fields[0];
    const cell = cells[place] ?? "";
    const date = cells[this.#header.datePlace ?? -1];
    const time = (date && clockTimeOf(`${date} ${cell}`)) || clockTimeOf(cell);
    this.#firstClock ??= time;
    this.#firstDate ??= date;
    const seconds = time && secondsBetween(this.#firstClock!, time);
    const isOtherDay = !time?.hasDate && date !== this.#firstDate;
    if (seconds !== undefined && !isOtherDay) return seconds;
    throw this.#fail(
      `has the time ${describeValue(date ? `${date} ${cell}` : cell)} under ${
        describeValue(name)
      }, which cannot ` +
        "be read beyond doubt. Write all times alike, as 2025-12-31T23:59:59Z, as 23:59:59 or " +
        "in seconds.",
    );
  }
}
