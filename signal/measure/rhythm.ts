/** Whether a list of edges repeats, and by which of its events. */

import { FALLING, RISING } from "../../wasm/edges.ts";
import { hasTwoStates } from "../edges/swing.ts";
import { median, pickEvenly } from "../robust.ts";
import { type Answer, isKnown } from "./answer.ts";
import {
  dwindlingOf,
  envelopeOf,
  hasSingleSamples,
  likenessOf,
  longSides,
  ringsInPauses,
} from "./likeness.ts";
import { type Reason, REASONS } from "./reasons.ts";
import { keepsShape } from "./repeat.ts";
import type { States } from "./states.ts";
import { type Events, hasPatternOfWidths, type Train, trainOf } from "./train.ts";

/** How a signal repeats. */
export interface Rhythm {
  /** The events that give the period. */
  readonly train: Train;
  /** The RMS deviation of the periods. */
  readonly deviation: number;
  /** It goes on from end to end, with no pause, lost pulse or stray edge. */
  readonly unbroken: boolean;
}

const RISES: Events = { kind: RISING, centred: false };
const FALLS: Events = { kind: FALLING, centred: false };
const HIGHS: Events = { kind: RISING, centred: true };
const LOWS: Events = { kind: FALLING, centred: true };

/** The most error of the period, as a fraction, with which it is given. */
export const MOST_ERROR = 0.01;
/** An edge is slow if it takes this share of a period. Drift then moves it. */
const SLOW = 0.1;
/** A falling edge that is this many times as fast as a slow rising one is a sawtooth's. */
const SHARPER = 4;
/** Over so many periods, no drift matters. */
const ENDLESS = 1000;
/** Rising edges that deviate this many times more than other events are moved on purpose. */
const OWN_JITTER = 4;
/** Events that fall on samples have an RMS distance of about this many from their true times. */
const SAMPLING = 0.35;
/** Events within this share of a period of their line are on it, for all that a fade can show. */
const TIGHT = 0.005;
/** Events that are this many times nearer to their line are the ones on the clock. */
const FAR_STEADIER = 10;
/** So many periods are regular by no accident. With fewer, the shape must repeat too. */
const MANY = 8;
/** This share of a period has a part of both slopes. */
const BOTH_SLOPES = 0.45;
/** One period of a slow signal counts only if its noise is below this share of the swing. */
const QUIET = 0.03;
/** On its way to 0 or 100%, PWM has states that are shorter than this share of a period. */
const NARROW = 0.2;
/** Pulses that are shorter than this share of a period have too few samples to show a flat top. */
const NEEDLE = 0.01;
/** Pulses whose heights spread by less than this are alike. */
export const ALIKE = 0.2;
/** Below this many samples a period, every state is about one sample long. */
const FAST = 4.5;
/** Pulses that take more than this share of the time are no bounce. */
const MOSTLY = 0.5;
/** The states that are looked at. */
export const STATES_SEEN = 16;

/** The usual duration of the edges of one kind. */
export function usualEdge(states: States, kind: number): number {
  const { list } = states;
  const some = [];
  const stride = 2 * Math.floor(list.length / (8 * STATES_SEEN)) + 1;
  for (let i = 0; i < list.length; i += stride) {
    if (list.kinds[i] === kind) some.push(states.edgeDuration(i));
  }
  return median(some) || 0;
}

/** The whole states of some of a train's usual periods. */
export function statesOf({ entries }: Train): number[] {
  return pickEvenly(entries, STATES_SEEN).flatMap((i) => [i, i + 1]);
}

function agree(a: Train, b: Train, share: number): boolean {
  return Math.abs(a.period / b.period - 1) <= share;
}

/** Whether `other` is clearly more regular than `train`. */
function isSteadier(other: Train, train: Train, step: number): boolean {
  if (other.entries.length < 3) return false;
  const floor = SAMPLING * step;
  // The more regular the events, the more periods stand out as odd.
  if (other.odd > train.odd) {
    return train.error > MOST_ERROR &&
      train.residual > FAR_STEADIER * Math.max(floor, other.residual);
  }
  // A steady fade makes two kinds of event regular, each with its own period.
  const fading = !agree(other, train, MOST_ERROR / 2) && train.residual < TIGHT * train.period;
  if (fading) return train.odd > train.entries.length / MANY;
  if (train.residual > 2 * Math.max(floor, other.residual)) return true;
  return other.odd < train.odd && other.residual <= 2 * Math.max(floor, train.residual);
}

/** Where both edges are slow, a level that drifts moves them, but not the pulses' centres. */
function byCentres(highs: Answer<Train>, lows: Answer<Train>, edges: Train[]): Answer<Train> {
  const [first, second] = [highs, lows].filter(isKnown);
  if (!first) {
    return highs === REASONS.fewCycles && lows === REASONS.fewCycles
      ? edges[0]
      : REASONS.wanderingEdges;
  }
  if (!second) return first;
  if (!agree(first, second, MOST_ERROR)) return REASONS.wanderingEdges;
  return second.entries.length > first.entries.length ? second : first;
}

