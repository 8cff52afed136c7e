/** Makes a capture of a table's columns: which are waveforms, and which are digital lines. */

import { show } from "../../check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import type { Axis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { badFile } from "../files.ts";
import { chooseLines, distinctNames, packLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { axisOf, withGaps } from "./axis.ts";
import { instantOf } from "./clock.ts";
import type { Header } from "./header.ts";
import { HELD_TIME } from "./headings.ts";
import type { Column, Table } from "./rows.ts";

function isLogic({ values }: Column): boolean {
  return values.every((value) => value === 0 || value === 1);
}

/** Whether each row differs from the one before, except the last, which may only mark the end. */
function alwaysChanges(columns: readonly Column[], length: number): boolean {
  for (let row = 1; row < length - 1; row++) {
    if (columns.every(({ values }) => values[row] === values[row - 1])) return false;
  }
  return length > 2;
}

/** Leaves out columns that repeat the times. One that has other times cannot share their axis. */
function withoutTimes(path: string, { times, columns }: Table, header: Header): Column[] {
  const { exponent } = header.time;
  return columns.filter(({ repeatsTime, values, name, exponent: own }, index) => {
    if (!repeatsTime || !times) return true;
    const scale = 10 ** (exponent - own);
    const isSame = (time: number, i: number) =>
      Math.abs(values[i] * scale - time) <= Math.abs(time) * 1e-12;
    if (times.every(isSame)) return false;
    if (index === 0 || index === columns.length - 1) return true;
    throw badFile(
      path,
      `The column ${show(name)} has other times than the first, so the channels were not ` +
        "sampled together. Save each in a file of its own.",
    );
  });
}

/** A port's lines, or the column itself if it is no port. */
function splitPort(column: Column): Column[] {
  const { port, values } = column;
  const isWord = (value: number) => Number.isInteger(value) && value >> port!.length === 0;
  if (!port || !values.every(isWord)) return [column];
  return port.map((line, bit) => ({
    ...column,
    name: `D${line}`,
    isLine: true,
    values: values.map((word) => word >> bit & 1),
  }));
}

/** The capture that a table holds. */
export function captureOfTable(
  path: string,
  header: Header,
  table: Table,
  options: ReadOptions,
): Capture {
  const { time } = header;
  const split = withoutTimes(path, table, header).flatMap(splitPort);
  if (split.length === 0) throw badFile(path, "It has no column of samples beside the time.");
  let axis: Axis = axisOf(time, table.times, table.length);
  const names = distinctNames(split.map(({ name }) => name));
  let columns = split.map((column, i) => ({ ...column, name: names[i] }));

  const isAllLogic = columns.every(isLogic);
  const isBare = isAllLogic && columns.every(({ unit }) => unit === undefined);
  const held = axis.times !== undefined && (
    time.column?.name === HELD_TIME || (isAllLogic && !axis.nearlyEven) ||
    (isBare && alwaysChanges(columns, table.length))
  );
  if (held) axis = { ...axis, nearlyEven: false, held };
  if (time.kind === "clock") {
    const gapped = withGaps(axis, columns.map(({ values }) => values));
    axis = gapped.axis;
    columns = columns.map((column, i) => ({ ...column, values: gapped.columns[i] }));
  }

  const areLines = isBare && (held || time.kind === "count");
  const candidates = columns.filter((column) =>
    (areLines || column.isLine || options.lines?.includes(column.name)) && isLogic(column)
  );
  const lines = chooseLines(
    path,
    candidates.map((column) => ({
      ...column,
      isActive: column.values.includes(1 - column.values[0]),
    })),
    options.lines,
  );
  const waveforms = columns.filter((column) => !candidates.includes(column))
    .map(({ name, unit, values, overRange }) =>
      new ValuesWaveform(axis, name, unit ?? "", values, overRange)
    );
  const acquiredAt = instantOf(table.firstClock);
  return new CaptureData(axis, waveforms, packLines(axis, lines), acquiredAt ? { acquiredAt } : {});
}
