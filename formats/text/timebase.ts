/**
 * Determines where a table's times come from: a column of times, a column of clock times, or the
 * row's number times an interval from the settings or the options. A unit is never guessed.
 */

import { describeValue } from "../../internal/check.ts";
import type { PicoError } from "../../internal/errors.ts";
import { msg, term } from "../../internal/message.ts";
import { badFile } from "../io/errors.ts";
import type { ReadOptions } from "../options.ts";
import { askForSampleInterval, askForTimeUnit, checkTimeUnitMatchesFile } from "../read_options.ts";
import { isSpreadsheetError, isValue } from "./cells.ts";
import { looksLikeClock } from "./clock.ts";
import type { Column, ColumnLayout } from "./columns.ts";
import { isFrequencyHeading, isIndexHeading, isTimeName } from "./headings.ts";
import { noSamplesError, noTableError } from "./layout.ts";
import { parseAnyNumber } from "./numbers.ts";
import { getSettingText } from "./settings.ts";
import {
  getDeclaredTimeUnit,
  isSeconds,
  listCertainIntervals,
  readStatedTimes,
  statesInterval,
} from "./stated_times.ts";
import { parseKnownUnit, parseTimeUnit, type TimeUnit, toSeconds } from "./units.ts";

/** A row's time is `start + scale * x`, where x is its cell in `column` times 10^exponent. */
export interface RowTimeMapping {
  /** If there is no column, x is the number of the row, from 0. */
  readonly column?: Column;
  /** What x is. For clock times, it is the seconds since the first row. */
  readonly kind: "time" | "clock" | "index";
  readonly exponent: number;
  readonly start: number;
  readonly scale: number;
}

const IN_SECONDS = { kind: "time", exponent: 0, start: 0, scale: 1 } as const;
/** Names of quantities that are in seconds, but are not the time of a sample. */
const DURATION_NAME = /period|width|\b(rise|fall)|jitter|\b(min|mean|max)\b/i;
/** Names that are durations too, except in the first column. */
const LATENCY_NAME = /delay|duration|latency|settl|skew/i;
/** Times without a unit are seconds if their step is within this fraction of the stated interval. */
const INTERVAL_TOLERANCE = 0.02;

function hasClockTimes({ cells }: Column): boolean {
  return looksLikeClock(cells.find(Boolean) ?? "");
}

function hasTimeUnit(column: Column | undefined): boolean {
  return parseTimeUnit(column?.unit) !== undefined;
}

function hasIntegers({ cells }: Column): boolean {
  return cells.every((cell) => /^[-+]?\d*$/.test(cell));
}

function isInDecibels({ unit }: Column): boolean {
  return unit?.startsWith("dB") ?? false;
}

/** Returns the mean step of the first rows, if they rise and never fall. */
function measureStep({ cells }: Column): number | undefined {
  const values = cells.map((cell) => parseAnyNumber(cell) ?? NaN).filter(Number.isFinite);
  const neverFalls = values.every((value, i) => i === 0 || value >= values[i - 1]);
  const rise = values[values.length - 1] - values[0];
  return neverFalls && rise > 0 ? rise / (values.length - 1) : undefined;
}

function notWaveformError(path: string, evidence: string): PicoError {
  return badFile(
    path,
    `${evidence}, so it is a spectrum export or a frequency response, and holds no waveform.`,
    "Save the samples against time. In PicoScope, switch to the scope view first.",
  );
}

/** Finds the column whose heading or cells show that it has the times. */
function findTimeColumn(columns: readonly Column[]): Column | undefined {
  const [first] = columns;
  if (hasTimeUnit(first) && !DURATION_NAME.test(first.name)) return first;
  const named = columns.filter(({ name }) => isTimeName(name));
  // After the first column, "T" is as likely to be a temperature.
  const isUnambiguous = (column: Column) =>
    column === first || (column.name.length > 1 && column.content === "values");
  const byName = named.find(hasTimeUnit) ?? named.find(hasClockTimes) ?? named.find(isUnambiguous);
  if (byName || isFrequencyHeading(first)) return byName;
  const byUnit = columns.find(({ name, unit }) =>
    parseKnownUnit(unit)?.unit === "s" && !DURATION_NAME.test(name) && !LATENCY_NAME.test(name)
  );
  return byUnit ?? columns.find(hasClockTimes);
}

