/** Makes a capture of a table's columns: which are waveforms, and which are digital lines. */

import { describeValue } from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { dated } from "../description.ts";
import { badFile } from "../files.ts";
import { chosenLines, linesThatFit } from "../given.ts";
import { distinctNames, packLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { axisOf, withGaps } from "./axis.ts";
import { isLogic } from "./cells.ts";
import { instantOf } from "./clock.ts";
import { type Header, noChannels } from "./header.ts";
import { HELD_TIME, namesProbe } from "./headings.ts";
import { onOneAxis } from "./own_times.ts";
import type { Column, Table } from "./rows.ts";

/** A column, or one line of a port. */
interface Part extends Omit<Column, "values"> {
  readonly values: Float64Array | Uint8Array;
  readonly isLogic: boolean;
}

/** Whether each row differs from the one before, except the last, which may only mark the end. */
function listsChanges(columns: readonly Part[], length: number): boolean {
  const repeats = (row: number) => columns.every(({ values }) => values[row] === values[row - 1]);
  for (let row = 1; row < length - 1; row++) if (repeats(row)) return false;
  // Two rows that differ are as likely two samples.
  return length > 2 || (length === 2 && repeats(1));
}

/** Refuses words such as 0101 under "(Binary)", which would be read as decimal numbers. */
function checkLine(path: string, { name, values }: Column): void {
  const other = values.findIndex((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
  if (other < 0) return;
  throw badFile(
    path,
    `The column ${describeValue(name)} is headed as a digital line, but its sample ${
      other + 1
    } is ` +
      `${values[other]}. Export each line as a column of 0 and 1.`,
  );
}

/** A port's lines, or the column itself if it is no port. */
function partsOf(path: string, column: Column): Part[] {
  const { port, values, isLine } = column;
  const isWord = (value: number) =>
    Number.isInteger(value) && value >>> 0 === value &&
    value >> port!.length === 0;
  if (!port || !values.every(isWord)) {
    const part = { ...column, isLogic: isLogic(values) };
    if (isLine && !part.isLogic) checkLine(path, column);
    return [part];
  }
  const words = Uint16Array.from(values);
  return port.map((line, bit) => {
    const levels = new Uint8Array(words.length);
    for (let i = 0; i < words.length; i++) levels[i] = words[i] >> bit & 1;
    const name = `D${line}`;
    return { ...column, name, lineName: name, isLine: true, isLogic: true, values: levels };
  });
}

/** The capture that a table holds. */
export function captureOfTable(
  path: string,
  header: Header,
  read: Table,
  options: ReadOptions,
): Capture {
  const { time } = header;
  const table = onOneAxis(path, read, time);
  let axis = axisOf(time, table.times, table.length);
  let { columns } = table;
  if (columns.length === 0) throw noChannels(path);
  if (time.kind === "clock") {
    const gapped = withGaps(axis, columns.map(({ values }) => values));
    axis = gapped.axis;
    columns = columns.map((column, i) => ({ ...column, values: gapped.columns[i] }));
  }
  const unnamed = columns.flatMap((column) => partsOf(path, column));
  const isBare = unnamed.every(({ isLogic, lineName }) => isLogic && lineName !== undefined);
  const isAllLines = unnamed.every(({ isLogic, isLine }) => isLogic && isLine);
  const held = axis.times !== undefined && (
    time.column?.name === HELD_TIME || ((isBare || isAllLines) && !axis.nearlyEven) ||
    (isBare && listsChanges(unnamed, axis.length))
  );
  if (held) axis = { ...axis, nearlyEven: false, held };
  else if (!axis.nearlyEven && unnamed.every(({ name }) => namesProbe(name))) {
    axis = { ...axis, held: false };
  }

  const areLines = isBare && (held || time.kind === "count");
  const names = distinctNames(unnamed.map(({ name, lineName }) => areLines ? lineName! : name));
  const parts = unnamed.map((part, i) => ({ ...part, name: names[i] }));
  const logic = parts.filter(({ isLogic }) => isLogic);
  const declared = logic.filter(({ isLine }) => areLines || isLine);
  const lines = options.lines
    ? chosenLines(path, logic, options.lines)
    : linesThatFit(path, declared, ({ values }) => values.includes(1 - values[0]));
  const waveforms = parts.filter((part) => !declared.includes(part) && !lines.includes(part))
    .map(({ name, unit, values, overRange }) =>
      // Only the lines of a port are bytes, and those are all declared.
      new ValuesWaveform(axis, name, unit ?? "", values as Float64Array, overRange)
    );
  const metadata = dated(instantOf(table.firstClock) ?? header.acquiredAt);
  return new CaptureData(axis, waveforms, packLines(axis, lines), metadata);
}
