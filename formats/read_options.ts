/** The options of `readCapture`: checking them, and applying them to what a file states. */

import { checkObject, describeValue, mustBe, OPTIONS, requirePositive } from "../internal/check.ts";
import { invalidArgument, type PicoError, unsupported } from "../internal/errors.ts";
import { type Message, msg, setting } from "../internal/message.ts";
import { formatSi } from "../internal/units.ts";
import type { Capture } from "../signal/capture.ts";
import { FileLines, getWordSource, PackedLines } from "../signal/digital.ts";
import { BaseTiming } from "../signal/timing.ts";
import { badFile } from "./io/errors.ts";
import type { ReadOptions } from "./options.ts";
import { parseTimeUnit, toSeconds } from "./text/units.ts";

/** The most digital lines in a capture: the bits of one word. */
export const MAX_DIGITAL_LINES = 16;
const MAX_NAMES_IN_MESSAGE = 64;
/** A user types a rounded interval, so it may differ from the file's by this fraction. */
const INTERVAL_TOLERANCE = 1e-3;
/** Allows for rounding error when two units of time are compared. */
const UNIT_TOLERANCE = 1e-9;

const TIME_UNITS = ["s", "ms", "us", "ns", "ps", "fs"];
/** The micro sign and the Greek letter mu. */
const MICRO_PREFIX = /^[\u00b5\u03bc]/;

function checkTimeUnit(timeUnit: unknown): void {
  if (timeUnit === undefined) return;
  if (typeof timeUnit === "string" && TIME_UNITS.includes(timeUnit.replace(MICRO_PREFIX, "u"))) {
    return;
  }
  throw mustBe("timeUnit", "s, ms, us, ns, ps or fs", timeUnit, {
    allowed: { choices: [...TIME_UNITS] },
  });
}

function checkLineNames(lines: unknown): void {
  if (lines === undefined) return;
  if (!Array.isArray(lines) || !lines.every((name) => typeof name === "string" && name !== "")) {
    throw mustBe("lines", "a list of names", lines, {
      remedy: msg`Give it as in ${setting("lines", ["D0", "D1"])}.`,
    });
  }
  if (lines.length === 0 || lines.length > MAX_DIGITAL_LINES) {
    throw invalidArgument(
      `From 1 to ${MAX_DIGITAL_LINES} lines can be chosen, but ${lines.length} are.`,
      {
        path: "lines",
      },
    );
  }
  const repeat = lines.findIndex((name, index) => lines.indexOf(name) < index);
  if (repeat < 0) return;
  throw invalidArgument(`The line ${describeValue(lines[repeat])} is chosen twice.`, {
    path: ["lines", repeat],
    value: lines[repeat],
  });
}

/** Checks the options, and returns them with `sampleInterval` set from either of its names. */
export function resolveReadOptions(options: ReadOptions): ReadOptions {
  checkObject(OPTIONS, options, ["timeUnit", "sampleInterval", "interval", "lines"]);
  const { interval, sampleInterval = interval } = options;
  checkTimeUnit(options.timeUnit);
  checkLineNames(options.lines);
  if (interval !== undefined) requirePositive("interval", interval);
  if (sampleInterval === undefined) return options;
  requirePositive("sampleInterval", sampleInterval);
  if (interval !== undefined && interval !== sampleInterval) {
    throw invalidArgument(
      msg`${setting("sampleInterval")} is ${sampleInterval}, but its other name,
        ${setting("interval")}, is ${interval}.`,
      { path: "interval", value: interval, remedy: msg`Give only ${setting("sampleInterval")}.` },
    );
  }
  return { ...options, sampleInterval };
}

/** The remedy for times without a unit. */
export function askForTimeUnit(): Message {
  return msg`Give the unit, as in ${setting("timeUnit", "s")}.`;
}

/** The remedy for samples without times. */
export function askForSampleInterval(): Message {
  return msg`Give the time between samples, as in ${setting("sampleInterval", 1e-6)}.`;
}

/** Returns the user's sample interval, for a file that states none. `lack` says what is missing. */
export function requireSampleInterval(path: string, options: ReadOptions, lack: string): number {
  if (options.sampleInterval !== undefined) return options.sampleInterval;
  throw badFile(path, `${lack}, so its times are unknown.`, askForSampleInterval());
}

/**
 * Refuses a `timeUnit` that differs from the file's own unit of `unitSeconds`. `evidence` completes
 * the sentence "The file ...".
 */
