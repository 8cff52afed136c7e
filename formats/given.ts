/** What the options of `readCapture` do to a binary file: fill in, choose, or contradict it. */

import { checkObject, describeValue, OPTIONS, requirePositive } from "../internal/check.ts";
import { invalidArgument, type PicoError, unsupported } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { PackedLines, StoredLines, wordReader } from "../signal/digital.ts";
import { Timed } from "../signal/timing.ts";
import { formatSi } from "../internal/units.ts";
import { badFile } from "./files.ts";
import type { ReadOptions } from "./options.ts";

/** The lines of one word. */
export const MOST_LINES = 16;
/** A message lists no more names than this. */
const MOST_LISTED = 64;
/** A typed interval is rounded, and may differ from the file's by this part. */
const INTERVAL_TOLERANCE = 1e-3;

/** Checks the options themselves. */
export function checkOptions(options: ReadOptions): void {
  checkObject(OPTIONS, options, ["timeUnit", "sampleInterval", "interval", "lines"]);
  const { timeUnit, interval, lines } = options;
  if (interval !== undefined) requirePositive("interval", interval);
  if (
    timeUnit !== undefined &&
    !(typeof timeUnit === "string" && /^[mu\u00b5\u03bcnpf]?s$/.test(timeUnit))
  ) {
    throw invalidArgument(
      `The unit of time must be s, ms, us, ns, ps or fs, but is ${describeValue(timeUnit)}.`,
    );
  }
  if (lines === undefined) return;
  if (!Array.isArray(lines) || !lines.every((name) => typeof name === "string" && name !== "")) {
    throw invalidArgument(
      `lines must be a list of names, such as ["D0", "D1"], but is ${describeValue(lines)}.`,
    );
  }
  if (lines.length === 0 || lines.length > MOST_LINES) {
    throw invalidArgument(`From 1 to ${MOST_LINES} lines can be chosen, but ${lines.length} are.`);
  }
  const twice = lines.find((name, i) => lines.indexOf(name) < i);
  if (twice !== undefined) {
    throw invalidArgument(`The line ${describeValue(twice)} is chosen twice.`);
  }
}

/** The interval for a file that lacks one. `lack` says what is missing. */
export function givenInterval(path: string, { interval }: ReadOptions, lack: string): number {
  if (interval !== undefined) return interval;
  throw badFile(
    path,
    `${lack}, so its times are unknown. Give --interval 1us, or { interval: 1e-6 }, with the ` +
      "time between its samples.",
  );
}

/** Refuses options that say something else about a capture's times than its file does. */
export function checkTimesAgree(path: string, capture: Capture, options: ReadOptions): void {
  const { timeUnit = "s", interval } = options;
  if (timeUnit !== "s") {
    throw invalidArgument(
      `${path} has its times in seconds, not in ${timeUnit}. Leave out --time-unit, or { timeUnit }.`,
    );
  }
  if (interval === undefined) return;
  const { sampleInterval, even, gaps } = capture;
  const isStepped = even || gaps.length > 0;
  if (isStepped && Math.abs(interval / sampleInterval - 1) <= INTERVAL_TOLERANCE) return;
  const own = isStepped ? formatSi(sampleInterval, "s") : "unevenly";
  throw invalidArgument(
    `${path} says that its samples are ${own} apart, not ${formatSi(interval, "s")}. ` +
      "Leave out --interval, or { interval }.",
  );
}

interface Named {
  readonly name: string;
}

function listed(lines: readonly Named[]): string {
  const names = lines.slice(0, MOST_LISTED).map(({ name }) => describeValue(name)).join(", ");
  return lines.length > MOST_LISTED ? `${names} and ${lines.length - MOST_LISTED} more` : names;
}

/** The lines with these names, in the file's order. A name in another case does, if it is clear. */
export function chosenLines<T extends Named>(
  path: string,
  lines: readonly T[],
  names: readonly string[],
): T[] {
  const chosen = names.map((name) => {
    const alike = lines.filter((line) => line.name.toLowerCase() === name.toLowerCase());
    const found = alike.length === 1 ? alike[0] : alike.find((line) => line.name === name);
    if (found) return found;
    const present = lines.length > 0 ? `Its lines are ${listed(lines)}.` : "It has none.";
    throw invalidArgument(`${path} has no digital line ${describeValue(name)}. ${present}`);
  });
  return lines.filter((line) => chosen.includes(line));
}

/** The error for a file with more active lines than a word holds. */
export function tooManyLines(path: string, active: readonly Named[]): PicoError {
  const example = active.slice(0, 2).map(({ name }) => name);
  return unsupported(
    `${path} has ${active.length} active digital lines, and ${MOST_LINES} can be read: ` +
      `${listed(active)}. Choose some, such as with --lines ${
        describeValue(example.join(","))
      }, or ` +
      `{ lines: [${example.map(describeValue).join(", ")}] }.`,
  );
}

/** The lines to read where none are chosen: all, or beyond 16 of them those that change. */
export function linesThatFit<T extends Named>(
  path: string,
  lines: readonly T[],
  isActive: (line: T) => boolean,
): readonly T[] {
  if (lines.length <= MOST_LINES) return lines;
  const active = lines.filter(isActive);
  if (active.length > MOST_LINES) throw tooManyLines(path, active);
  return active.length > 0 ? active : lines.slice(0, MOST_LINES);
}

/** Takes from a capture that was just read the digital lines that were not chosen. */
export function keepLines(path: string, capture: Capture, names: readonly string[]): void {
  const { digital } = capture;
  const lines = chosenLines(path, digital?.lines ?? [], names);
  if (!digital || lines.length === digital.lines.length) return;
  const mask = lines.reduce((mask, { bit }) => mask | 1 << bit, 0);
  const all = wordReader(digital);
  const read = (start: number, end: number) => all(start, end).map((word) => word & mask);
  const axis = Timed.axisOf(digital);
  Object.assign(capture, {
    digital: digital instanceof StoredLines
      ? new StoredLines(axis, read, lines)
      : new PackedLines(axis, read(0, axis.length), lines),
  });
}
