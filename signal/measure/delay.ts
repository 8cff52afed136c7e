/** The delay and the phase from one channel's rising edges to another's. */

import { bisect } from "../../internal/search.ts";
import { FALLING, RISING } from "../../wasm/edges.ts";
import { estimateDeviation, mean, median, pickEvenly } from "../robust.ts";
import type { Section } from "./analysis.ts";
import { type Answer, isKnown } from "./answer.ts";
import { REASONS } from "./reasons.ts";
import { usualEdge } from "./rhythm.ts";

/** Seconds, and degrees. */
export interface Lag {
  readonly delay: Answer;
  readonly phase: Answer;
}

/** In seconds: how far one lag may be off, and the steps in which sharp edges fall on samples. */
interface Grain {
  readonly blur: number;
  readonly step: number;
}

/** The lag may move by this share of a period from the start of the capture to its end. */
const MOST_SLIDE = 0.015;
/** The middle level is unsure by this share of the swing at least, which is half an 8-bit step. */
const LEAST_LEVEL_ERROR = 0.004;
/** Periods within this share of each other are the same. */
const SAME_PERIOD = 0.01;
/** This share of the lags must lie within that share of a period, or of themselves, of their median. */
const MOST_LAGS = 0.75, WINDOW = 0.1;
/** A lag that is more than so many deviations from the others is a glitch's. */
const USUAL = 8;
/** A signal that waits for so many periods before its first edge is a burst. */
const IDLE = 1.5;
/** The edges that are compared. */
const EDGES_SEEN = 1024;
/** So many edges may be cut off at the start of one channel, if at least so many then match. */
const MOST_SHIFT = 2, LEAST_MATCHED = 4;

/** A signal that never rests is nearly straight within the band, so an edge's centre is its middle. */
function timesOf({ states: { list, swing } }: Section, kind: number): Float64Array {
  const times = swing.flatBase || swing.flatTop ? list.times : list.centres;
  return Float64Array.from(list.entriesOf(kind), (i) => times[i]);
}

function wrapped(seconds: number, period: number): number {
  return seconds - period * Math.round(seconds / period);
}

/** The mean of the lags that agree, if most do. */
function agreed(lags: number[], window: (usual: number) => number): Answer {
  const usual = median(lags);
  const agreeing = lags.filter((lag) => Math.abs(lag - usual) <= window(usual));
  return lags.length > 0 && agreeing.length >= MOST_LAGS * lags.length
    ? mean(agreeing)
    : REASONS.unpairedEdges;
}

/** Whether lags in their order move steadily, as between two clocks that are nearly the same. */
function slides(lags: number[], period: number, step: number): boolean {
  const third = Math.ceil(lags.length / 3);
  const moved = Math.abs(median(lags.slice(-third)) - median(lags.slice(0, third)));
  const roughness = estimateDeviation(lags.slice(1).map((lag, n) => lag - lags[n]));
  return lags.length > 2 && moved > MOST_SLIDE * period + step + USUAL / 2 * roughness;
}

/** The lag to the nearest edge of the reference, within half a period either way. */
function nearestLag(
  own: Float64Array,
  other: Float64Array,
  period: number,
  { blur, step }: Grain,
): Answer {
  const lags = [];
  for (const time of pickEvenly(own, EDGES_SEEN)) {
    const next = bisect(other.length, (i) => other[i] >= time);
    const lag = time - other[next - 1] < other[next] - time || next === other.length
      ? time - other[next - 1]
      : time - other[next];
    // Lags near half a period must all be counted on the same side.
    if (Math.abs(lag) <= period) lags.push(lag);
  }
  if (2 * lags.length < Math.min(own.length, other.length, EDGES_SEEN)) {
    return REASONS.unpairedEdges;
  }
  const turns = lags.map((lag) => 2 * Math.PI * lag / period);
  const centre = Math.atan2(mean(turns.map(Math.sin)), mean(turns.map(Math.cos))) / (2 * Math.PI) *
    period;
  const around = lags.map((lag) => centre + wrapped(lag - centre, period));
  if (slides(around, period, step)) return REASONS.differentFrequencies;
  const lag = agreed(
    around,
    () => Math.min(WINDOW * period, USUAL * estimateDeviation(around)) + blur,
  );
  return isKnown(lag) ? wrapped(lag, period) : lag;
}

