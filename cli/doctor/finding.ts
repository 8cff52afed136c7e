/** The lines of the doctor's report. */

/** One line of the report. The outcome "seen" marks an observation, which cannot fail. */
export interface Finding {
  readonly name: string;
  readonly outcome: "ok" | "failed" | "seen";
  readonly detail: string;
}

/** Receives each finding as soon as it is made. */
export type FindingSink = (finding: Finding) => Promise<void>;

const OUTCOME_WIDTH = 8;
const NAME_WIDTH = 20;

/** Formats a finding in three columns. Further lines of the detail stay in its column. */
export function formatFinding({ outcome, name, detail }: Finding): string {
  const label = outcome === "failed" ? "FAILED" : outcome;
  const indent = " ".repeat(OUTCOME_WIDTH + NAME_WIDTH);
  const indentedDetail = detail.replaceAll("\n", `\n${indent}`);
  return label.padEnd(OUTCOME_WIDTH) + name.padEnd(NAME_WIDTH) + indentedDetail;
}
