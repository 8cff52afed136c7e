/** Reads the rows of a table into an array for each column, following a schema. */

import { createError, type PicoError } from "../../internal/errors.ts";
import { checkFitsInMemory } from "../../signal/timing.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { badFile } from "../io/errors.ts";
import { CellParser, type Field } from "./cell_parser.ts";
import { type Cells, isComment, isSpreadsheetError, measureWidth, splitCells } from "./cells.ts";
import type { ClockTime } from "./clock.ts";
import { isRemarkName } from "./headings.ts";
import { findLineEnd, type TextFile } from "./lines.ts";
import { hasOnlyBits, isMissingValue, parseAnyNumber } from "./numbers.ts";
import { parsePlainRows, type PlainFormat } from "./plain_rows.ts";
import type { ChannelSchema, Schema } from "./schema.ts";

/** A channel with its samples. */
export interface ChannelData extends ChannelSchema {
  readonly values: Float64Array;
  readonly overRange: boolean;
}

/** All the rows of a table. */
export interface Table {
  readonly length: number;
  /** The values of the timebase's column, if it has one. */
  readonly times: Float64Array | undefined;
  readonly channels: readonly ChannelData[];
  /** The time of the first row, if the table has clock times. */
  readonly firstClockTime: ClockTime | undefined;
}

/** A column that starts without numbers. Its first entry shows whether it has samples or remarks. */
interface OptionalColumn {
  readonly channel: ChannelSchema;
  /** Allocated at its first sample. */
  values?: Float64Array;
  /** The error for its first remark, to be thrown if it has samples after all. */
  remarkError?: PicoError;
  numbersAmongRemarks: number;
}

const MAX_NUMBERS_AMONG_REMARKS = 10;
/** Optional columns may take this many cells, plus one for each byte of the file. */
const MAX_FREE_OPTIONAL_CELLS = 2 ** 24;
const INITIAL_ROWS = 1024;
/** The arrays grow to the estimated length of the table with a margin, and by at least a factor. */
const ESTIMATE_MARGIN = 1.05;
const MIN_GROWTH = 1.25;
/** What a logic analyser writes where it has no data for a line. */
const UNKNOWN_LEVEL = "X";

/** Whether a cell beyond the last column can be skipped: it is empty or starts with a word. */
function isRemark(cell: string): boolean {
  return cell === "" || (/^\p{L}/u.test(cell) && parseAnyNumber(cell) === undefined);
}

/** Collects the rows of a table, one block of lines at a time. */
export class RowReader {
  readonly #text: TextFile;
  readonly #schema: Schema;
  readonly #parser: CellParser;
  /** The cells that every row has: the time, if there is one, and then the channels. */
  readonly #fields: readonly Field[];
  readonly #optionalColumns: readonly OptionalColumn[];
  /** The indexes of further time columns. A row may end where one of their groups starts. */
  readonly #ownTimeIndexes: readonly number[];
  /** Whether the fields are adjacent decimal numbers, as the fast path requires. */
  readonly #isPlain: boolean;
  readonly #exponents: Int32Array;
  readonly #overRangeIndexes = new Set<number>();
  /** For each column that has an X, the error to throw unless it is a digital line. */
  readonly #unknownLevelErrors = new Map<Field, PicoError>();
  /** The values of each field. */
  #arrays: Float64Array[];
  #rowCount = 0;
  #skippedLines: number;
  #bytesRead = 0;

  constructor(text: TextFile, schema: Schema) {
    const { timebase: { column, exponent, kind }, channels } = schema;
    const fields: Field[] = channels.filter(({ isOptional }) => !isOptional);
    if (column) {
      fields.unshift({ name: column.name || "Time", index: column.index, exponent, isTime: true });
    }
    this.#text = text;
    this.#schema = schema;
    this.#parser = new CellParser(schema, (problem, remedy) => this.lineError(problem, remedy));
    this.#fields = fields;
    this.#optionalColumns = channels.filter(({ isOptional }) => isOptional)
      .map((channel) => ({ channel, numbersAmongRemarks: 0 }));
    this.#ownTimeIndexes = channels.filter(({ isOwnTime }) => isOwnTime).map(({ index }) => index);
    this.#isPlain = kind !== "clock" && !channels.some(({ isHex }) => isHex) &&
      fields.every(({ index }, i) => index === fields[0].index + i);
    this.#exponents = Int32Array.from(fields, (field) => field.exponent);
    this.#arrays = fields.map(() => new Float64Array(INITIAL_ROWS));
    this.#skippedLines = schema.headerLines;
  }