export function checkTimeUnitMatchesFile(
  path: string,
  { timeUnit }: ReadOptions,
  unitSeconds: number,
  evidence: string,
): void {
  const given = parseTimeUnit(timeUnit);
  if (!given || Math.abs(toSeconds(given) / unitSeconds - 1) < UNIT_TOLERANCE) return;
  throw invalidArgument(
    `${path} ${evidence}, so the unit ${describeValue(timeUnit)} contradicts it.`,
    { path: "timeUnit", value: timeUnit, remedy: msg`Leave out ${setting("timeUnit")}.` },
  );
}

/** Throws if the options contradict the times that a file states in seconds. */
export function checkTimesAgree(path: string, capture: Capture, options: ReadOptions): void {
  checkTimeUnitMatchesFile(path, options, 1, "has its times in seconds");
  const { sampleInterval } = options;
  if (sampleInterval === undefined) return;
  const hasFixedInterval = capture.even || capture.gaps.length > 0;
  const deviation = Math.abs(sampleInterval / capture.sampleInterval - 1);
  if (hasFixedInterval && deviation <= INTERVAL_TOLERANCE) return;
  const stated = hasFixedInterval
    ? `${formatSi(capture.sampleInterval, "s")} apart`
    : "unevenly spaced";
  throw invalidArgument(
    `${path} says that its samples are ${stated}, not ${formatSi(sampleInterval, "s")}.`,
    {
      path: "sampleInterval",
      value: sampleInterval,
      remedy: msg`Leave out ${setting("sampleInterval")}.`,
    },
  );
}

/** A digital line as any format has it. */
interface NamedLine {
  readonly name: string;
}

function formatLineNames(lines: readonly NamedLine[]): string {
  const listed = lines.slice(0, MAX_NAMES_IN_MESSAGE).map(({ name }) => describeValue(name));
  const omitted = lines.length - listed.length;
  return listed.join(", ") + (omitted > 0 ? ` and ${omitted} more` : "");
}

/** Selects lines by name, in the file's order. Letter case matters only to settle an ambiguity. */
export function selectLinesByName<T extends NamedLine>(
  path: string,
  lines: readonly T[],
  names: readonly string[],
): T[] {
  const selected = names.map((name, index) => {
    const matches = lines.filter((line) => line.name.toLowerCase() === name.toLowerCase());
    const match = matches.length === 1 ? matches[0] : matches.find((line) => line.name === name);
    if (match) return match;
    throw invalidArgument(`${path} has no digital line ${describeValue(name)}.`, {
      path: ["lines", index],
      value: name,
      allowed: { choices: lines.map((line) => line.name) },
      remedy: lines.length > 0
        ? `Its lines are ${formatLineNames(lines)}.`
        : msg`It has none, so leave out ${setting("lines")}.`,
    });
  });
  return lines.filter((line) => selected.includes(line));
}

function tooManyLines(path: string, active: readonly NamedLine[]): PicoError {
  const example = active.slice(0, 2).map(({ name }) => name);
  return unsupported(
    `${path} has ${active.length} active digital lines, and ${MAX_DIGITAL_LINES} can be read: ` +
      `${formatLineNames(active)}.`,
    { path: "lines", remedy: msg`Choose some, as in ${setting("lines", example)}.` },
  );
}

/** Selects lines where the user has not: all of them, or those that change if there are over 16. */
export function selectDefaultLines<T extends NamedLine>(
  path: string,
  lines: readonly T[],
  isActive: (line: T) => boolean,
): readonly T[] {
  if (lines.length <= MAX_DIGITAL_LINES) return lines;
  const active = lines.filter(isActive);
  if (active.length > MAX_DIGITAL_LINES) throw tooManyLines(path, active);
  return active.length > 0 ? active : lines.slice(0, MAX_DIGITAL_LINES);
}

/** Removes all digital lines but `names` from a capture that was just read. */
export function removeOtherLines(path: string, capture: Capture, names: readonly string[]): void {
  const { digital } = capture;
  const lines = selectLinesByName(path, digital?.lines ?? [], names);
  if (!digital || lines.length === digital.lines.length) return;
  const mask = lines.reduce((bits, { bit }) => bits | (1 << bit), 0);
  const source = getWordSource(digital);
  const read = (start: number, end: number) => source.read(start, end).map((word) => word & mask);
  const axis = BaseTiming.getAxis(digital);
  const selected = source.storage === "file"
    ? new FileLines(axis, read, lines)
    : new PackedLines(axis, read(0, axis.length), lines);
  Object.assign(capture, { digital: selected });
}
