/** Tables of numbers with one row of headings. */

import { utf8 } from "../files.ts";
import { printable } from "../names.ts";

/** A number, a text, or nothing. */
export type Cell = number | string | null | undefined;

const ROWS_PER_PIECE = 8192;

function cellOf(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet may split at a semicolon too, and must find no formula after it.
  const text = printable(cell).replace(/(^|;)(?=[\s"']*[=+\-@])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row, with its line break. */
export function lineOf(cells: readonly Cell[]): string {
  return `${cells.map(cellOf).join(",")}\n`;
}

/** The bytes of a .csv file of `length` rows. */
export function* csvOf(
  headings: readonly string[],
  length: number,
  rowAt: (index: number) => readonly Cell[],
): Generator<Uint8Array> {
  yield utf8(lineOf(headings));
  for (let start = 0; start < length; start += ROWS_PER_PIECE) {
    const rows = { length: Math.min(ROWS_PER_PIECE, length - start) };
    yield utf8(Array.from(rows, (_, i) => lineOf(rowAt(start + i))).join(""));
  }
}

/** A number without the digits that mean nothing. */
export function rounded(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}
