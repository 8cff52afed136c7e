/** Converts a table to a capture, deciding which columns are waveforms and which digital lines. */

import { describeValue } from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import type { Axis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { parseAcquiredAt } from "../description.ts";
import { selectDefaultLines, selectLinesByName } from "../read_options.ts";
import { badFile } from "../io/errors.ts";
import { makeNamesDistinct, packLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { restoreValidity } from "../validity.ts";
import { buildAxis, checkTimeResolution, convertEmptyRowsToGaps } from "./axis.ts";
import { formatInstant } from "./clock.ts";
import { HELD_TIME_HEADING, isSpiceName } from "./headings.ts";
import { mergeTimeColumns } from "./merge_times.ts";
import { hasOnlyBits } from "./numbers.ts";
import type { ChannelData, Table } from "./rows.ts";
import { noChannelsError, type Schema } from "./schema.ts";
import { addSecondFractions, findSecondFractions } from "./second_fractions.ts";
import type { RowTimeMapping } from "./timebase.ts";

/** CSV has no place for a list of unknown samples, so it keeps the pattern of this version. */
const PATTERN_VERSION = 2;

/** A column, or one line of a port. */
interface Trace extends Omit<ChannelData, "values"> {
  readonly values: Float64Array | Uint8Array;
  readonly hasOnlyBits: boolean;
}

/** Whether the values of a column confirm that it is an index or a time, as its heading suggests. */
function isSecondAxis(
  { axisKind, values, index }: ChannelData,
  { column }: RowTimeMapping,
): boolean {
  if (axisKind === "time") return values.every((time, i) => i === 0 || time >= values[i - 1]);
  if (axisKind !== "index" || !Number.isInteger(values[0])) return false;
  if (column && index < column.index) {
    // Rows may have been filtered out. After the time, such a column could count events instead.
    return values.every((value, i) =>
      Number.isInteger(value) && (i === 0 || value > values[i - 1])
    );
  }
  // The step is more than 1 if the rows were decimated.
  const step = values.length > 1 ? values[1] - values[0] : 1;
  return Number.isInteger(step) && step > 0 &&
    values.every((value, i) => value === values[0] + i * step);
}

/** Removes row counters and further time columns, unless the table has nothing else. */
function removeSecondAxes(
  channels: readonly ChannelData[],
  timebase: RowTimeMapping,
): readonly ChannelData[] {
  const others = channels.filter((channel) => !isSecondAxis(channel, timebase));
  return others.length > 0 ? others : channels;
}

/** Refuses a word such as 0101 under "(Binary)", which was parsed as a decimal number. */
function checkLineLevels(path: string, { name, values }: ChannelData): void {
  const row = values.findIndex((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
  if (row < 0) return;
  throw badFile(
    path,
    `The column ${describeValue(name)} is headed as a digital line, but its sample ${row + 1} ` +
      `is ${values[row]}.`,
    "Export each line as a column of 0 and 1.",
  );
}

/** Splits a port into its lines. Any other column is one trace. */
function toTraces(path: string, channel: ChannelData): Trace[] {
  const { portLines, values, isLine } = channel;
  const wordLimit = 2 ** (portLines?.length ?? 0);
  const isWord = (value: number) => Number.isInteger(value) && value >= 0 && value < wordLimit;
  if (!portLines || !values.every(isWord)) {
    const trace = { ...channel, hasOnlyBits: hasOnlyBits(values) };
    if (isLine && !trace.hasOnlyBits) checkLineLevels(path, channel);
    return [trace];
  }
  const words = Uint16Array.from(values);
  return portLines.map((line, bit) => {
    const levels = new Uint8Array(words.length);
    for (let i = 0; i < words.length; i++) levels[i] = words[i] >> bit & 1;
    const name = `D${line}`;
    return { ...channel, name, lineName: name, isLine: true, hasOnlyBits: true, values: levels };
  });
}

/** Whether every row differs from the previous one. The last may repeat, to mark the end. */
function isChangeList(traces: readonly Trace[], length: number): boolean {
  const repeats = (row: number) => traces.every(({ values }) => values[row] === values[row - 1]);
  for (let row = 1; row < length - 1; row++) {
    if (repeats(row)) return false;
  }
  // Two rows that differ could equally be two samples.
  return length > 2 || (length === 2 && repeats(1));
}

/** Whether every trace has only 0 and 1, and no unit. */
function areUnitlessBits(traces: readonly Trace[]): boolean {
  return traces.every((trace) => trace.hasOnlyBits && trace.lineName !== undefined);
}

/** Records in the axis whether values hold until the next row, or are joined by straight lines. */
function setInterpolation(axis: Axis, timebase: RowTimeMapping, traces: readonly Trace[]): Axis {
  const isUnitless = areUnitlessBits(traces);
  const isLogic = isUnitless || traces.every((trace) => trace.hasOnlyBits && trace.isLine);
  const isHeld = timebase.column?.name === HELD_TIME_HEADING ||
    (isLogic && !axis.nearlyEven) ||
    (isUnitless && isChangeList(traces, axis.length));
  if (axis.times && isHeld) return { ...axis, nearlyEven: false, held: true };
  const isSimulation = !axis.nearlyEven && traces.every(({ name }) => isSpiceName(name));
  return isSimulation ? { ...axis, held: false } : axis;
}

/** Builds the time axis, and returns it with the channels whose samples lie on it. */
function alignChannels(path: string, table: Table, timebase: RowTimeMapping) {
  const merged = mergeTimeColumns(path, table, timebase);
  const fractions = findSecondFractions(merged.channels, merged.times, timebase);
  if (fractions && merged.times) addSecondFractions(path, merged.times, fractions);
  const others = merged.channels.filter((channel) => channel !== fractions);
  const channels = removeSecondAxes(others, timebase);
  if (channels.length === 0) throw noChannelsError(path);
  const axis = buildAxis(timebase, merged.times, merged.length);
  checkTimeResolution(path, axis);
  if (timebase.kind !== "clock") return { axis, channels };
  const gapped = convertEmptyRowsToGaps(axis, channels.map(({ values }) => values));
  return {
    axis: gapped.axis,
    channels: channels.map((channel, i) => ({ ...channel, values: gapped.columns[i] })),
  };
}

/** Creates the capture that a table holds. */
export function createCapture(
  path: string,
  { timebase, acquiredAt, marksUnknownSamples }: Schema,
  table: Table,
  options: ReadOptions,
): Capture {
  const aligned = alignChannels(path, table, timebase);
  const unnamed = aligned.channels.flatMap((channel) => toTraces(path, channel));
  const axis = setInterpolation(aligned.axis, timebase, unnamed);

  const areAllLines = areUnitlessBits(unnamed) && (axis.held || timebase.kind === "index");
  const names = makeNamesDistinct(
    unnamed.map(({ name, lineName = name }) => areAllLines ? lineName : name),
  );
  const traces = unnamed.map((trace, i) => ({ ...trace, name: names[i] }));
  const possibleLines = traces.filter((trace) => trace.hasOnlyBits);
  const certainLines = possibleLines.filter(({ isLine }) => areAllLines || isLine);
  const lines = options.lines
    ? selectLinesByName(path, possibleLines, options.lines)
    : selectDefaultLines(path, certainLines, ({ values }) => values.includes(1 - values[0]));
  const waveforms = traces
    .filter((trace) => !certainLines.includes(trace) && !lines.includes(trace))
    .map(({ name, unit = "", values, overRange }) => {
      // Only the lines of a port are stored as bytes, and those are certain lines.
      const waveform = new ValuesWaveform(axis, name, unit, values as Float64Array, overRange);
      if (!marksUnknownSamples) return waveform;
      return restoreValidity(waveform, { path, version: PATTERN_VERSION, unknown: undefined });
    });
  const metadata = parseAcquiredAt(formatInstant(table.firstClockTime) ?? acquiredAt);
  return new CaptureData(axis, waveforms, packLines(axis, lines), metadata);
}
