/** Cells of a table, as applications and spreadsheets write them. */

import { scaledDecimal } from "../../units.ts";

/** A line's cells, without their quotes and the space around them. */
export function cellsOf(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cell = new RegExp(` *(?:"((?:[^"]|"")*)" *|([^${separator}]*))(${separator}|$)`, "y");
  const cells = [];
  for (let match; (match = cell.exec(line));) {
    cells.push((match[1]?.replaceAll('""', '"') ?? match[2]).trim());
    if (!match[3]) break;
  }
  return cells;
}

/** What the mark in a number such as 1,234 could be: a decimal one, or one between thousands. */
const EITHER = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The decimal mark of some cells. One that could also group thousands decides last. */
export function decimalMarkOf(cells: readonly string[]): "." | "," {
  const marked = cells.filter((cell) => /^[-+−]?[\d., ']*[.,]\d+(e[-+]?\d+)?$/i.test(cell));
  const telling = marked.find((cell) => !EITHER.test(cell) && !/([.,]).*\1/.test(cell)) ??
    marked[0];
  return telling && telling.lastIndexOf(",") > telling.lastIndexOf(".") ? "," : ".";
}

/**
 * A cell's number times a power of ten. Over range is an infinity and an empty cell is NaN; anything
 * else that is no number gives undefined.
 */
export function numberOf(cell: string, mark: "." | ",", exponent: number): number | undefined {
  let plain = cell.replace(/^'/, "").replace(/[−–]/g, "-");
  if (/^[-+]?(∞|inf(inity)?)$/i.test(plain)) return plain[0] === "-" ? -Infinity : Infinity;
  if (/^(nan|#n\/a|)$/i.test(plain)) return NaN;
  const other = mark === "." ? "," : ".";
  const grouped = new RegExp(
    `^[-+]?[1-9]\\d{0,2}([${other} '\u00a0\u202f]\\d{3})+([${mark}]\\d*)?$`,
  );
  if (grouped.test(plain) && !(EITHER.test(plain) && plain.includes(other))) {
    plain = plain.replace(new RegExp(`[${other} '\u00a0\u202f]`, "g"), "");
  }
  if (plain.includes(other)) return undefined;
  plain = plain.replace(",", ".");
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$/i.test(plain)
    ? scaledDecimal(plain, exponent)
    : NaN;
  return Number.isFinite(value) ? value : undefined;
}
