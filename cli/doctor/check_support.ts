/** What the checks of the self-test have in common. */

import { formatSi } from "../../internal/units.ts";
import type { Scope } from "../../scope/scope.ts";

/**
 * Checks one mode against the generator, and throws if it fails. Returns a description of each
 * result, or none if the model lacks the mode.
 */
export type ModeCheck = (scope: Scope, signal: AbortSignal) => Promise<string[]>;

/** The generator's amplitude in every check, which is ±1 V. */
export const PEAK_TO_PEAK_VOLTS = 2;
/** The inputs of every check: channel A on ±2 V. */
export const CHANNELS = { A: { range: 2 } };
/** The combined gain error that is allowed for the generator and the input. */
export const GAIN_TOLERANCE = 0.06;
/** The time that the generator's output is given to settle. */
export const SETTLE_MS = 50;

/** The value that a measurement should have. */
export interface Expectation {
  readonly value: number;
  readonly tolerance: number;
  readonly unit: string;
}

/** Expects a count to be exact. */
export function exactly(value: number): Expectation {
  return { value, tolerance: 0, unit: "" };
}

/** Formats a measurement, and throws if it is `null` or outside its tolerance. */
export function requireNear(label: string, measured: number | null, expected: Expectation): string {
  const { value, tolerance, unit } = expected;
  const result = `${label} ${measured === null ? "not measurable" : formatSi(measured, unit, 4)}`;
  if (measured !== null && Math.abs(measured - value) <= tolerance) return result;
  const allowed = `${formatSi(value, unit, 4)} ± ${formatSi(tolerance, unit, 2)}`;
  throw new Error(`${result}, but should be ${allowed}`);
}
