/** A waveform as a function of time, whether its samples are even, uneven or a list of changes. */

import { bisect } from "../../internal/search.ts";
import type { Statistics } from "../../wasm/statistics.ts";
import { quantile, sortWithoutNaN, stratifiedPosition } from "../robust.ts";
import { computeRawStatistics } from "../scan.ts";
import {
  type Borrower,
  getSource,
  hasCounts,
  hasUnknownSamples,
  type RawArray,
  type SampleSource,
} from "../source.ts";
import { BaseTiming } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { bridged, withoutInfinities } from "./holes.ts";

/** Values at even steps. A clipped one is an infinity. */
export interface Window {
  readonly values: Float64Array;
  /** The time of the first. */
  readonly start: number;
  readonly step: number;
}

/** How many of an uneven axis's steps are looked at. */
const STEPS_SEEN = 1024;
/** A long block is known well enough from this many samples in its middle. */
const MOST_AVERAGED = 64;
/** A list of changes has no samples. Its times are taken to be this much finer than its steps. */
const HELD_RESOLUTION = 4;

/** Only values that are all 0 or 1 have the greatest variance that their mean allows. */
function isLogic({ min, max, mean, deviation }: Statistics): boolean {
  return min === 0 && max === 1 && Math.abs(deviation ** 2 / (mean * (1 - mean)) - 1) < 1e-6;
}

/** Whether the values change only between rows of one time, as where a simulator draws steps. */
function drawsSteps(times: Float64Array, raw: SampleSource): boolean {
  if (!times.some((time, i) => time === times[i + 1])) return false;
  const values = raw.read(0, times.length);
  return times.every((time, i) => i === 0 || time === times[i - 1] || values[i] === values[i - 1]);
}

/** The lengths of an uneven axis's steps, in order. */
export function stepsOf(times: Float64Array): Float64Array {
  const count = Math.min(times.length - 1, STEPS_SEEN);
  const steps = [];
  for (let n = 0; n < count; n++) {
    const i = Math.floor(stratifiedPosition(n, count) * (times.length - 1));
    if (times[i + 1] > times[i]) steps.push(times[i + 1] - times[i]);
  }
  return sortWithoutNaN(steps);
}

/** Values are in the raw samples' terms, and positions count samples. */
export class Trace {
  readonly waveform: Waveform;
  readonly raw: SampleSource;
  /** Reads the raw samples, with short runs of empty cells bridged. */
  readonly read: SampleSource["read"];
  /** Each sample's time, where those are uneven other than by gaps. */
  readonly times: Float64Array | undefined;
  /** Each value holds until the next time. Otherwise a straight line joins the two. */
  readonly held: boolean;
  /** It only tells high from low, or when a value changed, so its edges have no shape. */
  readonly stepped: boolean;
  /** Some samples could be anything. They read as missing, so that they make no edges. */
  readonly unsure: boolean;
  /** The seconds to which times are resolved. */
  readonly step: number;

  /** Like `read`, for a scan: lends at most `LONG_SPAN` samples to a callback. */
  readonly borrow: Borrower<RawArray>;

  /** `rows` are the statistics of its samples, which are not needed of counts. */
  constructor(waveform: Waveform, rows: Statistics | undefined, borrow?: Borrower<RawArray>) {
    const axis = BaseTiming.getAxis(waveform);
    this.waveform = waveform;
    this.raw = getSource(waveform);
    this.times = axis.nearlyEven ? undefined : axis.times;
    const mayBeLogic = axis.held !== false && !hasCounts(waveform);
    this.stepped = axis.held === true || (mayBeLogic && isLogic(rows!)) ||
      (this.times !== undefined && drawsSteps(this.times, this.raw));
    this.held = this.times !== undefined && this.stepped;
    const holed = rows !== undefined && rows.count + rows.overRange < waveform.length;
    const read = holed ? bridged(this.raw.read, waveform.length, this.stepped) : this.raw.read;
    this.unsure = hasUnknownSamples(waveform);
    this.read = this.unsure ? withoutInfinities(read) : read;
    this.borrow = holed || this.unsure
      ? (start, end, use) => use(this.read(start, end))
      : borrow ?? this.raw.borrow;
    this.step = axis.resolution ?? waveform.sampleInterval;
    if (!this.times || axis.resolution) return;
    const steps = stepsOf(this.times);
    this.step = (this.held ? steps[0] / HELD_RESOLUTION : quantile(steps, 0.25)) || this.step;
  }

