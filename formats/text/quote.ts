/** Writes text as a CSV cell that a spreadsheet shows as text and never runs as a formula. */

import { toPrintable } from "../names.ts";

/** Where a formula could start. Spreadsheets in many locales also split a line at semicolons. */
const FORMULA_START = /(^|;)(?=[\s"']*[=+\-@])/g;
const ESCAPED_FORMULA_START = /^'(?=[\s"']*[=+\-@])/;
const NEEDS_QUOTES = /[",;|]/;

/**
 * Returns `text` as one CSV cell. Control characters become spaces, a formula gets an apostrophe
 * before it, and text with a separator or a quote is quoted as in RFC 4180.
 */
export function quoteCsvCell(text: string): string {
  const escaped = toPrintable(text).replace(FORMULA_START, "$1'");
  return NEEDS_QUOTES.test(escaped) ? `"${escaped.replaceAll('"', '""')}"` : escaped;
}

/** Removes the apostrophe that {@linkcode quoteCsvCell} puts before a leading formula. */
export function unescapeFormula(cell: string): string {
  return cell.replace(ESCAPED_FORMULA_START, "");
}