/** The rising edges, unless other events are clearly steadier, as where pulses change in width. */
function steadiestOf(states: States): Answer<{ train: Train; deviation: number }> {
  const { list, swing, trace: { step } } = states;
  const rises = trainOf(list, RISES, step);
  // Only a switch repeats its pattern of widths on purpose. In any other the rest is an accident.
  if (!hasTwoStates(swing) && (rises === REASONS.pulsePairs || hasPatternOfWidths(list, step))) {
    return REASONS.pulsePattern;
  }
  const [rise, fall] = [usualEdge(states, RISING), usualEdge(states, FALLING)];
  const isSlow = (edge: number, { period }: Train) => edge > Math.max(SLOW * period, 2 * step);
  if (isKnown(rises) && rises.odd === 0 && rises.entries.length >= 3) {
    const exact = !isSlow(rise, rises) && rises.residual <= 2 * SAMPLING * step;
    const long = rises.entries.length >= ENDLESS && rises.deviation <= step;
    if (exact || long) return { train: rises, deviation: rises.deviation };
  }
  const [falls, highs, lows] = [FALLS, HIGHS, LOWS].map((events) => trainOf(list, events, step));
  // The centres of the gaps within and between pairs are evenly spaced, by symmetry.
  const trains = [rises, falls, ...rises === REASONS.pulsePairs ? [] : [highs, lows]].filter(
    isKnown,
  );
  if (trains.length === 0) return rises === REASONS.fewCycles ? falls as Reason : rises as Reason;
  let train: Answer<Train> = trains[0];
  const sharperFall = isSlow(rise, train) && SHARPER * fall < rise && isKnown(falls);
  const rounded = isSlow(Math.min(rise, fall), train) && !hasTwoStates(swing);
  if (sharperFall) train = falls;
  else if (rounded) train = byCentres(highs, lows, trains);
  else train = trains.reduce((best, other) => isSteadier(other, best, step) ? other : best);
  if (!isKnown(train)) return train;
  const byRises = isKnown(rises) && rises.deviation <= OWN_JITTER * train.deviation;
  return { train, deviation: byRises ? rises.deviation : train.deviation };
}

/** Why a few regular periods may be an accident, or too few to go by, if so. */
function doubtOfFew(states: States, train: Train, fills: boolean): Reason | undefined {
  const { period, entries, deviation } = train;
  const { step } = states.trace;
  // Three gaps may be those within and between two pairs.
  const precise = entries.length >= (train.centred ? 4 : 3) &&
    deviation <= Math.max(0.6 * step, period / 100);
  const needles = entries.every((i) =>
    Math.min(states.list.durationAfter(i), states.list.durationAfter(i + 1)) < NEEDLE * period
  );
  const switching = hasTwoStates(states.swing) || states.swing.marks || needles;
  if (precise && (switching || !fills) && period >= 8 * step) return undefined;
  if (!fills) return REASONS.fewCycles;
  const { correlation, mismatch, points, overlap, clipped } = likenessOf(
    states,
    entries[0],
    period,
  );
  const edge = states.edgeDuration(entries[0]);
  // On one slope alone, a drift looks just like another period.
  const slow = edge > Math.max(SLOW * period / 2, 2 * step);
  const noisy = states.survey.noise > QUIET * states.amplitude;
  const unsure = noisy || overlap < BOTH_SLOPES * period;
  const kept = keepsShape(states, train);
  if (slow && entries.length < (clipped && !kept ? 3 : unsure ? 2 : 1)) return REASONS.fewCycles;
  const least = entries.length < 2 ? 0.97 : entries.length < 4 ? 0.9 : 0.7;
  if (!(points >= 4 && correlation >= Math.max(least, Math.min(0.99, 5 / Math.sqrt(points))))) {
    return REASONS.fewCycles;
  }
  // Whatever makes one cycle differ from the next also moves a slow edge.
  const shift = mismatch * edge;
  const moved = shift / (entries.length * period) > MOST_ERROR / 2;
  return moved && !kept ? REASONS.wanderingEdges : undefined;
}

/** How the edges repeat, if they do. */
export function rhythmOf(states: States): Answer<Rhythm> {
  const { list, trace: { step } } = states;
  const steadiest = steadiestOf(states);
  if (!isKnown(steadiest)) return steadiest;
  const { train } = steadiest;
  const { period, entries } = train;
  if (period > FAST * step && hasSingleSamples(list, step)) return REASONS.oneSamplePulses;
  const sampled = train.residual <= 2 * SAMPLING * step;
  if (!sampled && train.error > MOST_ERROR) return REASONS.wanderingEdges;

  const long = longSides(list, period);
  const clustered = (hasTwoStates(states.swing) ? long.any : long.whole) === 2;
  // PWM that reaches both 0 and 100% has long states too, but its pulses take most of the time.
  const share = entries.length * period / (list.times[list.length - 1] - list.times[0]);
  const dimming = clustered && hasTwoStates(states.swing) && share > MOSTLY &&
    statesOf(train).some((i) => list.durationAfter(i) < NARROW * period);
  if (clustered && !dimming) return REASONS.clusteredEdges;
  const fills = long.any === 0;
  if (!fills && !hasTwoStates(states.swing) && ringsInPauses(states, period)) {
    return REASONS.clusteredEdges;
  }
  const unbroken = fills && train.odd === 0;
  // The marks of a file tell nothing of the pulses that did not reach them.
  if (states.swing.marks && !unbroken) return REASONS.irregular;
  const doubt = entries.length < MANY && doubtOfFew(states, train, fills);
  if (doubt) return doubt;

  const envelope = envelopeOf(states, statesOf(train));
  if (!unbroken && Math.max(envelope.spread, dwindlingOf(states, entries)) > ALIKE) {
    return REASONS.unequalHeights;
  }
  if (envelope.spread > ALIKE && hasPatternOfWidths(list, step)) return REASONS.pulsePattern;
  // Two tones that have not beaten once look like one tone between them, with a bent envelope.
  const hidden = Math.sqrt(2 * envelope.bend) / (Math.PI * entries.length);
  const beating = hidden > MOST_ERROR;
  const fading = entries.length < MANY && envelope.spread > ALIKE / 2;
  return !hasTwoStates(states.swing) && (beating || fading)
    ? REASONS.unequalHeights
    : { ...steadiest, unbroken };
}
