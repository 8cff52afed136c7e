/** Finds between which levels each signal moves, and the coupling that shows it best. */

import type { ChannelName } from "../../scope/settings.ts";
import { median, MEDIAN_DEVIATION } from "../../signal/robust.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { statistics } from "../../wasm/statistics.ts";
import { type Inputs, STEPS } from "./trial_scope.ts";

/** What was seen on a channel, in volts. */
export interface Levels {
  readonly min: number;
  readonly max: number;
  /** Its mean, which for pulses is where it rests. */
  readonly rest: number;
  /** It is near `rest` for most of the time, as between pulses or bursts. */
  readonly rests: boolean;
  /** The RMS of its noise. */
  readonly noise: number;
  /** It moves by more than noise and stray pick-up do. */
  readonly varies: boolean;
}

/** The least swing, and the least steady level, that count as a signal. */
export const LEAST_SIGNAL = 0.02;
/** The slowest signal that is sure to be found has this period. */
export const LONGEST_PERIOD = 0.1;

/** What one of these aliases, a shorter one shows. They are in step with no round frequency. */
const SURVEY_SECONDS = [1.237 * LONGEST_PERIOD, 1.171e-3, 1.093e-5];
const SURVEY_SAMPLES = 10_000;
/** A signal exceeds its noise this many times in RMS, or at its peak. */
const RMS_OVER_NOISE = 1.5, PEAK_OVER_NOISE = 7;
/** A signal rests if its RMS deviation is under this share of its swing. A triangle's is 0.29. */
const RESTING = 0.2;
/** Pulses are awaited at this interval, which takes turns among the phases of a round period. */
const PULSE_INTERVAL = 24e-9;
const PULSE_SAMPLES = 2000;
/** A pulse must pass what is known by this share of the swing, and by these steps or deviations. */
const PULSE_SHARE = 0.25, PULSE_MARGIN = 4;
/** A swing of fewer steps than this is better seen without its DC level. */
const FEW_STEPS = 20;
/** The coupling capacitor has settled when the mean moves by less than these volts, or this share. */
const SETTLED_VOLTS = 2e-3, SETTLED_SHARE = 0.2;
const MOST_SETTLING_LOOKS = 20;
/** A swing above this share of the level is no ripple, but a slow signal that stood still at first. */
const SLOW_SHARE = 0.9;
/** Such a signal is watched for this long. */
const SLOW_SECONDS = 12.37 * LONGEST_PERIOD;

/** The noise, from how far each sample lies off the line between its neighbours. */
function noiseOf(volts: Float32Array, step: number): number {
  const bends = volts.subarray(2).map((value, i) => Math.abs(value - 2 * volts[i + 1] + volts[i]));
  // Edges swell the RMS, and the median is good only to a step.
  const typical = (median(Float64Array.from(bends)) + step / 2) / MEDIAN_DEVIATION;
  return Math.min(typical, statistics(bends).rms) / Math.sqrt(6);
}

/** The levels of one channel's captures, of which the first is the longest. */
function levelsOf(waveforms: readonly ScopeWaveform[]): Levels {
  const samples = waveforms.map((waveform) => waveform.volts());
  const steps = waveforms.map(({ range }) => range / STEPS);
  const figures = samples.map((volts) => statistics(volts));
  const min = Math.min(...figures.map(({ min }) => min));
  const max = Math.max(...figures.map(({ max }) => max));
  const rest = figures[0].mean;
  const quietest = Math.min(...samples.map((volts, i) => noiseOf(volts, steps[i])));
  const noise = Math.max(quietest, Math.max(...steps) / 2);
  const standsOut = figures.some(({ deviation }) => deviation > RMS_OVER_NOISE * noise) ||
    Math.max(max - rest, rest - min) > PEAK_OVER_NOISE * noise;
  const rests = figures[0].deviation < RESTING * (max - min);
  return { min, max, rest, rests, noise, varies: standsOut && max - min >= LEAST_SIGNAL };
}

