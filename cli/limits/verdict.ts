/** The outcome of checking one capture. */

import type { Check } from "./criteria.ts";

/** How one capture did. Its report in JSON has these keys too. */
export interface Verdict {
  readonly passed: boolean;
  readonly limits: readonly Check[];
  /** Where --save-failures put it. */
  readonly saved?: string;
}

/** A verdict for people: a line for each check, or for each that failed. */
export function verdictText({ limits, saved }: Verdict, which: "all" | "failed"): string {
  // A mask that passed is always listed, because its message states its coverage.
  const lines = limits.filter(({ passed, coverage }) =>
    which === "all" || !passed || coverage !== undefined
  )
    .map(({ passed, message }) => `${passed ? "PASS" : "FAIL"}  ${message}`);
  return [...lines, ...saved === undefined ? [] : [`Saved as ${saved}`]].join("\n");
}
