/** The self-test's checks of the acquisition modes and of the generator. */

import { LSB_COUNTS } from "../../internal/adc.ts";
import { formatSi } from "../../internal/units.ts";
import { sleep } from "../../internal/wait.ts";
import type { Scope } from "../../scope/scope.ts";
import { measure } from "../../signal/measure/measure.ts";
import { aggregate, average, decimate } from "../../wasm/downsample.ts";
import {
  CHANNELS,
  exactly,
  type Expectation,
  GAIN_TOLERANCE,
  type ModeCheck,
  PEAK_TO_PEAK_VOLTS,
  requireNear,
  SETTLE_MS,
} from "./check_support.ts";

const ZERO_CROSSING_TRIGGER = { source: "A", level: 0 } as const;

const SINE_HZ = 1000;
const SINE_SAMPLE_INTERVAL = 2e-6;
const SINE_FREQUENCY: Expectation = { value: SINE_HZ, tolerance: 5, unit: "Hz" };
const SINE_MEAN: Expectation = { value: 0, tolerance: 0.1, unit: "V" };
const SINE_RMS: Expectation = {
  value: Math.SQRT1_2,
  tolerance: GAIN_TOLERANCE * Math.SQRT1_2,
  unit: "V",
};

const MAX_BLOCK_SAMPLES = 10_000;
/** More than the memory of a model that streams its long captures. */
const STREAMED_CAPTURE_SAMPLES = 50_000;
const STREAM_SAMPLES = 250_000;
/** The hysteresis on each side of 0 V when zero crossings are counted. */
const CROSSING_HYSTERESIS_VOLTS = 0.3;

/** Its period is not a whole number of samples, so each trigger falls elsewhere between two. */
const RAPID_SINE_HZ = 10_100;
const RAPID_SETTINGS = { sampleInterval: 4e-6, samples: 100, preTrigger: 50, count: 20 };
/** The sine rises by 0.25 V in one sample, so the sample after 0 V is about half of that. */
const SAMPLE_AFTER_TRIGGER: Expectation = { value: 0.12, tolerance: 0.25, unit: "V" };

const MAX_ETS_SINE_HZ = 500e3;
const ETS_SETTINGS = { samples: 8000, preTrigger: 4000, interleave: 4 };
/** The tolerance is wide, since the generator's steps and bandwidth distort so fast a sine. */
const ETS_RMS_ERROR: Expectation = { value: 0, tolerance: 0.25, unit: "V" };

const AWG_PULSE = { samples: 1024, dutyCycle: 0.25, highVolts: 1, lowVolts: -0.5, hertz: 2000 };
const AWG_SAMPLE_INTERVAL = 1e-6;
const AWG_DUTY_TOLERANCE_PERCENT = 2;
const AWG_FREQUENCY_TOLERANCE_HZ = 10;

const BURST = {
  shape: "sine",
  frequency: SINE_HZ,
  peakToPeak: PEAK_TO_PEAK_VOLTS,
  cycles: 3,
} as const;
const BURST_SETTINGS = { sampleInterval: 1e-5, samples: 1000, preTrigger: 200 };
const BURST_TRIGGER = { source: "A", level: 0.5 } as const;
/** The thresholds that count the peaks of a 1 V sine. Both are above the idle level of 0 V. */
const PEAK_START_VOLTS = 0.6;
const PEAK_END_VOLTS = 0.2;

/** The second case is large enough for a count times the ratio to overflow in the driver. */
const DOWNSAMPLING_CASES = [
  { maxSamples: 10_000, ratio: 100 },
  { maxSamples: 2 ** 20, ratio: 4096 },
];
const DOWNSAMPLING_SAMPLE_INTERVAL = 1e-7;
const DOWNSAMPLING_ERROR: Expectation = { value: 0, tolerance: LSB_COUNTS, unit: "counts" };

async function playSine(scope: Scope, frequency: number): Promise<void> {
  await scope.generator.start({ shape: "sine", frequency, peakToPeak: PEAK_TO_PEAK_VOLTS });
}

/** Returns a length that fits in the scope's own memory. */
function chooseBlockSamples({ info }: Scope): number {
  return Math.min(MAX_BLOCK_SAMPLES, info.memorySamples);
}

async function checkSine(scope: Scope, samples: number, signal: AbortSignal): Promise<string[]> {
  await playSine(scope, SINE_HZ);
  const capture = await scope.capture({
    channels: CHANNELS,
    sampleInterval: SINE_SAMPLE_INTERVAL,
    samples,
    signal,
  });
  const { acRms, mean, frequency } = measure(capture.channels.A);
  return [
    requireNear("AC RMS", acRms, SINE_RMS),
    requireNear("mean", mean, SINE_MEAN),
    requireNear("frequency", frequency, SINE_FREQUENCY),
  ];
}

