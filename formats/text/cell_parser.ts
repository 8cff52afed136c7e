/** Parses single cells of a table's rows, and explains those that cannot be read. */

import { describeValue } from "../../internal/check.ts";
import type { PicoError } from "../../internal/errors.ts";
import { type Cells, isNumberWithUnit, isSpreadsheetError } from "./cells.ts";
import { type ClockTime, parseClockTime, secondsBetween } from "./clock.ts";
import { isTimeName, parseHeadingRow } from "./headings.ts";
import {
  type DecimalMark,
  findCertainMark,
  getOtherMark,
  parseAnyNumber,
  parseHex,
  parseNumber,
} from "./numbers.ts";
import type { ChannelSchema, Schema } from "./schema.ts";

/** A numeric column: the time, or a channel. */
export type Field = Pick<ChannelSchema, "name" | "index" | "exponent"> & Partial<ChannelSchema> & {
  readonly isTime?: boolean;
};

/** Creates the error for the current line. `problem` completes the sentence "Line 5 ...". */
export type LineErrorFactory = (problem: string, remedy: string) => PicoError;

const CORRECT_OR_REMOVE = "Correct it, or remove the line.";

/** Parses cells. It keeps the decimal mark, which a late row may reveal, and the first clock time. */
export class CellParser {
  decimalMark: DecimalMark | undefined;
  firstClockTime: ClockTime | undefined;
  #firstDate: string | undefined;
  readonly #dateIndex: number | undefined;
  readonly #lineError: LineErrorFactory;

  constructor({ decimalMark, dateIndex }: Schema, lineError: LineErrorFactory) {
    this.decimalMark = decimalMark;
    this.#dateIndex = dateIndex;
    this.#lineError = lineError;
  }

  /** Takes the decimal mark from a row, if it is not yet known. */
  learnDecimalMark(cells: Cells, fields: readonly Field[]): void {
    this.decimalMark ??= fields.map(({ index }) => findCertainMark(cells[index] ?? ""))
      .find(Boolean);
  }

  /** Parses a number. An empty cell is NaN. */
  parseValue(cell: string, field: Field): number {
    if (!this.decimalMark && /\d[.,]\d/.test(cell) && parseAnyNumber(cell) !== undefined) {
      throw this.#lineError(
        `has ${describeValue(cell)}, whose mark could be a decimal mark or separate thousands.`,
        "Save the file without thousands separators.",
      );
    }
    const isHex = field.isHex || (field.portLines && /^0x/i.test(cell));
    const value = isHex
      ? parseHex(cell)
      : parseNumber(cell, this.decimalMark ?? ".", field.exponent);
    if (value === undefined) throw this.notNumberError(cell, field);
    return value;
  }

  /** Parses a row's clock time into the seconds since the first row. */
  parseClock(cells: Cells, { name, index }: Field): number {
    const cell = cells[index] ?? "";
    const date = this.#dateIndex === undefined ? undefined : cells[this.#dateIndex];
    const text = date ? `${date} ${cell}` : cell;
    const time = parseClockTime(text) ?? parseClockTime(cell);
    this.firstClockTime ??= time;
    this.#firstDate ??= date;
    // A date that cannot be parsed does no harm as long as it does not change.
    const isUnknownDay = !time?.hasDate && date !== this.#firstDate;
    const seconds = time && this.firstClockTime && secondsBetween(this.firstClockTime, time);
    if (seconds !== undefined && !isUnknownDay) return seconds;
    throw this.#lineError(
      `has the time ${describeValue(text)} under ${
        describeValue(name)
      }, which is invalid or ambiguous.`,
      "Write all times alike, as 2025-12-31T23:59:59Z, as 23:59:59 or in seconds.",
    );
  }

  /** Creates the error for a cell of the current line that should be a number. */
  notNumberError(cell: string, field: Field): PicoError {
    const explain = (reason: string, remedy: string) =>
      this.#lineError(
        `has ${describeValue(cell)} under ${describeValue(field.name)}, ${reason}.`,
        remedy,
      );
    const mark = this.decimalMark ?? ".";
    if (Number.isFinite(parseNumber(cell, getOtherMark(mark), field.exponent))) {
      return explain(
        `but other numbers have "${mark}" as their decimal mark`,
        "Use one mark, and none between thousands.",
      );
    }
    if (!field.isTime && /^-?(\?|#NAME\?)/.test(cell)) {
      return explain(
        "which is what a spreadsheet makes of an over-range ∞",
        "Save the file as UTF-8, or write Infinity there.",
      );
    }
    if (isSpreadsheetError(cell)) {
      return explain("which is a spreadsheet's error", CORRECT_OR_REMOVE);
    }
    if (isNumberWithUnit(cell)) {
      return explain("which is not a plain number", "Move the unit to the heading.");
    }
    if (isTimeName(parseHeadingRow([cell])[0].name)) {
      return explain(
        "which is not a number, but heads another table",
        "Keep one table in each file.",
      );
    }
    return explain("which is not a number", CORRECT_OR_REMOVE);
  }
}
