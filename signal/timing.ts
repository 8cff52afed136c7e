/** The time axis that a capture and its waveforms share. */

import { PicoError } from "../internal/errors.ts";
import { bisect } from "../internal/search.ts";
import { fillEvenly } from "../wasm/series.ts";
import { prepareToFill } from "../wasm/memory/pages.ts";

/** When samples were taken. */
export interface Timing {
  /** The number of samples. */
  readonly length: number;
  /** Seconds between samples, as achieved. Where each has its own time, their mean step. */
  readonly sampleInterval: number;
  /** The time of the first sample, in seconds. In a capture the trigger is time 0. */
  readonly startTime: number;
  /** False where the samples are not equally far apart, so that their times must be asked for. */
  readonly even: boolean;
  /** In a recording, the index of each sample before which others may be missing. */
  readonly gaps: readonly number[];
  /** The time of one sample in seconds. */
  timeAt(index: number): number;
  /** The time of each sample in seconds, in a new array. */
  times(): Float64Array;
}

/** A time axis as plain data. */
export interface Axis {
  readonly length: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  /** Each sample's own time, where a file or the driver gives one. */
  readonly times?: Float64Array;
  /** Set if `times` differ from an even axis by no more than a file's rounding. */
  readonly nearlyEven?: boolean;
  /**
   * True if each value holds until the next time, as in a list of changes. False if straight lines
   * join even zeros and ones, as in a circuit simulator's output.
   */
  readonly held?: boolean;
  /** Where such a list was made from even samples, their interval. */
  readonly resolution?: number;
  /** Where the samples go on after each gap. */
  readonly resumes?: readonly { readonly index: number; readonly time: number }[];
}

/** The most samples, over all channels, that are held in memory: twice the largest scope's. */
const MAX_SAMPLES = 2 ** 28;

/** Refuses to hold more than {@linkcode MAX_SAMPLES} at once. */
export function checkFits(what: string, samples: number, advice: string): void {
  if (samples <= MAX_SAMPLES) return;
  throw new PicoError(
    "TOO_LARGE",
    `${what} has ${samples} samples, and at most ${MAX_SAMPLES} are held in memory. ${advice}`,
  );
}

/** The axis of samples that each have their own time. */
export function unevenAxis(times: Float64Array): Axis {
  const { length } = times;
  const sampleInterval = length > 1 ? (times[length - 1] - times[0]) / (length - 1) : 0;
  return { length, sampleInterval, startTime: times[0] ?? 0, times };
}

/** The axis of times from a file, which is even if each is within 1% of a step of its place, or within a `rounding` that is small beside the step. */
export function fileAxis(times: Float64Array, rounding = 0): Axis {
  const axis = unevenAxis(times);
  const { startTime, sampleInterval } = axis;
  let worst = 0;
  for (let i = 0; i < times.length; i++) {
    const error = Math.abs(times[i] - startTime - i * sampleInterval);
    if (error > worst) worst = error;
  }
  return {
    ...axis,
    nearlyEven:
      worst < Math.max(sampleInterval / 100, rounding < sampleInterval / 10.5 ? rounding : 0),
  };
}

const NO_GAPS: readonly number[] = Object.freeze([]);

/** The base of everything that has a time axis. */
export class Timed implements Timing {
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
    this.gaps = axis.resumes?.map(({ index }) => index) ?? NO_GAPS;
    this.even = axis.times ? axis.nearlyEven === true : this.gaps.length === 0;
    this.#axis = axis;
  }

  /** The axis of anything that has one, without copying it where that can be avoided. */
  static axisOf(timing: Timing): Axis {
    if (#axis in timing) return timing.#axis;
    const { length, sampleInterval, startTime } = timing;
    return timing.even ? { length, sampleInterval, startTime } : unevenAxis(timing.times());
  }

  timeAt(index: number): number {
    const { times, resumes } = this.#axis;
    if (times) return times[index];
    const resume = resumes?.[bisect(resumes.length, (i) => resumes[i].index > index) - 1];
    return resume
      ? resume.time + (index - resume.index) * this.sampleInterval
      : this.startTime + index * this.sampleInterval;
  }

  times(): Float64Array {
    checkFits("The time axis", this.length, "Take a part with slice(), or use timeAt().");
    const times = new Float64Array(this.length);
    prepareToFill(times);
    if (this.#axis.times) times.set(this.#axis.times);
    else {
      for (const [start, end] of spansOf(this, Infinity)) {
        fillEvenly(times.subarray(start, end), this.timeAt(start), this.sampleInterval);
      }
    }
    return times;
  }
}

/** The axis of the samples from `start` up to `end`. */
export function sliceAxis(timing: Timing, start: number, end: number): Axis {
  const { times, nearlyEven, held, resumes, sampleInterval } = Timed.axisOf(timing);
  if (times) return { ...unevenAxis(times.subarray(start, end)), nearlyEven, held };
  return {
    length: end - start,
    sampleInterval,
    startTime: timing.timeAt(start),
    resumes: resumes?.filter(({ index }) => index > start && index < end)
      .map(({ index, time }) => ({ index: index - start, time })),
  };
}

/** A span that gives every core enough to do, and still fits their common cache. */
export const LONG_SPAN = 2 ** 22;

/** Consecutive ranges of at most `size` samples, none of which spans a gap. */
export function* spansOf(timing: Timing, size = 2 ** 18): Generator<[start: number, end: number]> {
  let start = 0;
  for (const stop of [...timing.gaps, timing.length]) {
    for (; start < stop; start = Math.min(stop, start + size)) {
      yield [start, Math.min(stop, start + size)];
    }
  }
}
