/** Reads the PicoScope application's text exports and its AWG files. */

import { show } from "../../check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { checkFits, fileAxis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { badFile } from "../files.ts";
import { packLines } from "../names.ts";
import { decimalMarkOf, numberOf } from "./cells.ts";
import { readHeader } from "./header.ts";
import { lineEnd, type TextFile } from "./lines.ts";
import { Rows } from "./rows.ts";

/** The unit of a column that holds a digital line. */
export const LOGIC_UNIT = "logic";

/** How many lines are searched for the header and the decimal mark. */
const HEAD_LINES = 300;

/** Whether the last line has fewer decimals at its end than the application's 8 of those before. */
function endsShort(tail: string): boolean {
  const [last, ...before] = tail.trimEnd().split(/\r\n|\n|\r/).reverse().slice(0, 4);
  const whole = /[.,]\d{8}$/;
  return before.length === 3 && before.every((line) => whole.test(line)) && /[\d.,-]$/.test(last) &&
    !whole.test(last);
}

function isLogic(values: Float64Array): boolean {
  return values.every((value) => value === 0 || value === 1);
}

/** Reads a table of times and samples. */
export function readTable(text: TextFile, _options: import("../options.ts").ReadOptions): Capture {
  let table: { header: ReturnType<typeof readHeader>; rows: Rows } | undefined;
  let tail = "";
  for (const block of text.blocks()) {
    let start = 0;
    if (!table) {
      const starts = [0];
      const lines = [];
      while (lines.length < HEAD_LINES && starts.at(-1)! < block.length) {
        const [end, next] = lineEnd(block, starts.at(-1)!);
        lines.push(text.decode(block.subarray(starts.at(-1), end)));
        starts.push(next);
      }
      const header = readHeader(text.path, lines);
      table = { header, rows: new Rows(text, header) };
      start = starts[header.lines];
    }
    table.rows.add(block, start);
    tail = text.decode(block.subarray(-2048));
  }
  const [times, ...arrays] = table?.rows.columns ?? [];
  if (!times?.length) {
    throw badFile(text.path, table ? "It has headings but no samples." : "It is empty.");
  }
  checkFits(text.path, times.length * arrays.length, "Split it.");
  if (!text.hasLastLineEnd && endsShort(tail)) {
    throw badFile(
      text.path,
      "Its last line stops within a number, so the file was cut there. Remove that line.",
    );
  }
  const timing = fileAxis(times, table!.header.rounding);
  const listsChanges = !timing.nearlyEven && arrays.every(isLogic);
  const axis = { ...timing, held: listsChanges };
  const columns = arrays.map((values, i) => ({
    ...table!.header.columns[i + 1],
    values,
    overRange: table!.rows.overRange[i + 1],
  })).filter(({ optional, values }) => !optional || !values.every(Number.isNaN));
  const lines = columns
    .filter(({ unit, values }) => unit === LOGIC_UNIT && isLogic(values))
    .slice(0, 16);
  const waveforms = columns.filter((column) => !lines.includes(column))
    .map(({ name, unit, values, overRange }) =>
      new ValuesWaveform(axis, name, unit, values, overRange)
    );
  return new CaptureData(axis, waveforms, packLines(axis, lines));
}

/** Reads one value a line. Words before the first are a heading. */
export function readAwg(text: TextFile): Float32Array {
  checkFits(text.path, Math.floor(text.size), "An AWG file needs at most 32768 lines.");
  const cells = Array.from(
    text.lines(),
    (line) => line.replace(/[\s;,]+$/, "").trim().replace(/^"(.*)"$/, "$1").trim(),
  );
  const mark = decimalMarkOf([cells]) ?? ".";
  const values: number[] = [];
  for (const [line, cell] of cells.entries()) {
    const value = numberOf(cell, mark, 0);
    const isHeading = values.length === 0 && value === undefined &&
      !/\p{N}|^#|^n\/?a$/iu.test(cell);
    if (cell === "" || isHeading) continue;
    if (!(Math.abs(value ?? NaN) <= 1)) {
      throw badFile(
        text.path,
        `Line ${line + 1} has ${show(cell)}, but an AWG file has one number from -1 to 1 a line.`,
      );
    }
    values.push(value!);
  }
  if (values.length === 0) {
    throw badFile(text.path, "It has no values. An AWG file has one number a line.");
  }
  return Float32Array.from(values);
}
