/** Examines the driver in a child process, so that a crash of the driver becomes a finding. */

import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";
import { LIBRARY_VARIABLE } from "../../drivers/loading/load.ts";
import { unbufferOutput } from "../../ffi/output.ts";
import { Notifier } from "../../internal/wait.ts";
import { note } from "../terminal.ts";
import { type Child, type Exit, startSelf } from "./child.ts";
import { type DoctorFlags, examine, type Step } from "./examine.ts";
import type { Finding } from "./finding.ts";

/** The flag that makes `doctor` the child. */
export const CHILD_FLAG = "--as-child";

/** What the child says. The driver may write to the same stream, so each message is marked. */
type Message = Finding | Step | { readonly trace: string } | { readonly done: true };
const MARK = "<ps2000a-doctor>";

/** A driver that is silent for this long hangs. Loading firmware takes several seconds. */
const SILENCE_SECONDS = 60;
/** How much of what the driver printed is shown. */
const PRINTED_LINES = 20;

/** The child's part: examines, and reports to its parent. */
export async function reportToParent(flags: DoctorFlags): Promise<void> {
  // A message must have left before the driver is called again.
  const send = (message: Message) =>
    new Promise((sent) => process.stdout.write(`${MARK}${JSON.stringify(message)}\n`, sent));
  await unbufferOutput();
  for await (const message of examine(flags, (trace) => void send({ trace }))) await send(message);
  await send({ done: true });
}

async function eachLine(stream: AsyncIterable<Uint8Array>, take: (line: string) => void) {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of stream) {
    const lines = (rest + decoder.decode(bytes, { stream: true })).split(/\r?\n/);
    rest = lines.pop()!;
    lines.forEach(take);
  }
  take(rest);
}

/** The child's messages, until it ends. Whatever else it writes goes to `printed`. */
async function* messagesOf(child: Child, printed: string[], onHang: () => void) {
  const queue: Message[] = [];
  const alarm = new Notifier();
  const take = (line: string) => {
    const [own, message] = line.split(MARK);
    if (own.trim()) printed.push(own);
    if (printed.length > PRINTED_LINES) printed.shift();
    // A crash may cut the last message short.
    if (message?.endsWith("}")) queue.push(JSON.parse(message));
    if (queue.length > 0) alarm.notify();
  };
  let open = true;
  Promise.allSettled([eachLine(child.stdout, take), eachLine(child.stderr, take)]).then(() => {
    open = false;
    alarm.notify();
  });
  while (open || queue.length > 0) {
    if (queue.length === 0) await alarm.wait(undefined, SILENCE_SECONDS * 1000);
    if (queue.length > 0) yield queue.shift()!;
    else if (open) return onHang();
  }
}

function helperAdvice(fault: string): string {
  return `${fault}, and older drivers crash without it. Install the vendor's ` +
    "picoipp, which on Linux is the separate package libpicoipp, or a newer PicoSDK.";
}

function howItEnded({ code, signal }: Exit, hung: boolean): string {
  if (hung) return `did not answer for ${SILENCE_SECONDS} s`;
  if (signal) return `crashed with ${signal}`;
  // Windows tells a crash by an exit code such as 0xC0000005.
  if (code! < 0 || code! > 255) return `crashed with 0x${(code! >>> 0).toString(16).toUpperCase()}`;
  return `ended the process with exit code ${code}`;
}

function crashOf({ step, during, lacks }: Step, how: string, printed: readonly string[]): Finding {
  const advice = lacks
    ? helperAdvice(lacks)
    : "Install PicoSDK again, and if this stays, report it with this output.";
  const output = printed.length > 0 ? ["It printed:", ...printed.map((line) => `  ${line}`)] : [];
  const detail = [`The driver ${how} ${during}.`, advice, ...output].join("\n");
  return { name: step, outcome: "failed", detail };
}

/** Examines within this process. What would explain a crash is said before it could happen. */
export async function* examineHere(flags: DoctorFlags): AsyncGenerator<Finding> {
  for await (const message of examine(flags, note)) {
    if ("outcome" in message) yield message;
    else if (message.lacks) {
      const remedy = process.versions.deno ? " With --allow-run, it survives a crash." : "";
      const detail = `Only if this command now ends with no result: ${helperAdvice(message.lacks)}`;
      yield { name: "Helper library", outcome: "seen", detail: detail + remedy };
    }
  }
}

/** Deno's permission to read a single variable does not pass to the child, so it is read here. */
async function libraryOfEnvironment(): Promise<string | undefined> {
  if (!process.versions.deno) return undefined;
  return (await loadBackend()).env(LIBRARY_VARIABLE) || undefined;
}

/** Examines in a child process, or within this one where no child can be started. */
export async function* examineApart(flags: DoctorFlags): AsyncGenerator<Finding> {
  const library = flags.library ?? await libraryOfEnvironment();
  const child = await startSelf([
    "doctor",
    CHILD_FLAG,
    ...library === undefined ? [] : [`--library=${library}`],
    ...flags.serial?.map((serial) => `--serial=${serial}`) ?? [],
    ...flags.selfTest ? ["--self-test"] : [],
    ...flags.trace ? ["--trace"] : [],
  ]);
  if (!child) return yield* examineHere(flags);
  const printed: string[] = [];
  let step: Step | undefined;
  let [done, hung] = [false, false];
  const onHang = () => {
    hung = true;
    child.kill();
  };
  for await (const message of messagesOf(child, printed, onHang)) {
    if ("outcome" in message) yield message;
    else if ("step" in message) step = message;
    else if ("trace" in message) note(message.trace);
    else done = true;
  }
  const exit = await child.status;
  // A child that never began was not started as this program was, and has not seen the driver.
  if (!step) return yield* examineHere(flags);
  if (done && exit.code === 0) {
    if (printed.length > 0) {
      yield { name: "Driver's output", outcome: "seen", detail: printed.join("\n") };
    }
    return;
  }
  const last = done ? { step: "Ending", during: "as the process ended" } : step;
  yield crashOf(last, howItEnded(exit, hung), printed);
}
