/** The level of each state: the stretch from one edge to the next. */

import { BREAK, RISING } from "../../wasm/edges.ts";
import type { EdgeList } from "../edges/list.ts";
import type { Survey } from "../edges/survey.ts";
import type { Swing } from "../edges/swing.ts";
import type { Trace, Window } from "../edges/trace.ts";
import { interquartileMean, quantile, removeSpikes, sortWithoutNaN } from "../robust.ts";

/** How a state that rests goes on, once its edges are left out. */
export interface Course {
  /** The level in each of its four quarters. */
  readonly quarters: readonly number[];
  /** The level at its very end. */
  readonly reached: number;
  /** The seconds of a quarter. */
  readonly quarter: number;
  /** It is cut off in the shadow of its edge, so only the part at the cut was looked at. */
  readonly glimpsed: boolean;
}

/** One state, in raw terms. */
export interface State {
  /** Where it rests in its second half, or else its peak. Infinite if clipped, NaN if unseen. */
  readonly level: number;
  /** Absent if the edges take up nearly all of it. */
  readonly course?: Course;
}

/** This much of an edge's duration is left out on either side of its middle. */
const EDGE_MARGIN = 0.8;
/** A state rests if at least this share of it is left. */
const LEAST_CORE = 0.2;
/** The points in which a state is looked at: for its rest, and at most and at least for its peak. */
const CORE_POINTS = 48, MOST_PEAK_POINTS = 512, LEAST_PEAK_POINTS = 16;
/** Over so many samples, noise spans about so many of its deviations. */
const SLOW_SAMPLES = 30, NOISE_REACH = 4;
/** Beside an edge of so many samples, no true feature is one sample wide. */
const SMOOTH_SAMPLES = 12;
/** Of a state that is cut off in the shadow of its edge, this share at the cut is looked at. */
const AT_CUT = 0.15;
/** Samples are averaged until their noise is this share of the swing, if time allows. */
const QUIET = 0.007;
/** A peak that stands this share of the swing above the highest few points is a spike. */
const SPIKE = 0.1, HIGHEST_FEW = 0.04;
/** A state that is cut off has shown its peak if it came back from it by this share of the swing. */
const PASSED = 0.05;
/** One that moves by more than this share is a piece of a slope. */
const PASSING = 0.25;

/** A list of edges with what is needed to look at the samples between them. */
export class States {
  readonly trace: Trace;
  readonly survey: Survey;
  readonly swing: Swing;
  readonly list: EdgeList;
  /** How far from each level the band of these edges began, as a share of the swing. */
  readonly inset: number;
  readonly #known = new Map<number, State>();

  constructor(trace: Trace, survey: Survey, swing: Swing, list: EdgeList, inset: number) {
    this.trace = trace;
    this.survey = survey;
    this.swing = swing;
    this.list = list;
    this.inset = inset;
  }

  /** From base to top. */
  get amplitude(): number {
    return this.swing.top - this.swing.base;
  }

  /** The seconds to average over so that the noise is small beside the swing. */
  get quietSeconds(): number {
    return this.trace.step * (this.survey.noise / this.amplitude / QUIET) ** 2;
  }

  /** How long edge `i` would take from one level to the other, at its slope within the band. */
  edgeDuration(i: number): number {
    const transit = this.list.transits[i];
    const band = 1 - 2 * this.inset;
    // Noise on a slow edge reaches the far side early, and so narrows the band.
    const slowness = Math.min(1, transit / this.trace.step / SLOW_SAMPLES);
    const lost = slowness * NOISE_REACH * this.survey.noise / this.amplitude;
    return transit / Math.max(band / 3, band - lost);
  }

  /** The times between which the state after entry `i` is clear of its edges. */
  coreAfter(i: number): [from: number, to: number] {
    const { times } = this.list;
    return [
      times[i] + EDGE_MARGIN * this.edgeDuration(i),
      times[i + 1] - EDGE_MARGIN * this.edgeDuration(i + 1),
    ];
  }

  /** A window on an edge that takes `duration`. Beside a slow edge, a lone sample is a spike. */
  windowOn(duration: number, from: number, to: number, seconds: number): Window {
    const window = this.trace.window(from, to, seconds);
    if (duration < SMOOTH_SAMPLES * this.trace.step) return window;
    const noise = this.survey.noise * Math.sqrt(this.trace.step / window.step);
    const limit = SPIKE / 2 * this.amplitude + NOISE_REACH * noise;
    return { ...window, values: removeSpikes(window.values, limit) };
  }

  /** The state after entry `i`. */
  after(i: number): State {
    const state = this.#known.get(i) ?? this.look(i);
    this.#known.set(i, state);
    return state;
  }

  /** The same, without keeping it. */
  look(i: number): State {
    const [from, to] = this.coreAfter(i);
    const { list } = this;
    const duration = list.durationAfter(i);
    const resting = to - from >= LEAST_CORE * duration ? this.#rest(from, to, false) : undefined;
    const quarters = resting?.course?.quarters ?? [];
    const passing = Math.max(...quarters) - Math.min(...quarters) > PASSING * this.amplitude;
    const brief = 2 * (to - from) < Math.max(this.edgeDuration(i), this.edgeDuration(i + 1));
    if (resting && (list.isWhole(i) || !(passing || brief))) return resting;
    const peaked = { level: this.#peak(i) };
    if (list.isWhole(i) || !Number.isNaN(peaked.level)) return peaked;
    const start = list.kinds[i] === BREAK ? list.times[i] : list.times[i + 1] - AT_CUT * duration;
    return this.#rest(start, start + AT_CUT * duration, true) ?? peaked;
  }

  /** The seconds that are averaged to find the peak of a state that lasts `duration`. */
  peakSeconds(duration: number): number {
    return Math.max(
      duration / MOST_PEAK_POINTS,
      Math.min(this.quietSeconds, duration / LEAST_PEAK_POINTS),
    );
  }

  #rest(from: number, to: number, glimpsed: boolean): State | undefined {
    const { values } = this.trace.window(from, to, (to - from) / CORE_POINTS);
    if (values.length < 4) return undefined;
    const part = (first: number, last: number) =>
      interquartileMean(
        values.subarray(Math.floor(first * values.length), Math.ceil(last * values.length)),
      );
    const quarters = [part(0, 0.25), part(0.25, 0.5), part(0.5, 0.75), part(0.75, 1)];
    return {
      level: part(0.5, 1),
      course: { quarters, reached: part(0.92, 1), quarter: (to - from) / 4, glimpsed },
    };
  }

  #peak(i: number): number {
    const { list, amplitude } = this;
    const seconds = this.peakSeconds(list.durationAfter(i));
    const sign = list.sideAfter(i) === RISING ? 1 : -1;
    const { values } = this.trace.window(list.times[i], list.times[i + 1], seconds);
    const heights = values.map((value) => sign * value);
    const ordered = sortWithoutNaN(heights);
    const highest = quantile(ordered, 1);
    const nearly = quantile(ordered, 1 - HIGHEST_FEW);
    const spiked = ordered.length > 1 / HIGHEST_FEW && highest - nearly > SPIKE * amplitude;
    const peak = spiked ? nearly : highest;
    if (list.isWhole(i)) return sign * peak;
    const atCut = list.kinds[i] === BREAK ? heights[0] : heights[heights.length - 1];
    return peak - atCut > PASSED * amplitude ? sign * peak : NaN;
  }
}
