/** A JUnit report, written as it grows. It is a valid file after every test case. */

import { Buffer } from "node:buffer";
import { closeSync, fstatSync, ftruncateSync, mkdirSync, openSync, readSync } from "node:fs";
import { dirname } from "node:path";
import { invalidArgument } from "../../internal/errors.ts";
import { toPrintable } from "../../formats/names.ts";
import { withFileErrors } from "../../formats/io/errors.ts";
import { writeAllSync } from "../../formats/io/descriptor.ts";
import { tryToRemove } from "../../formats/io/draft.ts";

/** One test case. */
export interface TestCase {
  /** What was tested, such as a file. */
  readonly subject: string;
  /** What it was tested for. */
  readonly name: string;

  /** A failure is a limit that was missed. An error kept the test from being made. */
  readonly problem?: { readonly kind: "failure" | "error"; readonly message: string };
}

interface Counts {
  readonly tests: number;
  readonly failures: number;
  readonly errors: number;
}

/** The characters reserved for the suite's counts and time, which are rewritten in place. */
const COUNTS_WIDTH = 100;
const END = "    <system-err/>\n  </testsuite>\n</testsuites>\n";
/** The last test case until the report is closed, so that a killed run is never a pass. */
const UNFINISHED: TestCase = {
  subject: "ps2000a",
  name: "runs to its end",
  problem: {
    kind: "error",
    message: "The command is still running, was killed, or could not write this report.",
  },
};

function escapeXml(text: string): string {
  return text.split("\n").map(toPrintable).join("\n")
    .replace(/[<>&"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function formatTestCase({ subject, name, problem }: TestCase): string {
  const start = `    <testcase classname="${escapeXml(subject)}" name="${
    escapeXml(name)
  }" time="0"`;
  if (!problem) return `${start}/>\n`;
  const { kind } = problem;
  const message = escapeXml(problem.message);
  const inner = `<${kind} type="${kind}" message="${message}">${message}</${kind}>`;
  return `${start}>\n      ${inner}\n    </testcase>\n`;
}

function addToCounts({ tests, failures, errors }: Counts, { problem }: TestCase): Counts {
  return {
    tests: tests + 1,
    failures: failures + Number(problem?.kind === "failure"),
    errors: errors + Number(problem?.kind === "error"),
  };
}

/** Opens the file. An earlier report is replaced, as test runners do, but no other file is. */
function openReport(path: string): number {
  mkdirSync(dirname(path), { recursive: true });
  closeSync(openSync(path, "a"));
  const descriptor = openSync(path, "r+");
  const start = Buffer.alloc(1024);
  const length = readSync(descriptor, start, 0, start.length, 0);
  const isReport = /\.xml$/i.test(path) || start.includes("<testsuite");
  if (length === 0 || isReport) return descriptor;
  closeSync(descriptor);
  throw invalidArgument(`--junit would replace ${path}, which is no report.`, {
    path: ["--junit"],
    value: path,
    remedy: "Name a file such as report.xml.",
  });
}

/** The report of one run, as one test suite. */
export class JUnitReport {
  readonly #path: string;
  readonly #descriptor: number;
  readonly #began = Date.now();
  readonly #opening: string;
  #counts: Counts = { tests: 0, failures: 0, errors: 0 };
  /** Where the next test case goes. */
  #position: number;
  /** Whether a write has failed. The report then stays as it was, marked as unfinished. */
  #hasFailed = false;

  constructor(path: string, suite: string) {
    this.#path = path;
    // The strictest schema has no time zone and no fractions.
    const timestamp = new Date(this.#began).toISOString().slice(0, 19);
    this.#opening = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n' +
      `  <testsuite name="${escapeXml(suite)}" package="ps2000a" id="0" hostname="localhost" ` +
      `timestamp="${timestamp}"`;
    this.#position = Buffer.byteLength(this.#head(this.#counts));
    this.#descriptor = withFileErrors("write", path, () => openReport(path));
    try {
      this.#write(formatTestCase(UNFINISHED), addToCounts(this.#counts, UNFINISHED));
    } catch (error) {
      // Neither an empty file nor an earlier run's report may be taken for this run's.
      const isOrdinaryFile = fstatSync(this.#descriptor).isFile();
      closeSync(this.#descriptor);
      if (isOrdinaryFile) tryToRemove(path);
      throw error;
    }
  }

  /** Adds test cases. */
  add(cases: readonly TestCase[]): void {
    if (this.#hasFailed) return;
    const text = cases.map(formatTestCase).join("");
    const counts = cases.reduce(addToCounts, this.#counts);
    try {
      this.#write(text + formatTestCase(UNFINISHED), addToCounts(counts, UNFINISHED));
    } catch (error) {
      this.#hasFailed = true;
      // The previous ending fits the space that the file already had, even on a full disk.
      this.#write(formatTestCase(UNFINISHED), addToCounts(this.#counts, UNFINISHED));
      throw error;
    }
    this.#counts = counts;
    this.#position += Buffer.byteLength(text);
  }

  /** Adds why the run could not be completed. */
  addEarlyEnd(message: string): void {
    this.add([{ ...UNFINISHED, problem: { kind: "error", message } }]);
  }

  /** Marks the run as ended. `output` goes in the suite's `system-out` element. */
  close(output = ""): void {
    try {
      if (!this.#hasFailed) this.#write("", this.#counts, output);
    } finally {
      closeSync(this.#descriptor);
    }
  }

  #head({ tests, failures, errors }: Counts): string {
    const seconds = (Math.max(0, Date.now() - this.#began) / 1000).toFixed(3);
    const counts = ` tests="${tests}" failures="${failures}" errors="${errors}" time="${seconds}"`;
    return `${this.#opening}${counts.padEnd(COUNTS_WIDTH)}>\n    <properties/>\n`;
  }

  #write(cases: string, counts: Counts, output = ""): void {
    const ending = `    <system-out>${escapeXml(output)}</system-out>\n${END}`;
    withFileErrors("write", this.#path, () => {
      ftruncateSync(this.#descriptor, this.#writeAt(this.#position, cases + ending));
      this.#writeAt(0, this.#head(counts));
    });
  }

  /** Writes text, and returns the position after it. */
  #writeAt(position: number, text: string): number {
    const bytes = Buffer.from(text);
    writeAllSync(this.#descriptor, bytes, position);
    return position + bytes.length;
  }
}