  /** A raw value in the waveform's unit. */
  toUnit(value: number): number {
    return value * this.raw.scale - this.raw.offset;
  }

  /** A sample, or an infinity if it is clipped. */
  unclipped(sample: number): number {
    const { rail } = this.raw;
    return rail > 0 && Math.abs(sample) >= rail ? sample * Infinity : sample;
  }

  timeOf(position: number): number {
    const { waveform, times } = this;
    if (waveform.even) return waveform.startTime + position * waveform.sampleInterval;
    const within = Math.max(0, Math.min(waveform.length - 1, position));
    const before = Math.floor(within);
    if (!times) return waveform.timeAt(before) + (within - before) * waveform.sampleInterval;
    const after = Math.ceil(within);
    if (this.held) return times[after];
    return times[before] + (within - before) * (times[after] - times[before]);
  }

  positionOf(time: number): number {
    const { waveform, times } = this;
    if (times) {
      const before = Math.max(0, bisect(times.length, (i) => times[i] > time) - 1);
      const share = (time - times[before]) / (times[before + 1] - times[before]);
      return share > 0 ? before + share : before;
    }
    const { gaps } = waveform;
    const first = gaps[bisect(gaps.length, (i) => waveform.timeAt(gaps[i]) > time) - 1] ?? 0;
    return first + (time - this.timeOf(first)) / waveform.sampleInterval;
  }

  valueAt(time: number): number {
    const position = Math.max(0, Math.min(this.waveform.length - 1, this.positionOf(time)));
    const index = Math.floor(position);
    const pair = this.read(index, Math.ceil(position) + 1);
    const before = this.unclipped(pair[0]);
    if (this.held || position === index) return before;
    const share = position - index;
    return before * (1 - share) + this.unclipped(pair[1]) * share;
  }

  /** The values between two times with no gap between them, in blocks of about `seconds`. */
  window(from: number, to: number, seconds: number): Window {
    if (this.times) return this.#interpolated(from, to, Math.max(seconds, this.step));
    const first = Math.max(0, Math.ceil(this.positionOf(from) - 1e-6));
    const last = Math.min(this.waveform.length - 1, Math.floor(this.positionOf(to) + 1e-6));
    const ratio = Math.max(1, Math.floor(seconds / this.step));
    const values = new Float64Array(Math.max(0, Math.floor((last - first + 1) / ratio)));
    const averaged = Math.min(ratio, MOST_AVERAGED);
    const start = first + Math.floor((ratio - averaged) / 2);
    const whole = ratio === averaged && this.read(start, start + values.length * ratio);
    const rail = this.raw.rail || Infinity;
    for (let n = 0; n < values.length; n++) {
      const samples = whole || this.read(start + n * ratio, start + n * ratio + averaged);
      const at = whole ? n * ratio : 0;
      let sum = 0;
      for (let i = at; i < at + averaged; i++) {
        sum += Math.abs(samples[i]) < rail ? samples[i] : samples[i] * Infinity;
      }
      values[n] = sum / averaged;
    }
    return { values, start: this.timeOf(start + (averaged - 1) / 2), step: ratio * this.step };
  }

  #interpolated(from: number, to: number, seconds: number): Window {
    const values = new Float64Array(to > from ? Math.ceil((to - from) / seconds) : 0);
    const step = (to - from) / values.length;
    for (let n = 0; n < values.length; n++) values[n] = this.valueAt(from + (n + 0.5) * step);
    return { values, start: from + step / 2, step };
  }
}

/** Whether the times are uneven and each value holds until the next, as in a list of changes. */
export function holdsValues(waveform: Waveform): boolean {
  if (waveform.even || waveform.gaps.length > 0) return false;
  return new Trace(waveform, computeRawStatistics(waveform)).held;
}
