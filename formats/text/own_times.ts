/** Tables in which the time stands more than once, before each channel or group of channels. */

import { describeValue } from "../../internal/check.ts";
import { checkFits } from "../../signal/timing.ts";
import { badFile } from "../files.ts";
import { isLogic } from "./cells.ts";
import type { Column, Table } from "./rows.ts";
import type { Timebase } from "./timebase.ts";

/** Each list of times lengthens all channels, so this bounds the memory that a small file takes. */
const MOST_LISTS = 16;
/** Times that differ by less than this share differ only by rounding. */
const SAME = 1e-12;

/** A column of times, and the channels that follow it. */
interface Group {
  readonly name: string;
  readonly times: Float64Array;
  readonly columns: Column[];
}

/** A further column's times, in the unit of the first column's cells. */
function timesOf({ values, unit }: Column, { exponent, step }: Timebase): Float64Array {
  const scale = unit === "s" ? 1 / step : 10 ** exponent;
  return scale === 1 ? values : values.map((value) => value * scale);
}

function areSame(times: Float64Array, others: Float64Array): boolean {
  return times.every((time, i) => Math.abs(others[i] - time) <= Math.abs(time) * SAME);
}

function groupsOf(first: Float64Array, columns: readonly Column[], time: Timebase): Group[] {
  const groups: Group[] = [{ name: time.column?.name || "Time", times: first, columns: [] }];
  for (const column of columns) {
    const current = groups.at(-1)!;
    const times = column.repeatsTime ? timesOf(column, time) : undefined;
    if (times && areSame(current.times, times)) continue;
    if (times && column.isOwnTime) groups.push({ name: column.name, times, columns: [] });
    else current.columns.push(column);
  }
  return groups;
}

/** A group without the empty cells below it, which are there because another group is longer. */
function trimmed(path: string, { name, times, columns }: Group): Group {
  const isUsed = (time: number, row: number) =>
    !Number.isNaN(time) || columns.some(({ values }) => !Number.isNaN(values[row]));
  const own = times.subarray(0, times.findLastIndex(isUsed) + 1);
  const odd = own.findIndex((time, row) => !Number.isFinite(time) || time < own[row - 1]);
  if (odd >= 0 || own.length === 0) {
    throw badFile(
      path,
      `The time ${describeValue(name)} of ${
        describeValue(columns[0]?.name ?? name)
      } is missing, or goes back, at ` +
        `its sample ${
          Math.max(odd, 0) + 1
        }. Correct it, or save each channel in a file of its own.`,
    );
  }
  const cut = (column: Column) => ({ ...column, values: column.values.subarray(0, own.length) });
  return { name, times: own, columns: columns.map(cut) };
}

/** The times of both rising lists. One that a list repeats, as at a step, stays repeated. */
function union(a: Float64Array, b: Float64Array): Float64Array {
  const all = new Float64Array(a.length + b.length);
  let count = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length; count++) {
    const time = Math.min(a[i] ?? Infinity, b[j] ?? Infinity);
    all[count] = time;
    if (a[i] === time) i++;
    if (b[j] === time) j++;
  }
  return all.subarray(0, count);
}

/** A channel at `all` times, which include its `own`. Levels hold, and straight lines join samples. */
function spread(column: Column, own: Float64Array, all: Float64Array): Column {
  const { values, unit } = column;
  const holds = !unit && isLogic(values);
  let next = 0;
  const valueAt = (time: number) => {
    if (own[next] === time) return values[next++];
    const last = next - 1;
    if (holds || own[last] === time) return values[Math.max(last, 0)];
    if (last < 0 || next === own.length) return NaN;
    const share = (time - own[last]) / (own[next] - own[last]);
    return values[last] === values[next]
      ? values[last]
      : (1 - share) * values[last] + share * values[next];
  };
  return { ...column, values: all.map(valueAt) };
}

/** The table with one list of times, which has every time of every channel. */
export function onOneAxis(path: string, table: Table, time: Timebase): Table {
  if (!table.times) return table;
  const found = groupsOf(table.times, table.columns, time);
  if (found.length === 1) return { ...table, columns: found[0].columns };
  if (found.length > MOST_LISTS) {
    throw badFile(
      path,
      `It has ${found.length} columns of different times, and ${MOST_LISTS} can be read. Split it.`,
    );
  }
  const groups = found.map((group) => trimmed(path, group));
  const all = groups.map(({ times }) => times).reduce(union);
  checkFits(path, all.length * groups.flatMap(({ columns }) => columns).length, "Split it.");
  const columns = groups.flatMap(({ times, columns }) =>
    columns.map((column) => spread(column, times, all))
  );
  return { ...table, length: all.length, times: all, columns };
}
