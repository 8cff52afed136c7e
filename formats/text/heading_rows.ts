/** Finds the one or two rows that head a table, and combines them into a heading for each column. */

import { type Cells, isSpreadsheetError, isValue, MAX_COLUMNS, measureWidth } from "./cells.ts";
import { looksLikeClock, startsWithDate } from "./clock.ts";
import {
  hasAxisHeading,
  type Heading,
  isIndexHeading,
  isRemarkName,
  isTimeName,
  parseHeadingRow,
  parseUnitCell,
} from "./headings.ts";
import { findKey, GENERIC_KEYS, isAssignment, type SettingKeys } from "./settings.ts";
import { parseKnownUnit, parseTimeUnit } from "./units.ts";

/** In a row of units, these cells give none. */
const NO_UNIT = /^(|-|value)$/i;

/** Returns the indexes of the columns in which some row has a value. */
export function findValueColumns(rows: readonly Cells[]): number[] {
  const width = Math.max(0, ...rows.map((cells) => cells.length));
  return Array.from({ length: width }, (_, index) => index)
    .filter((index) => rows.some((cells) => isValue(cells[index])));
}

/** Whether a line has units, and nothing else, in the given columns. */
export function isUnitRow(cells: Cells, columns: readonly number[]): boolean {
  const filled = columns.map((index) => cells[index]).filter(Boolean);
  return filled.length > 0 && filled.every((cell) => parseUnitCell(cell) !== undefined);
}

