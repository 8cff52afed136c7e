/** Builds the time axis of a table from the values of its time column. */

import { formatSi } from "../../internal/units.ts";
import { type Axis, createRoundedAxis } from "../../signal/timing.ts";
import { badFile } from "../io/errors.ts";
import type { Cells } from "./cells.ts";
import type { RowTimeMapping } from "./timebase.ts";

/** Times with an exponent and fewer decimals than this were typed, not rounded by an instrument. */
const MIN_ROUNDED_DECIMALS = 2;
/** An even axis is fitted only if the whole span is more than this many of the times' last digit. */
const MIN_DIGITS_PER_SPAN = 20;
/** No time is assumed to be more precise than this fraction of the interval. */
const MIN_ERROR_FRACTION = 0.01;
/** Loggers round their clock to a millisecond. That is allowed for at intervals over 10 ms. */
const CLOCK_RESOLUTION_SECONDS = 1e-3;
const MIN_INTERVAL_FOR_CLOCK_ROUNDING = 10 * CLOCK_RESOLUTION_SECONDS;
/** The precision of a double, at the first time, may be at most this fraction of the interval. */
const MAX_PRECISION_PER_INTERVAL = 0.5;

/** The rows from `start` up to `end`, which have no gap among them. */
interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** Returns the most digits that any cell has after its decimal mark. */
function countDecimals(cells: Cells): number {
  return Math.max(0, ...cells.map((cell) => /[.,](\d*)/.exec(cell)?.[1].length ?? 0));
}

/** Returns the weight of the last digit of `value` in scientific notation with `decimals`. */
function getResolution(value: number, decimals: number): number {
  return 10 ** (Math.floor(Math.log10(Math.abs(value))) - decimals);
}

/** Fits an even axis by least squares. Each time has the weight 1 / (its rounding error)². */
function fitEvenAxis(times: Float64Array, decimals: number, roughInterval: number): Axis {
  const weights = times.map((time) => {
    const error = getResolution(time, decimals) / roughInterval + MIN_ERROR_FRACTION;
    return 1 / error ** 2;
  });
  const weightedSum = (term: (i: number) => number) =>
    weights.reduce((sum, weight, i) => sum + weight * term(i), 0);
  const totalWeight = weightedSum(() => 1);
  const meanIndex = weightedSum((i) => i) / totalWeight;
  const meanTime = weightedSum((i) => times[i]) / totalWeight;
  const covariance = weightedSum((i) => (times[i] - meanTime) * (i - meanIndex));
  const sampleInterval = covariance / weightedSum((i) => (i - meanIndex) ** 2);
  return { length: times.length, startTime: meanTime - meanIndex * sampleInterval, sampleInterval };
}

/**
 * Builds the axis of times in scientific notation, such as 5.62E-02, which may have too few digits
 * to distinguish one row from the next. If they are even to their last digit, an even axis is fitted.
 */
function buildScientificAxis(times: Float64Array, decimals: number): Axis {
  const axis = createRoundedAxis(times);
  const { length, startTime, sampleInterval } = axis;
  if (axis.nearlyEven || decimals < MIN_ROUNDED_DECIMALS || sampleInterval === 0) return axis;
  const resolution = getResolution(Math.max(-startTime, times[length - 1]), decimals);
  const isEven = times.every((time, i) =>
    Math.abs(time - startTime - i * sampleInterval) <= resolution
  );
  const isResolved = resolution < (length * sampleInterval) / MIN_DIGITS_PER_SPAN;
  return isEven && isResolved ? fitEvenAxis(times, decimals, sampleInterval) : axis;
}

/** Whether each value is one more than the previous one. */
function isConsecutive(values: Float64Array): boolean {
  return values.every((value, i) => value === values[0] + i);
}

/** Builds the axis of `length` rows. It converts `values`, those of the time column, in place. */
export function buildAxis(
  timebase: RowTimeMapping,
  values: Float64Array | undefined,
  length: number,
): Axis {
  const { kind, start, scale, exponent, column } = timebase;
  if (!values || (kind === "index" && isConsecutive(values))) {
    return { length, startTime: start + (values?.[0] ?? 0) * scale, sampleInterval: scale };
  }
  if (start !== 0 || scale !== 1) {
    for (let i = 0; i < values.length; i++) values[i] = start + values[i] * scale;
  }
  if (kind === "index") return createRoundedAxis(values);
  const cells = column?.cells ?? [];
  const decimals = countDecimals(cells);
  const isScientific = kind === "time" && cells.some((cell) => /e/i.test(cell));
  if (isScientific) return buildScientificAxis(values, decimals);
  return createRoundedAxis(values, scale * 10 ** (exponent - decimals));
}

/** Refuses times so large that a double cannot separate the rows, such as nanoseconds since 1970. */
export function checkTimeResolution(
  path: string,
  { times, startTime, sampleInterval }: Axis,
): void {
  const precision = Math.abs(startTime) * Number.EPSILON;
  const isTooCoarse = sampleInterval > 0 && precision > sampleInterval * MAX_PRECISION_PER_INTERVAL;
  if (!times || !isTooCoarse) return;
  throw badFile(
    path,
    `Its times start at ${startTime} s, where they can be held only to about ` +
      `${formatSi(precision, "s")}, and its rows are too close together for that.`,
    "Subtract the first time from all the times.",
  );
}

/** Returns the interval that all segments of `times` have in common, if there is one. */
function findCommonInterval(
  times: Float64Array,
  segments: readonly RowRange[],
): number | undefined {
  const duration = segments.reduce((sum, { start, end }) => sum + times[end - 1] - times[start], 0);
  const interval = duration / (times.length - segments.length);
  const rounding = interval > MIN_INTERVAL_FOR_CLOCK_ROUNDING ? CLOCK_RESOLUTION_SECONDS : 0;
  const tolerance = Math.max(interval * MIN_ERROR_FRACTION, rounding);
  const isEven = segments.every(({ start, end }) =>
    times.subarray(start, end)
      .every((time, i) => Math.abs(time - times[start] - i * interval) < tolerance)
  );
  return isEven ? interval : undefined;
}

/** Replaces a log's rows that have no samples by gaps, if the other rows are evenly spaced. */
export function convertEmptyRowsToGaps(
  axis: Axis,
  columns: readonly Float64Array[],
): { axis: Axis; columns: readonly Float64Array[] } {
  const allTimes = axis.times ?? new Float64Array();
  const hasSamples = (row: number) => columns.some((values) => !Number.isNaN(values[row]));
  const rows = Uint32Array.from(allTimes.keys()).filter(hasSamples);
  if (rows.length === 0 || rows.length === allTimes.length) return { axis, columns };

  const selectRows = (values: Float64Array) => Float64Array.from(rows, (row) => values[row]);
  const times = selectRows(allTimes);
  const starts = rows.map((_, i) => i).filter((i) => i === 0 || rows[i] > rows[i - 1] + 1);
  const segments = Array.from(starts, (start, i) => ({ start, end: starts[i + 1] ?? rows.length }));
  const sampleInterval = axis.nearlyEven
    ? axis.sampleInterval
    : findCommonInterval(times, segments);
  if (sampleInterval === undefined) return { axis, columns };
  const gaps = segments.slice(1).map(({ start }) => ({ index: start, time: times[start] }));
  return {
    axis: { length: rows.length, startTime: times[0], sampleInterval, gaps },
    columns: columns.map(selectRows),
  };
}
