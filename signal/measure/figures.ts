/** The figures of one section that come from its edges, each under its own test. */

import { BREAK, FALLING, RISING } from "../../wasm/edges.ts";
import { hasTwoStates } from "../edges/swing.ts";
import { median, pickEvenly, quantile, sortWithoutNaN } from "../robust.ts";
import type { Section } from "./analysis.ts";
import { type Answer, isKnown } from "./answer.ts";
import type { Side } from "./levels.ts";
import { overshootOf } from "./overshoot.ts";
import { type Reason, REASONS } from "./reasons.ts";
import { isBeat, keepsShape } from "./repeat.ts";
import { MOST_ERROR, STATES_SEEN, usualEdge } from "./rhythm.ts";
import { jumps, slopeOf, type Span } from "./slopes.ts";
import type { States } from "./states.ts";
import type { Train } from "./train.ts";
import { type Widths, widthsOf } from "./widths.ts";

/** Levels are in raw terms, and times in seconds. */
export interface Figures extends Widths {
  readonly top: Answer;
  readonly base: Answer;
  readonly overshoot: Answer;
  readonly period: Answer;
  readonly jitter: Answer;
  readonly riseTime: Answer;
  readonly fallTime: Answer;
}

/** A section's figures, and whether the times of its edges can be trusted. */
export interface Findings {
  readonly figures: Figures;
  /** Why the edges have no sure time, if so. */
  readonly doubt: Reason | undefined;
}

/** Irregular states of fewer samples than this, or a swing of less noise, are taken for noise. */
const LEAST_SAMPLES = 2.5, LEAST_SWING = 8;
/** An edge is sharp if it takes at most so many samples, or this share of the shorter state. */
const SHARP_SAMPLES = 2.5, SHARP_SHARE = 0.04;
/** Noise may add this much to the jitter: in samples, or as a share of the period or of itself. */
const FLOOR_SAMPLES = 0.5, FLOOR_PERIOD = 1e-3, FLOOR_SHARE = 0.4;
const LEAST_PERIODS = 4;
/** The most jitter, as a share of the period, that is taken from the pulses' centres. */
const MOST_CENTRED = 0.005;

/** An edge of more than so many samples was struck if it took less than this share of the usual. */
const SLOW_SAMPLES = 10, STRUCK_SHARE = 0.6;

/** Noise of this share of the swing moves a single edge by much of its duration. */
const LOUD = 0.1;
/** Less noise than that averages out of the mean of so many periods. */
const LEAST_AVERAGED = 8;

/** A pulse of two samples is no spike, and no noise if it is so many deviations high. */
const TWO_SAMPLES = 1.6, CLEAR_SWING = 20;
/** Triggers have this many samples to an edge. A fast clock has fewer, and may pair up a cycle off. */
const SPARSE = 10;

/** No figure, all for one reason. */
export function noFigures(reason: Reason): Figures {
  return {
    top: reason,
    base: reason,
    overshoot: reason,
    period: reason,
    jitter: reason,
    dutyCycle: reason,
    positiveWidth: reason,
    negativeWidth: reason,
    riseTime: reason,
    fallTime: reason,
  };
}

/** The duration of the states on the side where they are shorter, of which a `share` is shorter. */
function shorterState({ states: { list }, seen }: Section, share = 0.5): number {
  const [low, high] = [FALLING, RISING].map((kind) =>
    quantile(
      sortWithoutNaN(seen.filter((i) => list.kinds[i] === kind).map((i) => list.durationAfter(i))),
      share,
    ) || Infinity
  );
  return Math.min(low, high);
}

/** Whether there are edges, and they are regular or larger than noise makes. */
export function standsOut({ states, rhythm }: Section): boolean {
  const { list, amplitude, survey, swing } = states;
  const large = hasTwoStates(swing) || amplitude >= LEAST_SWING * survey.noise;
  return isKnown(rhythm) || (list.length > 2 && large);
}

/** Why edges that do not repeat are no pulses either, if so. */
function shapelessness(section: Section): Reason | undefined {
  const { states: { swing, trace }, levels } = section;
  if (!trace.stepped && shorterState(section, 0.2) < LEAST_SAMPLES * trace.step) {
    return REASONS.pulsesLikeNoise;
  }
  const isLogic = trace.stepped && swing.base === 0 && swing.top === 1;
  const rests = isLogic || (swing.flatBase && levels.base.shape !== "peaked") ||
    (swing.flatTop && levels.top.shape !== "peaked");
  return rests ? undefined : REASONS.noStates;
}