function checkBlock(scope: Scope, signal: AbortSignal): Promise<string[]> {
  return checkSine(scope, chooseBlockSamples(scope), signal);
}

async function checkStreamedCapture(scope: Scope, signal: AbortSignal): Promise<string[]> {
  if (scope.info.capabilities.streamedCaptureSamples === 0) return [];
  return await checkSine(scope, STREAMED_CAPTURE_SAMPLES, signal);
}

/** Formats the peak-to-peak spread of some times. */
function formatJitter(seconds: readonly number[]): string {
  const spread = Math.max(...seconds) - Math.min(...seconds);
  return Number.isNaN(spread) ? "unknown" : formatSi(spread, "s", 2);
}

/** Also reports the jitter with each sign of the trigger offsets, whose sign is undocumented. */
async function checkRapidBlock(scope: Scope, signal: AbortSignal): Promise<string[]> {
  if (!scope.info.capabilities.rapidBlock) return [];
  await playSine(scope, RAPID_SINE_HZ);
  const captures = await scope.captureRapid({
    channels: CHANNELS,
    ...RAPID_SETTINGS,
    trigger: ZERO_CROSSING_TRIGGER,
    signal,
  });
  const crossings = captures.map(({ channels, sampleInterval, triggerOffset }) => {
    const volts = channels.A.volts();
    const before = volts[RAPID_SETTINGS.preTrigger - 1];
    const after = volts[RAPID_SETTINGS.preTrigger];
    requireNear("the first sample after the trigger", after, SAMPLE_AFTER_TRIGGER);
    // The sine is linear near zero, so interpolation gives the time of the crossing.
    return { time: -after / (after - before) * sampleInterval, triggerOffset };
  });
  const uncorrected = formatJitter(crossings.map(({ time }) => time));
  const added = formatJitter(crossings.map(({ time, triggerOffset }) => time + triggerOffset));
  const subtracted = formatJitter(crossings.map(({ time, triggerOffset }) => time - triggerOffset));
  return [
    `${captures.length} captures`,
    `jitter ${uncorrected}, with offsets added ${added}, subtracted ${subtracted}`,
  ];
}

/** Compares an ETS capture with the ideal sine at the times of its samples. */
async function checkEts(scope: Scope, signal: AbortSignal): Promise<string[]> {
  const hertz = Math.min(MAX_ETS_SINE_HZ, scope.info.capabilities.generator.maxFrequency);
  await playSine(scope, hertz);
  const capture = await scope.captureEts({
    channels: CHANNELS,
    ...ETS_SETTINGS,
    trigger: ZERO_CROSSING_TRIGGER,
    signal,
  });
  const times = capture.times();
  const volts = capture.channels.A.volts();
  let sumOfSquares = 0;
  for (const [index, value] of volts.entries()) {
    const ideal = Math.sin(2 * Math.PI * hertz * times[index]);
    sumOfSquares += (value - ideal) ** 2;
  }
  return [
    `interval ${formatSi(capture.sampleInterval, "s", 3)}`,
    requireNear("RMS error", Math.sqrt(sumOfSquares / volts.length), ETS_RMS_ERROR),
  ];
}

async function checkStreaming(scope: Scope, signal: AbortSignal): Promise<string[]> {
  await playSine(scope, SINE_HZ);
  const stream = scope.stream({
    channels: CHANNELS,
    sampleInterval: SINE_SAMPLE_INTERVAL,
    samples: STREAM_SAMPLES,
    signal,
  });
  let samples = 0;
  let seconds = 0;
  let sumOfSquares = 0;
  let risingEdges = 0;
  let isHigh = true;
  for await (const chunk of stream) {
    if (chunk.gap) throw new Error(`samples were lost (${chunk.gap.reason}) after ${samples}`);
    for (const value of chunk.channels.A.volts()) {
      sumOfSquares += value ** 2;
      if (Math.abs(value) < CROSSING_HYSTERESIS_VOLTS) continue;
      if (value > 0 && !isHigh) risingEdges++;
      isHigh = value > 0;
    }
    samples += chunk.length;
    seconds += chunk.length * chunk.sampleInterval;
  }
  return [
    `${samples} samples, no gap`,
    requireNear("AC RMS", Math.sqrt(sumOfSquares / samples), SINE_RMS),
    requireNear("frequency", risingEdges / seconds, SINE_FREQUENCY),
  ];
}

