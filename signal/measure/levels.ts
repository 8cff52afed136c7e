/** The top and the base: the state levels of IEEE 181, from the states between the edges. */

import { FALLING, RISING } from "../../wasm/edges.ts";
import { WIDE_BAND } from "../edges/swing.ts";
import {
  estimateDeviation,
  interquartileMean,
  median,
  quantile,
  sortWithoutNaN,
} from "../robust.ts";
import { type Answer, isKnown } from "./answer.ts";
import { REASONS } from "./reasons.ts";
import type { Course, States } from "./states.ts";

/** What the states on one side show. */
export interface Side {
  /** In raw terms. */
  readonly level: Answer;
  /** They have no rest between their edges; they rest but are still moving; or they stay put. */
  readonly shape: "peaked" | "moving" | "flat";
}

/** Both sides. */
export interface Levels {
  readonly base: Side;
  readonly top: Side;
}

/** As shares of the swing: how far the states' levels may spread, and lie from the histogram's. */
const MOST_SPREAD = 0.2, MOST_DISAGREEMENT = 0.1;
/** How far a state's first quarter, and then its other parts, may lie from its level. */
const MOST_EARLY = 0.25, MOST_LATE = 0.06;
/** How far a state may move from its third quarter to its fourth: to have settled, and to be flat. */
const STILL = 0.003, MOST_FLAT = 0.012;
/** A droop is at most this many times as steep in one part of a state as in another. */
const EVEN_DROOP = 2;
/** The noise that may be left on a level. */
const MOST_NOISE = 0.025;
/** Noise of this share of the swing hides how long an edge takes. */
const LOUD = 0.07;
/** A state that the capture cuts off may still move this much in the time of its edge. */
const MOST_UNSEEN = 0.07;
/** In states of fewer samples than this, the samples mostly miss the peak. */
const FEW_SAMPLES = 8;

interface Resting {
  readonly entry: number;
  readonly level: number;
  readonly course: Course;
}

/** Whether a state's quarters sink towards the middle smoothly, and not by a step. */
function droops(quarters: number[], sign: number): boolean {
  const drops = quarters.slice(1).map((level, n) => sign * (quarters[n] - level));
  return Math.max(...drops) < EVEN_DROOP * Math.min(...drops) && drops[0] > 0;
}

/** The level of states that rest, if they do so at one level. */
function restingSide(states: States, resting: Resting[], sign: number): Side {
  const { amplitude, list, swing } = states;
  const dwells = sign > 0 ? swing.flatTop : swing.flatBase;
  const usual = (value: (state: Resting) => number) =>
    interquartileMean(resting.map(value)) / amplitude;
  const offsets = [0, 1, 2, 3].map((n) => usual(({ level, course }) => course.quarters[n] - level));
  const end = usual(({ level, course }) => course.reached - level);
  const moves = resting.map(({ course }) => (course.quarters[3] - course.quarters[2]) / amplitude);
  const move = sign * interquartileMean(moves);
  const quarter = median(resting.map(({ course }) => course.quarter));
  const noise = states.survey.noise / amplitude / Math.sqrt(quarter / states.trace.step);
  const doubt = 3 * Math.max(2 * noise, moves.length < 4 ? 0 : estimateDeviation(moves)) /
    Math.sqrt(resting.length);
  const shape = Math.abs(move) > MOST_FLAT + doubt ? "moving" : "flat";

  const late = Math.max(...[...offsets.slice(1), end].map(Math.abs));
  if (noise / Math.sqrt(2 * resting.length) > MOST_NOISE) return { level: REASONS.noisy, shape };
  const edge = median(
    resting.map(({ entry }) =>
      Math.max(states.edgeDuration(entry), states.edgeDuration(entry + 1))
    ),
  );
  // Ringing that the wide band passed over belongs to the state only if it is about its level.
  const idles = states.inset === WIDE_BAND && edge < quarter &&
    -sign * offsets[0] > MOST_DISAGREEMENT;
  if (idles) return { level: REASONS.severalLevels, shape };
  const sinking = !dwells && shape === "moving" && move < 0;
  if (sinking || !(late <= MOST_LATE + doubt && Math.abs(offsets[0]) <= MOST_EARLY)) {
    return { level: droops(offsets, sign) ? REASONS.droop : REASONS.severalLevels, shape };
  }
  // In loud noise a slow edge looks short, and the crest of a sine then looks like a rest.
  const loud = states.survey.noise > LOUD * amplitude && edge > quarter / 4;
  if (loud && !dwells) return { level: REASONS.noisy, shape };
  const { entry } = resting[0];
  const flicker = states.survey.quantum / amplitude / 2;
  const unseen = (dwells ? Math.abs(move) - doubt - flicker : Math.abs(move) + doubt / 4) * edge /
    quarter;
  if (!list.isWhole(entry) && unseen > MOST_UNSEEN) {
    return { level: REASONS.endsBeforeSettling, shape };
  }
  const settling = move > STILL + doubt;
  const level = usual(({ level, course }) => settling ? course.reached : level) * amplitude;
  return { level, shape };
}

