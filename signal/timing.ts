/**
 * The time axis that a capture and its waveforms share. An {@linkcode Axis} is the plain data, and
 * {@linkcode BaseTiming} presents it to users. An axis is even, even between gaps, or a list of times.
 */

import { createError } from "../internal/errors.ts";
import { type MessageLike, msg, term } from "../internal/message.ts";
import { bisect } from "../internal/search.ts";
import { prepareToFill } from "../wasm/memory/pages.ts";
import { fillEvenly } from "../wasm/series.ts";
import { type Gap, shiftGap, type TimeGap } from "./gap.ts";

/** When samples were taken. */
export interface Timing {
  /** The number of samples. */
  readonly length: number;
  /** Seconds between samples, as achieved. Where each has its own time, their mean interval. */
  readonly sampleInterval: number;
  /** The time of the first sample, in seconds. In a capture the trigger is time 0. */
  readonly startTime: number;
  /** Whether the samples are evenly spaced. If not, get their times from `timeAt` or `times`. */
  readonly even: boolean;
  /** In a recording, the index of each sample before which others may be missing. */
  readonly gaps: readonly number[];
  /**
   * Returns the time of one sample.
   *
   * @param index The sample's index, from 0.
   * @returns Its time in seconds.
   *
   * @example
   * ```ts
   * import { waveformOf } from "@scopekit/ps2000a";
   *
   * console.log(waveformOf([1, 2, 3], { sampleInterval: 0.5 }).timeAt(2)); // 1
   * ```
   */
  timeAt(index: number): number;
  /**
   * Returns the time of every sample.
   *
   * @returns The times in seconds, in a new array.
   * @throws {PicoError} `TOO_LARGE` for more than 2^28 samples.
   *
   * @example
   * ```ts
   * import { waveformOf } from "@scopekit/ps2000a";
   *
   * console.log(waveformOf([1, 2, 3], { sampleInterval: 0.5 }).times()); // 0, 0.5, 1
   * ```
   */
  times(): Float64Array;
}

/** A time axis as plain data. */
export interface Axis {
  readonly length: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  /** Each sample's own time, where a file or the driver gives one. */
  readonly times?: Float64Array;
  /** Whether `times` differ from an even axis by no more than a file's rounding. */
  readonly nearlyEven?: boolean;
  /**
   * True if each value holds until the next time, as in a list of changes. False if straight lines
   * join the values even where they are all 0 or 1, as in a circuit simulator's output.
   */
  readonly held?: boolean;
  /** For a list of changes that was made from even samples, their interval in seconds. */
  readonly resolution?: number;
  /** The gaps between the samples, in order. Their indices are from 1 to `length - 1`. */
  readonly gaps?: readonly TimeGap[];
  /** The gap before the first sample, as in a chunk of a stream. Its index is 0. */
  readonly gapBefore?: TimeGap;
}

/** The most samples, over all channels, that are held in memory: twice the largest scope's. */
const MAX_SAMPLES_IN_MEMORY = 2 ** 28;

/** A span of samples that gives every core enough work, and still fits their shared cache. */
export const LONG_SPAN_SAMPLES = 2 ** 22;

/** A span of samples that fits the cache of one core. */
const DEFAULT_SPAN = 2 ** 18;

/** Times are even if each is within 1/100 of an interval of its ideal position. */
const EVEN_PARTS_PER_INTERVAL = 100;

/**
 * A file's rounding is the tolerance instead, if the interval is more than ten times as long. The
 * half keeps an interval of exactly ten rounding steps out, whatever the floating-point error.
 */
const MIN_INTERVAL_TO_ROUNDING = 10.5;

const NO_GAPS: readonly never[] = Object.freeze([]);

/** Throws `TOO_LARGE` if `subject` has too many samples to hold in memory. */
export function checkFitsInMemory(
  subject: MessageLike,
  samples: number,
  remedy: MessageLike,
): void {
  if (samples <= MAX_SAMPLES_IN_MEMORY) return;
  throw createError(
    "TOO_LARGE",
    msg`${subject} has ${samples} samples, and at most ${MAX_SAMPLES_IN_MEMORY} are held in memory.`,
    { remedy },
  );
}

/** Creates the axis of samples that each have their own time. */
export function createUnevenAxis(times: Float64Array): Axis {
  const { length } = times;
  const sampleInterval = length > 1 ? (times[length - 1] - times[0]) / (length - 1) : 0;
  return { length, sampleInterval, startTime: times[0] ?? 0, times };
}

