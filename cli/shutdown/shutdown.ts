/**
 * Ends a command cleanly, however it is ended: by a signal, or by an uncaught error.
 *
 * Work that can stop by itself runs in {@linkcode interruptible}, and gets an abort. Everything
 * that must be undone is registered with {@linkcode withCleanup}. If no such work is running, or a
 * second signal comes, the clean-ups are run directly and the process exits.
 *
 * The handlers are installed only inside those two functions. A handler runs only when the event
 * loop turns, so elsewhere it would keep Ctrl-C from ending a long calculation.
 */

import process from "node:process";
import { removeDrafts } from "../../formats/io/draft.ts";
import { setLongTimeout, sleep } from "../../internal/wait.ts";
import { endProgress, Failure, printNote } from "../terminal.ts";
import { getSignalPolicy, type SignalPolicy } from "./signals.ts";
import { formatDuration } from "../../internal/units.ts";

/** The reason of an abort by Ctrl-C or another signal. */
export const INTERRUPTED: Failure = new Failure("Interrupted.");

/** The reason of an abort by `--timeout`. */
export class TimedOut extends Failure {}

/** A signal within this time of the first is the same one again: npx and `timeout` forward it. */
const DUPLICATE_SIGNAL_MS = 500;
/** How long the clean-ups may take before the process exits without them. Opening takes seconds. */
const MAX_CLEANUP_MS = 10_000;
/** As in a shell, a process that a signal ended has this exit code plus the signal's number. */
const SIGNAL_EXIT_BASE = 128;
const POLL_INTERVAL_MS = 100;

const controllers = new Set<AbortController>();
const cleanups = new Set<() => unknown>();
let handlerUsers = 0;
let removeHandlers = () => {};
let firstSignalAt: number | undefined;
let isExiting = false;

/** Runs every clean-up, the newest first, and exits. */
async function cleanUpAndExit(code: number): Promise<void> {
  isExiting = true;
  endProgress();
  for (const controller of controllers) controller.abort(INTERRUPTED);
  const runCleanups = async () => {
    for (const cleanup of [...cleanups].reverse()) {
      try {
        await cleanup();
      } catch {
        // The other clean-ups must still run, and there may be no terminal left to report to.
      }
    }
  };
  await Promise.race([runCleanups(), sleep(MAX_CLEANUP_MS)]);
  process.exit(code);
}

function handleSignal(number: number): void {
  const isFirst = firstSignalAt === undefined;
  firstSignalAt ??= performance.now();
  if (!isFirst && performance.now() - firstSignalAt <= DUPLICATE_SIGNAL_MS) return;
  if (isExiting) process.exit(1);
  if (isFirst && controllers.size > 0) {
    for (const controller of controllers) controller.abort(INTERRUPTED);
  } else {
    cleanUpAndExit(isFirst ? SIGNAL_EXIT_BASE + number : 1);
  }
}

function handleUncaught(error: unknown): void {
  printNote(`error: ${error instanceof Error ? error.stack : error}`);
  if (!isExiting) cleanUpAndExit(1);
}

function ignoreSignal(): void {}

/** Installs the handlers, and returns a function that removes them. */
function installHandlers({ ending, ignored }: SignalPolicy): () => void {
  const listeners: [event: string, listener: (error: unknown) => void][] = [
    ...ending.map(({ name, number }): [string, () => void] => [name, () => handleSignal(number)]),
    ...ignored.map((name): [string, () => void] => [name, ignoreSignal]),
    ["uncaughtException", handleUncaught],
    ["unhandledRejection", handleUncaught],
    ["exit", removeDrafts],
  ];
  const installed = listeners.filter(([event, listener]) => {
    try {
      process.on(event, listener);
      return true;
    } catch {
      // This runtime cannot catch this signal on this system.
      return false;
    }
  });
  return () => {
    for (const [event, listener] of installed) process.off(event, listener);
  };
}

/** Runs `work` with the handlers installed. Unfinished output files are removed on any ending. */
export async function withShutdownHandlers<T>(work: () => Promise<T>): Promise<T> {
  const policy = await getSignalPolicy();
  if (handlerUsers === 0) {
    firstSignalAt = undefined;
    removeHandlers = installHandlers(policy);
  }
  handlerUsers++;
  try {
    return await work();
  } finally {
    // The work was ended by a clean-up, so its error must not be reported as the cause.
    if (isExiting) await new Promise(() => {});
    handlerUsers--;
    if (handlerUsers === 0) removeHandlers();
  }
}

/** Runs `work`, and then `cleanup` exactly once, even if a signal or an uncaught error intervenes. */
export function withCleanup<T>(cleanup: () => unknown, work: () => Promise<T>): Promise<T> {
  let cleaning: Promise<unknown> | undefined;
  const cleanUpOnce = () => {
    cleaning ??= (async () => await cleanup())();
    return cleaning;
  };
  return withShutdownHandlers(async () => {
    cleanups.add(cleanUpOnce);
    try {
      return await work();
    } finally {
      await cleanUpOnce().finally(() => cleanups.delete(cleanUpOnce));
    }
  });
}

/** Runs `work` with a signal that Ctrl-C or its like aborts, as does the end of `timeout` seconds. */
export function interruptible<T>(
  work: (signal: AbortSignal) => Promise<T>,
  timeout?: number,
): Promise<T> {
  return withShutdownHandlers(async () => {
    const controller = new AbortController();
    const expire = () =>
      controller.abort(new TimedOut(`--timeout ran out after ${formatDuration(timeout!)}.`));
    const cancelTimeout = timeout ? setLongTimeout(expire, timeout * 1000) : undefined;
    // An exit that began while the scope was being opened must not let the generator start.
    if (isExiting) throw INTERRUPTED;
    controllers.add(controller);
    try {
      return await work(controller.signal);
    } finally {
      controllers.delete(controller);
      cancelTimeout?.();
      endProgress();
    }
  });
}

/** Waits until `signal` is aborted or `seconds` have passed, calling `poll` at intervals. */
export async function waitForInterrupt(
  signal: AbortSignal,
  seconds = Infinity,
  poll?: () => Promise<void>,
): Promise<void> {
  const end = performance.now() + seconds * 1000;
  while (!signal.aborted && performance.now() < end) {
    await sleep(Math.min(POLL_INTERVAL_MS, end - performance.now()));
    await poll?.();
  }
}
