/** Selects a part of a time axis by index or by time, for `slice` and `between`. */

import { describeValue, requireInteger } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { bisect } from "../internal/search.ts";
import { formatSi } from "../internal/units.ts";
import type { RawArray, Reader } from "./source.ts";
import {
  type Axis,
  BaseTiming,
  checkFitsInMemory,
  createUnevenAxis,
  sliceAxis,
  type Timing,
} from "./timing.ts";
import { createValidity, sliceValidity, type Validity } from "./validity.ts";

/** A selection of samples, which can be applied to each channel that shares the time axis. */
export interface SampleSelection {
  readonly axis: Axis;
  /** Reads the selected samples of one channel. */
  take<T extends RawArray | Uint16Array>(read: Reader<T>): T;
  /** Returns the validity of the selected samples, given that of the whole channel. */
  takeValidity(validity: Validity): Validity;
}

/** Times are rounded, so a sample that is early by this fraction of an interval is on time. */
const SELECTION_TOLERANCE_INTERVALS = 1e-6;

/** Selects the samples from `start` up to `end`, which must be valid indices. */
export function selectSamples(timing: Timing, start: number, end: number): SampleSelection {
  checkFitsInMemory("The part", end - start, "Take a shorter one.");
  return {
    axis: sliceAxis(timing, start, end),
    take: (read) => read(start, end),
    takeValidity: (validity) => sliceValidity(validity, start, end),
  };
}

/** Checks the arguments of `slice`, and selects those samples. */
export function selectByIndex(
  timing: Timing,
  start = 0,
  end: number = timing.length,
): SampleSelection {
  const limitedEnd = Math.min(requireInteger("end", end, 0), timing.length);
  requireInteger("start", start, 0, limitedEnd);
  return selectSamples(timing, start, limitedEnd);
}

/**
 * Selects from a list of changes: the value in force at `from`, the changes after it, and a closing
 * row at `to` that repeats the last value.
 */
function selectChanges(times: Float64Array, from: number, to: number): SampleSelection {
  const start = bisect(times.length, (i) => times[i] > from) - 1;
  const end = Math.max(start + 1, bisect(times.length, (i) => times[i] >= to));
  const partTimes = times.slice(start, end + 1);
  const { length } = partTimes;
  partTimes[0] = from;
  partTimes[length - 1] = to;
  return {
    axis: { ...createUnevenAxis(partTimes), held: true },
    take<T extends RawArray | Uint16Array>(read: Reader<T>): T {
      const samples = read(start, start + length).slice() as T;
      samples[length - 1] = samples[end - start - 1];
      return samples;
    },
    takeValidity({ unknown, hasUnlocated }) {
      const ranges = [...unknown.within(start, end)];
      if (unknown.has(end - 1)) ranges.push({ start: length - 1, end: length });
      return createValidity(ranges, hasUnlocated);
    },
  };
}

function describeTimes(first: number, conjunction: string, second: number): string {
  return `${formatSi(first, "s")} ${conjunction} ${formatSi(second, "s")}`;
}

/** Checks the arguments of `between`, and selects the samples from the time `from` up to `to`. */
export function selectByTime(timing: Timing, from: number, to: number): SampleSelection {
  if (typeof from !== "number" || typeof to !== "number" || !(from <= to)) {
    const given = `${describeValue(from)} and ${describeValue(to)}`;
    const isFromValid = typeof from === "number" && !Number.isNaN(from);
    throw invalidArgument(
      `between() takes two times in seconds, the earlier first, but got ${given}.`,
      isFromValid
        ? { path: "to", value: to, allowed: { min: from } }
        : { path: "from", value: from },
    );
  }
  const { length, sampleInterval, startTime } = timing;
  const lastTime = timing.timeAt(Math.max(0, length - 1));
  const tolerance = sampleInterval * SELECTION_TOLERANCE_INTERVALS;
  const endsTooEarly = to < startTime - tolerance;
  if (endsTooEarly || from > lastTime + tolerance) {
    const wanted = describeTimes(from, "and", to);
    const available = describeTimes(startTime, "to", lastTime);
    const fault = endsTooEarly
      ? { path: "to", value: to, allowed: { min: startTime } }
      : { path: "from", value: from, allowed: { max: lastTime } };
    throw invalidArgument(`Nothing lies between ${wanted}: the samples run from ${available}.`, {
      ...fault,
      remedy: "Give times in seconds within those.",
    });
  }
  const { times, held } = BaseTiming.getAxis(timing);
  if (times && held) return selectChanges(times, Math.max(from, startTime), Math.min(to, lastTime));
  const findIndex = (time: number) => bisect(length, (i) => timing.timeAt(i) >= time - tolerance);
  return selectSamples(timing, findIndex(from), findIndex(to));
}
