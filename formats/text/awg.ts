/** Reads the PicoScope application's AWG file, which has one value from -1 to 1 on each line. */

import { describeValue } from "../../internal/check.ts";
import { createError } from "../../internal/errors.ts";
import { badFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { TextFile } from "./lines.ts";
import { detectDecimalMark, parseNumber } from "./numbers.ts";

/** This is 32 times the buffer of the largest generator. */
const MAX_LINES = 2 ** 20;
/** Text with a digit, or a spreadsheet's error, is a damaged value and not a heading. */
const DAMAGED_VALUE = /\p{N}|^#|^n\/?a$/iu;

/** Returns the one cell of a line, without its quotes or trailing separators. */
function extractCell(line: string): string {
  let end = line.length;
  while (end > 0 && /[\s;,]/.test(line[end - 1])) end--;
  return line.slice(0, end).trim().replace(/^"(.*)"$/, "$1").trim();
}

function readCells(file: InputFile): string[] {
  const cells = [];
  for (const line of new TextFile(file).lines()) {
    if (cells.length === MAX_LINES) {
      const problem = `${file.path} has over ${MAX_LINES} lines.`;
      throw createError("TOO_LARGE", problem, { remedy: "An AWG file needs at most 32768." });
    }
    cells.push(extractCell(line));
  }
  return cells;
}

/** Reads the values of an AWG file. Comments, and headings before the first value, are skipped. */
export function readAwg(file: InputFile): Float32Array {
  const cells = readCells(file);
  const mark = detectDecimalMark([cells]) ?? ".";
  const values: number[] = [];
  for (const [index, cell] of cells.entries()) {
    if (cell === "" || cell.startsWith("# ")) continue;
    const value = parseNumber(cell, mark);
    if (value === undefined && values.length === 0 && !DAMAGED_VALUE.test(cell)) continue;
    if (value === undefined || !(Math.abs(value) <= 1)) {
      throw badFile(
        file.path,
        `Line ${index + 1} has ${describeValue(cell)}.`,
        "An AWG file has one number from -1 to 1 on each line.",
      );
    }
    values.push(value);
  }
  if (values.length === 0) {
    throw badFile(file.path, "It has no values.", "An AWG file has one number on each line.");
  }
  return Float32Array.from(values);
}
