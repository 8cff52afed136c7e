/** Checks the captures of one command, counts and reports the verdicts, and saves the failures. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { formatCoverage } from "../../signal/limits/coverage.ts";
import { PIPE } from "../input.ts";
import { LimitsFailed, printNote, Stopped } from "../terminal.ts";
import { explainError } from "../wording.ts";
import { type Check, Criteria } from "./criteria.ts";
import { prepareFailureFolder, saveFailure } from "./failures.ts";
import { JUnitReport, type TestCase } from "./junit.ts";
import type { LimitFlags } from "./options.ts";
import type { Verdict } from "./verdict.ts";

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

function toTestCase({ capture, name: subject }: InspectedCapture, check: Check): TestCase {
  if (check.passed) return { subject, name: check.name };
  const { acquiredAt } = capture.metadata;
  const message = acquiredAt ? `${check.message} (captured at ${acquiredAt})` : check.message;
  return { subject, name: check.name, problem: { kind: "failure", message } };
}

/** The checks of one command. Its memory does not grow with the number of captures. */
export class Inspection {
  readonly criteria: Criteria;
  /** How many captures were checked. */
  checked = 0;
  /** How many captures failed a check. */
  failed = 0;
  /** How many captures or files could not be checked. */
  errors = 0;
  readonly #failureFolder: string | undefined;
  readonly #report: JUnitReport | undefined;
  /** For each check, how many captures of a series passed it. */
  readonly #seriesPasses = new Map<string, number>();
  /** For each mask, the smallest fraction of a capture that it tested. */
  readonly #minCoverages = new Map<string, number>();

  constructor(
    criteria: Criteria,
    failureFolder: string | undefined,
    report: JUnitReport | undefined,
  ) {
    this.criteria = criteria;
    this.#failureFolder = failureFolder;
    this.#report = report;
  }

  /** Checks a capture, and saves it if it fails. */
  async check(inspected: InspectedCapture): Promise<Verdict> {
    const checks = this.criteria.check(inspected.capture);
    const passed = checks.every((check) => check.passed);
    this.checked++;
    if (!passed) this.failed++;
    this.#recordCoverages(checks);
    this.#reportChecks(inspected, checks);
    if (passed || this.#failureFolder === undefined) return { passed, limits: checks };
    const saved = await saveFailure(this.#failureFolder, inspected.capture, inspected.tags);
    return { passed, limits: checks, saved };
  }

  /** Reports something that could not be checked. */
  noteError(subject: string, message: string): void {
    this.errors++;
    this.#report?.add([{ subject, name: "can be measured", problem: { kind: "error", message } }]);
  }

  /** The smallest coverage of any mask on any capture, if a mask was tested. */
  get minCoverage(): number | undefined {
    return this.#minCoverages.size > 0 ? Math.min(...this.#minCoverages.values()) : undefined;
  }

  /** Returns a line for each mask, with its smallest coverage. */
  describeCoverages(): string[] {
    return [...this.#minCoverages].map(([name, coverage]) => {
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
    if (failed > 0 && this.#failureFolder !== undefined) {
      totals += ` Failures are in ${this.#failureFolder}`;
    }
    return [totals, ...this.describeCoverages()].join("\n");
  }

  /** Adds a test case to the report for each check that captures of a series passed. */
  reportSeriesPasses(): void {
    const cases = [...this.#seriesPasses].map(([name, passes]) => ({
      subject: `${passes} of ${this.checked} captures`,
      name,
    }));
    this.#report?.add(cases);
  }

  #recordCoverages(checks: readonly Check[]): void {
    for (const { name, coverage } of checks) {
      if (coverage === undefined) continue;
      const previous = this.#minCoverages.get(name) ?? 1;
      this.#minCoverages.set(name, Math.min(previous, coverage));
    }
  }

  /** Adds a test case for each check, except that the passes of a series are only counted. */
  #reportChecks(inspected: InspectedCapture, checks: readonly Check[]): void {
    const cases: TestCase[] = [];
    for (const check of checks) {
      if (check.passed && inspected.isOneOfMany) {
        const previous = this.#seriesPasses.get(check.name) ?? 0;
        this.#seriesPasses.set(check.name, previous + 1);
      } else {
        cases.push(toTestCase(inspected, check));
      }
    }
    if (cases.length > 0) this.#report?.add(cases);
  }
}

function refuseStandardOutput({ junit, saveFailures }: LimitFlags): void {
  if (junit !== PIPE && saveFailures !== PIPE) return;
  throw invalidArgument("--junit and --save-failures cannot write to standard output.", {
    path: [junit === PIPE ? "--junit" : "--save-failures"],
    value: PIPE,
    remedy: "Give a name.",
  });
}

/**
 * Runs `work` with an inspection, and completes the report even if it throws. If nothing else went
 * wrong, a failed check ends the command with its own exit code.
 */
export async function runInspection(
  flags: LimitFlags,
  suite: string,
  work: (inspection: Inspection) => Promise<void>,
): Promise<void> {
  refuseStandardOutput(flags);
  const { junit, saveFailures } = flags;
  const report = junit === undefined ? undefined : new JUnitReport(junit, suite);
  let inspection: Inspection | undefined;
  try {
    const criteria = await Criteria.load(flags);
    if (saveFailures !== undefined) await prepareFailureFolder(saveFailures);
    inspection = new Inspection(criteria, saveFailures, report);
    await work(inspection);
  } catch (error) {
    // Errors that are already in the report need no second entry.
    if (!inspection?.errors) report?.addEarlyEnd(explainError(error));
    if (!(error instanceof Stopped) || !inspection?.failed) throw error;
    // The run was stopped after a check had failed, so the failure decides the exit code.
    printNote(error.message);
  } finally {
    inspection?.reportSeriesPasses();
    report?.close(inspection?.describeCoverages().join("\n"));
  }
  if (inspection.failed > 0) throw new LimitsFailed();
}
