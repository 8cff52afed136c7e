/**
 * A JUnit report that is valid XML after every test case. The file has a header of fixed length,
 * the test cases, and a footer. Each addition overwrites the footer, and then rewrites the counts
 * in the header.
 */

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
  /** A failure is a limit that was not met. An error means that the test could not be run. */
  readonly problem?: { readonly kind: "failure" | "error"; readonly message: string };
}

interface Counts {
  readonly tests: number;
  readonly failures: number;
  readonly errors: number;
}

/** The characters reserved for the suite's counts and time, which are rewritten in place. */
const COUNTS_WIDTH = 100;
const CLOSING_TAGS = "    <system-err/>\n  </testsuite>\n</testsuites>\n";
/** How much of an existing file is searched for the tag that marks a report. */
const SIGNATURE_SEARCH_BYTES = 1024;
/** The strictest JUnit schema allows no time zone and no fraction of a second. */
const TIMESTAMP_LENGTH = "YYYY-MM-DDThh:mm:ss".length;
/** The last test case until the report is closed, so that a killed run is never a pass. */
const UNFINISHED: TestCase = {
  subject: "ps2000a",
  name: "runs to its end",
  problem: {
    kind: "error",
    message: "The command is still running, was killed, or could not write this report.",
  },
};

/** Makes text safe in an attribute or an element, and keeps its line breaks. */
function escapeXml(text: string): string {
  const printable = text.split("\n").map(toPrintable).join("\n");
  return printable.replace(/[<>&"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function formatTestCase({ subject, name, problem }: TestCase): string {
  const attributes = `classname="${escapeXml(subject)}" name="${escapeXml(name)}" time="0"`;
  const start = `    <testcase ${attributes}`;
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
  // Mode "a" creates a missing file without truncating one that exists.
  closeSync(openSync(path, "a"));
  const descriptor = openSync(path, "r+");
  const start = Buffer.alloc(SIGNATURE_SEARCH_BYTES);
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
  readonly #startedAt = Date.now();
  /** The part of the header that precedes the counts. */
  readonly #headerStart: string;
  #counts: Counts = { tests: 0, failures: 0, errors: 0 };
  /** Where the next test case goes. */
  #position: number;
  /** Whether a write has failed. The report then stays as it was, marked as unfinished. */
  #hasFailed = false;

  constructor(path: string, suite: string) {
    this.#path = path;
    const timestamp = new Date(this.#startedAt).toISOString().slice(0, TIMESTAMP_LENGTH);
    this.#headerStart = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n' +
      `  <testsuite name="${escapeXml(suite)}" package="ps2000a" id="0" hostname="localhost" ` +
      `timestamp="${timestamp}"`;
    this.#position = Buffer.byteLength(this.#formatHeader(this.#counts));
    this.#descriptor = withFileErrors("write", path, () => openReport(path));
    try {
      this.#writeUnfinished("", this.#counts);
    } catch (error) {
      // Neither an empty file nor an earlier run's report may be taken for this run's.
      const isOrdinaryFile = fstatSync(this.#descriptor).isFile();
      closeSync(this.#descriptor);
      if (isOrdinaryFile) tryToRemove(path);
      throw error;
    }
  }

  /** Adds test cases, or leaves the report as it was if the write fails. */
  add(cases: readonly TestCase[]): void {
    if (this.#hasFailed) return;
    const text = cases.map(formatTestCase).join("");
    const counts = cases.reduce(addToCounts, this.#counts);
    try {
      this.#writeUnfinished(text, counts);
    } catch (error) {
      this.#hasFailed = true;
      // The previous footer fits the space that the file already had, even on a full disk.
      this.#writeUnfinished("", this.#counts);
      throw error;
    }
    this.#counts = counts;
    this.#position += Buffer.byteLength(text);
  }

  /** Adds an error that gives the reason why the run ended early. */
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

  #formatHeader({ tests, failures, errors }: Counts): string {
    const seconds = (Math.max(0, Date.now() - this.#startedAt) / 1000).toFixed(3);
    const counts = ` tests="${tests}" failures="${failures}" errors="${errors}" time="${seconds}"`;
    return `${this.#headerStart}${counts.padEnd(COUNTS_WIDTH)}>\n    <properties/>\n`;
  }

  /** Writes new test cases, followed by the one that marks the run as unfinished. */
  #writeUnfinished(cases: string, counts: Counts): void {
    this.#write(cases + formatTestCase(UNFINISHED), addToCounts(counts, UNFINISHED));
  }

  /** Writes new test cases and the footer, and then the header with the given totals. */
  #write(cases: string, counts: Counts, output = ""): void {
    const footer = `    <system-out>${escapeXml(output)}</system-out>\n${CLOSING_TAGS}`;
    withFileErrors("write", this.#path, () => {
      const fileSize = this.#writeAt(this.#position, cases + footer);
      ftruncateSync(this.#descriptor, fileSize);
      this.#writeAt(0, this.#formatHeader(counts));
    });
  }

  /** Writes text, and returns the position after it. */
  #writeAt(position: number, text: string): number {
    const bytes = Buffer.from(text);
    writeAllSync(this.#descriptor, bytes, position);
    return position + bytes.length;
  }
}
