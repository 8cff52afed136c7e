/** The outcome of checking one capture. */

import type { Check } from "./criteria.ts";

/** The result of checking one capture. Its JSON report has these keys too. */
export interface Verdict {
  readonly passed: boolean;
  readonly limits: readonly Check[];
  /** Where --save-failures put it. */
  readonly saved?: string;
}

/** Formats a verdict, with a line for every check or only for failures and masks. */
export function formatVerdict({ limits, saved }: Verdict, which: "all" | "failed"): string {
  // A mask that passed is always listed, because its message states its coverage.
  const lines = limits.filter(({ passed, coverage }) =>
    which === "all" || !passed || coverage !== undefined
  )
    .map(({ passed, message }) => `${passed ? "PASS" : "FAIL"}  ${message}`);
  return [...lines, ...saved === undefined ? [] : [`Saved as ${saved}`]].join("\n");
}
