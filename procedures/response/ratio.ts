/** The ratio of output to input, as a complex number with its standard error. */

import type { TonePair } from "./analyzer.ts";

interface Complex {
  readonly real: number;
  readonly imaginary: number;
}

/** A complex gain. */
export interface Ratio extends Complex {
  /** The standard error of each of the two parts. */
  readonly standardError: number;
}

/** Noise separates two estimates by more than this many σ once in 500: exp(-3.5² / 2). */
const MAX_NOISE_SIGMA = 3.5;

/** Computes the ratio of one capture, whose input must have a tone. */
export function computeRatio({ input, output }: TonePair): Ratio {
  const magnitude = output.amplitude / input.amplitude;
  const angle = output.phase - input.phase;
  const errorAtOutput = Math.hypot(output.standardError, magnitude * input.standardError);
  return {
    real: magnitude * Math.cos(angle),
    imaginary: magnitude * Math.sin(angle),
    standardError: errorAtOutput / input.amplitude,
  };
}

/** Returns the gain as a linear factor. */
export function getMagnitude({ real, imaginary }: Complex): number {
  return Math.hypot(real, imaginary);
}

function getDistance(a: Complex, b: Complex): number {
  return Math.hypot(a.real - b.real, a.imaginary - b.imaginary);
}

/** Returns whether two ratios differ by no more than noise plus a fraction `tolerance`. */
export function areConsistent(a: Ratio, b: Ratio, tolerance: number): boolean {
  const noise = MAX_NOISE_SIGMA * Math.hypot(a.standardError, b.standardError);
  return getDistance(a, b) <= tolerance * getMagnitude(b) + noise;
}

/** Averages ratios. The error is propagated from theirs, or taken from their scatter if larger. */
export function averageRatios(ratios: readonly Ratio[]): Ratio {
  const count = ratios.length;
  const average = (select: (ratio: Ratio) => number) =>
    ratios.reduce((sum, ratio) => sum + select(ratio), 0) / count;
  const mean = {
    real: average(({ real }) => real),
    imaginary: average(({ imaginary }) => imaginary),
  };
  const propagatedVariance = average(({ standardError }) => standardError ** 2) / count;
  const meanSquareDistance = average((ratio) => getDistance(ratio, mean) ** 2);
  const scatterVariance = meanSquareDistance / (2 * Math.max(1, count - 1));
  return { ...mean, standardError: Math.sqrt(Math.max(propagatedVariance, scatterVariance)) };
}
