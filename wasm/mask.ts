/** The band around a good waveform, and the samples that leave it. */

import { bisect } from "../internal/search.ts";
import { sharedWindow, type Workspace, workspace } from "./instance.ts";
import type { Conversion } from "./volts.ts";

/** A waveform as points in time, with how far another may be from it. */
export interface Outline {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** Each value holds until the next time. Otherwise a straight line joins the two. */
  readonly held: boolean;
  readonly seconds: number;
  readonly margin: number;
}

/** The least and the most that each sample may be. */
export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** The samples that are out of bounds, by their indices. */
export interface Breach {
  readonly count: number;
  readonly first: number;
  readonly worst: number;
  /** How far out the worst is. Infinite if it is clipped or empty. */
  readonly excess: number;
}

/** The most samples that are tested at once: their bounds fill the window's output. */
export const MASK_PIECE = 2 ** 14;
/** A workspace of up to this many bytes is kept for the next mask. */
const KEPT_BYTES = 2 ** 24;
/** The places in the test's result. */
const FIRST = 0, WORST = 1, EXCESS = 2;

let kept: Workspace | undefined;

/** The bounds at some times, which are in order. */
export function boundsAt(outline: Outline, wanted: Float64Array): Bounds {
  const { times, values, held, seconds, margin } = outline;
  const count = wanted.length;
  const start = Math.max(0, bisect(times.length, (i) => times[i] > wanted[0] - seconds) - 1);
  const later = bisect(times.length, (i) => times[i] > wanted[count - 1] + seconds);
  const length = Math.min(times.length, later + 1) - start;
  const space = workspace([8 * length, 8 * length, 4 * length, 8 * count, 8 * count], kept);
  if (space.buffer.byteLength <= KEPT_BYTES) kept = space;
  const { kernels, buffer, at: [timesAt, valuesAt, queue, wantedAt, dst] } = space;
  new Float64Array(buffer, timesAt, length).set(times.subarray(start, start + length));
  new Float64Array(buffer, valuesAt, length).set(values.subarray(start, start + length));
  new Float64Array(buffer, wantedAt, count).set(wanted);
  const edge = (sign: number) => {
    kernels.maskEdge(
      timesAt,
      valuesAt,
      length,
      held,
      wantedAt,
      count,
      seconds,
      margin,
      sign,
      queue,
      dst,
    );
    return new Float64Array(buffer, dst, count).slice();
  };
  return { lower: edge(-1), upper: edge(1) };
}

/** Tests at most `MASK_PIECE` samples. Gives nothing if all are within their bounds. */
export function breachOf(
  samples: Int16Array | Float32Array | Float64Array,
  { scale, offset, rail }: Conversion,
  { lower, upper }: Bounds,
): Breach | undefined {
  const { kernels, input, output, second, scratch } = sharedWindow();
  const { length } = samples;
  if (samples instanceof Int16Array) {
    input.i16.set(samples);
    kernels.widenI16(input.at, length, scale, offset, rail, second.at);
  } else second.f64.set(samples);
  output.f64.set(lower);
  output.f64.set(upper, MASK_PIECE);
  const count = kernels.maskTest(
    second.at,
    output.at,
    output.at + 8 * MASK_PIECE,
    length,
    scratch.at,
  );
  if (count === 0) return undefined;
  const found = scratch.f64;
  return { count, first: found[FIRST], worst: found[WORST], excess: found[EXCESS] };
}
