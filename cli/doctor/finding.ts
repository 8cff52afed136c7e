/** The lines of the doctor's report. */

import { formatSi } from "../../internal/units.ts";

/** One line of the report. "seen" is an observation, which cannot fail. */
export interface Finding {
  readonly name: string;
  readonly outcome: "ok" | "failed" | "seen";
  readonly detail: string;
}

/** Receives each finding as soon as it is made. */
export type FindingSink = (finding: Finding) => Promise<void>;

/** Formats a measurement, and throws if it is not within `tolerance` of `expected`. */
export function requireNear(
  what: string,
  value: number | null,
  expected: number,
  unit: string,
  tolerance: number,
): string {
  const shown = `${what} ${value === null ? "not measurable" : formatSi(value, unit, 4)}`;
  if (value !== null && Math.abs(value - expected) <= tolerance) return shown;
  throw new Error(
    `${shown}, but should be ${formatSi(expected, unit, 4)} ± ${formatSi(tolerance, unit, 2)}`,
  );
}