/** Refuses a table whose axis is a frequency. */
function checkIsWaveform(layout: ColumnLayout, timeColumn: Column | undefined): void {
  const { path, settings } = layout;
  const axisUnit = getSettingText(settings, "axisUnit");
  if (isFrequencyHeading({ name: "", unit: axisUnit })) {
    throw notWaveformError(path, `Its horizontal unit is ${axisUnit}`);
  }
  const columns = layout.columns.filter(({ content }) => content !== "text");
  const axis = timeColumn ??
    columns.find((column) => (column.name || column.unit) && !isIndexHeading(column));
  // A logged frequency follows an index or a time, in a file that states its interval.
  const isLogged = axis !== columns[0] && statesInterval(settings);
  const isFrequencyAxis = axis !== undefined && isFrequencyHeading(axis) && !isLogged &&
    (axis === timeColumn || axis.index < 2);
  const isSweep = !timeColumn && columns.some(isInDecibels) && columns.some(isFrequencyHeading);
  if (isFrequencyAxis || isSweep) {
    throw notWaveformError(path, `Line ${layout.headerLines} has a frequency in place of the time`);
  }
}

/** Refuses prose, in which a few lines happen to start with a number. */
function checkIsTable(path: string, { unit, cells }: Column): void {
  const filled = cells.filter(Boolean);
  const isMostlyWords = filled.filter(isValue).length < filled.length / 2;
  if (!unit && isMostlyWords && !filled.some(isSpreadsheetError)) throw noTableError(path);
}

/** Creates the timebase of rows that are numbered, by `column` or else by their position. */
function fromRowNumbers(
  layout: ColumnLayout,
  options: ReadOptions,
  column?: Column,
): RowTimeMapping {
  const { path, settings } = layout;
  const { start, interval: stated, obstacle } = readStatedTimes(path, settings, options);
  const interval = stated ?? options.sampleInterval;
  const valueColumns = layout.columns.filter(({ content }) => content === "values");
  if (interval === undefined) {
    if (obstacle) throw badFile(path, `${obstacle}, so it has no times.`, askForSampleInterval());
    const awgAdvice = valueColumns.length === 1
      ? msg` If it is an AWG file, load it with ${term("awgReader")}.`
      : "";
    throw badFile(
      path,
      column ? "It numbers its samples, but gives no times." : "It has samples, but no times.",
      msg`${askForSampleInterval()}${awgAdvice}`,
    );
  }
  if (stated && valueColumns.every((other) => other === column || isInDecibels(other))) {
    throw notWaveformError(path, "It has levels in dB against an index");
  }
  return { column, kind: "index", exponent: 0, start, scale: interval };
}

function fromColumnInUnit(layout: ColumnLayout, column: Column, unit: TimeUnit): RowTimeMapping {
  const [interval] = listCertainIntervals(layout.settings);
  const correction = interval && layout.dialect?.getTimeCorrection?.(interval / toSeconds(unit));
  return { ...IN_SECONDS, column, exponent: unit.exponent, scale: unit.factor * (correction ?? 1) };
}

/** Whether the settings show that a column without a unit is in seconds. */
function isStatedInSeconds({ settings }: ColumnLayout, column: Column): boolean {
  const step = measureStep(column) ?? NaN;
  const matchesStep = (interval: number) => Math.abs(step / interval - 1) < INTERVAL_TOLERANCE;
  // Any other axis unit, such as "us", may describe the instrument's screen and not the file.
  return listCertainIntervals(settings).some(matchesStep) ||
    isSeconds(getSettingText(settings, "axisUnit"));
}

