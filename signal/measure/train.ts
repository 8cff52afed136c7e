/** Fits a steady period to one kind of event: the edges in one direction, or the pulses' centres. */

import { BREAK, RISING } from "../../wasm/edges.ts";
import type { EdgeList } from "../edges/list.ts";
import { estimateDeviation, median, pickEvenly, quantile, sortWithoutNaN } from "../robust.ts";
import { type Answer, isKnown } from "./answer.ts";
import { REASONS } from "./reasons.ts";

/** The events: the edges of one kind, or with `centred` the middles of the states after them. */
export interface Events {
  readonly kind: number;
  readonly centred: boolean;
}

/** The straight line through the events' times. A pause or a stray event begins a new stretch. */
export interface Train extends Events {
  readonly period: number;
  /** The entry at which each usual period begins. */
  readonly entries: Uint32Array;
  /** How many periods were left out as odd. */
  readonly odd: number;
  /** The RMS deviation of the usual periods. */
  readonly deviation: number;
  /** The RMS distance of the events from the line. */
  readonly residual: number;
  /** The error of `period` that this distance allows, as a fraction. */
  readonly error: number;
}

/** As shares of the period: the most RMS deviation, and the bounds on what counts as usual. */
const MOST_DEVIATION = 0.1, LEAST_WINDOW = 0.03, MOST_WINDOW = 0.3;
/** Sharp edges fall on samples, so periods may differ by this many whatever the signal. */
const SAMPLES_APART = 1.5;
/** A period within this many deviations of the median is usual. */
const USUAL_DEVIATIONS = 5;
/** Fewer periods than this cannot tell which of them are odd. */
const LEAST_USUAL = 8;
/** Each odd period needs this many usual ones, and then some more: random data has neither. */
const USUAL_PER_ODD = 3, SPARE_USUAL = 4;
/** This many odd periods on end that agree are a second frequency. */
const SECOND_RUN = 3;
/** Periods that follow their neighbours and deviate by more than this are a changing frequency. */
const MOST_MODULATION = 0.05;
/** Patterns of up to this many pulses are looked for, where periods deviate by this share or more. */
const LONGEST_PATTERN = 4, LEAST_PATTERN = 0.02;
/** Three standard errors of a line's slope, for each unit of scatter over its length. */
const SLOPE_ERROR = 3 * Math.sqrt(12);
/** The periods that are looked at for the median, and for a pattern. */
const MEDIAN_OF = 512, PATTERN_SEEN = 64;

interface Periods {
  readonly entries: Uint32Array;
  readonly periods: Float64Array;
}

function periodsOf(list: EdgeList, { kind, centred }: Events): Periods {
  const { kinds, centres, length } = list;
  const entries = new Uint32Array(list.length >> 1);
  const periods = new Float64Array(entries.length);
  let count = 0;
  for (let i = 0; i < length - 3; i++) {
    if (kinds[i] !== kind || kinds[i + 1] === BREAK || kinds[i + 2] === BREAK) continue;
    if (centred && kinds[i + 3] === BREAK) continue;
    const period = centres[i + 2] - centres[i];
    entries[count] = i;
    periods[count] = centred ? (period + centres[i + 3] - centres[i + 1]) / 2 : period;
    count++;
  }
  return { entries: entries.subarray(0, count), periods: periods.subarray(0, count) };
}

/** Keeps the usual periods, in place. */
function usualOf({ entries, periods }: Periods, step: number): Answer<Periods> {
  const some = pickEvenly(periods, MEDIAN_OF);
  const usual = median(some);
  const share = periods.length < LEAST_USUAL
    ? MOST_WINDOW
    : USUAL_DEVIATIONS * estimateDeviation(some, usual) / usual;
  const window =
    Math.max(Math.min(share, MOST_WINDOW), LEAST_WINDOW, SAMPLES_APART * step / usual) * usual;
  let count = 0;
  let alike = 0;
  let lastOdd = NaN;
  let second = false;
  for (let k = 0; k < periods.length; k++) {
    const period = periods[k];
    if (Math.abs(period - usual) <= window) {
      entries[count] = entries[k];
      periods[count] = period;
      count++;
      lastOdd = NaN;
      continue;
    }
    alike = Math.abs(period / lastOdd - 1) < MOST_DEVIATION ? alike + 1 : 1;
    lastOdd = period;
    second ||= alike >= SECOND_RUN;
  }
  const odd = periods.length - count;
  const enough = count >= Math.max(LEAST_USUAL, USUAL_PER_ODD * odd + SPARE_USUAL);
  if (odd > 0 && !enough) return REASONS.irregular;
  if (second) return REASONS.frequencyChanges;
  return { entries: entries.subarray(0, count), periods: periods.subarray(0, count) };
}

/** The deviation that the periods would have if each were unrelated to the one before. */
function roughnessOf(periods: Float64Array): number {
  let squares = 0;
  for (let k = 1; k < periods.length; k++) squares += (periods[k] - periods[k - 1]) ** 2;
  return Math.sqrt(squares / (periods.length - 1) / 2);
}

