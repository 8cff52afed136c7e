/** Writes CSV tables that have one row of headings. */

import { encodeUtf8 } from "../io/bytes.ts";
import { quoteCsvCell } from "../text/quote.ts";

/** A number, a text, or an empty cell. */
export type CsvCell = number | string | null | undefined;

const ROWS_PER_PIECE = 8192;

function formatCell(cell: CsvCell): string {
  return typeof cell === "string" ? quoteCsvCell(cell) : String(cell ?? "");
}

/** Formats one row, with its line end. */
export function formatCsvRow(cells: readonly CsvCell[]): string {
  return `${cells.map(formatCell).join(",")}\n`;
}

/** Yields the bytes of a .csv file that has `length` rows below its headings. */
export function* encodeCsv(
  headings: readonly string[],
  length: number,
  getRow: (index: number) => readonly CsvCell[],
): Generator<Uint8Array> {
  yield encodeUtf8(formatCsvRow(headings));
  for (let start = 0; start < length; start += ROWS_PER_PIECE) {
    const end = Math.min(start + ROWS_PER_PIECE, length);
    let text = "";
    for (let index = start; index < end; index++) text += formatCsvRow(getRow(index));
    yield encodeUtf8(text);
  }
}

/** Rounds a number to a count of significant digits. */
export function roundToDigits(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}
