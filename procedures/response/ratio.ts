/** The output over the input, as a complex number with its uncertainty. */

import type { Pair } from "./analyzer.ts";

/** A gain and a phase. */
export interface Ratio {
  readonly real: number;
  readonly imaginary: number;
  /** The standard deviation of each of the two. */
  readonly deviation: number;
}

/** The ratio that one capture gives. Its input must have a tone. */
export function ratioOf({ input, output }: Pair): Ratio {
  const size = output.amplitude / input.amplitude;
  const angle = output.phase - input.phase;
  return {
    real: size * Math.cos(angle),
    imaginary: size * Math.sin(angle),
    deviation: Math.hypot(output.deviation, size * input.deviation) / input.amplitude,
  };
}

/** The gain as a plain factor. */
export function sizeOf({ real, imaginary }: Ratio): number {
  return Math.hypot(real, imaginary);
}

function distance(a: Ratio, b: Pick<Ratio, "real" | "imaginary">): number {
  return Math.hypot(a.real - b.real, a.imaginary - b.imaginary);
}

/** Noise parts two ratios by more than this many deviations once in 500 times. */
const CHANCE = 3.5;

/** Whether two ratios differ by no more than noise and a `share` of their size. */
export function agree(a: Ratio, b: Ratio, share: number): boolean {
  return distance(a, b) <= share * sizeOf(b) + CHANCE * Math.hypot(a.deviation, b.deviation);
}

/** The mean. Its deviation follows from the ratios' own, or from their scatter if that is more. */
export function meanOf(ratios: readonly Ratio[]): Ratio {
  const count = ratios.length;
  const average = (of: (ratio: Ratio) => number) =>
    ratios.reduce((sum, ratio) => sum + of(ratio), 0) / count;
  const mean = { real: average(({ real }) => real), imaginary: average((r) => r.imaginary) };
  const stated = average(({ deviation }) => deviation ** 2) / count;
  const scatter = average((ratio) => distance(ratio, mean) ** 2) / (2 * Math.max(1, count - 1));
  return { ...mean, deviation: Math.sqrt(Math.max(stated, scatter)) };
}