/** Adds pulses that are too narrow for a long capture to meet. The trigger sees every sample. */
async function withPulses(inputs: Inputs, source: ChannelName, known: Levels): Promise<Levels> {
  const sampleInterval = await inputs.intervalFor(PULSE_INTERVAL);
  for (let levels = known;;) {
    const { min, max, noise } = levels;
    const least = Math.max(LEAST_SIGNAL / 2, PULSE_SHARE * (max - min), PULSE_MARGIN * noise);
    const range = inputs.hold(source, Math.max(-min, max) + least);
    const step = range / STEPS;
    const margin = Math.max(least, PULSE_MARGIN * step);
    const lower = Math.max(min - margin, step - range);
    const upper = Math.min(max + margin, range - step);
    if (lower >= min || upper <= max) return levels;
    const autoAfter = 1.1 * LONGEST_PERIOD;
    const { [source]: waveform } = await inputs.take({
      sampleInterval,
      samples: PULSE_SAMPLES,
      preTrigger: PULSE_SAMPLES / 2,
      trigger: { type: "window", direction: "exit", source, lower, upper, autoAfter },
    });
    const seen = statistics(waveform.volts());
    if (seen.min > lower + step && seen.max < upper - step) return levels;
    if (seen.min >= min && seen.max <= max) return levels;
    levels = {
      ...levels,
      min: Math.min(min, seen.min),
      max: Math.max(max, seen.max),
      rests: true,
      varies: true,
    };
  }
}

async function survey(
  inputs: Inputs,
  names: readonly ChannelName[],
): Promise<Map<ChannelName, Levels>> {
  const captures = [];
  const samples = Math.min(SURVEY_SAMPLES, inputs.mostSamples);
  for (const duration of SURVEY_SECONDS) {
    captures.push(await inputs.takeRanged(names, { duration, samples }));
  }
  const found = new Map<ChannelName, Levels>();
  for (const name of names) {
    const levels = levelsOf(captures.map((capture) => capture[name]));
    found.set(name, await withPulses(inputs, name, levels));
  }
  return found;
}

/** Waits for the coupling capacitors to take up the DC level. */
async function settle(inputs: Inputs, names: readonly ChannelName[]): Promise<void> {
  let means: number[] = [];
  for (let look = 0; look < MOST_SETTLING_LOOKS; look++) {
    const capture = await inputs.takeRanged(names, { duration: SURVEY_SECONDS[0] });
    const figures = names.map((name) => statistics(capture[name].volts()));
    const settled = figures.every(({ min, max, mean }, i) =>
      Math.abs(mean - means[i]) <= Math.max(SETTLED_VOLTS, SETTLED_SHARE * (max - min))
    );
    if (settled) return;
    means = figures.map(({ mean }) => mean);
  }
}

/** Whether a DC level is there, and takes up so much of the range that it may hide a signal. */
function mayHideRipple(inputs: Inputs, { min, max, rest }: Levels): boolean {
  const step = inputs.rangeFor(Math.max(-min, max)) / STEPS;
  return Math.abs(rest) >= LEAST_SIGNAL && max - min < FEW_STEPS * step;
}

/** The levels of each channel, which is left in the coupling that they were seen with. */
export async function findLevels(
  inputs: Inputs,
  names: readonly ChannelName[],
): Promise<Map<ChannelName, Levels>> {
  const found = await survey(inputs, names);
  const lifted = names.filter((name) => mayHideRipple(inputs, found.get(name)!));
  if (lifted.length === 0) return found;
  for (const name of lifted) inputs.of(name).coupling = "AC";
  await settle(inputs, lifted);
  for (const [name, ripple] of await survey(inputs, lifted)) {
    const isSlow = ripple.max - ripple.min > SLOW_SHARE * Math.abs(found.get(name)!.rest);
    if (ripple.varies && !isSlow) {
      found.set(name, ripple);
      continue;
    }
    inputs.of(name).coupling = "DC";
    if (!ripple.varies) continue;
    const slow = await inputs.takeRanged([name], { duration: SLOW_SECONDS });
    const levels = levelsOf([slow[name]]);
    if (levels.varies) found.set(name, levels);
  }
  return found;
}
