/** Parses the numbers in cells, as instruments and spreadsheets of any locale write them. */

import { parseScaledDecimal } from "../../internal/units.ts";

/** The character between the whole part of a number and its fraction. */
export type DecimalMark = "." | ",";

/** No number, unit or key is longer. Regular expressions see no longer text, to bound their time. */
export const MAX_CELL_CHARACTERS = 400;

/** A number such as 1,234, whose mark may be a decimal mark or a thousands separator. */
const AMBIGUOUS_NUMBER = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const NUMBER_WITH_MARK = /^[-+−]?[\d., ']*[.,]\d+(e[-+]?\d+)?$/i;
/** A mark that occurs twice, as in 1,234,567, separates thousands. */
const REPEATED_MARK = /([.,])\d*\1\d*$/;
const SHORT_INTEGER = /^-?\d{2,3}$/;
const PLAIN_NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d{1,3})?$/i;
/** Numbers with thousands separators, by their decimal mark. */
const GROUPED_NUMBER = {
  ".": /^[-+]?[1-9]\d{0,2}([, '\u00a0\u202f]\d{3})+(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}([. '\u00a0\u202f]\d{3})+(,\d*)?$/,
};
/** The codes of SCPI-99 for an infinity and for "not a number". */
const SCPI_INFINITY = 9.9e37;
const SCPI_NAN = 9.91e37;

/** Returns the comma for the point, and the point for the comma. */
export function getOtherMark(mark: DecimalMark): DecimalMark {
  return mark === "." ? "," : ".";
}

/** Returns the decimal mark of a cell, if the cell leaves no doubt about it. */
export function findCertainMark(cell: string): DecimalMark | undefined {
  if (cell.length > MAX_CELL_CHARACTERS || !NUMBER_WITH_MARK.test(cell)) return undefined;
  if (AMBIGUOUS_NUMBER.test(cell) || REPEATED_MARK.test(cell)) return undefined;
  return cell.lastIndexOf(",") > cell.lastIndexOf(".") ? "," : ".";
}

/**
 * Determines the decimal mark of some columns. A column of numbers such as 1,250 has a decimal
 * comma, unless it also has integers such as 750, which suggest a thousands separator.
 */
export function detectDecimalMark(
  columns: readonly (readonly string[])[],
): DecimalMark | undefined {
  const certain = columns.flat().find(findCertainMark);
  if (certain) return findCertainMark(certain);
  const isAmbiguous = (cell: string) => AMBIGUOUS_NUMBER.test(cell);
  const cells = columns.filter((column) => column.some(isAmbiguous)).flat();
  const ambiguous = cells.find(isAmbiguous);
  if (!ambiguous || cells.some((cell) => SHORT_INTEGER.test(cell))) return undefined;
  return ambiguous.includes(",") ? "," : ".";
}

function parsePlainNumber(text: string, exponent: number): number | undefined {
  const written = Number(text);
  if (Math.abs(written) === SCPI_INFINITY) return written * Infinity;
  if (written === SCPI_NAN) return NaN;
  const value = exponent === 0 ? written : parseScaledDecimal(text, exponent);
  return Number.isFinite(value) ? value : undefined;
}

function parseKeyword(text: string): number | undefined {
  if (/^[-+]?(∞|inf(inity)?)$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (/^(-?nan|#n\/a|)$/i.test(text)) return NaN;
  if (/^true$/i.test(text)) return 1;
  if (/^false$/i.test(text)) return 0;
  return undefined;
}

function removeThousandsSeparators(text: string, mark: DecimalMark): string {
  const otherMark = getOtherMark(mark);
  const isAmbiguous = AMBIGUOUS_NUMBER.test(text) && text.includes(otherMark);
  if (isAmbiguous || !GROUPED_NUMBER[mark].test(text)) return text;
  return text.replaceAll(otherMark, "").replace(/[ '\u00a0\u202f]/g, "");
}

/**
 * Returns a cell's number times 10^exponent. An over-range sample is an infinity, a missing one is
 * NaN, and a cell that is not a number gives undefined.
 */
export function parseNumber(cell: string, mark: DecimalMark, exponent = 0): number | undefined {
  if (cell.length > MAX_CELL_CHARACTERS) return undefined;
  if (mark === "." && PLAIN_NUMBER.test(cell)) return parsePlainNumber(cell, exponent);
  // Spreadsheets add an apostrophe before text, and word processors a typographic minus.
  const text = cell.replace(/^'/, "").replace(/[−–]/g, "-");
  const keyword = parseKeyword(text);
  if (keyword !== undefined) return keyword;
  const ungrouped = removeThousandsSeparators(text, mark);
  if (ungrouped.includes(getOtherMark(mark))) return undefined;
  const plain = ungrouped.replace(",", ".");
  return PLAIN_NUMBER.test(plain) ? parsePlainNumber(plain, exponent) : undefined;
}

/** Parses a cell with either decimal mark, for use before the file's mark is known. */
export function parseAnyNumber(cell: string | undefined): number | undefined {
  if (!cell || cell.endsWith(",")) return undefined;
  return parseNumber(cell, ".") ?? parseNumber(cell, ",");
}

/** Parses hexadecimal digits, with or without `0x`. */
export function parseHex(cell: string): number | undefined {
  return /^(0x)?[\da-f]{1,13}$/i.test(cell) ? parseInt(cell, 16) : undefined;
}

/** Whether a cell says that it has no value, as `NaN` does. */
export function isMissingValue(cell: string): boolean {
  return Number.isNaN(parseAnyNumber(cell));
}

/** Whether every value is 0 or 1. */
export function hasOnlyBits(values: ArrayLike<number>): boolean {
  for (let i = 0; i < values.length; i++) {
    if (values[i] !== 0 && values[i] !== 1) return false;
  }
  return true;
}
