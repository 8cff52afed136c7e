/** Makes a table's time axis of the cells that were read. */

import { type Axis, fileAxis } from "../../signal/timing.ts";
import type { Timebase } from "./timebase.ts";

/** With fewer digits than this, times with exponents were typed, not rounded by an instrument. */
const FEWEST_DECIMALS = 2;

/** The most decimals that the cells have before their end or their exponent. */
function decimalsOf(cells: readonly string[]): number {
  return Math.max(0, ...cells.map((cell) => /[.,](\d*)/.exec(cell)?.[1].length ?? 0));
}

/**
 * Instruments write a fixed number of digits with an exponent, which can be too few to tell one row's
 * time from the next. Times that are even to their last digit then give way to an even axis.
 */
function unrounded(axis: Axis, times: Float64Array, cells: readonly string[]): Axis {
  const { length, startTime, sampleInterval } = axis;
  const decimals = decimalsOf(cells);
  if (axis.nearlyEven || decimals < FEWEST_DECIMALS || sampleInterval === 0) return axis;
  const largest = Math.max(-startTime, times[length - 1]);
  const digit = 10 ** (Math.floor(Math.log10(largest)) - decimals);
  const isEven = times.every((time, i) => Math.abs(time - startTime - i * sampleInterval) <= digit);
  const isFine = digit < (length * sampleInterval) / 20;
  return isEven && isFine ? { length, startTime, sampleInterval } : axis;
}

/** The axis of `length` rows. `read` has the cells of the time column, and is used up. */
export function axisOf(time: Timebase, read: Float64Array | undefined, length: number): Axis {
  const { kind, start, step, exponent, column } = time;
  if (!read || (kind === "count" && read.every((count, i) => count === read[0] + i))) {
    return { length, startTime: start + (read?.[0] ?? 0) * step, sampleInterval: step };
  }
  if (start !== 0 || step !== 1) read.forEach((value, i) => read[i] = start + value * step);
  if (kind === "count") return fileAxis(read);
  const cells = column?.cells ?? [];
  if (kind === "time" && cells.some((cell) => /e/i.test(cell))) {
    return unrounded(fileAxis(read), read, cells);
  }
  return fileAxis(read, step * 10 ** (exponent - decimalsOf(cells)));
}

/** Takes the rows without any sample out of an even table, and marks a gap in their place. */
export function withGaps(
  axis: Axis,
  columns: readonly Float64Array[],
): { axis: Axis; columns: readonly Float64Array[] } {
  const { times, nearlyEven, sampleInterval } = axis;
  const isKept = (row: number) => columns.some((values) => !Number.isNaN(values[row]));
  if (!times || !nearlyEven) return { axis, columns };
  const kept = Uint32Array.from(times.keys()).filter(isKept);
  if (kept.length === 0 || kept.length === times.length) return { axis, columns };
  const resumes: { index: number; time: number }[] = [];
  for (const [index, row] of kept.entries()) {
    if (index > 0 && row > kept[index - 1] + 1) resumes.push({ index, time: times[row] });
  }
  return {
    axis: { length: kept.length, startTime: times[kept[0]], sampleInterval, resumes },
    columns: columns.map((values) => Float64Array.from(kept, (row) => values[row])),
  };
}
