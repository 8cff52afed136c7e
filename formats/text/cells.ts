/** Cells of a table, as applications and spreadsheets write them. */

import { parseScaledDecimal } from "../../internal/units.ts";

/** A decimal mark. */
export type Mark = "." | ",";

/** No number, unit or keyword is longer. Patterns see no longer text, which bounds their time. */
export const LONGEST_CELL = 400;

/** Where the quotes that open at `start` close, or -1. Two together stand for one. */
function closingQuote(line: string, start: number): number {
  let at = line.indexOf('"', start + 1);
  while (at >= 0 && line[at + 1] === '"') at = line.indexOf('"', at + 2);
  return at;
}

function afterSpaces(line: string, start: number): number {
  let at = start;
  while (line[at] === " ") at++;
  return at;
}

/** A line's cells, without their quotes and the space around them. Spaces separate in runs. */
export function cellsOf(whole: string, separator: string): string[] {
  const spaced = separator === " ";
  const line = spaced ? whole.trim() : whole;
  if (!line.includes('"')) return line.split(spaced ? /\s+/ : separator).map((cell) => cell.trim());
  const cells = [];
  for (let start = 0; start <= line.length;) {
    const first = afterSpaces(line, start);
    const close = line[first] === '"' ? closingQuote(line, first) : -1;
    let end = spaced ? close + 1 : afterSpaces(line, close + 1);
    if (close >= 0 && (end === line.length || line[end] === separator)) {
      cells.push(line.slice(first + 1, close).replaceAll('""', '"').trim());
    } else {
      end = line.indexOf(separator, first);
      if (end < 0) end = line.length;
      cells.push(line.slice(first, end).trim());
    }
    start = end + 1;
  }
  return cells;
}

/** What the mark in a number such as 1,234 could be: a decimal one, or one between thousands. */
const EITHER = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The decimal mark that a cell shows beyond doubt, if it does. */
export function markOf(cell: string): Mark | undefined {
  if (cell.length > LONGEST_CELL) return undefined;
  const marked = /^[-+−]?[\d., ']*[.,]\d+(e[-+]?\d+)?$/i.test(cell);
  if (!marked || EITHER.test(cell) || /([.,])\d*\1\d*$/.test(cell)) return undefined;
  return cell.lastIndexOf(",") > cell.lastIndexOf(".") ? "," : ".";
}

/**
 * The decimal mark of some columns, if they tell it. 1,250 alone has a decimal mark, but below 750 it
 * may as well have one between thousands.
 */
export function decimalMarkOf(columns: readonly (readonly string[])[]): Mark | undefined {
  const certain = columns.flat().find(markOf);
  if (certain) return markOf(certain);
  const unsure = columns.filter((cells) => cells.some((cell) => EITHER.test(cell)));
  if (unsure.length === 0 || unsure.flat().some((cell) => /^-?\d{2,3}$/.test(cell))) {
    return undefined;
  }
  return unsure[0].find((cell) => EITHER.test(cell))!.includes(",") ? "," : ".";
}

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d{1,3})?$/i;
const GROUPED = {
  ".": /^[-+]?[1-9]\d{0,2}([, '\u00a0\u202f]\d{3})+(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}([. '\u00a0\u202f]\d{3})+(,\d*)?$/,
};
/** What instruments that follow SCPI write for an infinity, and for no value. */
const [SCPI_INFINITY, SCPI_NAN] = [9.9e37, 9.91e37];

function plainNumber(plain: string, exponent: number): number | undefined {
  const written = Number(plain);
  if (Math.abs(written) === SCPI_INFINITY) return written * Infinity;
  if (written === SCPI_NAN) return NaN;
  const value = exponent === 0 ? written : parseScaledDecimal(plain, exponent);
  return Number.isFinite(value) ? value : undefined;
}

/**
 * A cell's number times a power of ten. Over range is an infinity and an empty cell is NaN; anything
 * else that is no number gives undefined.
 */
export function numberOf(cell: string, mark: Mark, exponent: number): number | undefined {
  if (cell.length > LONGEST_CELL) return undefined;
  if (mark === "." && PLAIN.test(cell)) return plainNumber(cell, exponent);
  let plain = cell.replace(/^'/, "").replace(/[−–]/g, "-");
  if (/^[-+]?(∞|inf(inity)?)$/i.test(plain)) return plain[0] === "-" ? -Infinity : Infinity;
  if (/^(-?nan|#n\/a|)$/i.test(plain)) return NaN;
  if (/^(true|false)$/i.test(plain)) return Number(/^t/i.test(plain));
  const other = mark === "." ? "," : ".";
  if (GROUPED[mark].test(plain) && !(EITHER.test(plain) && plain.includes(other))) {
    plain = plain.replaceAll(other, "").replace(/[ '\u00a0\u202f]/g, "");
  }
  if (plain.includes(other)) return undefined;
  plain = plain.replace(",", ".");
  return PLAIN.test(plain) ? plainNumber(plain, exponent) : undefined;
}

/** The number in a cell of hexadecimal digits. */
export function hexOf(cell: string): number | undefined {
  return /^(0x)?[\da-f]{1,13}$/i.test(cell) ? parseInt(cell, 16) : undefined;
}

/** Whether a column has nothing but zeros and ones. */
export function isLogic(values: ArrayLike<number>): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== 0 && values[i] !== 1) return false;
  return true;
}

/** A cell's number, before the file's decimal mark is known. */
export function looseNumberOf(cell: string | undefined): number | undefined {
  if (!cell || cell.endsWith(",")) return undefined;
  return numberOf(cell, ".", 0) ?? numberOf(cell, ",", 0);
}

/** Whether a cell says that it has no value, as `NaN` does. */
export function isMissing(cell: string): boolean {
  return Number.isNaN(looseNumberOf(cell));
}

/** Whether a cell is what a spreadsheet puts in place of a number, such as `#DIV/0!`. */
export function isErrorCell(cell: string): boolean {
  return /^(#[¡¿]?\p{Lu}[\p{Lu}/0_.]{1,15}[!?]|#N\/[AD]|#NV|Err:\d{3})$/u.test(cell);
}

/** Whether a cell is a number with its unit, such as "1.5V" or "20 mA". */
export function isQuantity(cell: string): boolean {
  return cell.length <= LONGEST_CELL && /^[-+]?\d[\d.,]*(e[-+]?\d+)? ?[pnuµμmk]?[VAW]$/.test(cell);
}

/** Whether a line is a comment. A row that begins with a spreadsheet's error is none. */
export function isComment(cells: readonly string[], line: string): boolean {
  if (!line.startsWith("#")) return /^(\/\/|[%;] *\p{L}|META )/u.test(line) && cells[0] !== "";
  const [first, ...others] = cells;
  // A column that is too narrow for its number is saved as ####.
  const isCell = (cell: string) => looseNumberOf(cell) !== undefined || /^#{3,}$/.test(cell);
  const isSpoilt = /^#([^\p{Ll}\s\d.+-]+|n\/a|\S{1,20}[!?])$/u.test(first) && others.some(isCell);
  return !isErrorCell(first) && !isSpoilt;
}