/** Whether a line heads an axis column. "Time,10:30" and "Length (s),5" are settings instead. */
export function isAxisRow(cells: Cells): boolean {
  if (!hasAxisHeading(cells)) return false;
  if (cells.some((cell) => startsWithDate(cell) || looksLikeClock(cell))) return false;
  const [first, ...others] = cells.filter(Boolean);
  if (findKey(first, GENERIC_KEYS) && isValue(others[0])) return false;
  const [firstName] = first.split(/ ?[([]/);
  // Channels may be named by numbers, as in "x-axis,1,2".
  return !others.every(isValue) || isTimeName(firstName);
}

/** Whether a line with no axis heading has a name over every column of values. */
function isNameRow(cells: Cells, valueColumns: readonly number[], keys: SettingKeys): boolean {
  const key = findKey(cells[0], keys);
  if (key !== undefined && key !== "channelNames") return false;
  // The time column need not have a name.
  const isFirstUnnamed = valueColumns.length > 1 && !cells[valueColumns[0]];
  const names = valueColumns.slice(isFirstUnnamed ? 1 : 0).map((index) => cells[index]);
  return names.length > 0 && names.every((name) => name && !isAssignment(name)) &&
    !isValue(names.at(-1));
}

/**
 * Returns the index in `lines`, which precede the data, of the last line of the headings, or -1.
 * That is the last line that heads an axis, or a row of units below it. Failing that, it is the
 * line nearest to the data, if that has a name for every column.
 */
export function findLastHeadingRow(
  lines: readonly Cells[],
  valueColumns: readonly number[],
  keys: SettingKeys,
): number {
  const axisLine = lines.findLastIndex(isAxisRow);
  if (axisLine >= 0) {
    const next = lines.findIndex((cells, line) => line > axisLine && cells.some(Boolean));
    return next >= 0 && isUnitRow(lines[next], valueColumns) ? next : axisLine;
  }
  const nearest = lines.findLastIndex((cells) =>
    cells.some(Boolean) && !cells.some(isSpreadsheetError)
  );
  return nearest >= 0 && isNameRow(lines[nearest], valueColumns, keys) ? nearest : -1;
}

/** Rejoins the cells of a name that has the separator within brackets, as `LowPass(A,1000)` has. */
function rejoinBrackets(cells: Cells, separator: string): Cells {
  const joined: string[] = [];
  let depth = 0;
  for (const cell of cells) {
    // Splitting at spaces also separates "Time" from "(s)".
    const isDetachedUnit = separator === " " && joined.length > 0 && /^[([]/.test(cell) &&
      !/[)\]]$/.test(joined[joined.length - 1]);
    if (depth > 0 || isDetachedUnit) joined[joined.length - 1] += separator + cell;
    else joined.push(cell);
    const opened = cell.split(/[([]/).length - cell.split(/[)\]]/).length;
    depth = Math.max(0, depth + opened);
  }
  return depth === 0 ? joined : cells;
}

/** Rejoins names that contain the separator, if `line` has more cells than the data's `width`. */
export function fitToWidth(cells: Cells, line: string, separator: string, width: number): Cells {
  if (cells.length <= width) return cells;
  const joined = rejoinBrackets(cells, separator);
  const count = measureWidth(joined);
  const mayHaveCommaInName = count > width && width > 1 && separator === "," &&
    !isRemarkName(joined[count - 1]) && !line.includes('"');
  if (!mayHaveCommaInName) return joined;
  // A comma within a name has a space after it, as in "Gain, raw".
  const pieces = line.split(/,(?! )/, MAX_COLUMNS).map((piece) => piece.trim());
  const names = rejoinBrackets(pieces, separator);
  return measureWidth(names) === width ? names : joined;
}

/** Whether a line is one word followed by numbers, as "Range,500" is, and heads no axis. */
function isNumericSetting(cells: Cells): boolean {
  const [key, ...values] = cells.filter(Boolean);
  return values.length > 0 && values.every(isValue) && !isValue(key) && !isAxisRow(cells);
}

/** Whether a row of units repeats the name of the time, as "Time,mV" does below "Date&Time,CH1". */
function repeatsTimeName(upper: Cells, lower: Cells, valueColumns: readonly number[]): boolean {
  return lower.some((cell, index) => isTimeName(cell) && isTimeName(upper[index] ?? "")) &&
    lower.some((cell) => parseUnitCell(cell) !== undefined) &&
    valueColumns.every((index) => upper[index]) && isAxisRow(upper);
}

/** Whether `lower` is a row of units whose names are in `upper`. */
function isNamesOverUnits(upper: Cells, lower: Cells, valueColumns: readonly number[]): boolean {
  if (upper.length < Math.min(2, lower.length) || !upper.some(Boolean)) return false;
  // A unit of time shows that the word above it heads the axis, in whatever language.
  const hasTimeUnit = lower.some((cell) => parseTimeUnit(parseUnitCell(cell)));
  if (isUnitRow(lower, valueColumns)) return hasTimeUnit || !isNumericSetting(upper);
  if (repeatsTimeName(upper, lower, valueColumns)) return true;
  // Some units are unknown words, so only the axis column is examined.
  const axis = lower.findIndex((cell) => {
    const unit = parseUnitCell(cell);
    return parseTimeUnit(unit) !== undefined || (unit === cell && isIndexHeading({ name: cell }));
  });
  if (axis < 0) return false;
  const name = parseHeadingRow(upper)[axis]?.name ?? "";
  return /^[([]/.test(lower[axis]) || isTimeName(name) || /^(|x|source)$/i.test(name);
}

/** Combines a row of names with the row of units below it. `rows` are the first rows of data. */
export function combineNamesAndUnits(
  names: Cells,
  units: Cells,
  rows: readonly Cells[],
): Heading[] {
  const upper = parseHeadingRow(names);
  const lower = parseHeadingRow(units);
  const holdsOnlyWords = (index: number) =>
    rows.some((cells) => cells[index]) && !rows.some((cells) => isValue(cells[index]));
  return Array.from({ length: Math.max(names.length, units.length) }, (_, index) => {
    const name = names[index] ?? "";
    const cell = units[index] ?? "";
    const knownUnit = parseUnitCell(cell);
    if (knownUnit === undefined && lower[index]?.unit !== undefined) return lower[index];
    // Over a column of remarks, an unknown word is the first remark.
    const isRemark = !knownUnit && holdsOnlyWords(index);
    if (isRemark || NO_UNIT.test(cell) || isAssignment(cell)) {
      return parseKnownUnit(upper[index]?.unit) ? upper[index] : { name };
    }
    const unit = knownUnit ?? cell;
    // The unit may be in both rows.
    return upper[index]?.unit === unit ? upper[index] : { name, unit };
  });
}

/** Parses the last line of the headings, `lower`, with `upper` if that has the names. */
export function parseHeadings(upper: Cells, lower: Cells, rows: readonly Cells[]): Heading[] {
  const valueColumns = rows.length > 0 ? findValueColumns(rows) : [...lower.keys()];
  if (isNamesOverUnits(upper, lower, valueColumns)) return combineNamesAndUnits(upper, lower, rows);
  // A single letter such as V or A could be a name, so one longer unit is required.
  const hasOnlyUnits = isUnitRow(lower, valueColumns) &&
    valueColumns.some((index) => lower[index]?.length > 1 && !parseTimeUnit(lower[index]));
  if (hasOnlyUnits) return lower.map((cell) => ({ name: "", unit: parseUnitCell(cell) }));
  return parseHeadingRow(lower);
}
