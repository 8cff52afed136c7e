/**
 * Finds how fast a signal is. Captures grow from the shortest, and each is sampled finely enough for
 * what the one before showed, so no alias is ever taken for the signal.
 */

import type { ChannelName } from "../../scope/settings.ts";
import { edges } from "../../signal/measure/edges.ts";
import { measure } from "../../signal/measure/measure.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { type Inputs, STEPS } from "./trial_scope.ts";
import { type Levels, LONGEST_PERIOD } from "./levels.ts";

/** What a capture needs to show a signal, in seconds. */
export interface Pace {
  readonly duration: number;
  /** The shortest time between two edges. */
  readonly narrowest: number;
  /** Whether edges came again and again, so that a trigger will surely come. */
  readonly repeats: boolean;
}

/** A trigger on the middle of a signal's swing. */
export interface MiddleEdge {
  readonly source: ChannelName;
  readonly level: number;
  readonly direction: "rising" | "falling";
  readonly hysteresis?: number;
}

/** The share of a capture that lies before its trigger. */
export const BEFORE_TRIGGER = 0.1;
/** A pulse with fewer samples than this may fall between two. */
export const LEAST_PER_PULSE = 2;

const PERIODS_SHOWN = 5;
/** A pulse whose period does not fit the memory is shown in a capture this many times as long. */
const PULSE_VIEW = 10;
const FIRST_INTERVAL = 8e-9;
const USUAL_SAMPLES = 10_000, FAST_SAMPLES = 2000;
const GROWTH = 20;
const LONGEST_LOOK = 10 * LONGEST_PERIOD;
const SAMPLES_PER_PULSE = 4;
/** The edges of two whole periods. */
const ENOUGH_EDGES = 5;
/** Noise stays within a band of this many deviations. */
const NOISE_BAND = 8;
/** With a swing of so many deviations, a quarter of it is clear of the noise. */
const CLEAR_SWING = 20;
/** The band that an edge must cross, and the most hysteresis, as shares of the swing. */
const LEAST_BAND = 0.3, MOST_BAND = 0.5, MOST_HYSTERESIS = 0.4;
/** The trigger's own hysteresis, in steps. */
const DEFAULT_HYSTERESIS = 2;

/** The edge with which the signal leaves its rest. Its level is rounded to what the swing shows. */
export function middleEdge(source: ChannelName, levels: Levels, range: number): MiddleEdge {
  const { min, max, rest, rests, noise } = levels;
  const swing = max - min;
  const grain = 10 ** Math.floor(Math.log10(swing / 20));
  const round = (volts: number) => Number((Math.round(volts / grain) * grain).toPrecision(6));
  const middle = (min + max) / 2;
  // A burst that swings both ways rests in the middle, where its end and noise would trigger too.
  const restsMidway = rests && Math.abs(rest - middle) < swing / 8 && swing > CLEAR_SWING * noise;
  const level = round(restsMidway ? (rest + max) / 2 : middle);
  const direction = rest > level + swing / 4 ? "falling" : "rising";
  const hysteresis = Math.min(NOISE_BAND * noise, MOST_HYSTERESIS * swing);
  const step = range / STEPS;
  const isNoisy = noise > step / 2 && hysteresis > DEFAULT_HYSTERESIS * step;
  return { source, level, direction, ...isNoisy && { hysteresis: round(hysteresis) } };
}

function edgeTimes(waveform: ScopeWaveform, { min, max, noise }: Levels): Float64Array {
  const swing = max - min;
  const hysteresis = Math.max(LEAST_BAND * swing, Math.min(MOST_BAND * swing, NOISE_BAND * noise));
  return edges(waveform, { level: (min + max) / 2, hysteresis });
}

function leastStep(times: Float64Array): number {
  return times.subarray(1).reduce((least, time, i) => Math.min(least, time - times[i]), Infinity);
}

/** Five periods. Without a period, what was captured, or else room for five pairs of edges. */
function durationToShow(waveform: ScopeWaveform, times: Float64Array): number {
  const { period } = measure(waveform);
  if (period !== null) return PERIODS_SHOWN * period;
  const pairs = Math.floor((times.length - 1) / 2);
  const perPair = (times[2 * pairs] - times[0]) / pairs;
  return Math.max(waveform.length * waveform.sampleInterval, PERIODS_SHOWN * perPair);
}

/** The pace of a signal that is too fast for the first interval, and might stand still in it. */
async function fastPace(inputs: Inputs, source: ChannelName, levels: Levels) {
  const sampleInterval = await inputs.intervalFor(0);
  const settings = { sampleInterval, samples: Math.min(FAST_SAMPLES, inputs.mostSamples) };
  const { [source]: waveform } = await inputs.takeUnclipped([source], settings);
  const times = edgeTimes(waveform, levels);
  const { period } = measure(waveform);
  if (period === null || period > SAMPLES_PER_PULSE * FIRST_INTERVAL) return undefined;
  // Fewer edges are a burst, or a small signal on a slower one.
  if (times.length * period < waveform.length * sampleInterval) return undefined;
  return { duration: PERIODS_SHOWN * period, narrowest: leastStep(times), repeats: true };
}

/** The pace of a channel that varies. Its range is raised if that proves too small. */
export async function findPace(inputs: Inputs, source: ChannelName, levels: Levels): Promise<Pace> {
  const fast = await fastPace(inputs, source, levels);
  if (fast) return fast;
  const most = inputs.mostSamples;
  const usual = Math.min(USUAL_SAMPLES, most);
  let sampleInterval = await inputs.intervalFor(FIRST_INTERVAL);
  let samples = usual;
  let narrowest = Infinity;
  while (true) {
    const edge = middleEdge(source, levels, inputs.of(source).range as number);
    const { [source]: waveform } = await inputs.takeUnclipped([source], {
      sampleInterval,
      samples,
      preTrigger: Math.round(BEFORE_TRIGGER * samples),
      trigger: { ...edge, autoAfter: 1.1 * LONGEST_PERIOD },
    });
    const duration = samples * sampleInterval;
    const times = edgeTimes(waveform, levels);
    narrowest = Math.min(narrowest, leastStep(times));
    const repeats = times.length >= ENOUGH_EDGES;
    // Edges that end early are a burst, or the ringing of something slower.
    if (repeats && times.at(-1)! - times[0] > duration / 2) {
      return { duration: durationToShow(waveform, times), narrowest, repeats };
    }
    if (duration >= LONGEST_LOOK) return { duration, narrowest, repeats };

    const longer = Math.min(GROWTH * duration, LONGEST_LOOK);
    const feature = Math.min(narrowest, duration);
    const fine = Math.min(longer / usual, feature / SAMPLES_PER_PULSE);
    const fitting = Math.min(Math.max(fine, longer / most), feature / LEAST_PER_PULSE);
    sampleInterval = await inputs.intervalFor(fitting);
    samples = Math.min(most, Math.ceil(longer / sampleInterval));
    if (samples * sampleInterval > duration) continue;
    // The memory holds no more at an interval that sees the pulse.
    const burst = times.length > 1 ? times.at(-1)! - times[0] : duration;
    const view = times.length > 2 ? 2 * burst : PULSE_VIEW * burst;
    return { duration: Math.min(duration, view), narrowest, repeats: times.length > 1 };
  }
}