/** The lag of edges that answer each other one for one. */
function pairedLag(own: Float64Array, other: Float64Array, blur: number): Answer {
  const lagsAt = (shift: number) => {
    const lags = [];
    for (let i = Math.max(0, -shift); i < own.length && i + shift < other.length; i++) {
      lags.push(own[i] - other[i + shift]);
    }
    return lags;
  };
  if (own.length === other.length && own.length < LEAST_MATCHED) {
    return agreed(lagsAt(0), (usual) => WINDOW * Math.abs(usual) + blur);
  }
  const matches = [];
  for (let shift = -MOST_SHIFT; shift <= MOST_SHIFT; shift++) {
    const lags = lagsAt(shift);
    const whole = shift === 0 && own.length === other.length;
    const lag = agreed(lags, (usual) => (whole ? WINDOW * Math.abs(usual) : 0) + blur);
    if (!isKnown(lag) || lags.length < LEAST_MATCHED) continue;
    matches.push({ lag, whole, exact: isKnown(agreed(lags, () => blur)) });
  }
  const exact = matches.filter(({ exact }) => exact);
  const best = exact.length > 0 ? exact : matches;
  return (best.length === 1 ? best[0] : best.find(({ whole }) => whole))?.lag ??
    REASONS.unpairedEdges;
}

/** The seconds by which the converter's step and the noise may move a signal's middle crossings. */
function levelPlay({ states }: Section): number {
  const { quantum, noise } = states.survey;
  const unsure = Math.max(LEAST_LEVEL_ERROR, (quantum + noise) / 2 / states.amplitude);
  return Math.min(usualEdge(states, RISING), usualEdge(states, FALLING)) * unsure;
}

/** Whether evenly spaced edges may have paired up a cycle off, since the later signal has no start. */
function maySlip(lag: number, times: Float64Array, later: Section): boolean {
  const spacings = times.subarray(1).map((time, i) => time - times[i]);
  const spacing = median(spacings);
  const even = estimateDeviation(spacings) < WINDOW * spacing;
  return even && Math.abs(lag) > spacing / 2 && later.states.list.durationAfter(0) < spacing;
}

/** How `own` follows `reference`. Falling edges serve only where neither signal rises. */
export function lagOf(own: Section, reference: Section): Lag {
  const rises = [own, reference].some(({ states }) => states.list.entriesOf(RISING).length > 0);
  const kind = rises ? RISING : FALLING;
  const [times, others] = [timesOf(own, kind), timesOf(reference, kind)];
  const blur = Math.max(
    ...[own, reference].map(({ states }) =>
      1.5 * states.trace.step + WINDOW * usualEdge(states, kind)
    ),
  );
  const steps = [own, reference].map(({ states }) =>
    usualEdge(states, kind) < 2 * states.trace.step ? states.trace.step : 0
  );
  const grain = { blur, step: Math.max(...steps) };
  if (!isKnown(own.rhythm) || !isKnown(reference.rhythm)) {
    const rhythm = [own.rhythm, reference.rhythm].find(isKnown);
    const delay = rhythm?.unbroken && Math.min(times.length, others.length) > 1
      ? nearestLag(times, others, rhythm.train.period, grain)
      : pairedLag(times, others, blur);
    const unsure = isKnown(delay) && maySlip(delay, others, delay > 0 ? own : reference);
    return { delay: unsure ? REASONS.unpairedEdges : delay, phase: REASONS.phaseNeedsPeriod };
  }
  const { period } = reference.rhythm.train;
  if (Math.abs(own.rhythm.train.period / period - 1) > SAME_PERIOD) {
    return { delay: REASONS.differentFrequencies, phase: REASONS.differentFrequencies };
  }
  // A burst has a first edge, so its reply may come more than half a period later.
  const bursts = [own, reference].every(({ states }) =>
    states.list.durationAfter(0) > IDLE * period
  );
  const paired = bursts && times.length === others.length && pairedLag(times, others, blur);
  let delay = typeof paired === "number" ? paired : nearestLag(times, others, period, grain);
  if (!isKnown(delay)) return { delay, phase: delay };
  // An error in the middle level moves rising and falling edges apart. Where that is all that sets
  // the two lags apart, their mean is rid of it.
  const falling = nearestLag(timesOf(own, FALLING), timesOf(reference, FALLING), period, grain);
  const apart = isKnown(falling) ? wrapped(falling - delay, period) : Infinity;
  if (Math.abs(apart) <= 2 * (levelPlay(own) + levelPlay(reference))) delay += apart / 2;
  return { delay, phase: 0 - 360 * wrapped(delay, period) / period };
}
