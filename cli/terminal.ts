/** Output for all commands: results on standard output, notes and progress on standard error. */

import process from "node:process";
import { getMessage } from "../internal/errors.ts";
import { toPrintable } from "../formats/names.ts";

/** A failure that needs no more than its message. */
export class Failure extends Error {}

/** Standard output was closed by its reader, as `head` does. That alone is not a failure. */
export class OutputClosed extends Failure {}

/** A run was cut short from outside: by Ctrl-C, by --timeout, or by its reader. */
export class Stopped extends Failure {}

/** Ends a command that has reported a limit or a mask as failed. */
export class LimitsFailed extends Error {}

/** Removes control characters, so that names from files cannot inject terminal commands. */
function sanitize(text: string): string {
  const mayHaveControls = /[^\n -~µ]/.test(text);
  return mayHaveControls ? text.split("\n").map(toPrintable).join("\n") : text;
}

/** Prints a result. It resolves once the reader has taken it. */
export function print(text: string): Promise<void> {
  return write(`${sanitize(text)}\n`);
}

/** The first failure of standard output. Every later write throws it again. */
let outputFailure: Failure | undefined;

function toOutputFailure(error: unknown): Failure {
  // A closed pipe gives EOF on Windows.
  const isPipeClosed = ["EPIPE", "EOF", "ERR_STREAM_DESTROYED"].includes(Object(error).code);
  if (isPipeClosed) return new OutputClosed("The program that reads the output has ended.");
  return new Failure(`Cannot write to standard output: ${getMessage(error)}.`);
}

/** Writes to standard output unchanged. It resolves once the reader has taken it. */
export async function write(data: string | Uint8Array): Promise<void> {
  if (outputFailure) throw outputFailure;
  try {
    await new Promise<void>((resolve, reject) => {
      process.stdout.write(data, (error) => error ? reject(error) : resolve());
    });
  } catch (error) {
    outputFailure = toOutputFailure(error);
    throw outputFailure;
  }
}

/** Awaits a write, and returns false if the reader has closed the pipe. */
export async function awaitOutput(printing: Promise<void>): Promise<boolean> {
  try {
    await printing;
    return true;
  } catch (error) {
    if (error instanceof OutputClosed) return false;
    throw error;
  }
}

/** Whether standard error has failed. Notes are then dropped, and the command continues. */
let hasStderrFailed = false;

function writeStderr(text: string, done?: () => void): void {
  try {
    if (!hasStderrFailed) {
      process.stderr.write(text, done);
      return;
    }
  } catch {
    hasStderrFailed = true;
  }
  done?.();
}

/** Waits until both output streams are flushed, or have failed. */
export async function flush(): Promise<void> {
  await write("").catch(() => {});
  await new Promise<void>((done) => writeStderr("", done));
}

/** Prints a result for scripts. */
export function printJson(value: unknown): Promise<void> {
  return print(JSON.stringify(value, null, 2));
}

/** The time between updates of the progress line on a terminal. */
const TERMINAL_PROGRESS_MS = 100;
/** The limits of the time between progress lines in a pipe or a file. */
const MIN_LOGGED_PROGRESS_MS = 1000;
const MAX_LOGGED_PROGRESS_MS = 60_000;
/** Returns to the start of the line, and erases it. */
const ERASE_LINE = "\r\x1b[K";
/** Off a terminal, the interval is this fraction of the run time, to keep long logs short. */
const PROGRESS_INTERVAL_FRACTION = 0.1;

let isProgressShown = false;
let lastProgressAt = -Infinity;

/** Prints a note or an error on standard error. */
export function printNote(text: string): void {
  writeStderr(`${isProgressShown ? ERASE_LINE : ""}${sanitize(text)}\n`);
  isProgressShown = false;
}

/** Shows progress: in place on a terminal, and otherwise as lines at growing intervals. */
export function showProgress(text: () => string): void {
  const { isTTY } = process.stderr;
  const now = performance.now();
  const loggedMs = Math.min(
    MAX_LOGGED_PROGRESS_MS,
    Math.max(MIN_LOGGED_PROGRESS_MS, PROGRESS_INTERVAL_FRACTION * now),
  );
  if (now - lastProgressAt < (isTTY ? TERMINAL_PROGRESS_MS : loggedMs)) return;
  lastProgressAt = now;
  if (!isTTY) return printNote(text());
  // A wrapped line could not be erased.
  const line = sanitize(text()).slice(0, (process.stderr.columns || Infinity) - 1);
  writeStderr(ERASE_LINE + line);
  isProgressShown = true;
}

/** Erases the progress line. */
export function endProgress(): void {
  if (isProgressShown) writeStderr(ERASE_LINE);
  isProgressShown = false;
}

/** The width that is assumed when standard output is not a terminal. */
const DEFAULT_COLUMNS = 80;

/** Returns the width of standard output, in characters. */
export function getTerminalColumns(): number {
  return process.stdout.columns || DEFAULT_COLUMNS;
}

/** Formats rows as left-aligned columns. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const formatRow = (row: readonly string[]) =>
    row.map((cell, i) => toPrintable(cell).padEnd(widths[i])).join("  ").trimEnd();
  return rows.map(formatRow).join("\n");
}
