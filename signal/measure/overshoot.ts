/** The overshoot after a rising edge, from the mean of many edges so that noise is none. */

import type { Window } from "../edges/trace.ts";
import { interquartileMean, mean, median, quantile, sortWithoutNaN } from "../robust.ts";
import type { Answer } from "./answer.ts";
import { REASONS } from "./reasons.ts";
import type { Span } from "./slopes.ts";
import type { States } from "./states.ts";

/** The region after an edge in which a peak is its overshoot: in its durations, plus samples. */
const REGION_EDGES = 6, REGION_SAMPLES = 4;
/** The points that an edge is looked at in, at most and at least. */
const MOST_POINTS = 24, LEAST_POINTS = 4;
/** The samples that tell a state's own noise. */
const NOISE_SAMPLES = 32;
/** As shares of the swing: the noise that may be left, and how far single edges may exceed the mean. */
const MOST_NOISE = 0.015, MOST_MISSED = 0.04;

/** A peak counts if it is this many times the noise that is left. */
const STANDS_OUT = 3.5;

interface Edge {
  readonly time: number;
  readonly level: number;
  readonly window: Window;
}

/** How far an edge's signal is above its level, `delay` after its middle. */
function excessOf({ time, level, window }: Edge, delay: number): number {
  const position = Math.max(0, (time + delay - window.start) / window.step);
  const index = Math.floor(position + 1e-6);
  const share = position - index;
  const { values } = window;
  return (share < 1e-6 ? values[index] : values[index] * (1 - share) + values[index + 1] * share) -
    level;
}

/** The noise of single samples at the end of the state after entry `i`, slow noise included. */
function noiseAfter(states: States, i: number): number {
  const { trace } = states;
  const [from, to] = states.coreAfter(i);
  const start = Math.max((from + to) / 2, to - NOISE_SAMPLES * trace.step);
  const { values } = trace.window(start, to, 0);
  const level = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - level) ** 2)));
}

/** The overshoot of the rising edges at `entries`, which lead to flat states, as a fraction. */
export function overshootOf(states: States, entries: readonly number[], usual: Span): Answer {
  const { trace, list, survey } = states;
  if (trace.stepped) return REASONS.noEdgeShape;
  const amplitude = usual.top - usual.base;
  const flat = entries.filter((i) => {
    const { course } = states.after(i);
    return course && !course.glimpsed;
  });
  if (flat.length === 0) return REASONS.noEdgeWithFlatTop;
  const duration = Math.max(median(flat.map((i) => states.edgeDuration(i))), trace.step);
  const region = REGION_EDGES * duration + REGION_SAMPLES * trace.step;
  const seconds = Math.max(
    duration / MOST_POINTS,
    Math.min(states.quietSeconds / flat.length, duration / LEAST_POINTS),
  );
  const edges = flat.map((i): Edge => {
    const time = list.times[i];
    const end = Math.min(states.coreAfter(i)[1], time + region);
    const window = states.windowOn(duration, time, end, seconds);
    // A tail that still rises is measured against where it gets to.
    const { level, course } = states.after(i);
    const rising = course!.quarters.every((own, n, all) => n === 0 || own > all[n - 1]);
    return { time, level: rising ? Math.max(level, course!.reached) : level, window };
  });
  const clipped = edges.filter(({ window }) => window.values.includes(Infinity));
  if (4 * clipped.length > edges.length) return REASONS.clipped;

  const { start, step } = edges[0].window;
  let peak = -Infinity;
  let peakDelay = 0;
  for (let delay = start - edges[0].time; delay < region; delay += step) {
    const excesses = edges.map((edge) => excessOf(edge, delay)).filter(Number.isFinite);
    if (2 * excesses.length <= edges.length || !(interquartileMean(excesses) > peak)) continue;
    peak = interquartileMean(excesses);
    peakDelay = delay;
  }
  const sampleNoise = Math.max(survey.noise, median(flat.map((i) => noiseAfter(states, i))));
  const noise = sampleNoise * Math.sqrt(trace.step / step);
  const left = noise / Math.sqrt(edges.length);
  if (!(Math.max(left, survey.quantum / 3) <= MOST_NOISE * amplitude)) return REASONS.noisy;

  // Samples that straddle a sharp peak miss it by turns, and the mean then understates it.
  const highest = edges.map(({ time, level, window }) => {
    const index = Math.round((time + peakDelay - window.start) / window.step);
    return Math.max(...window.values.subarray(Math.max(0, index - 1), index + 2)) - level;
  });
  const missed = quantile(sortWithoutNaN(highest), 0.85) - peak - 2 * noise - survey.quantum / 2;
  if (missed > MOST_MISSED * amplitude) return REASONS.unresolvedRinging;
  return peak > STANDS_OUT * left ? peak / amplitude : 0;
}