/** Creates the axis of times that were rounded to `rounding` seconds, and detects if it is even. */
export function createRoundedAxis(times: Float64Array, rounding = 0): Axis {
  const axis = createUnevenAxis(times);
  const { startTime, sampleInterval } = axis;
  let maxDeviation = 0;
  for (let i = 0; i < times.length; i++) {
    const deviation = Math.abs(times[i] - startTime - i * sampleInterval);
    if (deviation > maxDeviation) maxDeviation = deviation;
  }
  const isRoundingSmall = rounding < sampleInterval / MIN_INTERVAL_TO_ROUNDING;
  const tolerance = Math.max(
    sampleInterval / EVEN_PARTS_PER_INTERVAL,
    isRoundingSmall ? rounding : 0,
  );
  return { ...axis, nearlyEven: maxDeviation < tolerance };
}

/** The base class of everything that has a time axis. */
export class BaseTiming implements Timing {
  readonly length: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  readonly even: boolean;
  readonly gaps: readonly number[];
  readonly #axis: Axis;

  constructor(axis: Axis) {
    this.length = axis.length;
    this.sampleInterval = axis.sampleInterval;
    this.startTime = axis.startTime;
    this.gaps = axis.gaps?.map(({ index }) => index) ?? NO_GAPS;
    this.even = axis.times ? axis.nearlyEven === true : this.gaps.length === 0;
    this.#axis = axis;
  }

  /** Returns the axis of any {@linkcode Timing}, which may be a user's own object. */
  static getAxis(timing: Timing): Axis {
    if (#axis in timing) return timing.#axis;
    const { length, sampleInterval, startTime } = timing;
    if (timing.even) return { length, sampleInterval, startTime };
    if (timing.gaps.length === 0) return createUnevenAxis(timing.times());
    const gaps = timing.gaps.map((index) => ({ index, time: timing.timeAt(index) }));
    return { length, sampleInterval, startTime, gaps };
  }

  timeAt(index: number): number {
    const { times, gaps } = this.#axis;
    if (times) return times[index];
    const previousGap = gaps?.[bisect(gaps.length, (i) => gaps[i].index > index) - 1];
    if (!previousGap) return this.startTime + index * this.sampleInterval;
    return previousGap.time + (index - previousGap.index) * this.sampleInterval;
  }

  times(): Float64Array {
    checkFitsInMemory("The time axis", this.length, msg`${term("takePart")}, or use timeAt().`);
    const times = new Float64Array(this.length);
    prepareToFill(times);
    if (this.#axis.times) {
      times.set(this.#axis.times);
      return times;
    }
    for (const [start, end] of splitIntoSpans(this, Infinity)) {
      fillEvenly(times.subarray(start, end), this.timeAt(start), this.sampleInterval);
    }
    return times;
  }
}

/** A capture that may be a chunk of a stream. Users can make such chunks by setting `gap`. */
type ChunkTiming = Timing & { readonly gap?: unknown };

/** Returns the gaps between the samples. */
export function getGaps(timing: Timing): readonly TimeGap[] {
  if (timing.gaps.length === 0) return NO_GAPS;
  return BaseTiming.getAxis(timing).gaps ?? NO_GAPS;
}

/** Returns the gap between a chunk and the chunk before it, if there is one. */
export function getGapBefore(chunk: ChunkTiming): TimeGap | undefined {
  const { gapBefore } = BaseTiming.getAxis(chunk);
  if (gapBefore || !chunk.gap) return gapBefore;
  const { reason, estimatedSamples, triggered } = chunk.gap as Partial<Gap>;
  return { index: 0, time: chunk.startTime, reason, estimatedSamples, triggered };
}

/** Returns the gaps that a chunk adds to an axis of `length` samples when it is appended. */
export function getAppendedGaps(chunk: ChunkTiming, length: number): TimeGap[] {
  const gapBefore = length > 0 ? getGapBefore(chunk) : undefined;
  const gaps = gapBefore ? [gapBefore, ...getGaps(chunk)] : getGaps(chunk);
  return gaps.map((gap) => shiftGap(gap, length));
}

/** Returns the axis of the samples from `start` up to `end`. */
export function sliceAxis(timing: Timing, start: number, end: number): Axis {
  const { times, nearlyEven, held, gaps, sampleInterval } = BaseTiming.getAxis(timing);
  if (times) return { ...createUnevenAxis(times.subarray(start, end)), nearlyEven, held };
  const gapAtStart = start === 0 ? getGapBefore(timing) : gaps?.find((gap) => gap.index === start);
  const gapsWithin = gaps?.filter(({ index }) => index > start && index < end);
  return {
    length: end - start,
    sampleInterval,
    startTime: timing.timeAt(start),
    gaps: gapsWithin?.map((gap) => shiftGap(gap, -start)),
    gapBefore: gapAtStart && shiftGap(gapAtStart, -start),
  };
}

/** Splits all the samples into consecutive spans of at most `size`, none of which crosses a gap. */
export function* splitIntoSpans(
  timing: Timing,
  size = DEFAULT_SPAN,
): Generator<[start: number, end: number]> {
  let start = 0;
  for (const stop of [...timing.gaps, timing.length]) {
    while (start < stop) {
      const end = Math.min(stop, start + size);
      yield [start, end];
      start = end;
    }
  }
}
