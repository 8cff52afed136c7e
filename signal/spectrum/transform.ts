/** The windowed FFT, scaled so that each bin reads the peak amplitude of a sine. */

import { tryParallelFft } from "../../wasm/fft/long.ts";
import { FftPlan } from "../../wasm/fft/plan.ts";
import type { ScaledSamples } from "./samples.ts";
import { evaluateWindow, WINDOW_COEFFICIENTS, type WindowName } from "./windows.ts";

interface WindowedPlan {
  readonly plan: FftPlan;
  readonly weightSum: number;
}

/** A plan's tables cost more than a transform, so each window keeps its last, up to this length. */
const MAX_CACHED_PLAN_SAMPLES = 2 ** 21;
const cachedPlans = new Map<WindowName, WindowedPlan>();

function getPlan(length: number, window: WindowName): WindowedPlan {
  const cached = cachedPlans.get(window);
  if (cached?.plan.length === length) return cached;
  const plan = new FftPlan(length);
  let weightSum = 0;
  for (let i = 0; i < length; i++) {
    const weight = evaluateWindow(window, i / length);
    plan.weights[i] = weight;
    weightSum += weight;
  }
  if (length <= MAX_CACHED_PLAN_SAMPLES) cachedPlans.set(window, { plan, weightSum });
  return { plan, weightSum };
}

/** Returns whether a bin is at 0 Hz or half the sample rate, and so has no negative frequency. */
export function isDcOrNyquist(bin: number, length: number): boolean {
  return bin === 0 || 2 * bin === length;
}

/** Transforms the samples less `baseline`, which is in the samples' own terms. */
export function transformAbout(
  { samples, scale }: ScaledSamples,
  window: WindowName,
  baseline: number,
): Float32Array {
  const { length } = samples;
  const cosines = WINDOW_COEFFICIENTS[window];
  // The gain is 2 / (sum of the weights). Only the constant term adds to that sum.
  const gain = 2 * scale / (length * cosines[0]);
  // The multithreaded transform declines a length that is short or has a large prime factor.
  let amplitudes = tryParallelFft(samples, { centre: baseline, cosines, gain });
  if (!amplitudes) {
    const { plan, weightSum } = getPlan(length, window);
    amplitudes = plan.magnitudes(samples, baseline, 2 * scale / weightSum);
  }
  for (const bin of [0, amplitudes.length - 1]) {
    if (isDcOrNyquist(bin, length)) amplitudes[bin] /= 2;
  }
  return amplitudes;
}

/** Computes the amplitude spectrum of the values, DC included. */
export function computeAmplitudes(input: ScaledSamples, window: WindowName): Float32Array {
  const amplitudes = transformAbout(input, window, input.offset / input.scale);
  // DC leaks into one bin for each term of the window. The others are more precise without it.
  const dcBins = WINDOW_COEFFICIENTS[window].length;
  if (input.dominantMean !== undefined && dcBins < amplitudes.length) {
    const withoutDc = transformAbout(input, window, input.dominantMean);
    amplitudes.set(withoutDc.subarray(dcBins), dcBins);
  }
  return amplitudes;
}
