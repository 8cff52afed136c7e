/**
 * Finds the voltages between which each signal moves, and the coupling that shows it best.
 *
 * 1. Untriggered captures at three timebases give the extremes and the noise.
 * 2. A window trigger just outside those extremes catches pulses that the captures missed.
 * 3. A channel with a large DC level and a small swing is examined again with AC coupling.
 */

import { computeLsb } from "../../scope/auto_range.ts";
import type { ChannelName } from "../../scope/settings.ts";
import { MAD_PER_SIGMA, median } from "../../signal/robust.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { statistics } from "../../wasm/statistics.ts";
import type { TrialScope } from "./trial_scope.ts";

/** The levels of one channel, in volts. */
export interface SignalLevels {
  readonly min: number;
  readonly max: number;
  /** For pulses or bursts, this is close to the idle level. */
  readonly mean: number;
  /** Whether it is near `mean` for most of the time, as between pulses or bursts. */
  readonly isMostlyIdle: boolean;
  readonly noiseRms: number;
  /** Whether it varies by more than noise and stray pick-up do. */
  readonly isActive: boolean;
}

/** The smallest swing, and the smallest DC level, that count as a signal. */
export const MIN_SIGNAL_VOLTS = 0.02;
/** The longest period that is certain to be found. */
export const MAX_PERIOD_SECONDS = 0.1;
/** How long a trial waits for its trigger: a little over the longest period. */
export const TRIGGER_WAIT_SECONDS = 1.1 * MAX_PERIOD_SECONDS;

/**
 * The durations of the first captures. A shorter one shows what a longer one aliases, and the odd
 * values keep the sample rates from being multiples of a round frequency.
 */
const SCAN_SECONDS = [1.237 * MAX_PERIOD_SECONDS, 1.171e-3, 1.093e-5];
const SCAN_SAMPLES = 10_000;
/** A signal's standard deviation, or else its peak, exceeds the RMS noise by this factor. */
const MIN_DEVIATION_TO_NOISE = 1.5;
const MIN_PEAK_TO_NOISE = 7;
/** A mostly idle signal has a deviation below this fraction of its swing. A triangle's is 0.29. */
const MAX_IDLE_DEVIATION = 0.2;

/** The interval of the pulse search, which does not divide a round period. */
const PULSE_INTERVAL_SECONDS = 24e-9;
const PULSE_SAMPLES = 2000;
/** A pulse must exceed the known extremes by this fraction of the swing. */
const MIN_PULSE_FRACTION = 0.25;
/** It must also exceed them by this many LSB, and this many times the RMS noise. */
const MIN_PULSE_MARGIN = 4;

/** A swing of fewer LSB than this is better seen without its DC level. */
const MIN_DC_COUPLED_SWING_LSB = 20;
/** AC coupling has settled when the mean moves by less than this, or this fraction of the swing. */
const MAX_SETTLED_VOLTS = 2e-3;
const MAX_SETTLED_FRACTION = 0.2;
const MAX_SETTLING_CAPTURES = 20;
/** A swing above this fraction of the DC level is not ripple, but a slow signal. */
const MAX_RIPPLE_FRACTION = 0.9;
/** The duration of the capture that shows such a signal. */
const SLOW_SIGNAL_SECONDS = 12.37 * MAX_PERIOD_SECONDS;

/** Returns the peak of a signal: its largest distance from 0 V. */
export function getPeak({ min, max }: SignalLevels): number {
  return Math.max(-min, max);
}

/** Estimates the RMS noise from the second difference, whose RMS is √6 times that of white noise. */
function estimateNoise(volts: Float32Array, lsb: number): number {
  const differences = volts.subarray(2)
    .map((value, i) => Math.abs(value - 2 * volts[i + 1] + volts[i]));
  // Edges inflate the RMS, and quantization can hide half an LSB from the median.
  const robustRms = (median(Float64Array.from(differences)) + lsb / 2) / MAD_PER_SIGMA;
  return Math.min(robustRms, statistics(differences).rms) / Math.sqrt(6);
}

/** Combines the captures of one channel. The first must be the longest. */
function measureLevels(waveforms: readonly ScopeWaveform[]): SignalLevels {
  const captures = waveforms.map((waveform) => {
    const volts = waveform.volts();
    const lsb = computeLsb(waveform.range);
    return { ...statistics(volts), lsb, noise: estimateNoise(volts, lsb) };
  });
  const min = Math.min(...captures.map((each) => each.min));
  const max = Math.max(...captures.map((each) => each.max));
  const [{ mean, deviation }] = captures;
  const quantizationNoise = Math.max(...captures.map(({ lsb }) => lsb)) / 2;
  const noiseRms = Math.max(Math.min(...captures.map(({ noise }) => noise)), quantizationNoise);
  const exceedsNoise =
    captures.some((each) => each.deviation > MIN_DEVIATION_TO_NOISE * noiseRms) ||
    Math.max(max - mean, mean - min) > MIN_PEAK_TO_NOISE * noiseRms;
  return {
    min,
    max,
    mean,
    noiseRms,
    isMostlyIdle: deviation < MAX_IDLE_DEVIATION * (max - min),
    isActive: exceedsNoise && max - min >= MIN_SIGNAL_VOLTS,
  };
}

