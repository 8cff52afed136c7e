/** Finds where a table's times come from: a column, a count with a step, or the user's options. */

import { describeValue } from "../../internal/check.ts";
import { formatSi } from "../../internal/units.ts";
import { badFile } from "../files.ts";
import type { ReadOptions } from "../options.ts";
import { isErrorCell, looseNumberOf } from "./cells.ts";
import { looksLikeClock } from "./clock.ts";
import type { Columns, Headed } from "./columns.ts";
import { checkTimeUnit, GIVE_INTERVAL, GIVE_TIME_UNIT, givenTimeUnit } from "./given.ts";
import { isCount, isFrequency, namesTime } from "./headings.ts";
import { isValue, type Layout, noSamples, noTable } from "./layout.ts";
import { intervalOf, startOf, valuesOf } from "./settings.ts";
import { knownUnitOf, secondsIn, type TimeUnit, timeUnitOf } from "./units.ts";

/** A row's time is `start + step * x`, where x is its cell times 10 to the `exponent`. */
export interface Timebase {
  /** Without a column, x is the number of the row. */
  readonly column?: Headed;
  /** What the cells are. Those of a clock are taken as seconds since the first row. */
  readonly kind: "time" | "clock" | "count";
  readonly exponent: number;
  readonly start: number;
  readonly step: number;
}

const SECONDS = { kind: "time", exponent: 0, start: 0, step: 1 } as const;
/** Names of what is measured in seconds, but is not the time of a sample. */
const DURATION = /period|width|\b(rise|fall)|jitter|\b(min|mean|max)\b/i;
/** These are such names too, except in the first column. */
const LATENCY = /delay|duration|latency|settl|skew/i;
/** A column's step is the stated interval if it is within this share of it. */
const SAME_STEP = 0.02;

function isClock({ cells }: Headed): boolean {
  return looksLikeClock(cells.find(Boolean) ?? "");
}

/** The mean step of the first rows, if each is above the one before or equal to it. */
function risingStep({ cells }: Headed): number | undefined {
  const values = cells.map((cell) => looseNumberOf(cell) ?? NaN).filter(Number.isFinite);
  const rises = values.every((value, i) => i === 0 || value >= values[i - 1]);
  return rises && values.at(-1)! > values[0]
    ? (values.at(-1)! - values[0]) / (values.length - 1)
    : undefined;
}

function noWaveform(path: string, evidence: string): Error {
  return badFile(
    path,
    `${evidence}, so this is a spectrum export or a frequency response, and no waveform. ` +
      "Save the samples against time. In PicoScope, switch to the scope view first.",
  );
}

/** The column whose heading or cells say that it has the times. */
function timeColumnOf(columns: readonly Headed[]): Headed | undefined {
  const [first] = columns;
  const hasUnit = ({ unit }: Headed) => timeUnitOf(unit ?? "") !== undefined;
  if (hasUnit(first) && !DURATION.test(first.name)) return first;
  const named = columns.filter(({ name }) => namesTime(name));
  const found = named.find(hasUnit) ?? named.find(isClock) ??
    // T is a temperature as often as not.
    named.find((column) =>
      column === first || (column.name.length > 1 && column.holds === "values")
    );
  if (found || isFrequency(first)) return found;
  const inSeconds = columns.find(({ name, unit }) =>
    knownUnitOf(unit ?? "")?.unit === "s" && !DURATION.test(name) && !LATENCY.test(name)
  );
  return inSeconds ?? columns.find(isClock);
}

/** The times of a table that counts its samples in `column`, or has nothing but samples. */
function counted(path: string, table: Columns, options: ReadOptions, column?: Headed): Timebase {
  const stated = intervalOf(table.settings);
  const step = stated ?? options.interval;
  if (step === undefined) {
    const alone = table.columns.filter(({ holds }) => holds === "values").length === 1;
    throw badFile(
      path,
      (column ? "It counts its samples, but gives no times. " : "It has samples, but no times. ") +
        GIVE_INTERVAL +
        (alone
          ? " If it is an AWG file, play it with `ps2000a generate --awg`, or readAwgCsv."
          : ""),
    );
  }
  const units = table.columns.filter((other) => other !== column && other.holds === "values");
  if (stated && units.every(({ unit }) => unit?.startsWith("dB"))) {
    throw noWaveform(path, "It has levels in dB against a count");
  }
  checkTimeUnit(
    path,
    options,
    1,
    `has no times, but samples that are ${formatSi(step, "s")} apart`,
  );
  return { column, kind: "count", exponent: 0, start: startOf(path, table.settings), step };
}

