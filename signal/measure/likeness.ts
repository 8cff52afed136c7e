/** Tests of whether regular edges are those of one repeating signal. */

import { BREAK, FALLING, RISING } from "../../wasm/edges.ts";
import type { EdgeList } from "../edges/list.ts";
import { mean, median, pickEvenly, quantile, sortWithoutNaN } from "../robust.ts";
import type { States } from "./states.ts";

/** How a signal compares with itself one period later. */
export interface Likeness {
  /** 1 if the two are the same, and about 0 if they have nothing to do with each other. */
  readonly correlation: number;
  /** Their RMS difference as a share of the swing, without what noise explains. */
  readonly mismatch: number;
  /** How many points were compared. */
  readonly points: number;
  /** The seconds that they cover. */
  readonly overlap: number;
  /** Some of them are clipped. */
  readonly clipped: boolean;
}

const POINTS = 256, CYCLES_SEEN = 16;
/** A smaller bend may come from the converter's steps. */
const LEAST_BEND = 0.05;
/** A pause is restless if it moves by this share of the swing, and so many deviations of its noise. */
const RESTLESS = 0.04, NOISE_SPAN = 4;
/** The points of a period in which a pause is looked at. */
const PAUSE_POINTS = 6;
/** A state is long if it lasts this many periods. */
const LONG = 1.5;

/** Compares the first stretch of samples that has edges with itself `period` later. */
export function likenessOf(states: States, entry: number, period: number): Likeness {
  const { list, trace, survey, swing, amplitude } = states;
  const from = list.times[list.kinds.lastIndexOf(BREAK, entry)];
  const to = list.times[list.kinds.indexOf(BREAK, entry)];
  const { values, step } = trace.window(from, to, (to - from) / POINTS);
  // Spikes and clipped samples count as no more than the levels.
  const shares = values.map((value) => Math.max(0, Math.min(1, (value - swing.base) / amplitude)));
  const lag = Math.floor(period / step);
  const part = period / step - lag;
  const differences = [];
  for (let i = 0; i + lag + 1 < shares.length; i++) {
    const difference = shares[i + lag] * (1 - part) + shares[i + lag + 1] * part - shares[i];
    if (!Number.isNaN(difference)) differences.push(difference ** 2);
  }
  const seen = shares.filter(Number.isFinite);
  const variance = mean(seen.map((share) => share ** 2)) - mean(seen) ** 2;
  const noise = 2 * (survey.noise / amplitude) ** 2 * trace.step / step;
  return {
    correlation: 1 - mean(differences) / (2 * variance),
    // Where both are held to a level they cannot differ.
    mismatch: Math.sqrt(Math.max(0, mean(differences.filter(Boolean)) - noise)) || 0,
    points: differences.length,
    overlap: to - from - period,
    clipped: values.some((value) => Math.abs(value) === Infinity),
  };
}

/** How many sides have a state that is much longer than a period: a whole one, and any. */
export function longSides(list: EdgeList, period: number): { whole: number; any: number } {
  const whole = new Set<number>();
  const any = new Set<number>();
  const { times, length } = list;
  const long = LONG * period;
  for (let i = 0; i < length - 1; i++) {
    if (times[i + 1] - times[i] <= long || list.sideAfter(i) === BREAK) continue;
    any.add(list.sideAfter(i));
    // A pause within the band, as between bursts of a tone, belongs to neither side.
    const beyondBand = list.durationAfter(i) - list.transits[i] - list.transits[i + 1];
    if (list.isWhole(i) && beyondBand > LONG * period) whole.add(list.kinds[i]);
  }
  return { whole: whole.size, any: any.size };
}

