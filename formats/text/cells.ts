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

/** The decimal mark that a cell shows beyond doubt, if it does. */
export function markOf(cell: string): "." | "," | undefined {
  const marked = /^[-+−]?[\d., ']*[.,]\d+(e[-+]?\d+)?$/i.test(cell);
  if (!marked || EITHER.test(cell) || /([.,])\d*\1\d*$/.test(cell)) return undefined;
  return cell.lastIndexOf(",") > cell.lastIndexOf(".") ? "," : ".";
}

/**
 * The decimal mark of some columns, if they tell it. 1,250 alone has a decimal mark, but below 750 it
 * may as well have one between thousands.
 */
export function decimalMarkOf(columns: readonly (readonly string[])[]): "." | "," | undefined {
  const certain = columns.flat().map(markOf).find(Boolean);
  const unsure = columns.filter((cells) => cells.some((cell) => EITHER.test(cell)));
  if (certain || unsure.length === 0 || unsure.flat().some((cell) => /^-?\d{2,3}$/.test(cell))) {
    return certain;
  }
  return unsure[0].find((cell) => EITHER.test(cell))!.includes(",") ? "," : ".";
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