/** Whether pulses that are too short to show their shape still have a sure time, as a trigger's do. */
function areTriggers(section: Section): boolean {
  const { swing, trace, survey, amplitude, list } = section.states;
  const sparse = list.times[list.length - 1] - list.times[0] > SPARSE * list.length * trace.step;
  const clear = amplitude > CLEAR_SWING * Math.max(survey.noise, survey.quantum / 2);
  const sharp = slowerEdge(section) <= SHARP_SAMPLES * trace.step;
  const lasting = shorterState(section, 0) > TWO_SAMPLES * trace.step;
  return (swing.flatBase || swing.flatTop) && clear && sharp && lasting && sparse;
}

/** The two levels, or why one of them is unknown. */
export function spanOf({ levels: { base, top } }: Section): Answer<Span> {
  if (top.level === REASONS.clipped || base.level === REASONS.clipped) return REASONS.clipped;
  if (!isKnown(top.level)) return top.level;
  return isKnown(base.level) ? { base: base.level, top: top.level } : base.level;
}

/** Some edges of one kind: those of the states that were seen, or any if these are few. */
function edgesSeen({ states: { list }, seen }: Section, kind: number): number[] {
  if (list.length <= 2 * STATES_SEEN) return pickEvenly(list.entriesOf(kind), STATES_SEEN);
  return seen.filter((i) => list.kinds[i] === kind && list.kinds[i - 1] !== BREAK);
}

function periodOf({ states, rhythm }: Section, doubt: Reason | undefined): Answer {
  if (!isKnown(rhythm)) return rhythm;
  const { period, entries, kind } = rhythm.train;
  // A second signal on a slow edge can move it anywhere within the band.
  const wavy = doubt === REASONS.nonMonotonicEdges || doubt === REASONS.severalLevels ||
    doubt === REASONS.droop;
  const play = usualEdge(states, kind) / (entries.length * period);
  if (wavy && play > MOST_ERROR && !keepsShape(states, rhythm.train)) return doubt;
  return !hasTwoStates(states.swing) && isBeat(states, rhythm.train) ? REASONS.beat : period;
}

/** Whether a slow edge took much less time than the others, as when a spike cuts it short. */
function hasStruckEdge({ list, trace }: States, { entries }: Train): boolean {
  const usual = [0, 1].map((side) =>
    median(pickEvenly(entries, STATES_SEEN).map((i) => list.transits[i + side]))
  );
  const isShort = (i: number, side: number) =>
    usual[side] > SLOW_SAMPLES * trace.step && list.transits[i + side] < STRUCK_SHARE * usual[side];
  return entries.some((i) => isShort(i, 0) || isShort(i, 1) || isShort(i + 2, 0));
}

function jitterOf({ states, rhythm }: Section): Answer {
  if (!isKnown(rhythm)) return rhythm;
  const { train, deviation } = rhythm;
  if (train.entries.length < LEAST_PERIODS) return REASONS.fewCycles;
  // Centres smooth the edges' jitter, so a large one may be far larger.
  if (train.centred && deviation === train.deviation && deviation > MOST_CENTRED * train.period) {
    return REASONS.irregular;
  }
  const { step } = states.trace;
  const edge = usualEdge(states, train.kind);
  const samples = Math.max(1, edge * (1 - 2 * states.inset) / step);
  const floor = Math.SQRT2 * states.survey.noise / states.amplitude * edge / Math.sqrt(samples);
  const allowed = Math.max(
    FLOOR_SAMPLES * step,
    FLOOR_PERIOD * train.period,
    FLOOR_SHARE * deviation,
  );
  if (floor > allowed) return REASONS.noisy;
  const matters = deviation > Math.max(step, FLOOR_PERIOD * train.period);
  return matters && hasStruckEdge(states, train) ? REASONS.displacedEdge : deviation;
}

function overshootFor(section: Section, span: Span, riseTime: Answer): Answer {
  const { shape } = section.levels.top;
  if (shape === "peaked") return REASONS.noFlatTop;
  if (shape === "moving") return REASONS.topStillSettling;
  if (!isKnown(riseTime)) return riseTime;
  return overshootOf(section.states, edgesSeen(section, RISING), span);
}

function slowerEdge({ states }: Section): number {
  return Math.max(usualEdge(states, RISING), usualEdge(states, FALLING));
}

/** Whether the edges are so short that their times hardly depend on the levels. */
function isSharp(section: Section): boolean {
  const { trace, swing } = section.states;
  const shorter = shorterState(section);
  const bySamples = SHARP_SAMPLES * trace.step;
  const byShare = Number.isFinite(shorter) ? SHARP_SHARE * shorter : 0;
  // Every edge of a fast sine is short too.
  const lasting = hasTwoStates(swing) || shorter > 4 * bySamples;
  return lasting && slowerEdge(section) <= Math.max(bySamples, byShare);
}

