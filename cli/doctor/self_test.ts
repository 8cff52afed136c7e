/** Checks each mode against the scope's own generator. */

import { getMessage } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import { sleep } from "../../internal/wait.ts";
import { measure } from "../../signal/measure/measure.ts";
import { formatSi } from "../../internal/units.ts";
import { aggregate, average, decimate } from "../../wasm/downsample.ts";
import { type Finding, type FindingSink, requireNear } from "./finding.ts";
import { TRIGGER_CHECKS } from "./triggers.ts";
import { LSB_COUNTS } from "../../internal/adc.ts";

/** The combined gain error that is allowed for the generator and the input. */
const GAIN_TOLERANCE = 0.06;
/** The time that the generator's output is given to settle. */
const SETTLE_MS = 50;
/** Below this gain, channel A is not connected to the generator. */
const MIN_CONNECTED_GAIN = 0.03;
const MAX_CHECK_SECONDS = 10;
/** The thresholds that count the peaks of a 1 V sine. Both are above the idle level of 0 V. */
const PEAK_START_VOLTS = 0.6;
const PEAK_END_VOLTS = 0.2;
/** The hysteresis on each side of 0 V when zero crossings are counted. */
const CROSSING_HYSTERESIS_VOLTS = 0.3;
const channels = { A: { range: 2 } };
const trigger = { source: "A", level: 0 } as const;

const checkSineRms = (value: number | null) =>
  requireNear("AC RMS", value, Math.SQRT1_2, "V", GAIN_TOLERANCE * Math.SQRT1_2);
const playSine = (scope: Scope, frequency: number) =>
  scope.generator.start({ shape: "sine", frequency, peakToPeak: 2 });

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

/** Up to 10,000 samples, as far as the scope's own memory holds them. */
const chooseBlockSamples = ({ info }: Scope) => Math.min(10_000, info.memorySamples);

async function checkSine(scope: Scope, samples: number, signal: AbortSignal): Promise<string[]> {
  await playSine(scope, 1000);
  const { A } = (await scope.capture({ channels, sampleInterval: 2e-6, samples, signal })).channels;
  const { acRms, mean, frequency } = measure(A);
  return [
    checkSineRms(acRms),
    requireNear("mean", mean, 0, "V", 0.1),
    requireNear("frequency", frequency, 1000, "Hz", 5),
  ];
}

