/** Mask testing: computes the limits around a reference waveform, and finds the samples outside. */

import { bisect } from "../internal/search.ts";
import type { KernelSamples } from "./samples.ts";
import { withWindow } from "./memory/window.ts";
import { withWorkspace } from "./memory/workspace.ts";
import type { Conversion } from "./volts.ts";

/** A reference waveform, with its tolerances. */
export interface MaskReference {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** Whether each value holds until the next time. Otherwise a straight line joins the two. */
  readonly held: boolean;
  /** The time tolerance, in either direction. */
  readonly seconds: number;
  /** The amplitude tolerance, in either direction and in the unit of the values. */
  readonly margin: number;
}

/** The lowest and the highest value that each sample may have. */
export interface MaskBounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** A summary of the samples that are outside their bounds. */
export interface MaskViolations {
  readonly count: number;
  /** The index of the first such sample. */
  readonly first: number;
  /** The index of the sample that is furthest outside. */
  readonly worst: number;
  /** How far outside the worst sample is. It is infinite if that is over range or missing. */
  readonly excess: number;
}

/** The most samples that one call can test. Their two bounds fill the copy window's output. */
export const MAX_MASK_CHUNK_SAMPLES = 2 ** 14;

const DOUBLE_BYTES = 8;
const INDEX_BYTES = 4;
/** The indices of the doubles that the `maskTest` kernel writes. */
const Result = { FIRST: 0, WORST: 1, EXCESS: 2 } as const;

/**
 * Returns the bounds at `queryTimes`, which are in ascending order: the extremes of the reference
 * within the time tolerance, widened by the amplitude tolerance.
 */
export function computeMaskBounds(reference: MaskReference, queryTimes: Float64Array): MaskBounds {
  const { times, values, held, seconds, margin } = reference;
  const count = queryTimes.length;
  // Only the points within the tolerance are copied, and one more at each end for interpolation.
  const firstInside = bisect(times.length, (i) => times[i] > queryTimes[0] - seconds);
  const firstAfter = bisect(times.length, (i) => times[i] > queryTimes[count - 1] + seconds);
  const start = Math.max(0, firstInside - 1);
  const end = Math.min(times.length, firstAfter + 1);
  const length = end - start;
  const sizes = {
    times: length * DOUBLE_BYTES,
    values: length * DOUBLE_BYTES,
    queue: length * INDEX_BYTES,
    queryTimes: count * DOUBLE_BYTES,
    bound: count * DOUBLE_BYTES,
  };
  return withWorkspace(sizes, ({ kernels, buffer, at }) => {
    new Float64Array(buffer, at.times, length).set(times.subarray(start, end));
    new Float64Array(buffer, at.values, length).set(values.subarray(start, end));
    new Float64Array(buffer, at.queryTimes, count).set(queryTimes);
    const computeBound = (sign: -1 | 1) => {
      kernels.maskEdge(
        at.times,
        at.values,
        length,
        held,
        at.queryTimes,
        count,
        seconds,
        margin,
        sign,
        at.queue,
        at.bound,
      );
      return new Float64Array(buffer, at.bound, count).slice();
    };
    return { lower: computeBound(-1), upper: computeBound(1) };
  });
}

/**
 * Tests at most {@linkcode MAX_MASK_CHUNK_SAMPLES} samples. Returns undefined if all are within their bounds.
 */
export function findMaskViolations(
  samples: KernelSamples,
  { scale, offset, rail }: Conversion,
  { lower, upper }: MaskBounds,
): MaskViolations | undefined {
  const { length } = samples;
  return withWindow(({ kernels, input, output, auxiliary: values, state: result }) => {
    if (samples instanceof Int16Array) {
      input.i16.set(samples);
      kernels.widenI16(input.at, length, scale, offset, rail, values.at);
    } else {
      values.f64.set(samples);
    }
    output.f64.set(lower);
    output.f64.set(upper, MAX_MASK_CHUNK_SAMPLES);
    const upperAt = output.at + MAX_MASK_CHUNK_SAMPLES * DOUBLE_BYTES;
    const count = kernels.maskTest(values.at, output.at, upperAt, length, result.at);
    if (count === 0) return undefined;
    return {
      count,
      first: result.f64[Result.FIRST],
      worst: result.f64[Result.WORST],
      excess: result.f64[Result.EXCESS],
    };
  });
}
