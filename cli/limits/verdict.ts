/** The outcome of checking one capture. */

import type { Check } from "./criteria.ts";

/** The result of checking one capture. Its JSON report has these keys too. */
export interface Verdict {
  readonly passed: boolean;
  readonly limits: readonly Check[];
  /** The file in which --save-failures put the capture. */
  readonly saved?: string;
}

/** Formats a verdict, with a line for every check, or only for failures and masks. */
export function formatVerdict({ limits, saved }: Verdict, which: "all" | "failed"): string {
  const lines: string[] = [];
  for (const { passed, coverage, message } of limits) {
    // A mask that passed is always listed, because its message states its coverage.
    const isListed = which === "all" || !passed || coverage !== undefined;
    if (isListed) lines.push(`${passed ? "PASS" : "FAIL"}  ${message}`);
  }
  if (saved !== undefined) lines.push(`Saved as ${saved}`);
  return lines.join("\n");
}