/** Whether the signal swings on in the long states beyond the band. Between bursts it would rest. */
export function ringsInPauses(states: States, period: number): boolean {
  const { list, trace, survey, amplitude } = states;
  const pauses = [];
  for (let i = 0; i < list.length - 1 && pauses.length < CYCLES_SEEN; i++) {
    const beyondBand = list.durationAfter(i) - list.transits[i] - list.transits[i + 1];
    if (list.sideAfter(i) !== BREAK && beyondBand > LONG * period) pauses.push(i);
  }
  const moves = pauses.map((i) => {
    const from = (list.times[i] + list.times[i + 1] - period) / 2;
    const { values, step } = trace.window(from, from + period, period / PAUSE_POINTS);
    const noise = survey.noise * Math.sqrt(trace.step / step);
    // A pause that is clipped throughout is not seen to rest.
    const span = values.every(Number.isFinite)
      ? Math.max(...values) - Math.min(...values)
      : Infinity;
    return span - NOISE_SPAN * noise - survey.quantum;
  });
  return median(moves) > RESTLESS * amplitude;
}

/** Whether the pulses of one side are all a single sample, so that others may have been missed. */
export function hasSingleSamples(list: EdgeList, step: number): boolean {
  const lasting = [false, false];
  for (let i = 0; i < list.length - 1 && !(lasting[FALLING] && lasting[RISING]); i++) {
    if (list.isWhole(i) && list.durationAfter(i) > 1.6 * step) lasting[list.kinds[i]] = true;
  }
  return !(lasting[FALLING] && lasting[RISING]);
}

/** How the heights of some edges vary. */
export interface Envelope {
  /** The spread of most of them, as a share of the highest. */
  readonly spread: number;
  /**
   * How far their logarithm bends from a straight line, as a parabola. That is how a part of a slow
   * beat looks.
   */
  readonly bend: number;
}

/** What is left of `values` without the part that goes with `along`. */
function without(values: number[], along: number[]): number[] {
  const share = mean(values.map((value, n) => value * along[n])) / mean(along.map((x) => x * x));
  return values.map((value, n) => value - share * along[n]);
}

function centred(values: number[]): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** The depth of the parabola that fits best, if it stands out from the rest. */
function bendOf(times: number[], logs: number[]): number {
  const line = centred(times);
  const parabola = without(centred(line.map((time) => time * time)), line);
  const bent = without(centred(logs), line);
  const rest = without(bent, parabola);
  const fitted = bent.map((log, n) => log - rest[n]);
  const depth = Math.max(...fitted) - Math.min(...fitted);
  return depth > Math.max(LEAST_BEND, 4 * Math.sqrt(mean(rest.map((log) => log * log))))
    ? depth
    : 0;
}

/** The height of the edge that ends the state after entry `i`. A clipped state counts as its level. */
function heightAfter(states: States, i: number): number {
  const { list, swing } = states;
  if (!list.isWhole(i) || !list.isWhole(i + 1)) return NaN;
  const [from, to] = [i, i + 1].map((entry) => {
    const { level } = states.after(entry);
    return level === Infinity ? swing.top : level === -Infinity ? swing.base : level;
  });
  return Math.abs(to - from);
}

/** The envelope of the edges that follow the whole states at `entries`. */
export function envelopeOf(states: States, entries: readonly number[]): Envelope {
  const seen = entries.filter((i) => heightAfter(states, i) > 0);
  const heights = seen.map((i) => heightAfter(states, i));
  const ordered = sortWithoutNaN(heights);
  const times = seen.map((i) => states.list.times[i + 1]);
  return {
    spread: 1 - quantile(ordered, 0.1) / quantile(ordered, 0.9) || 0,
    bend: seen.length > 2 ? bendOf(times, heights.map(Math.log)) : 0,
  };
}

/**
 * How much lower the last cycles before a pause are than the others, as a share. A burst stops at
 * full height, but a beat or a ringing dwindles. `entries` begin the usual periods.
 */
export function dwindlingOf(states: States, entries: Uint32Array): number {
  const lasts = entries.filter((i, k) => entries[k + 1] !== i + 2);
  const heightsOf = (some: Uint32Array) =>
    sortWithoutNaN(pickEvenly(some, CYCLES_SEEN).map((i) => heightAfter(states, i)));
  return 1 - quantile(heightsOf(lasts), 0.4) / quantile(heightsOf(entries), 0.8) || 0;
}
