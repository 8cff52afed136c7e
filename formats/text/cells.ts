/** Splits a line into cells, and classifies cells and lines. */

import { looksLikeClock } from "./clock.ts";
import { MAX_CELL_CHARACTERS, parseAnyNumber } from "./numbers.ts";

/** The cells of one line. */
export type Cells = readonly string[];

/** The most columns that a table may have. */
export const MAX_COLUMNS = 256;

/** The form of nearly all numeric cells, which is tested first for speed. */
const SIMPLE_NUMBER = /^[-+]?\d{1,20}(?:[.,]\d{1,20})?(?:[eE][-+]?\d\d?)?$/;
const HEX_CODE = /^0x[\da-f]{1,8}$/i;
/** A spreadsheet's error in any language: `#DIV/0!`, `#WERT!`, `#N/A`, `Err:502`. */
const SPREADSHEET_ERROR = /^(#[¡¿]?\p{Lu}[\p{Lu}/0_.]{1,15}[!?]|#N\/[AD]|#NV|Err:\d{3})$/u;
/** What might be such an error in another case or script, if numbers follow it. */
const POSSIBLE_ERROR = /^#([^\p{Ll}\s\d.+-]+|n\/a|\S{1,20}[!?])$/u;
/** What a spreadsheet saves for a number that is too wide for its column. */
const OVERFLOWED_NUMBER = /^#{3,}$/;
const NUMBER_WITH_UNIT = /^[-+]?\d[\d.,]*(e[-+]?\d+)? ?[pnuµμmk]?[VAW]$/;
/** The starts of a comment line, other than `#`. */
const COMMENT_START = /^(\/\/|[%;] *\p{L}|META )/u;
const COMMENT_MARKER = /^([#%;/]+|META )/;

/** Returns the index of the quote that closes the one at `open`, or -1. `""` is an escaped quote. */
function findClosingQuote(line: string, open: number): number {
  let index = line.indexOf('"', open + 1);
  while (index >= 0 && line[index + 1] === '"') index = line.indexOf('"', index + 2);
  return index;
}

function skipSpaces(line: string, start: number): number {
  let index = start;
  while (line[index] === " ") index++;
  return index;
}

/** Reads the cell at `start`. A quote that does not enclose the whole cell is ordinary text. */
function readCell(line: string, start: number, separator: string): { text: string; end: number } {
  const first = skipSpaces(line, start);
  const close = line[first] === '"' ? findClosingQuote(line, first) : -1;
  if (close >= 0) {
    const end = separator === " " ? close + 1 : skipSpaces(line, close + 1);
    if (end === line.length || line[end] === separator) {
      return { text: line.slice(first + 1, close).replaceAll('""', '"'), end };
    }
  }
  const next = line.indexOf(separator, first);
  const end = next < 0 ? line.length : next;
  return { text: line.slice(first, end), end };
}

/** Splits a line into trimmed, unquoted cells. A run of spaces counts as one separator. */
export function splitCells(line: string, separator: string): string[] {
  const isSpaced = separator === " ";
  const text = isSpaced ? line.trim() : line;
  if (!text.includes('"')) {
    return text.split(isSpaced ? /\s+/ : separator).map((cell) => cell.trim());
  }
  const cells = [];
  for (let start = 0; start <= text.length;) {
    const cell = readCell(text, start, separator);
    cells.push(cell.text.trim());
    start = cell.end + 1;
  }
  return cells;
}

/** Returns the number of cells up to the last one that is not empty. */
export function measureWidth(cells: Cells): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** Whether a cell holds a sample or a time: a number, a hexadecimal code or a clock time. */
export function isValue(cell: string | undefined): boolean {
  if (!cell) return false;
  if (SIMPLE_NUMBER.test(cell)) return true;
  return parseAnyNumber(cell) !== undefined || HEX_CODE.test(cell) || looksLikeClock(cell);
}

/** Whether a cell is what a spreadsheet puts in place of a number, such as `#DIV/0!`. */
export function isSpreadsheetError(cell: string): boolean {
  return SPREADSHEET_ERROR.test(cell);
}

/** Whether a cell is a number with a unit, such as "1.5V" or "20 mA". */
export function isNumberWithUnit(cell: string): boolean {
  return cell.length <= MAX_CELL_CHARACTERS && NUMBER_WITH_UNIT.test(cell);
}

/** Whether a line is a comment. A row that starts with a spreadsheet's error is not. */
export function isComment(line: string, cells: Cells): boolean {
  if (!line.startsWith("#")) return COMMENT_START.test(line) && cells[0] !== "";
  const [first, ...others] = cells;
  const hasNumbers = others.some((cell) =>
    parseAnyNumber(cell) !== undefined || OVERFLOWED_NUMBER.test(cell)
  );
  const isDamagedRow = isSpreadsheetError(first) || (POSSIBLE_ERROR.test(first) && hasNumbers);
  return !isDamagedRow;
}

/** Returns a comment line without the characters that mark it as one. */
export function stripCommentMarker(line: string): string {
  return line.replace(COMMENT_MARKER, "");
}
