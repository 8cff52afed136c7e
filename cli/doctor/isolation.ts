/**
 * Examines the driver in a child process, so that a crash of the driver becomes a finding.
 *
 * The child reports on standard output. When its standard input closes, it switches the generator
 * off, closes the unit and exits. Unlike a signal, that works on Windows, and also when the parent
 * is killed.
 */

import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";
import { LIBRARY_VARIABLE } from "../../drivers/loading/load.ts";
import { unbufferOutput } from "./unbuffer_output.ts";
import { Notifier } from "../../internal/wait.ts";
import { printNote } from "../terminal.ts";
import { type Child, type Exit, startSelf } from "./child.ts";
import { type DoctorFlags, examine, type Step } from "./examine.ts";
import type { Finding, FindingSink } from "./finding.ts";
import { INTERRUPTED, interruptible, withCleanup } from "../shutdown/shutdown.ts";

/** The flag that makes `doctor` the child. */
export const CHILD_FLAG = "--as-child";

/** A message from the child. It has a prefix, because the driver may write to the same stream. */
type ChildMessage = Finding | Step | { readonly trace: string } | { readonly ending: Ending };
type Ending = "complete" | "interrupted";
const MESSAGE_PREFIX = "<ps2000a-doctor>";

/** A driver that is silent for this long has hung. Loading firmware takes several seconds. */
const MAX_SILENCE_SECONDS = 60;
/** How much of what the driver printed is shown. */
const MAX_PRINTED_LINES = 20;
/** How long the child may take to clean up. It is less than the parent allows its own clean-ups. */
const MAX_CHILD_EXIT_MS = 8000;

/** Runs the examination in the child, and sends each result to the parent. */
export async function reportToParent(flags: DoctorFlags): Promise<void> {
  // A message must be written before the next driver call, which may crash.
  const send = (message: ChildMessage) =>
    new Promise<void>((resolve) => {
      process.stdout.write(`${MESSAGE_PREFIX}${JSON.stringify(message)}\n`, () => resolve());
    });
  const parentRequest = new AbortController();
  const abort = () => parentRequest.abort(INTERRUPTED);
  process.stdin.on("end", abort).on("error", abort).resume();
  await unbufferOutput();
  await interruptible(async (interrupt) => {
    const signal = AbortSignal.any([interrupt, parentRequest.signal]);
    try {
      await examine(flags, { report: send, trace: (trace) => void send({ trace }), signal });
      await send({ ending: "complete" });
    } catch (error) {
      if (!signal.aborted) throw error;
      await send({ ending: "interrupted" });
    }
  });
}

async function forEachLine(stream: AsyncIterable<Uint8Array>, take: (line: string) => void) {
  const decoder = new TextDecoder();
  let partialLine = "";
  for await (const bytes of stream) {
    const lines = (partialLine + decoder.decode(bytes, { stream: true })).split(/\r?\n/);
    partialLine = lines.pop()!;
    lines.forEach(take);
  }
  take(partialLine);
}

/** The child's messages, until it ends. Whatever else it writes goes to `printed`. */
async function* readMessages(child: Child, printed: string[], onHang: () => void) {
  const queue: ChildMessage[] = [];
  const alarm = new Notifier();
  const take = (line: string) => {
    const [driverText, message] = line.split(MESSAGE_PREFIX);
    if (driverText.trim()) printed.push(driverText);
    if (printed.length > MAX_PRINTED_LINES) printed.shift();
    // A crash may cut the last message short.
    if (message?.endsWith("}")) queue.push(JSON.parse(message));
    if (queue.length > 0) alarm.notify();
  };
  let open = true;
  Promise.allSettled([forEachLine(child.stdout, take), forEachLine(child.stderr, take)]).then(
    () => {
      open = false;
      alarm.notify();
    },
  );
  while (open || queue.length > 0) {
    if (queue.length === 0) await alarm.wait(undefined, MAX_SILENCE_SECONDS * 1000);
    if (queue.length > 0) yield queue.shift()!;
    else if (open) return onHang();
  }
}

function adviseOnHelper(fault: string): string {
  return `${fault}, and older drivers crash without it. Install the vendor's ` +
    "picoipp, which on Linux is the separate package libpicoipp, or a newer PicoSDK.";
}

