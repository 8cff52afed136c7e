/** What commands print, and how they are interrupted. */

import process from "node:process";
import { printable } from "../formats/names.ts";
import { sleep } from "../scope/waiting.ts";

/** A failure that needs no more than its message. */
export class Failure extends Error {}

/** Names from files and devices must not act on the terminal. */
function safe(text: string): string {
  return /[^\n -~µ]/.test(text) ? text.split("\n").map(printable).join("\n") : text;
}

/** Prints a result. It resolves once the reader has taken it. */
export function print(text: string): Promise<void> {
  return new Promise((resolve) => process.stdout.write(`${safe(text)}\n`, () => resolve()));
}

/** Prints a result for scripts. */
export function printJson(value: unknown): Promise<void> {
  return print(JSON.stringify(value, null, 2));
}

let progressShown = false;
let progressAt = -Infinity;

/** Prints a remark or an error. */
export function note(text: string): void {
  process.stderr.write(`${progressShown ? "\r\x1b[K" : ""}${safe(text)}\n`);
  progressShown = false;
}

/** Shows how far a command is: in place on a terminal, and else once a second. */
export function progress(text: () => string): void {
  const { isTTY } = process.stderr;
  if (performance.now() - progressAt < (isTTY ? 100 : 1000)) return;
  progressAt = performance.now();
  if (!isTTY) return note(text());
  process.stderr.write(`\r\x1b[K${safe(text())}`);
  progressShown = true;
}

/** Takes the progress line away. */
export function endProgress(): void {
  if (progressShown) process.stderr.write("\r\x1b[K");
  progressShown = false;
}

/** Lines up rows in columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  return rows.map((row) =>
    row.map((cell, i) => printable(cell).padEnd(widths[i])).join("  ").trimEnd()
  ).join("\n");
}

/** The reason of a signal that Ctrl-C aborted. */
export const INTERRUPTED: Failure = new Failure("Interrupted.");

/** Runs `work` with a signal that Ctrl-C aborts, and so does the end of `timeout` seconds. */
export async function interruptible<T>(
  work: (signal: AbortSignal) => Promise<T>,
  timeout?: number,
): Promise<T> {
  const controller = new AbortController();
  // A second Ctrl-C does not wait for the clean-up.
  const interrupt = () =>
    controller.signal.aborted ? process.exit(1) : controller.abort(INTERRUPTED);
  const late = new Failure(
    `Nothing finished within ${timeout} s. Check the trigger, or add --auto.`,
  );
  const timer = timeout
    ? setTimeout(() => controller.abort(late), Math.min(timeout * 1000, 2 ** 31 - 1))
    : undefined;
  const signals = process.platform === "win32"
    ? ["SIGINT"] as const
    : ["SIGINT", "SIGTERM"] as const;
  for (const name of signals) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    for (const name of signals) process.off(name, interrupt);
    endProgress();
  }
}

/** Waits until the signal is aborted, or for some seconds. It keeps the process alive. */
export async function until(
  signal: AbortSignal,
  seconds = Infinity,
  each?: () => Promise<void>,
): Promise<void> {
  const end = performance.now() + seconds * 1000;
  while (!signal.aborted && performance.now() < end) {
    await sleep(Math.min(100, end - performance.now()));
    await each?.();
  }
}
