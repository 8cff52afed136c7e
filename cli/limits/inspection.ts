/** A run of checks: it counts the verdicts, reports them, and keeps what failed. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { PIPE } from "../input.ts";
import { LimitsFailed, printNote, Stopped } from "../terminal.ts";
import { Criteria } from "./criteria.ts";
import { prepareFolder, saveFailure } from "./failures.ts";
import { JUnitReport, type TestCase } from "./junit.ts";
import type { LimitFlags } from "./options.ts";
import type { Verdict } from "./verdict.ts";
import { explainError } from "../wording.ts";
import { formatCoverage } from "../../signal/limits/coverage.ts";

/** A capture to check. */
export interface InspectedCapture {
  readonly capture: Capture<unknown>;
  /** Its name in the JUnit report. */
  readonly name: string;
  /** The parts of its file name under --save-failures. */
  readonly tags: readonly string[];
  /** Whether it is part of a series, whose passes are counted but not listed. */
  readonly isOneOfMany: boolean;
}

/** The checks of one command. Its memory does not grow with their number. */
export class Inspection {
  readonly criteria: Criteria;
  checked = 0;
  failed = 0;
  /** How many captures or files could not be checked. */
  errors = 0;
  readonly #folder: string | undefined;
  readonly #report: JUnitReport | undefined;
  /** For each check, how many of a long run's captures passed it. */
  readonly #passes = new Map<string, number>();
  /** For each mask, the smallest fraction of a capture that it tested. */
  readonly #coverages = new Map<string, number>();

  constructor(criteria: Criteria, folder: string | undefined, report: JUnitReport | undefined) {
    this.criteria = criteria;
    this.#folder = folder;
    this.#report = report;
  }

  /** Checks a capture, and saves it if it fails. */
  async check({ capture, name, tags, isOneOfMany }: InspectedCapture): Promise<Verdict> {
    const limits = this.criteria.check(capture);
    const passed = limits.every((check) => check.passed);
    this.checked++;
    if (!passed) this.failed++;
    for (const { name, coverage } of limits) {
      if (coverage === undefined) continue;
      this.#coverages.set(name, Math.min(coverage, this.#coverages.get(name) ?? 1));
    }
    for (const check of isOneOfMany ? limits : []) {
      if (check.passed) this.#passes.set(check.name, (this.#passes.get(check.name) ?? 0) + 1);
    }
    const listed = limits.filter((check) => !(isOneOfMany && check.passed));
    const { acquiredAt } = capture.metadata;
    const cases = listed.map(({ name: limit, passed, message: result }): TestCase => {
      const message = acquiredAt ? `${result} (captured at ${acquiredAt})` : result;
      return {
        subject: name,
        name: limit,
        problem: passed ? undefined : { kind: "failure", message },
      };
    });
    if (cases.length > 0) this.#report?.add(cases);
    if (passed || this.#folder === undefined) return { passed, limits };
    return { passed, limits, saved: await saveFailure(this.#folder, capture, tags) };
  }

  /** Reports something that could not be checked. */
  noteError(subject: string, message: string): void {
    this.errors++;
    this.#report?.add([{ subject, name: "can be measured", problem: { kind: "error", message } }]);
  }

  /** The smallest coverage of any mask on any capture, if a mask was tested. */
  get minCoverage(): number | undefined {
    return this.#coverages.size > 0 ? Math.min(...this.#coverages.values()) : undefined;
  }

  /** Returns a line for each mask, with its smallest coverage. */
  describeCoverages(): string[] {
    return [...this.#coverages].map(([name, coverage]) => {
      const percent = formatCoverage(coverage);
      const extent = this.checked > 1 ? `at least ${percent} of each` : `${percent} of the`;
      return `${name}: the mask covers ${extent} capture.`;
    });
  }

  /** Returns the totals, and the coverage of each mask. */
  formatSummary(): string {
    const { checked, failed } = this;
    const captures = checked === 1 ? "1 capture" : `${checked} captures`;
    let totals = `Checked ${captures}: ${checked - failed} passed, ${failed} failed.`;
    if (failed > 0 && this.#folder !== undefined) totals += ` Failures are in ${this.#folder}`;
    return [totals, ...this.describeCoverages()].join("\n");
  }

  /** Reports the passes that were only counted. */
  finish(): void {
    this.#report?.add([...this.#passes].map(([name, passes]) => ({
      subject: `${passes} of ${this.checked} captures`,
      name,
    })));
  }
}

/**
 * Runs `work` with an inspection. The report is written however that ends. If nothing else went
 * wrong, a failed check ends the command with its own exit code.
 */
export async function inspect(
  flags: LimitFlags,
  suite: string,
  work: (inspection: Inspection) => Promise<void>,
): Promise<void> {
  const { junit, saveFailures } = flags;
  if (junit === PIPE || saveFailures === PIPE) {
    throw invalidArgument("--junit and --save-failures cannot write to standard output.", {
      path: [junit === PIPE ? "--junit" : "--save-failures"],
      value: PIPE,
      remedy: "Give a name.",
    });
  }
  const report = junit === undefined ? undefined : new JUnitReport(junit, suite);
  let inspection: Inspection | undefined;
  try {
    const criteria = await Criteria.load(flags);
    if (saveFailures !== undefined) await prepareFolder(saveFailures);
    inspection = new Inspection(criteria, saveFailures, report);
    await work(inspection);
  } catch (error) {
    // Errors that are already in the report need no second entry.
    if (!inspection?.errors) report?.addEarlyEnd(explainError(error));
    if (!(error instanceof Stopped && inspection?.failed)) throw error;
    // A failed check is the result, even though the run was cut short.
    printNote(error.message);
  } finally {
    inspection?.finish();
    report?.close(inspection?.describeCoverages().join("\n"));
  }
  if (inspection.failed > 0) throw new LimitsFailed();
}