  /** Adds whole lines. */
  addLines(block: Uint8Array): void {
    let offset = 0;
    while (offset < block.length) {
      if (this.#rowCount === this.#arrays[0].length) this.#grow(this.#bytesRead + offset);
      const plainEnd = this.#isPlain ? this.#addPlainRows(block, offset) : offset;
      if (plainEnd > offset) {
        offset = plainEnd;
        continue;
      }
      const { end, next } = findLineEnd(block, offset);
      this.#addLine(this.#text.decodeLine(block, offset, end));
      offset = next;
    }
    this.#bytesRead += block.length;
  }

  /** Creates the error for the next line. `problem` completes the sentence "Line 5 ...". */
  lineError(problem: string, remedy: string): PicoError {
    const line = this.#skippedLines + this.#rowCount + 1;
    return badFile(this.#text.path, `Line ${line} ${problem}`, remedy);
  }

  /** Returns the table, after all its lines have been added. */
  finish(): Table {
    const length = this.#rowCount;
    checkFitsInMemory(this.#text.path, length * this.#countChannels(), "Split it.");
    const arrays = new Map<Field, Float64Array>();
    for (const [i, field] of this.#fields.entries()) {
      arrays.set(field, this.#arrays[i].subarray(0, length));
    }
    for (const { channel, values } of this.#optionalColumns) {
      if (values) arrays.set(channel, values.subarray(0, length));
    }
    for (const [field, error] of this.#unknownLevelErrors) {
      if (!hasOnlyBits(arrays.get(field)!)) throw error;
    }
    const channels = this.#schema.channels.flatMap((channel) => {
      const values = arrays.get(channel);
      const overRange = this.#overRangeIndexes.has(channel.index);
      return values ? [{ ...channel, values, overRange }] : [];
    });
    const times = this.#fields[0].isTime ? arrays.get(this.#fields[0]) : undefined;
    return { length, times, channels, firstClockTime: this.#parser.firstClockTime };
  }

  #countChannels(): number {
    const required = this.#fields.filter(({ isTime }) => !isTime);
    const optional = this.#optionalColumns.filter(({ values }) => values);
    return Math.max(1, required.length + optional.length);
  }

  /** Enlarges the arrays to the length that the rows in the first `bytesRead` bytes suggest. */
  #grow(bytesRead: number): void {
    const estimate = Math.ceil(this.#rowCount * this.#text.size / bytesRead);
    // The estimate is too high if the first rows are short, so only half of it has to fit.
    const certainRows = Math.max(this.#rowCount + 1, Math.floor(estimate / 2));
    checkFitsInMemory(this.#text.path, certainRows * this.#countChannels(), "Split it.");
    const length = Math.ceil(Math.max(estimate * ESTIMATE_MARGIN, this.#rowCount * MIN_GROWTH));
    this.#arrays = this.#arrays.map((array) => {
      const grown = allocateArray(Float64Array, length);
      grown.set(array);
      return grown;
    });
    for (const column of this.#optionalColumns) {
      if (column.values) this.#growOptional(column);
    }
  }

  /** Makes an optional column as long as the others, filled with NaN, and returns its array. */
  #growOptional(column: OptionalColumn): Float64Array {
    const { length } = this.#arrays[0];
    const count = this.#optionalColumns.filter((other) => other.values || other === column).length;
    if (count * length > MAX_FREE_OPTIONAL_CELLS + this.#text.size) {
      const problem = `${this.#text.path} has ${count} columns that are empty in nearly all rows.`;
      throw createError("TOO_LARGE", problem, { remedy: "Remove them." });
    }
    const grown = new Float64Array(length).fill(NaN);
    grown.set(column.values ?? []);
    column.values = grown;
    return grown;
  }

  /** Adds rows by the fast path, and returns the offset at which it stopped. */
  #addPlainRows(block: Uint8Array, offset: number): number {
    const { separator } = this.#schema;
    const { decimalMark } = this.#parser;
    const format: PlainFormat = {
      separator: separator.charCodeAt(0),
      decimalMark: decimalMark && decimalMark !== separator ? decimalMark.charCodeAt(0) : -1,
      leadingCells: this.#fields[0].index,
      exponents: this.#exponents,
      hasTimes: this.#fields[0].isTime === true,
    };
    const end = parsePlainRows(block, { offset, row: this.#rowCount }, format, this.#arrays);
    this.#rowCount = end.row;
    return end.offset;
  }

  /** Adds a line in any form, skips it if it has no data, or throws. */
  #addLine(line: string): void {
    const cells = splitCells(line, this.#schema.separator);
    if (!this.#hasData(cells) || isComment(line, cells)) {
      this.#skippedLines++;
      return;
    }
    this.#parser.learnDecimalMark(cells, this.#fields);
    this.#parser.learnDecimalMark(cells, this.#schema.channels);
    const values = this.#fields.map((field, i) =>
      field.isTime ? this.#parseTime(cells, field) : this.#parseRequired(cells, field, i)
    );
    this.#checkWidth(cells);
    if (this.#fields[0].isTime && values[0] < this.#arrays[0][this.#rowCount - 1]) {
      const remedy = this.#parser.firstClockTime?.hasDate === false
        ? "If the times pass midnight, add their dates. Otherwise, sort the rows by time."
        : "Sort the rows by time, or put each capture in a file of its own.";
      throw this.lineError("goes back in time.", remedy);
    }
    for (const column of this.#optionalColumns) this.#addOptional(column, cells);
    for (let i = 0; i < values.length; i++) this.#arrays[i][this.#rowCount] = values[i];
    this.#rowCount++;
  }

  #hasData(cells: Cells): boolean {
    return this.#fields.some(({ index }) => cells[index]) ||
      this.#optionalColumns.some(({ channel }) =>
        parseAnyNumber(cells[channel.index]) !== undefined
      );
  }

  #checkWidth(cells: Cells): void {
    const { width } = this.#schema;
    const isShort = this.#fields.some(({ index }) => index >= cells.length) &&
      !this.#ownTimeIndexes.includes(measureWidth(cells));
    if (!isShort && cells.slice(width).every(isRemark)) return;
    throw this.lineError(
      `has ${cells.length} cells, but the table has ${width} columns.`,
      "Correct it, or remove it if the file was cut there.",
    );
  }

  #parseTime(cells: Cells, field: Field): number {
    if (this.#schema.timebase.kind === "clock") return this.#parser.parseClock(cells, field);
    const cell = cells[field.index] ?? "";
    const time = this.#parser.parseValue(cell, field);
    // The first group of channels may end before a later one does.
    const hasEnded = cell === "" && this.#ownTimeIndexes.some((index) => cells[index]);
    if (!Number.isFinite(time) && !hasEnded) throw this.#parser.notNumberError(cell, field);
    return time;
  }

  #parseSample(cell: string, field: Field): number {
    const value = this.#parser.parseValue(cell, field);
    if (Math.abs(value) === Infinity) this.#overRangeIndexes.add(field.index);
    return value;
  }