/** Creates the timebase of a column of times, if its unit is known. */
function fromColumn(
  layout: ColumnLayout,
  options: ReadOptions,
  column: Column,
): RowTimeMapping | undefined {
  const { path } = layout;
  if (hasClockTimes(column)) {
    checkTimeUnitMatchesFile(path, options, 1, "has clock times");
    return { ...IN_SECONDS, kind: "clock", column };
  }
  // An unnamed column may number the rows, so only a time column takes the declared unit.
  const declared = isTimeName(column.name) ? getDeclaredTimeUnit(layout.settings) : undefined;
  const written = column.unit || declared;
  const unit = parseTimeUnit(written);
  if (unit) {
    const evidence = `gives its times in ${describeValue(written)}`;
    checkTimeUnitMatchesFile(path, options, toSeconds(unit), evidence);
    return fromColumnInUnit(layout, column, unit);
  }
  if (isStatedInSeconds(layout, column)) {
    checkTimeUnitMatchesFile(path, options, 1, "gives its times in seconds");
    return { ...IN_SECONDS, column };
  }
  const givenUnit = parseTimeUnit(options.timeUnit);
  return givenUnit && fromColumnInUnit(layout, column, givenUnit);
}

/** Creates the timebase of a table whose `column` is headed as the time. */
function fromNamedColumn(
  layout: ColumnLayout,
  options: ReadOptions,
  column: Column,
): RowTimeMapping {
  const timebase = fromColumn(layout, options, column);
  if (timebase) return timebase;
  const isStated = statesInterval(layout.settings);
  if (options.sampleInterval && !isStated && countsByOne(layout, column)) {
    return fromRowNumbers(layout, options, column);
  }
  throw badFile(
    layout.path,
    `The numbers start on line ${layout.headerLines + 1}, but nothing gives the unit of time of ` +
      `${describeValue(column.name)}.`,
    askForTimeUnit(),
  );
}

function countsByOne(layout: ColumnLayout, column: Column): boolean {
  return layout.headings.length > 0 && hasIntegers(column) && measureStep(column) === 1;
}

/** Creates the timebase of a table whose first column may be times, an index or samples. */
function fromFirstColumn(
  layout: ColumnLayout,
  options: ReadOptions,
  column: Column,
): RowTimeMapping {
  const isUnnamed = /^x?$/i.test(column.name);
  const mayBeTimes = isUnnamed || options.timeUnit !== undefined;
  const timebase = mayBeTimes ? fromColumn(layout, options, column) : undefined;
  if (timebase) return timebase;
  const isGiven = options.sampleInterval !== undefined;
  const isStated = statesInterval(layout.settings);
  if (isUnnamed && (isGiven || isStated) && countsByOne(layout, column)) {
    return fromRowNumbers(layout, options, column);
  }
  // An unnamed column that only rises could be times in an unknown unit.
  const looksLikeTimes = isUnnamed && measureStep(column) !== undefined;
  if (isGiven || (isStated && !looksLikeTimes)) return fromRowNumbers(layout, options);
  const name = column.name ? describeValue(column.name) : "the first column";
  throw badFile(
    layout.path,
    `The numbers start on line ${layout.headerLines + 1}, but nothing gives a unit of time or ` +
      "the time between them.",
    msg`Is ${name} the time? ${askForTimeUnit()} Are all columns samples? ${askForSampleInterval()}`,
  );
}

/** Determines the timebase of a table, or throws an error that names the option it needs. */
export function findTimebase(layout: ColumnLayout, options: ReadOptions): RowTimeMapping {
  const { path } = layout;
  const hasRows = layout.rows.length > 0;
  const columns = layout.columns.filter((column) =>
    column.content === "values" || hasTimeUnit(column) || (!hasRows && (column.name || column.unit))
  );
  if (columns.length === 0) throw badFile(path, "It has no column of numbers.");
  const timeColumn = findTimeColumn(columns);
  if (!hasTimeUnit(timeColumn)) checkIsWaveform(layout, timeColumn);
  if (!hasRows) throw noSamplesError(path);

  const indexColumn = columns.find((column) => column.unit && isIndexHeading(column));
  const axis = timeColumn ?? indexColumn ?? columns[0];
  checkIsTable(path, axis);
  if (isIndexHeading(axis) && hasIntegers(axis) && (axis.isIndex || columns.length > 1)) {
    return fromRowNumbers(layout, options, axis);
  }
  if (timeColumn) return fromNamedColumn(layout, options, timeColumn);
  const hasOnlySamples = columns.length === 1 || Boolean(columns[0].unit);
  return hasOnlySamples ? fromRowNumbers(layout, options) : fromFirstColumn(layout, options, axis);
}
