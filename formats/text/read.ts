/** Reads tables of samples, and AWG files. */

import { describeValue } from "../../internal/check.ts";
import { PicoError } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { badFile } from "../files.ts";
import { checkTimesAgree } from "../given.ts";
import type { ReadOptions } from "../options.ts";
import { captureOfTable } from "./capture.ts";
import { decimalMarkOf, numberOf } from "./cells.ts";
import { type Header, readHeader } from "./header.ts";
import { noSamples } from "./layout.ts";
import { lineEnd, type TextFile } from "./lines.ts";
import { Rows } from "./rows.ts";

/** How many lines are searched for the header, and how many that begin with a number are enough. */
const [HEAD_LINES, ENOUGH_ROWS] = [1000, 300];
/** Room for the last four lines. */
const TAIL_BYTES = 2048;
const BEGINS_WITH_NUMBER = /^[-+ ,;"]{0,9}\d+(?![a-df-z\d])/;
/** No generator holds a thirtieth of this many values. */
const MOST_AWG_LINES = 2 ** 20;

/** Whether the last line has fewer decimals at its end than the application's 8 of those before. */
function endsShort(tail: string): boolean {
  const [last, ...before] = tail.trimEnd().split(/\r\n|\n|\r/).reverse().slice(0, 4);
  const whole = /[.,]\d{8}$/;
  return before.length === 3 && before.every((line) => whole.test(line)) && /[\d.,-]$/.test(last) &&
    !whole.test(last);
}

/** Reads the header from a file's first block, and tells where in that the rows begin. */
function headerIn(text: TextFile, block: Uint8Array, options: ReadOptions) {
  const starts = [0];
  const lines = [];
  let rows = 0;
  while (lines.length < HEAD_LINES && rows < ENOUGH_ROWS && starts.at(-1)! < block.length) {
    const [end, next] = lineEnd(block, starts.at(-1)!);
    const line = text.line(block, starts.at(-1)!, end);
    if (BEGINS_WITH_NUMBER.test(line)) rows++;
    lines.push(line);
    starts.push(next);
  }
  const header = readHeader(text.path, lines, options);
  return { header, start: starts[header.lines] };
}

/** Reads a table of samples. */
export function readTable(text: TextFile, options: ReadOptions): Capture {
  const { path } = text;
  let reading: { header: Header; rows: Rows } | undefined;
  let tail = new Uint8Array();
  for (const block of text.blocks()) {
    if (reading) reading.rows.add(block, 0);
    else {
      const { header, start } = headerIn(text, block, options);
      reading = { header, rows: new Rows(text, header) };
      reading.rows.add(block, start);
    }
    tail = block.slice(-TAIL_BYTES);
  }
  if (!reading) throw badFile(path, "It is empty.");
  const table = reading.rows.finish();
  if (table.length === 0) throw noSamples(path);
  if (!text.hasLastLineEnd && endsShort(text.decode(tail))) {
    throw badFile(
      path,
      "Its last line stops within a number, so the file was cut there. Remove that line.",
    );
  }
  const capture = captureOfTable(path, reading.header, table, options);
  checkTimesAgree(path, capture, { interval: options.interval });
  return capture;
}

/** The one cell of a line, without its quotes and the separators after it. */
function onlyCell(line: string): string {
  let end = line.length;
  while (end > 0 && /[\s;,]/.test(line[end - 1])) end--;
  return line.slice(0, end).trim().replace(/^"(.*)"$/, "$1").trim();
}

/** Reads one value a line. Words before the first are a heading. */
export function readAwg(text: TextFile): Float32Array {
  const cells: string[] = [];
  for (const line of text.lines()) {
    cells.push(onlyCell(line));
    if (cells.length <= MOST_AWG_LINES) continue;
    throw new PicoError(
      "TOO_LARGE",
      `${text.path} has over ${MOST_AWG_LINES} lines. An AWG file needs at most 32768.`,
    );
  }
  const mark = decimalMarkOf([cells]) ?? ".";
  const values: number[] = [];
  for (const [line, cell] of cells.entries()) {
    const value = numberOf(cell, mark, 0);
    const isHeading = values.length === 0 && value === undefined &&
      !/\p{N}|^#|^n\/?a$/iu.test(cell);
    if (cell === "" || isHeading || cell.startsWith("# ")) continue;
    if (!(Math.abs(value ?? NaN) <= 1)) {
      throw badFile(
        text.path,
        `Line ${line + 1} has ${
          describeValue(cell)
        }, but an AWG file has one number from -1 to 1 a line.`,
      );
    }
    values.push(value!);
  }
  if (values.length === 0) {
    throw badFile(text.path, "It has no values. An AWG file has one number a line.");
  }
  return Float32Array.from(values);
}