/** The times of a column whose heading gives no unit, if the settings or the options give one. */
function unitless(path: string, table: Columns, options: ReadOptions, column: Headed) {
  const { settings } = table;
  const ratio = (risingStep(column) ?? NaN) / (intervalOf(settings) ?? NaN);
  // Any other unit among the settings is that of the screen, not of the file.
  const scale = timeUnitOf(valuesOf(settings, "timeUnit")[0] ?? "");
  if (Math.abs(ratio - 1) < SAME_STEP || (scale?.exponent === 0 && scale.factor === 1)) {
    checkTimeUnit(path, options, 1, "gives its times in seconds");
    return { ...SECONDS, column };
  }
  const given = givenTimeUnit(options);
  return given && inUnit(table, column, given);
}

function ofColumn(path: string, table: Columns, options: ReadOptions, column: Headed) {
  if (isClock(column)) {
    checkTimeUnit(path, options, 1, "has the times of a clock");
    return { ...SECONDS, kind: "clock", column } as const;
  }
  const unit = timeUnitOf(column.unit ?? "");
  if (!unit) return unitless(path, table, options, column);
  checkTimeUnit(path, options, secondsIn(unit), `gives its times in ${describeValue(column.unit)}`);
  return inUnit(table, column, unit);
}

function inUnit(table: Columns, column: Headed, unit: TimeUnit): Timebase {
  // sigrok cuts the interval to a whole number of the unit, and adds that up.
  const exact = (intervalOf(table.settings) ?? NaN) / secondsIn(unit);
  const isCut = valuesOf(table.settings, "channels").length > 0 && exact > 1;
  const whole = Math.floor(exact + 1e-9);
  const step = isCut && exact - whole > 1e-9 ? exact / whole : unit.factor;
  return { ...SECONDS, column, exponent: unit.exponent, step };
}

function checkWaveform(path: string, layout: Layout, table: Columns, named?: Headed): void {
  const [scale = ""] = valuesOf(table.settings, "timeUnit");
  if (isFrequency({ name: "", unit: scale })) {
    throw noWaveform(path, `Its horizontal unit is ${scale}`);
  }
  const values = table.columns.filter(({ holds }) => holds !== "words");
  const first = named ??
    values.find((column) => column.name + (column.unit ?? "") && !isCount(column));
  const hasLevels = values.some(({ unit }) => unit?.startsWith("dB"));
  const isSwept = !named && hasLevels && values.some(isFrequency);
  const isTimed = first !== values[0] && intervalOf(table.settings) !== undefined;
  if (isSwept || (first && isFrequency(first) && !isTimed && (named || first.place < 2))) {
    throw noWaveform(path, `Line ${layout.lines} has a frequency in place of the time`);
  }
}

/** Finds the times of a table, or says which option would give them. */
export function timebaseOf(
  path: string,
  layout: Layout,
  table: Columns,
  options: ReadOptions,
): Timebase {
  const columns = table.columns.filter(({ holds, name, unit }) =>
    holds === "values" || (layout.rows.length === 0 && (name || unit)) || timeUnitOf(unit ?? "")
  );
  const [first] = columns;
  if (!first) throw badFile(path, "It has no column of numbers.");
  const named = timeColumnOf(columns);
  if (!timeUnitOf(named?.unit ?? "")) checkWaveform(path, layout, table, named);
  const column = named ?? columns.find(({ unit }) => unit && isCount({ name: unit })) ?? first;
  if (layout.rows.length === 0) throw noSamples(path);
  const filled = column.cells.filter(Boolean);
  const isProse = !column.unit && filled.filter(isValue).length < filled.length / 2 &&
    !filled.some(isErrorCell);
  if (isProse) throw noTable(path);
  const stated = intervalOf(table.settings);
  const isWhole = column.cells.every((cell) => /^[-+]?\d*$/.test(cell));
  if (isCount(column) && isWhole && columns.length > 1) {
    return counted(path, table, options, column);
  }
  if (!named && (columns.length === 1 || first.unit)) return counted(path, table, options);

  const isUnnamed = /^x?$/i.test(column.name);
  const found = named || isUnnamed || options.timeUnit
    ? ofColumn(path, table, options, column)
    : undefined;
  if (found) return found;
  const step = risingStep(column);
  const counts = isWhole && step === 1 && layout.headings.length > 0;
  if (counts && (options.interval || stated) && (isUnnamed || (named && !stated))) {
    return counted(path, table, options, column);
  }
  if (!named && (options.interval || (stated && !(isUnnamed && step)))) {
    return counted(path, table, options);
  }
  throw badFile(
    path,
    named
      ? `The numbers begin on line ${layout.lines + 1}, but nothing gives the unit of time of ` +
        `${describeValue(named.name)}, and it cannot be guessed. ${GIVE_TIME_UNIT}`
      : `The numbers begin on line ${layout.lines + 1}, but nothing gives a unit of time or the ` +
        `time between them. Is ${
          first.name ? describeValue(first.name) : "the first column"
        } the time? ${GIVE_TIME_UNIT} Are all columns ` +
        `samples? ${GIVE_INTERVAL}`,
  );
}