/** The level of states that do not rest, whose `peaks` are in order. */
function peakOf(states: States, peaks: Float64Array, side: number, duration: number): Answer {
  const { survey, trace: { step }, amplitude } = states;
  const averaged = Math.max(1, states.peakSeconds(duration) / step);
  if (survey.noise / Math.sqrt(averaged) > MOST_NOISE * amplitude) return REASONS.noisy;
  if (duration >= FEW_SAMPLES * step) return interquartileMean(peaks);
  return quantile(peaks, side === RISING ? 0.8 : 0.2);
}

/** The entries of the states that tell a side's level: whole ones, and cut ones where those are few. */
function tellingStates(states: States, side: number, whole: readonly number[]): number[] {
  const { list } = states;
  if (whole.length > 0) return [...whole];
  const cut = [];
  for (let i = 0; i < list.length - 1; i++) if (list.sideAfter(i) === side) cut.push(i);
  // A state that follows its edge shows the level that the edge leads to.
  const longest = cut.reduce((most, i) => Math.max(most, list.durationAfter(i)), 0);
  return cut.filter((i) => list.durationAfter(i) >= longest / 2).slice(0, 2);
}

function sideOf(states: States, side: number, whole: readonly number[]): Side {
  const { amplitude, swing, list, trace } = states;
  const sign = side === RISING ? 1 : -1;
  const seen = tellingStates(states, side, whole)
    .map((entry) => ({ entry, ...states.after(entry) }))
    .filter(({ level }) => !Number.isNaN(level));
  if (seen.length === 0) return { level: REASONS.endsBeforeSettling, shape: "peaked" };
  const ordered = sortWithoutNaN(seen.map(({ level }) => level));
  const [low, high] = [quantile(ordered, 0.1), quantile(ordered, 0.9)];
  if (!Number.isFinite(high - low)) return { level: REASONS.clipped, shape: "peaked" };

  const resting = seen.filter((state): state is Resting => state.course !== undefined);
  const finite = resting.filter(({ level }) => Number.isFinite(level));
  const duration = median(seen.map(({ entry }) => list.durationAfter(entry)));
  const found: Side = 2 * resting.length > seen.length
    ? restingSide(states, finite, sign)
    : { level: peakOf(states, ordered, side, duration), shape: "peaked" };
  const glimpsed = seen.every(({ course }) => course?.glimpsed);
  if (glimpsed && high - low > MOST_DISAGREEMENT * amplitude) {
    return { ...found, level: REASONS.endsBeforeSettling };
  }
  if (high - low > MOST_SPREAD * amplitude) return { ...found, level: REASONS.unequalHeights };
  const dwelt = side === RISING ? swing.flatTop && swing.top : swing.flatBase && swing.base;
  if (dwelt === false || !isKnown(found.level)) return found;
  if (Math.abs(found.level - dwelt) > MOST_DISAGREEMENT * amplitude) {
    return { ...found, level: REASONS.severalLevels };
  }
  // States of a few samples show no rest, though the histogram does.
  const brief = found.shape === "peaked" && duration < FEW_SAMPLES * trace.step;
  return brief ? { ...found, level: dwelt } : found;
}

/** The levels of a list's states. `entries` are the whole states to look at, of either side. */
export function levelsOf(states: States, entries: readonly number[]): Levels {
  if (states.swing.marks) {
    const clipped: Side = { level: REASONS.clipped, shape: "peaked" };
    return { base: clipped, top: clipped };
  }
  const of = (side: number) =>
    sideOf(states, side, entries.filter((i) => states.list.kinds[i] === side));
  return { base: of(FALLING), top: of(RISING) };
}
