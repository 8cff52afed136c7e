/** Makes a table's time axis of the cells that were read. */

import { type Axis, fileAxis } from "../../signal/timing.ts";
import type { Timebase } from "./timebase.ts";

/** With fewer digits than this, times with exponents were typed, not rounded by an instrument. */
const FEWEST_DECIMALS = 2;

/** No time is taken to be more exact than this share of a step. */
const FINEST = 0.01;
/** The seconds to which a logger rounds its clock. */
const CLOCK_DIGIT = 1e-3;

/** The rows between two gaps. */
interface Run {
  readonly start: number;
  readonly end: number;
}

/** The most decimals that the cells have before their end or their exponent. */
function decimalsOf(cells: readonly string[]): number {
  return Math.max(0, ...cells.map((cell) => /[.,](\d*)/.exec(cell)?.[1].length ?? 0));
}

/** What the last digit of a number is worth, if it has so many decimals before its exponent. */
function lastDigitOf(value: number, decimals: number): number {
  return 10 ** (Math.floor(Math.log10(Math.abs(value))) - decimals);
}

/** The even axis nearest to rounded times, by least squares. Those with finer digits weigh more. */
function fittedAxis(times: Float64Array, decimals: number, roughStep: number): Axis {
  const weights = times.map((time) => 1 / (lastDigitOf(time, decimals) / roughStep + FINEST) ** 2);
  const sumOf = (term: (i: number) => number) =>
    weights.reduce((sum, weight, i) => sum + weight * term(i), 0);
  const total = sumOf(() => 1);
  const middle = sumOf((i) => i) / total;
  const mean = sumOf((i) => times[i]) / total;
  const sampleInterval = sumOf((i) => (times[i] - mean) * (i - middle)) /
    sumOf((i) => (i - middle) ** 2);
  return { length: times.length, startTime: mean - middle * sampleInterval, sampleInterval };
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
  const digit = lastDigitOf(largest, decimals);
  const isEven = times.every((time, i) => Math.abs(time - startTime - i * sampleInterval) <= digit);
  const isFine = digit < (length * sampleInterval) / 20;
  return isEven && isFine ? fittedAxis(times, decimals, sampleInterval) : axis;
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

/** The step that all runs of rows keep, if they do. Each run is a range of `times`. */
function commonStep(times: Float64Array, runs: readonly Run[]): number | undefined {
  const steps = times.length - runs.length;
  const step = runs.reduce((sum, { start, end }) => sum + times[end - 1] - times[start], 0) / steps;
  const slack = Math.max(step / 100, step > 10 * CLOCK_DIGIT ? CLOCK_DIGIT : 0);
  const isEven = runs.every(({ start, end }) =>
    times.subarray(start, end).every((time, i) => Math.abs(time - times[start] - i * step) < slack)
  );
  return isEven ? step : undefined;
}

/** Takes a log's rows without any sample out, and marks gaps there, if the other rows are even. */
export function withGaps(
  axis: Axis,
  columns: readonly Float64Array[],
): { axis: Axis; columns: readonly Float64Array[] } {
  const all = axis.times ?? new Float64Array();
  const isKept = (row: number) => columns.some((values) => !Number.isNaN(values[row]));
  const kept = Uint32Array.from(all.keys()).filter(isKept);
  if (kept.length === 0 || kept.length === all.length) return { axis, columns };
  const keptOf = (values: Float64Array) => Float64Array.from(kept, (row) => values[row]);
  const times = keptOf(all);
  const starts = kept.map((_, i) => i).filter((i) => i === 0 || kept[i] > kept[i - 1] + 1);
  const runs = Array.from(starts, (start, i) => ({ start, end: starts[i + 1] ?? kept.length }));
  const sampleInterval = axis.nearlyEven ? axis.sampleInterval : commonStep(times, runs);
  if (sampleInterval === undefined) return { axis, columns };
  const resumes = runs.slice(1).map(({ start }) => ({ index: start, time: times[start] }));
  return {
    axis: { length: kept.length, startTime: times[0], sampleInterval, resumes },
    columns: columns.map(keptOf),
  };
}