/** Why periods that deviate this much are more than jitter, if they are. */
function misfitOf(periods: Float64Array, period: number, deviation: number, step: number) {
  if (deviation <= Math.max(0.51 * step, LEAST_PATTERN * period)) return undefined;
  if (deviation > MOST_DEVIATION * period) return REASONS.irregular;
  if (deviation > MOST_MODULATION * period && roughnessOf(periods) < 0.7 * deviation) {
    return REASONS.frequencyChanges;
  }
  return undefined;
}

/** After how many the periods come again, if they differ from one to the next. Otherwise 0. */
function patternOf(periods: Float64Array, step: number): number {
  const first = periods.subarray(0, PATTERN_SEEN);
  // Quartiles, so that one glitch neither makes a pattern nor hides it.
  const changeAt = (lag: number) => {
    const changes = first.subarray(lag).map((period, k) => Math.abs(period - first[k]));
    return quantile(sortWithoutNaN(changes), changes.length < LEAST_USUAL ? 1 : 0.75);
  };
  const change = changeAt(1);
  if (!(change > Math.max(SAMPLES_APART * step, LEAST_PATTERN * median(first)))) return 0;
  for (let lag = 2; lag <= LONGEST_PATTERN && 2 * lag <= first.length; lag++) {
    if (changeAt(lag) < Math.max(change / 12, Math.min(step, change / 5))) return lag;
  }
  return 0;
}

/** Whether the widths of the first pulses come again after a few. */
export function hasPatternOfWidths(list: EdgeList, step: number): boolean {
  const widths = [];
  for (let i = 0; i < Math.min(list.length - 1, 2 * PATTERN_SEEN); i++) {
    if (list.kinds[i] === RISING && list.isWhole(i)) widths.push(list.durationAfter(i));
  }
  return patternOf(Float64Array.from(widths), step) > 0;
}

/** A stretch of periods that follow each other, and the mean time of its events. */
interface Run {
  readonly periods: Float64Array;
  readonly meanTime: number;
}

/** Least squares of time against number, with one slope for all runs. */
function lineThrough({ entries, periods }: Periods) {
  // Times are kept as their distance from a steady guess, so that long sums keep their digits.
  const guess = periods[0];
  const runs: Run[] = [];
  let covariance = 0;
  let variance = 0;
  for (let first = 0, end = 1; end <= periods.length; end++) {
    if (end < periods.length && entries[end] === entries[end - 1] + 2) continue;
    const count = end - first;
    let time = 0;
    let sum = 0;
    for (let n = 1; n <= count; n++) {
      time += periods[first + n - 1] - guess;
      sum += time;
      covariance += (n - count / 2) * time;
    }
    variance += count * (count + 1) * (count + 2) / 12;
    runs.push({ periods: periods.subarray(first, end), meanTime: sum / (count + 1) });
    first = end;
  }
  const slope = covariance / variance;
  const period = guess + slope;
  let squares = 0;
  let turns = 0;
  for (const run of runs) {
    let distance = slope * run.periods.length / 2 - run.meanTime;
    squares += distance * distance;
    for (let k = 0; k < run.periods.length; k++) {
      const before = distance;
      distance += run.periods[k] - period;
      squares += distance * distance;
      turns += Number(before * distance < 0);
    }
  }
  const residual = Math.sqrt(squares / Math.max(1, periods.length - 1));
  // Events that wander to one side together count as one.
  const independent = Math.max(turns, runs.length);
  const span = Math.sqrt(12 * variance / (periods.length + runs.length)) * period;
  return { period, residual, error: SLOPE_ERROR * residual / span / Math.sqrt(independent) };
}

function deviationOf(periods: Float64Array): number {
  let sum = 0;
  let squares = 0;
  for (let k = 0; k < periods.length; k++) {
    const distance = periods[k] - periods[0];
    sum += distance;
    squares += distance * distance;
  }
  return Math.sqrt(Math.max(0, squares / periods.length - (sum / periods.length) ** 2));
}

/** The train of one kind of event, if they come regularly. `step` is the resolution in time. */
export function trainOf(list: EdgeList, events: Events, step: number): Answer<Train> {
  const all = periodsOf(list, events);
  const total = all.periods.length;
  if (total === 0) return REASONS.fewCycles;
  const pattern = patternOf(all.periods, step);
  if (pattern > 0) return pattern === 2 ? REASONS.pulsePairs : REASONS.pulsePattern;
  const usual = usualOf(all, step);
  if (!isKnown(usual)) return usual;
  const { entries, periods } = usual;
  const line = lineThrough(usual);
  const deviation = deviationOf(periods);
  return misfitOf(periods, line.period, deviation, step) ??
    { ...events, ...line, entries, odd: total - periods.length, deviation };
}
