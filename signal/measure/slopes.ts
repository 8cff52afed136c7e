/** Rise and fall times: the transition durations of IEEE 181, from 10% to 90%. */

import { RISING } from "../../wasm/edges.ts";
import { mean, median, sortWithoutNaN } from "../robust.ts";
import { type Answer, isKnown } from "./answer.ts";
import { REASONS } from "./reasons.ts";
import type { State, States } from "./states.ts";

/** The reference levels lie this far from each state level, as a share of the swing. */
const REFERENCE = 0.1;
/** Beyond this, the signal has passed a reference level for good, whatever its noise. */
const CLEAR = 0.96;
/** How many of its own durations are searched on either side of an edge, at first and at last. */
const REACHES = [3, 24];
/** The points that an edge is looked at in, at most and at least. */
const MOST_POINTS = 192, LEAST_POINTS = 12;
/** The noise after averaging, and the converter's step, may be this share of the swing. */
const MOST_NOISE = 0.04, MOST_QUANTUM = 0.04;
/** An edge pauses if it spends this share of its time within so narrow a share of the swing. */
const PAUSE_TIME = 0.7, PAUSE_WIDTH = 0.2;
/** Its duration may be this many times longer or shorter than its slope in the band suggests. */
const MOST_SKEW = 2.2;
/** Long after the edge, its state may move on by this share of the swing. */
const MOST_CREEP = 0.05;
/** It turns back if it loses this share of the swing on its way. */
const SETBACK = 0.15;
/** An edge's own levels may differ this much from the usual ones. Otherwise it is a runt's. */
const MOST_LOCAL = 0.2;
/** Durations within this share of their median agree, and this share of all edges must. */
const AGREEMENT = 0.3, MOST_EDGES = 0.7;

/** An edge of more than so many samples in the band jumps if two points take this share of the swing. */
const SLOW_SAMPLES = 6, JUMP = 0.4;
/** The points in which a jump is looked for, and the deviations of noise that it must stand out by. */
const JUMP_POINTS = 192, JUMP_NOISE = 4;

/** Two levels in raw terms. */
export interface Span {
  readonly base: number;
  readonly top: number;
}

/**
 * How many points from `middle` the shares pass 90%, walking in `direction`. Where noise takes them
 * back and forth, the time on each side is kept.
 */
function pointsTo(share: (index: number) => number, middle: number, direction: number): number {
  const level = 1 - REFERENCE;
  let first = NaN;
  let short = 0;
  for (let i = middle; !Number.isNaN(share(i + direction)); i += direction) {
    const [a, b] = [share(i), share(i + direction)];
    if (a < level) short += b < level ? 1 : (level - a) / (b - a);
    else if (b < level) short += (level - b) / (a - b);
    if (Number.isNaN(first) && b >= level) first = short;
    if (b >= CLEAR) return short;
  }
  return first;
}

function hasShelf(shares: Float64Array, noise: number): boolean {
  let highest = -Infinity;
  let setback = 0;
  for (let n = 0; n < shares.length; n++) {
    highest = Math.max(highest, shares[n]);
    setback = Math.max(setback, highest - shares[n]);
  }
  if (setback > SETBACK + 5 * noise) return true;
  const ordered = setback > 0 ? sortWithoutNaN(shares) : shares;
  const count = Math.ceil(PAUSE_TIME * ordered.length);
  return ordered.length > 4 &&
    ordered.some((share, n) => ordered[n + count - 1] - share < PAUSE_WIDTH);
}

/** Whether slow edges make much of their way in one jump, as when a state droops into the band. */
export function jumps(states: States, entries: readonly number[]): boolean {
  const { list, trace, survey, amplitude } = states;
  const heights = entries.map((i) => {
    if (list.transits[i] <= SLOW_SAMPLES * trace.step) return 0;
    const reach = states.edgeDuration(i);
    const from = Math.max(list.times[0], list.times[i] - reach);
    const to = Math.min(list.times[list.length - 1], list.times[i] + reach);
    const { values, step } = trace.window(from, to, 2 * reach / JUMP_POINTS);
    const sign = list.kinds[i] === RISING ? 1 : -1;
    // A jump within one point shows in part on either side of it.
    let most = -Infinity;
    for (let n = 2; n < values.length; n++) {
      const move = sign * (values[n] - values[n - 2]);
      if (move > most && move < Infinity) most = move;
    }
    const noise = survey.noise * Math.sqrt(2 * trace.step / step);
    return most - JUMP_NOISE * noise;
  });
  return heights.length > 1 &&
    mean(heights.map((height) => Number(height > JUMP * amplitude))) > 1 / 2;
}

