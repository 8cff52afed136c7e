/** A part of a time axis, chosen by index or by time, and how to take its samples. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { bisect } from "../internal/search.ts";
import { formatSi } from "../internal/units.ts";
import { type Axis, checkFits, sliceAxis, Timed, type Timing, unevenAxis } from "./timing.ts";

type Column = Int16Array | Uint16Array | Float32Array | Float64Array;

/** The axis of a part, and the samples that go with it. */
export interface Part {
  readonly axis: Axis;
  take<T extends Column>(read: (start: number, end: number) => T): T;
}

/** A sample that is this part of a step early counts as on time, since times are rounded. */
const ROUNDING = 1e-6;

/** The samples from `start` up to `end`. */
export function partOf(timing: Timing, start: number, end: number): Part {
  checkFits("The part", end - start, "Take a shorter one.");
  return { axis: sliceAxis(timing, start, end), take: (read) => read(start, end) };
}

/** Of a list of changes: the value in force at `from`, the changes after it, and an end at `to`. */
function heldPart(times: Float64Array, from: number, to: number): Part {
  const start = bisect(times.length, (i) => times[i] > from) - 1;
  const end = Math.max(start + 1, bisect(times.length, (i) => times[i] >= to));
  const own = times.slice(start, end + 1);
  own[0] = from;
  own[own.length - 1] = to;
  return {
    axis: { ...unevenAxis(own), held: true },
    take<T extends Column>(read: (start: number, end: number) => T): T {
      const samples = read(start, Math.min(times.length, end + 1)).slice() as T;
      samples[samples.length - 1] = samples[end - start - 1];
      return samples;
    },
  };
}

/** The samples from the time `from` up to the time `to`. */
export function partBetween(timing: Timing, from: number, to: number): Part {
  if (typeof from !== "number" || typeof to !== "number" || !(from <= to)) {
    throw invalidArgument(
      `between() takes two times in seconds, the earlier first, but got ${
        describeValue(from)
      } and ${describeValue(to)}.`,
    );
  }
  const { length, sampleInterval, startTime } = timing;
  const lastTime = timing.timeAt(Math.max(0, length - 1));
  const slack = sampleInterval * ROUNDING;
  if (to < startTime - slack || from > lastTime + slack) {
    throw invalidArgument(
      `Nothing lies between ${formatSi(from, "s")} and ${
        formatSi(to, "s")
      }: the samples run from ` +
        `${formatSi(startTime, "s")} to ${
          formatSi(lastTime, "s")
        }. Give times in seconds within those.`,
    );
  }
  const { times, held } = Timed.axisOf(timing);
  if (times && held) return heldPart(times, Math.max(from, startTime), Math.min(to, lastTime));
  const indexAt = (time: number) => bisect(length, (i) => timing.timeAt(i) >= time - slack);
  return partOf(timing, indexAt(from), indexAt(to));
}