async function checkArbitraryWaveform(scope: Scope, signal: AbortSignal): Promise<string[]> {
  const { highVolts, lowVolts } = AWG_PULSE;
  const shape = new Float32Array(AWG_PULSE.samples).fill(lowVolts);
  shape.fill(highVolts, 0, AWG_PULSE.samples * AWG_PULSE.dutyCycle);
  const output = await scope.generator.start({
    shape,
    frequency: AWG_PULSE.hertz,
    peakToPeak: PEAK_TO_PEAK_VOLTS,
  });
  const capture = await scope.capture({
    channels: CHANNELS,
    sampleInterval: AWG_SAMPLE_INTERVAL,
    samples: chooseBlockSamples(scope),
    signal,
  });
  const { top, base, dutyCycle, frequency } = measure(capture.channels.A);
  const swing = top === null || base === null ? null : top - base;
  const dutyPercent = dutyCycle === null ? null : 100 * dutyCycle;
  const expectedSwing = highVolts - lowVolts;
  return [
    requireNear("swing", swing, {
      value: expectedSwing,
      tolerance: expectedSwing * GAIN_TOLERANCE,
      unit: "V",
    }),
    requireNear("duty", dutyPercent, {
      value: 100 * AWG_PULSE.dutyCycle,
      tolerance: AWG_DUTY_TOLERANCE_PERCENT,
      unit: "%",
    }),
    requireNear("frequency", frequency, {
      value: output.frequency!,
      tolerance: AWG_FREQUENCY_TOLERANCE_HZ,
      unit: "Hz",
    }),
  ];
}

/** Counts a sine's cycles by its peaks. */
function countPeaks(volts: Float32Array): number {
  let peaks = 0;
  let isHigh = false;
  for (const value of volts) {
    if (value > PEAK_START_VOLTS && !isHigh) {
      peaks++;
      isHigh = true;
    } else if (value < PEAK_END_VOLTS) {
      isHigh = false;
    }
  }
  return peaks;
}

async function checkBurst(scope: Scope, signal: AbortSignal): Promise<string[]> {
  if (!scope.info.capabilities.generator.bursts) return [];
  const settings = { channels: CHANNELS, ...BURST_SETTINGS, signal };
  await scope.generator.start({ ...BURST, trigger: { source: "software" } });
  await sleep(SETTLE_MS);
  const duringBurst = await scope.capture({
    ...settings,
    trigger: BURST_TRIGGER,
    onArmed: () => scope.generator.trigger(),
  });

  // A burst with no trigger starts as the generator is set up, which a scope may refuse during a
  // capture. So the check is only that the burst has ended.
  await scope.generator.start(BURST);
  await sleep(SETTLE_MS);
  const afterBurst = await scope.capture(settings);

  const triggeredCycles = countPeaks(duringBurst.channels.A.volts());
  const remainingCycles = countPeaks(afterBurst.channels.A.volts());
  return [
    requireNear("cycles on a software trigger", triggeredCycles, exactly(BURST.cycles)),
    requireNear("cycles after a burst with no trigger", remainingCycles, exactly(0)),
  ];
}

/** Throws unless the driver's downsampling agrees with our own, on the same raw samples. */
async function compareDownsampling(
  scope: Scope,
  { samples, ratio }: { samples: number; ratio: number },
  signal: AbortSignal,
): Promise<void> {
  const result = await scope.capture({
    channels: CHANNELS,
    sampleInterval: DOWNSAMPLING_SAMPLE_INTERVAL,
    samples,
    downsample: { ratio, mode: ["aggregate", "average", "decimate"] as const },
    signal,
  });
  const rawCapture = await scope.reread(result);
  const raw = rawCapture.channels.A.counts;
  const expected = {
    ...aggregate(raw, ratio),
    average: average(raw, ratio),
    decimate: decimate(raw, ratio),
  };
  for (const part of ["min", "max", "average", "decimate"] as const) {
    const { counts } = result[part].channels.A;
    requireNear(`the length of ${part}`, counts.length, exactly(samples / ratio));
    const errors = Array.from(counts, (count, index) => Math.abs(count - expected[part][index]));
    requireNear(`${part} differs from the raw samples by`, Math.max(...errors), DOWNSAMPLING_ERROR);
  }
}

async function checkDownsampling(scope: Scope, signal: AbortSignal): Promise<string[]> {
  await playSine(scope, SINE_HZ);
  const results: string[] = [];
  for (const { maxSamples, ratio } of DOWNSAMPLING_CASES) {
    const availableSamples = Math.min(maxSamples, scope.info.memorySamples / 2);
    const samples = ratio * Math.floor(availableSamples / ratio);
    if (samples === 0) continue;
    await compareDownsampling(scope, { samples, ratio }, signal);
    results.push(`${samples} samples at ratio ${ratio}`);
  }
  return results;
}

/** The checks, by their names in the report. */
export const MODE_CHECKS: Record<string, ModeCheck> = {
  "Block": checkBlock,
  "Streamed capture": checkStreamedCapture,
  "Rapid block": checkRapidBlock,
  "ETS": checkEts,
  "Streaming": checkStreaming,
  "AWG": checkArbitraryWaveform,
  "Burst": checkBurst,
  "Downsampling": checkDownsampling,
};