/** A state's own level, which follows hum and drift, where it can be told. */
function localLevel({ level, course }: State, usual: number, ended: boolean): number {
  if (course?.glimpsed || Number.isNaN(level)) return usual;
  if (!course) return level;
  return ended ? course.quarters[3] : level;
}

/** The duration of edge `i` between the states on either side of it. */
export function slopeAt(
  states: States,
  i: number,
  usual: Span,
  around: readonly [before: State, after: State],
): Answer {
  const { list, trace, survey } = states;
  const amplitude = usual.top - usual.base;
  const [start, end] = list.kinds[i] === RISING ? [usual.base, usual.top] : [usual.top, usual.base];
  const own = [localLevel(around[0], start, true), localLevel(around[1], end, false)];
  if (!(Math.abs(own[0] - start) + Math.abs(own[1] - end) <= 2 * MOST_LOCAL * amplitude)) {
    return REASONS.unequalHeights;
  }
  // Both states move together under hum. A level of its own is only needed for that.
  const shift = (own[0] - start + own[1] - end) / 2;
  const height = Math.abs(own[1] - own[0]) / amplitude;
  const [from, to] = Math.abs(height - 1) > MOST_LOCAL / 2 ? own : [start + shift, end + shift];

  const duration = Math.max(states.edgeDuration(i), trace.step);
  const { course } = around[1];
  const creep = course && course.quarter > REACHES[0] * duration &&
    (course.quarters[3] - course.quarters[0]) / (to - from);
  if (creep && creep > MOST_CREEP) return REASONS.slowSettling;
  const seconds = Math.max(
    duration / MOST_POINTS,
    Math.min(states.quietSeconds, duration / LEAST_POINTS),
  );
  for (const reach of REACHES) {
    const { values, start: origin, step } = states.windowOn(
      duration,
      Math.max(list.times[i - 1], list.times[i] - reach * duration),
      Math.min(list.times[i + 1], list.times[i] + reach * duration),
      seconds,
    );
    const shares = values;
    for (let n = 0; n < shares.length; n++) shares[n] = (values[n] - from) / (to - from);
    const middle = Math.floor((list.times[i] - origin) / step);
    const ahead = pointsTo((n) => shares[n] ?? NaN, middle, 1);
    const behind = pointsTo((n) => 1 - shares[n], middle + 1, -1);
    if (Number.isNaN(ahead + behind)) continue;
    const noise = survey.noise / amplitude * Math.sqrt(trace.step / step);
    const passage = shares.subarray(Math.ceil(middle + 1 - behind), Math.ceil(middle + ahead));
    const slope = (ahead + behind - 1) * step;
    // An edge that lingers in the band for longer than it takes to pass has been there before.
    const returned = duration > 4 * trace.step && slope < duration / MOST_SKEW;
    if (returned || hasShelf(passage, noise)) return REASONS.nonMonotonicEdges;
    const ends = shares[Math.ceil(middle + ahead)] + shares[Math.floor(middle + 1 - behind)];
    if (!Number.isFinite(ends)) return REASONS.clipped;
    const sharp = slope < 2 * trace.step;
    if (!sharp && (noise > MOST_NOISE || survey.quantum > MOST_QUANTUM * amplitude)) {
      return REASONS.noisy;
    }
    return slope > MOST_SKEW * duration ? REASONS.slowSettling : slope;
  }
  return REASONS.endsBeforeSettling;
}

/** The mean duration of the edges at `entries`, if most of them agree. */
export function slopeOf(states: States, entries: readonly number[], usual: Span): Answer {
  if (states.trace.stepped) return REASONS.noEdgeShape;
  if (entries.length === 0) return REASONS.noEdgeInDirection;
  const all = entries.map((i) => slopeAt(states, i, usual, [states.after(i - 1), states.after(i)]))
    .filter((answer) => answer !== REASONS.endsBeforeSettling);
  if (all.length === 0) return REASONS.endsBeforeSettling;
  const durations = all.filter(isKnown);
  if (durations.length < MOST_EDGES * all.length) {
    const shelves = all.filter((answer) => answer === REASONS.nonMonotonicEdges).length;
    return 4 * shelves > all.length
      ? REASONS.nonMonotonicEdges
      : all.find((answer) => !isKnown(answer))!;
  }
  const middle = median(durations);
  const window = AGREEMENT * middle + states.trace.step;
  const agreeing = durations.filter((duration) => Math.abs(duration - middle) <= window);
  return agreeing.length >= MOST_EDGES * all.length ? mean(agreeing) : REASONS.unequalEdges;
}
