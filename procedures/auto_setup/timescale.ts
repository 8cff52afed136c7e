/**
 * Finds a signal's time scale. The captures grow from the shortest, and each is sampled fast enough
 * for the narrowest pulse seen so far, so that an alias is never taken for the signal.
 */

import type { ChannelName } from "../../scope/settings.ts";
import { edges } from "../../signal/measure/edges.ts";
import { measure } from "../../signal/measure/measure.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { MAX_PERIOD_SECONDS, type SignalLevels, TRIGGER_WAIT_SECONDS } from "./levels.ts";
import type { TrialScope } from "./trial_scope.ts";
import { chooseTrigger, NOISE_PEAK_TO_PEAK, PRE_TRIGGER_FRACTION } from "./trigger.ts";

/** What a capture needs in order to show a signal, in seconds. */
export interface Timescale {
  readonly duration: number;
  /** The shortest time between two edges. */
  readonly minPulseWidth: number;
  /** Whether edges recur, so that a trigger is certain to come. */
  readonly isRepetitive: boolean;
}

/** A pulse with fewer samples than this may fall between two of them. */
export const MIN_SAMPLES_PER_PULSE = 2;

const SAMPLES_PER_PULSE = 4;
const PERIODS_SHOWN = 5;
/** A pulse whose period does not fit the memory is shown in a capture this many times as long. */
const SINGLE_PULSE_FACTOR = 10;
/** The same for a burst of pulses. */
const BURST_FACTOR = 2;
const FIRST_INTERVAL_SECONDS = 8e-9;
const DEFAULT_SAMPLES = 10_000;
const FASTEST_CAPTURE_SAMPLES = 2000;
/** Each capture is this many times as long as the one before. */
const GROWTH_FACTOR = 20;
const MAX_DURATION_SECONDS = 10 * MAX_PERIOD_SECONDS;
/** The edges of two whole periods. */
const MIN_REPETITIVE_EDGES = 5;
/** The limits of the edge detector's hysteresis, as fractions of the swing. */
const MIN_HYSTERESIS = 0.3;
const MAX_HYSTERESIS = 0.5;

function findEdges(waveform: ScopeWaveform, { min, max, noiseRms }: SignalLevels): Float64Array {
  const swing = max - min;
  const noiseBand = Math.min(MAX_HYSTERESIS * swing, NOISE_PEAK_TO_PEAK * noiseRms);
  const hysteresis = Math.max(MIN_HYSTERESIS * swing, noiseBand);
  return edges(waveform, { level: (min + max) / 2, hysteresis });
}

function findMinSpacing(times: Float64Array): number {
  return times.subarray(1).reduce((min, time, i) => Math.min(min, time - times[i]), Infinity);
}

/** Returns five periods. With no period, the capture's duration, or five pairs of edges if longer. */
function chooseDuration(waveform: ScopeWaveform, times: Float64Array): number {
  const { period } = measure(waveform);
  if (period !== null) return PERIODS_SHOWN * period;
  const pairs = Math.floor((times.length - 1) / 2);
  const secondsPerPair = (times[2 * pairs] - times[0]) / pairs;
  return Math.max(waveform.length * waveform.sampleInterval, PERIODS_SHOWN * secondsPerPair);
}

/** Returns the time scale of a signal that the first interval would alias, if this is one. */
async function findFastTimescale(
  trials: TrialScope,
  source: ChannelName,
  levels: SignalLevels,
): Promise<Timescale | undefined> {
  const sampleInterval = await trials.findInterval(0);
  const samples = Math.min(FASTEST_CAPTURE_SAMPLES, trials.maxSamples);
  const { [source]: waveform } = await trials.captureUnclipped({ sampleInterval, samples }, [
    source,
  ]);
  const times = findEdges(waveform, levels);
  const { period } = measure(waveform);
  if (period === null || period > SAMPLES_PER_PULSE * FIRST_INTERVAL_SECONDS) return undefined;
  // Fewer edges than periods mean a burst, or a small signal on a slower one.
  if (times.length * period < waveform.length * sampleInterval) return undefined;
  const minPulseWidth = findMinSpacing(times);
  return { duration: PERIODS_SHOWN * period, minPulseWidth, isRepetitive: true };
}

/** Returns the duration that shows one pulse or burst, from a capture of `duration` seconds. */
function chooseEventDuration(times: Float64Array, duration: number): number {
  if (times.length < 2) return duration;
  const factor = times.length > 2 ? BURST_FACTOR : SINGLE_PULSE_FACTOR;
  return Math.min(duration, factor * (times.at(-1)! - times[0]));
}

/** Finds the time scale of an active channel. Its range is raised if that proves too small. */
export async function findTimescale(
  trials: TrialScope,
  source: ChannelName,
  levels: SignalLevels,
): Promise<Timescale> {
  const fast = await findFastTimescale(trials, source, levels);
  if (fast) return fast;
  const { maxSamples } = trials;
  const defaultSamples = Math.min(DEFAULT_SAMPLES, maxSamples);
  let sampleInterval = await trials.findInterval(FIRST_INTERVAL_SECONDS);
  let samples = defaultSamples;
  let minPulseWidth = Infinity;
  while (true) {
    const edge = chooseTrigger(source, levels, trials.getChannel(source).range);
    const { [source]: waveform } = await trials.captureUnclipped({
      sampleInterval,
      samples,
      preTrigger: Math.round(PRE_TRIGGER_FRACTION * samples),
      trigger: { ...edge, autoAfter: TRIGGER_WAIT_SECONDS },
    }, [source]);
    const duration = samples * sampleInterval;
    const times = findEdges(waveform, levels);
    minPulseWidth = Math.min(minPulseWidth, findMinSpacing(times));
    const isRepetitive = times.length >= MIN_REPETITIVE_EDGES;
    // Edges that end in the first half are a burst, or the ringing of something slower.
    if (isRepetitive && times.at(-1)! - times[0] > duration / 2) {
      return { duration: chooseDuration(waveform, times), minPulseWidth, isRepetitive };
    }
    if (duration >= MAX_DURATION_SECONDS) return { duration, minPulseWidth, isRepetitive };

    const nextDuration = Math.min(GROWTH_FACTOR * duration, MAX_DURATION_SECONDS);
    const pulseWidth = Math.min(minPulseWidth, duration);
    const preferred = Math.min(nextDuration / defaultSamples, pulseWidth / SAMPLES_PER_PULSE);
    const fitsMemory = Math.max(preferred, nextDuration / maxSamples);
    const resolvesPulse = pulseWidth / MIN_SAMPLES_PER_PULSE;
    sampleInterval = await trials.findInterval(Math.min(fitsMemory, resolvesPulse));
    samples = Math.min(maxSamples, Math.ceil(nextDuration / sampleInterval));
    if (samples * sampleInterval <= duration) {
      // The memory holds no longer capture at an interval that resolves the pulse.
      const eventDuration = chooseEventDuration(times, duration);
      return { duration: eventDuration, minPulseWidth, isRepetitive: times.length > 1 };
    }
  }
}