  /** Parses the sample of the field at `position`. An unknown level repeats the previous one. */
  #parseRequired(cells: Cells, field: Field, position: number): number {
    const cell = cells[field.index] ?? "";
    const isUnknownLevel = cell === UNKNOWN_LEVEL && !field.unit && this.#rowCount > 0;
    if (!isUnknownLevel) return this.#parseSample(cell, field);
    if (!this.#unknownLevelErrors.has(field)) {
      this.#unknownLevelErrors.set(field, this.#parser.notNumberError(cell, field));
    }
    return this.#arrays[position][this.#rowCount - 1];
  }

  #addOptional(column: OptionalColumn, cells: Cells): void {
    const { channel } = column;
    const cell = cells[channel.index];
    if (!cell || isMissingValue(cell)) return;
    const isText = parseAnyNumber(cell) === undefined && !isSpreadsheetError(cell);
    if (isText && !column.values) column.remarkError ??= this.#parser.notNumberError(cell, channel);
    if (column.remarkError) {
      if (!isText && !isRemarkName(channel.name)) column.numbersAmongRemarks++;
      if (column.numbersAmongRemarks > MAX_NUMBERS_AMONG_REMARKS) throw column.remarkError;
      return;
    }
    const values = column.values ?? this.#growOptional(column);
    values[this.#rowCount] = this.#parseSample(cell, channel);
  }
}