function describeExit({ code, signal }: Exit, hung: boolean): string {
  if (hung) return `did not answer for ${MAX_SILENCE_SECONDS} s`;
  if (signal) return `crashed with ${signal}`;
  // Windows reports a crash as an exit code such as 0xC0000005.
  if (code! < 0 || code! > 255) return `crashed with 0x${(code! >>> 0).toString(16).toUpperCase()}`;
  return `ended the process with exit code ${code}`;
}

function describeCrash(
  { step, during, helperProblem }: Step,
  how: string,
  printed: readonly string[],
): Finding {
  const advice = helperProblem
    ? adviseOnHelper(helperProblem)
    : "Install PicoSDK again, and if this stays, report it with this output.";
  const output = printed.length > 0 ? ["It printed:", ...printed.map((line) => `  ${line}`)] : [];
  const detail = [`The driver ${how} ${during}.`, advice, ...output].join("\n");
  return { name: step, outcome: "failed", detail };
}

/** Examines within this process. What would explain a crash is said before it could happen. */
export function examineInProcess(flags: DoctorFlags, sink: FindingSink): Promise<void> {
  const report = async (message: Finding | Step) => {
    if ("outcome" in message) return await sink(message);
    if (!message.helperProblem) return;
    const remedy = process.versions.deno ? " With --allow-run, it survives a crash." : "";
    const detail = `Only if this command now ends with no result: ${
      adviseOnHelper(message.helperProblem)
    }`;
    await sink({ name: "Helper library", outcome: "seen", detail: detail + remedy });
  };
  return interruptible((signal) => examine(flags, { report, trace: printNote, signal }));
}

/** Deno's permission to read a single variable does not pass to the child, so it is read here. */
async function readLibraryVariable(): Promise<string | undefined> {
  if (!process.versions.deno) return undefined;
  return (await loadBackend()).env(LIBRARY_VARIABLE) || undefined;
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

/** Asks the child to clean up and exit, and kills it if a hung driver keeps it from that. */
async function stopChild(child: Child): Promise<void> {
  child.requestExit();
  const timer = setTimeout(() => {
    printNote("The driver does not answer, so the generator may still be on. Unplug the scope.");
    child.kill();
  }, MAX_CHILD_EXIT_MS);
  await child.status;
  clearTimeout(timer);
}

/** Passes on what the child reports. Returns false if it never began the examination. */
async function followChild(child: Child, sink: FindingSink): Promise<boolean> {
  const printed: string[] = [];
  let step: Step | undefined;
  let ending: Ending | undefined;
  let hasHung = false;
  const onHang = () => {
    hasHung = true;
    child.kill();
  };
  for await (const message of readMessages(child, printed, onHang)) {
    if ("outcome" in message) await sink(message);
    else if ("step" in message) step = message;
    else if ("trace" in message) printNote(message.trace);
    else ending = message.ending;
  }
  // A pending read of standard input could delay the child's exit.
  child.requestExit();
  const exit = await child.status;
  if (ending === "interrupted") throw INTERRUPTED;
  if (!step) return false;
  if (ending !== "complete" || exit.code !== 0) {
    const lastStep = ending ? { step: "Ending", during: "as the process ended" } : step;
    await sink(describeCrash(lastStep, describeExit(exit, hasHung), printed));
  } else if (printed.length > 0) {
    await sink({ name: "Driver's output", outcome: "seen", detail: printed.join("\n") });
  }
  return true;
}

/** Examines in a child process, or within this one where no child can be started. */
export async function examineInChild(flags: DoctorFlags, sink: FindingSink): Promise<void> {
  const hasExamined = await interruptible(async (signal) => {
    const child = await startChild(flags);
    if (!child) return false;
    let stopping: Promise<void> | undefined;
    const stop = () => stopping ??= stopChild(child);
    signal.addEventListener("abort", stop);
    // After an interrupt, the child's ending is no finding about the driver.
    const sinkUntilAborted: FindingSink = async (finding) => {
      if (!signal.aborted) await sink(finding);
    };
    const hasBegun = await withCleanup(stop, () => {
      if (signal.aborted) stop();
      return followChild(child, sinkUntilAborted);
    });
    signal.throwIfAborted();
    return hasBegun;
  });
  if (!hasExamined) await examineInProcess(flags, sink);
}
