/**
 * Judges a last line that has no line end. Many programs write such a line whole, but a full disk or
 * a power cut leaves one that stops anywhere, perhaps within a number. The evidence is the format of
 * the same column in the rows before it.
 */

import { type Cells, isComment, splitCells } from "./cells.ts";
import { parseAnyNumber } from "./numbers.ts";
import type { Schema } from "./schema.ts";

/** Fewer rows than this cannot show a fixed format. */
const MIN_ROWS_FOR_FORMAT = 3;
/** In this many rows, a program that omits trailing zeros would almost surely have omitted one. */
const MIN_ROWS_WITHOUT_TRAILING_ZERO = 50;

/** Returns the pattern of a number after its whole part: "-12.50e+03" gives ".99e-99". */
function getEnding(cell: string): string {
  return cell.replace(/^[-+]?\d*/, "").replace(/\d/g, "9").replaceAll("+", "-");
}

function countDigits(cell: string): number {
  return cell.replace(/\D/g, "").length;
}

/** Whether the earlier numbers all have a fixed format, and `cell` stops short of it. */
function isShorterThanFixedFormat(cell: string, earlier: Cells): boolean {
  if (earlier.length < MIN_ROWS_FOR_FORMAT) return false;
  const ending = getEnding(earlier[0]);
  if (earlier.some((other) => getEnding(other) !== ending)) return false;
  const isFixed = earlier.length >= MIN_ROWS_WITHOUT_TRAILING_ZERO ||
    earlier.some((other) => /[.,]\d*0(e|$)/i.test(other));
  return isFixed && getEnding(cell) !== ending && ending.startsWith(getEnding(cell));
}

/** Whether `cell` is a number that ends like the longest of the earlier numbers. */
function isAsLongAsAny(cell: string, earlier: Cells): boolean {
  if (earlier.length === 0 || parseAnyNumber(cell) === undefined) return false;
  const ending = getEnding(cell);
  if (earlier.some((other) => getEnding(other).length > ending.length)) return false;
  return ending !== "" || earlier.every((other) => countDigits(other) <= countDigits(cell));
}

/**
 * Decides what to do with an unterminated last line. `lines` are the file's last lines, with that
 * one at the end.
 *
 * A log, which has clock times, is expected to end anywhere: its line is dropped unless it is shown
 * to be whole. Any other table is refused if the line is shown to be cut, since samples are lost.
 */
export function judgeLastLine(
  lines: readonly string[],
  schema: Schema,
): "keep" | "drop" | "refuse" {
  const { separator, channels, timebase } = schema;
  const lastLine = lines[lines.length - 1];
  const cells = splitCells(lastLine, separator);
  if (isComment(lastLine, cells)) return "keep";
  const earlierRows = lines.slice(0, -1).map((line) => splitCells(line, separator));
  const index = cells.length - 1;
  const cell = cells[index];
  const earlier = earlierRows.map((row) => row[index])
    .filter((other) => Number.isFinite(parseAnyNumber(other)));
  const isChannel = channels.some((channel) => channel.index === index && !channel.isOptional);

  if (timebase.kind !== "clock") {
    const isNumeric = isChannel || index === timebase.column?.index;
    const isPartOfNumber = /^[-+]?[\d.,]*(e[-+]?\d*)?$/i.test(cell);
    const isCut = isNumeric && isPartOfNumber && isShorterThanFixedFormat(cell, earlier);
    return isCut ? "refuse" : "keep";
  }
  const timeIndex = Math.max(timebase.column?.index ?? 0, schema.dateIndex ?? 0);
  const required = channels.filter(({ isOptional }) => !isOptional);
  const lastIndex = Math.max(timeIndex, ...required.map((channel) => channel.index));
  if (index < lastIndex) return "drop";
  if (index === timeIndex) {
    return cell.length >= (earlierRows.at(-1)?.[index]?.length ?? Infinity) ? "keep" : "drop";
  }
  const endsInSample = isChannel || (earlier.length > 0 && /\d/.test(cell));
  return !endsInSample || isAsLongAsAny(cell, earlier) ? "keep" : "drop";
}
