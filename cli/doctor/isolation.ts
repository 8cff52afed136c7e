/**
 * Examines the driver in a child process, so that a crash of the driver becomes a finding.
 *
 * The child reports on standard output. When its standard input closes, it switches the generator
 * off, closes the unit and exits. Unlike a signal, that works on Windows, and also when the parent
 * is killed.
 */

import process from "node:process";
import { LIBRARY_VARIABLE } from "../../drivers/loading/load.ts";
import { loadBackend } from "../../ffi/backend.ts";
import { INTERRUPTED, interruptible, withCleanup } from "../shutdown/shutdown.ts";
import { printNote } from "../terminal.ts";
import { type Child, startSelf } from "./child.ts";
import { describeCrash, describeCrashRisk } from "./crash.ts";
import { type DoctorFlags, examine, type Step } from "./examine.ts";
import type { Finding, FindingSink } from "./finding.ts";
import { type Ending, MessageReader, sendToParent } from "./messages.ts";
import { unbufferOutput } from "./unbuffer_output.ts";

/** The flag that makes `doctor` the child. */
export const CHILD_FLAG = "--as-child";

/** How long the child may take to clean up. It is less than the parent allows its own clean-ups. */
const MAX_CHILD_EXIT_MS = 8000;

/** The step to which a crash after the examination is attributed. */
const EXIT_STEP: Step = { step: "Ending", during: "as the process ended" };

/** Runs the examination in the child, and sends each result to the parent. */
export async function reportToParent(flags: DoctorFlags): Promise<void> {
  const stopRequest = new AbortController();
  const requestStop = () => stopRequest.abort(INTERRUPTED);
  process.stdin.on("end", requestStop);
  process.stdin.on("error", requestStop);
  process.stdin.resume();
  await unbufferOutput();

  const trace = (line: string) => void sendToParent({ trace: line });
  await interruptible(async (interrupt) => {
    const signal = AbortSignal.any([interrupt, stopRequest.signal]);
    try {
      await examine(flags, { report: sendToParent, trace, signal });
      await sendToParent({ ending: "complete" });
    } catch (error) {
      if (!signal.aborted) throw error;
      await sendToParent({ ending: "interrupted" });
    }
  });
}

/** Examines within this process, which a crash of the driver would end. */
export function examineInProcess(flags: DoctorFlags, sink: FindingSink): Promise<void> {
  const report = async (message: Finding | Step) => {
    if ("outcome" in message) await sink(message);
    else if (message.helperProblem) await sink(describeCrashRisk(message.helperProblem));
  };
  return interruptible((signal) => examine(flags, { report, trace: printNote, signal }));
}

/** Deno's permission to read a single variable does not pass to the child, so it is read here. */
async function readLibraryVariable(): Promise<string | undefined> {
  if (!process.versions.deno) return undefined;
  const backend = await loadBackend();
  return backend.env(LIBRARY_VARIABLE) || undefined;
}

async function startChild(flags: DoctorFlags): Promise<Child | undefined> {
  const args = ["doctor", CHILD_FLAG];
  const library = flags.library ?? await readLibraryVariable();
  if (library !== undefined) args.push(`--library=${library}`);
  for (const serial of flags.serial ?? []) args.push(`--serial=${serial}`);
  if (flags.selfTest) args.push("--self-test");
  if (flags.trace) args.push("--trace");
  return await startSelf(args);
}

/** Asks the child to clean up and exit, and kills it if a hung driver prevents that. */
async function stopChild(child: Child): Promise<void> {
  child.requestExit();
  const timer = setTimeout(() => {
    printNote("The driver does not answer, so the generator may still be on. Unplug the scope.");
    child.kill();
  }, MAX_CHILD_EXIT_MS);
  await child.status;
  clearTimeout(timer);
}

/** Passes on the child's findings, and one for a crash. Returns false if it never began. */
async function relayFindings(child: Child, sink: FindingSink): Promise<boolean> {
  const reader = new MessageReader(child);
  let lastStep: Step | undefined;
  let ending: Ending | undefined;
  for await (const message of reader.messages()) {
    if ("outcome" in message) await sink(message);
    else if ("step" in message) lastStep = message;
    else if ("trace" in message) printNote(message.trace);
    else ending = message.ending;
  }
  const { hasTimedOut: hasHung, driverOutput } = reader;
  if (hasHung) child.kill();
  // A pending read of standard input could delay the child's exit.
  child.requestExit();
  const exit = await child.status;

  if (ending === "interrupted") throw INTERRUPTED;
  if (!lastStep) return false;
  const isComplete = ending === "complete";
  if (!isComplete || exit.code !== 0) {
    const step = isComplete ? EXIT_STEP : lastStep;
    await sink(describeCrash({ step, exit, hasHung, driverOutput }));
  } else if (driverOutput.length > 0) {
    await sink({ name: "Driver's output", outcome: "seen", detail: driverOutput.join("\n") });
  }
  return true;
}

/** Examines in a child process. Returns false if none could be started. */
async function tryExamineInChild(
  flags: DoctorFlags,
  sink: FindingSink,
  signal: AbortSignal,
): Promise<boolean> {
  const child = await startChild(flags);
  if (!child) return false;
  let stopping: Promise<void> | undefined;
  const stopOnce = () => {
    stopping ??= stopChild(child);
    return stopping;
  };
  signal.addEventListener("abort", stopOnce);
  // An exit that an interrupt caused must not be reported as a crash of the driver.
  const sinkUntilAborted: FindingSink = async (finding) => {
    if (!signal.aborted) await sink(finding);
  };
  const hasBegun = await withCleanup(stopOnce, () => {
    if (signal.aborted) stopOnce();
    return relayFindings(child, sinkUntilAborted);
  });
  signal.throwIfAborted();
  return hasBegun;
}

/** Examines in a child process, or within this one where no child can be started. */
export async function examineInChild(flags: DoctorFlags, sink: FindingSink): Promise<void> {
  const hasExamined = await interruptible((signal) => tryExamineInChild(flags, sink, signal));
  if (!hasExamined) await examineInProcess(flags, sink);
}