/** Returns the extremes of a pulse beyond the known levels, if one triggers the scope. */
async function findPulse(
  trials: TrialScope,
  source: ChannelName,
  levels: SignalLevels,
  sampleInterval: number,
): Promise<{ min: number; max: number } | undefined> {
  const { min, max, noiseRms } = levels;
  const minHeight = Math.max(
    MIN_SIGNAL_VOLTS / 2,
    MIN_PULSE_FRACTION * (max - min),
    MIN_PULSE_MARGIN * noiseRms,
  );
  const range = trials.fitRange(source, getPeak(levels) + minHeight);
  const lsb = computeLsb(range);
  const margin = Math.max(minHeight, MIN_PULSE_MARGIN * lsb);
  const lower = Math.max(min - margin, lsb - range);
  const upper = Math.min(max + margin, range - lsb);
  if (lower >= min || upper <= max) return undefined;
  const window = { type: "window", direction: "exit", source, lower, upper } as const;
  const { [source]: waveform } = await trials.capture({
    sampleInterval,
    samples: PULSE_SAMPLES,
    preTrigger: PULSE_SAMPLES / 2,
    trigger: { ...window, autoAfter: TRIGGER_WAIT_SECONDS },
  });
  const seen = statistics(waveform.volts());
  const reachesWindow = seen.min <= lower + lsb || seen.max >= upper - lsb;
  const exceedsKnown = seen.min < min || seen.max > max;
  return reachesWindow && exceedsKnown ? seen : undefined;
}

/** Widens the levels by pulses that are too narrow for a long capture. A trigger misses none. */
async function includePulses(
  trials: TrialScope,
  source: ChannelName,
  initial: SignalLevels,
): Promise<SignalLevels> {
  const sampleInterval = await trials.findInterval(PULSE_INTERVAL_SECONDS);
  let levels = initial;
  while (true) {
    const pulse = await findPulse(trials, source, levels, sampleInterval);
    if (!pulse) return levels;
    const min = Math.min(levels.min, pulse.min);
    const max = Math.max(levels.max, pulse.max);
    levels = { ...levels, min, max, isMostlyIdle: true, isActive: true };
  }
}

/** Steps 1 and 2, in the channels' current coupling. */
async function scanLevels(
  trials: TrialScope,
  names: readonly ChannelName[],
): Promise<Map<ChannelName, SignalLevels>> {
  const samples = Math.min(SCAN_SAMPLES, trials.maxSamples);
  const captures = [];
  for (const duration of SCAN_SECONDS) {
    captures.push(await trials.capture({ duration, samples }, names));
  }
  const found = new Map<ChannelName, SignalLevels>();
  for (const name of names) {
    const levels = measureLevels(captures.map((capture) => capture[name]));
    found.set(name, await includePulses(trials, name, levels));
  }
  return found;
}

/** Waits until the AC coupling capacitors have charged to the DC level. */
async function waitForCoupling(trials: TrialScope, names: readonly ChannelName[]): Promise<void> {
  let previousMeans = names.map(() => NaN);
  for (let attempt = 0; attempt < MAX_SETTLING_CAPTURES; attempt++) {
    const capture = await trials.capture({ duration: SCAN_SECONDS[0] }, names);
    const results = names.map((name) => statistics(capture[name].volts()));
    const hasSettled = results.every(({ min, max, mean }, i) => {
      const tolerance = Math.max(MAX_SETTLED_VOLTS, MAX_SETTLED_FRACTION * (max - min));
      return Math.abs(mean - previousMeans[i]) <= tolerance;
    });
    if (hasSettled) return;
    previousMeans = results.map(({ mean }) => mean);
  }
}

/** Returns whether a DC level needs so large a range that ripple on it could be hidden. */
function mayHideRipple(trials: TrialScope, levels: SignalLevels): boolean {
  const { min, max, mean } = levels;
  const lsb = computeLsb(trials.selectRange(getPeak(levels)));
  return Math.abs(mean) >= MIN_SIGNAL_VOLTS && max - min < MIN_DC_COUPLED_SWING_LSB * lsb;
}

/** Returns the levels of each channel, and leaves it in the coupling that they apply to. */
export async function findLevels(
  trials: TrialScope,
  names: readonly ChannelName[],
): Promise<Map<ChannelName, SignalLevels>> {
  const found = await scanLevels(trials, names);
  const acCoupled = names.filter((name) => mayHideRipple(trials, found.get(name)!));
  if (acCoupled.length === 0) return found;

  for (const name of acCoupled) trials.getChannel(name).coupling = "AC";
  await waitForCoupling(trials, acCoupled);
  for (const [name, ripple] of await scanLevels(trials, acCoupled)) {
    const isSlow = ripple.max - ripple.min > MAX_RIPPLE_FRACTION * Math.abs(found.get(name)!.mean);
    if (ripple.isActive && !isSlow) {
      found.set(name, ripple);
      continue;
    }
    trials.getChannel(name).coupling = "DC";
    if (!ripple.isActive) continue;
    const capture = await trials.capture({ duration: SLOW_SIGNAL_SECONDS }, [name]);
    const levels = measureLevels([capture[name]]);
    if (levels.isActive) found.set(name, levels);
  }
  return found;
}