/** Whether there are enough edges for their mean time to be rid of the noise. */
function averagesOut({ states: { survey, amplitude }, rhythm }: Section): boolean {
  const moderate = Math.max(survey.noise, survey.quantum) <= LOUD * amplitude;
  return moderate && isKnown(rhythm) && rhythm.train.entries.length >= LEAST_AVERAGED;
}

/** Why the middle crossings are unsure, if they are. */
function doubtOf(section: Section, span: Answer<Span>, slopes: Answer[]): Reason | undefined {
  const { states, levels } = section;
  const jumping = span !== REASONS.clipped && !hasTwoStates(states.swing) &&
    [RISING, FALLING].some((kind) => jumps(states, edgesSeen(section, kind)));
  if (jumping) return REASONS.nonMonotonicEdges;
  // A lone peak whose edges cannot be followed is a spike.
  const peaked = [levels.base, levels.top].some(({ shape }) => shape === "peaked");
  if (
    peaked && !isKnown(section.rhythm) &&
    slopes.every((slope) => slope === REASONS.endsBeforeSettling)
  ) {
    return REASONS.noStates;
  }
  if (isKnown(span)) {
    return slopes.includes(REASONS.nonMonotonicEdges) ? REASONS.nonMonotonicEdges : undefined;
  }
  // Clipping makes any edge look shorter, so only one of a few samples is sure.
  if (span === REASONS.clipped) {
    return slowerEdge(section) <= SHARP_SAMPLES * states.trace.step ? undefined : span;
  }
  if ([levels.base.level, levels.top.level].includes(REASONS.severalLevels)) {
    return REASONS.severalLevels;
  }
  // In loud noise, a pause within the band can pass for a sharp edge.
  const loud = span === REASONS.noisy && states.survey.noise > LOUD / 2 * states.amplitude;
  if (isSharp(section) && !loud) return undefined;
  if (span !== REASONS.noisy || !peaked || !averagesOut(section)) return span;
  // Noise widens the swing on both sides alike, so its middle stands.
  const rough = [RISING, FALLING].map((kind) =>
    slopeOf(states, edgesSeen(section, kind), states.swing)
  );
  return rough.includes(REASONS.nonMonotonicEdges) ? REASONS.nonMonotonicEdges : undefined;
}

/** Works out a section's figures. */
export function findingsOf(section: Section): Findings {
  const { states, rhythm, levels } = section;
  if (!standsOut(section)) return { figures: noFigures(REASONS.noEdges), doubt: REASONS.noEdges };
  const shapeless = !isKnown(rhythm) && shapelessness(section);
  if (shapeless) {
    const doubt = shapeless === REASONS.pulsesLikeNoise && areTriggers(section)
      ? undefined
      : shapeless;
    return { figures: { ...noFigures(shapeless), period: rhythm }, doubt };
  }
  const span = spanOf(section);
  const [riseTime, fallTime] = [RISING, FALLING].map((kind) =>
    isKnown(span) ? slopeOf(states, edgesSeen(section, kind), span) : span
  );
  const doubt = doubtOf(section, span, [riseTime, fallTime]);
  const blurred = [riseTime, fallTime].includes(REASONS.noisy) && !isSharp(section) &&
    !averagesOut(section);
  const noWidths = span === REASONS.clipped ? span : blurred ? REASONS.noisy : doubt;
  // A peak is a level only of a signal that goes straight from one to the other.
  const sure = ({ level, shape }: Side) =>
    shape === "peaked" && isKnown(level) ? (isKnown(span) ? doubt : span) ?? level : level;
  const widths = noWidths
    ? noFigures(noWidths)
    : widthsOf(section.withGlitches ?? states.list, rhythm, states.trace.step);
  const figures: Figures = {
    top: sure(levels.top),
    base: sure(levels.base),
    overshoot: isKnown(span) ? overshootFor(section, span, riseTime) : span,
    period: periodOf(section, doubt),
    jitter: jitterOf(section),
    dutyCycle: widths.dutyCycle,
    positiveWidth: widths.positiveWidth,
    negativeWidth: widths.negativeWidth,
    riseTime,
    fallTime,
  };
  // Many edges average their noise out of a delay, and one does not.
  const loud = states.survey.noise > LOUD * states.amplitude;
  return { figures, doubt: (blurred || loud) && !isKnown(rhythm) ? REASONS.noisy : doubt };
}