/** Each check returns its results, or none if the model lacks the mode. It throws on failure. */
const CHECKS: Record<string, (scope: Scope, signal: AbortSignal) => Promise<string[]>> = {
  Block: (scope, signal) => checkSine(scope, chooseBlockSamples(scope), signal),

  async "Streamed capture"(scope, signal) {
    if (scope.info.capabilities.streamedCaptureSamples === 0) return [];
    return await checkSine(scope, 50_000, signal);
  },

  async "Rapid block"(scope, signal) {
    if (!scope.info.capabilities.rapidBlock) return [];
    await playSine(scope, 10_100);
    const settings = {
      channels,
      sampleInterval: 4e-6,
      samples: 100,
      preTrigger: 50,
      trigger,
      count: 20,
      signal,
    };
    const captures = await scope.captureRapid(settings);
    const spread = (sign: number) => {
      // The sine is linear near zero, so interpolation gives the time of the crossing.
      const crossings = captures.map(({ channels: { A }, sampleInterval, triggerOffset }) => {
        const [before, after] = A.volts().subarray(49, 51);
        requireNear("the first sample after the trigger", after, 0.12, "V", 0.25);
        return -after / (after - before) * sampleInterval + (sign && sign * triggerOffset);
      });
      const spread = Math.max(...crossings) - Math.min(...crossings);
      return Number.isNaN(spread) ? "unknown" : formatSi(spread, "s", 2);
    };
    return [
      `${captures.length} captures`,
      `jitter ${spread(0)}, with offsets added ${spread(1)}, subtracted ${spread(-1)}`,
    ];
  },

  async ETS(scope, signal) {
    const hertz = Math.min(500e3, scope.info.capabilities.generator.maxFrequency);
    await playSine(scope, hertz);
    const capture = await scope.captureEts({
      channels,
      samples: 8000,
      preTrigger: 4000,
      trigger,
      interleave: 4,
      signal,
    });
    const [times, volts] = [capture.times(), capture.channels.A.volts()];
    const squares = volts.reduce(
      (sum, value, i) => sum + (value - Math.sin(2 * Math.PI * hertz * times[i])) ** 2,
      0,
    );
    // The generator's steps and its bandwidth both show at this frequency.
    return [
      `interval ${formatSi(capture.sampleInterval, "s", 3)}`,
      requireNear("RMS error", Math.sqrt(squares / volts.length), 0, "V", 0.25),
    ];
  },

  async Streaming(scope, signal) {
    await playSine(scope, 1000);
    let samples = 0;
    let squares = 0;
    let rises = 0;
    let high = true;
    let seconds = 0;
    for await (
      const chunk of scope.stream({ channels, sampleInterval: 2e-6, samples: 250_000, signal })
    ) {
      if (chunk.gap) throw new Error(`samples were lost (${chunk.gap.reason}) after ${samples}`);
      for (const value of chunk.channels.A.volts()) {
        squares += value ** 2;
        if (Math.abs(value) < CROSSING_HYSTERESIS_VOLTS) continue;
        if (value > 0 && !high) rises++;
        high = value > 0;
      }
      samples += chunk.length;
      seconds += chunk.length * chunk.sampleInterval;
    }
    return [
      `${samples} samples, no gap`,
      checkSineRms(Math.sqrt(squares / samples)),
      requireNear("frequency", rises / seconds, 1000, "Hz", 5),
    ];
  },

  async AWG(scope, signal) {
    const shape = Float32Array.from({ length: 1024 }, (_, i) => i < 256 ? 1 : -0.5);
    const output = await scope.generator.start({ shape, frequency: 2000, peakToPeak: 2 });
    const { A } = (await scope.capture({
      channels,
      sampleInterval: 1e-6,
      samples: chooseBlockSamples(scope),
      signal,
    })).channels;
    const { top, base, dutyCycle, frequency } = measure(A);
    return [
      requireNear(
        "swing",
        top === null || base === null ? null : top - base,
        1.5,
        "V",
        1.5 * GAIN_TOLERANCE,
      ),
      requireNear("duty", dutyCycle && 100 * dutyCycle, 25, "%", 2),
      requireNear("frequency", frequency, output.frequency!, "Hz", 10),
    ];
  },

  async Burst(scope, signal) {
    if (!scope.info.capabilities.generator.bursts) return [];
    const burst = { shape: "sine", frequency: 1000, peakToPeak: 2, cycles: 3 } as const;
    const settings = { channels, sampleInterval: 1e-5, samples: 1000, preTrigger: 200, signal };
    await scope.generator.start({ ...burst, trigger: { source: "software" } });
    await sleep(SETTLE_MS);
    const capture = await scope.capture({
      ...settings,
      trigger: { source: "A", level: 0.5 },
      onArmed: () => scope.generator.trigger(),
    });
    const fired = countPeaks(capture.channels.A.volts());
    // A scope may refuse to set its generator up during a capture, so only the end is looked at.
    await scope.generator.start(burst);
    await sleep(SETTLE_MS);
    const left = countPeaks((await scope.capture(settings)).channels.A.volts());
    return [
      requireNear("cycles on a software trigger", fired, burst.cycles, "", 0),
      requireNear("cycles after a burst with no trigger", left, 0, "", 0),
    ];
  },

  async Downsampling(scope, signal) {
    await playSine(scope, 1000);
    const modes = ["aggregate", "average", "decimate"] as const;
    const results = [];
    // The second size is the one at which a count times the ratio overflows in the driver.
    for (const [wanted, ratio] of [[10_000, 100], [2 ** 20, 4096]]) {
      const samples = ratio * Math.floor(Math.min(wanted, scope.info.memorySamples / 2) / ratio);
      if (samples === 0) continue;
      const downsample = { ratio, mode: modes };
      const settings = { channels, sampleInterval: 1e-7, samples, downsample, signal };
      const result = await scope.capture(settings);
      const raw = (await scope.reread(result)).channels.A.counts;
      const expected = {
        ...aggregate(raw, ratio),
        average: average(raw, ratio),
        decimate: decimate(raw, ratio),
      };
      for (const part of ["min", "max", "average", "decimate"] as const) {
        const { counts } = result[part].channels.A;
        requireNear(`the length of ${part}`, counts.length, samples / ratio, "", 0);
        const errors = Array.from(counts, (count, i) => Math.abs(count - expected[part][i]));
        requireNear(
          `${part} differs from the raw samples by`,
          Math.max(...errors),
          0,
          "counts",
          LSB_COUNTS,
        );
      }
      results.push(`${samples} samples at ratio ${ratio}`);
    }
    return results;
  },

  ...TRIGGER_CHECKS,
};

/** Measures the gain from the generator to channel A, as the slope between -1 V and 1 V. */
async function measureGain(scope: Scope, signal: AbortSignal): Promise<number> {
  const measureLevel = async (offset: number) => {
    await scope.generator.start({ shape: "dc", offset });
    await sleep(SETTLE_MS, signal);
    const capture = await scope.capture({ channels, sampleInterval: 1e-6, samples: 1000, signal });
    return measure(capture.channels.A).mean ?? NaN;
  };
  const low = await measureLevel(-1);
  const high = await measureLevel(1);
  return (high - low) / 2;
}

/** Runs every check that the model supports. The caller switches the generator off. */
export async function selfTest(
  scope: Scope,
  report: FindingSink,
  signal: AbortSignal,
): Promise<void> {
  const gain = await measureGain(scope, signal);
  const reportGain = (outcome: Finding["outcome"], detail: string) =>
    report({ name: "Lead and gain", outcome, detail });
  if (Math.abs(gain) < MIN_CONNECTED_GAIN) {
    return await reportGain(
      "failed",
      "Channel A does not follow the generator. Connect the AWG output to it with a plain lead.",
    );
  }
  const gainText = `gain ${gain.toFixed(3)}`;
  if (Math.abs(gain - 1) <= GAIN_TOLERANCE) await reportGain("ok", gainText);
  else {await reportGain(
      "failed",
      `${gainText}, but should be 1. Use a plain lead or a ×1 probe, with no load.`,
    );}

  for (const [name, check] of Object.entries(CHECKS)) {
    const timeout = AbortSignal.timeout(MAX_CHECK_SECONDS * 1000);
    let finding: Finding;
    try {
      const results = await check(scope, AbortSignal.any([signal, timeout]));
      finding = { name, outcome: "ok", detail: results.join("; ") };
    } catch (error) {
      const detail = timeout.aborted
        ? `no trigger within ${MAX_CHECK_SECONDS} s`
        : getMessage(error);
      finding = { name, outcome: "failed", detail };
    }
    signal.throwIfAborted();
    if (finding.detail) await report(finding);
  }
}
