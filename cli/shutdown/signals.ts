/** The signals that end a process, and which of them the command should catch. */

import { Buffer } from "node:buffer";
import process from "node:process";

/** How the command treats signals while it has something to clean up. */
export interface SignalPolicy {
  /** The signals that end it, after the clean-up. */
  readonly ending: readonly EndingSignal[];
  /** The signals that it survives. Deno needs a listener for each, even if it was ignored before. */
  readonly ignored: readonly NodeJS.Signals[];
}

/** A signal whose default action ends the process. */
export interface EndingSignal {
  readonly name: NodeJS.Signals;
  /** Its POSIX number, which is the same on Linux and macOS unless noted. */
  readonly number: number;
}

const IS_MACOS = process.platform === "darwin";

const SIGHUP: EndingSignal = { name: "SIGHUP", number: 1 };
const SIGINT: EndingSignal = { name: "SIGINT", number: 2 };

/** SIGUSR1 is absent because Node and Deno start their debugger on it. */
const POSIX_SIGNALS: readonly EndingSignal[] = [
  SIGINT,
  { name: "SIGQUIT", number: 3 },
  { name: "SIGALRM", number: 14 },
  { name: "SIGTERM", number: 15 },
  { name: "SIGXCPU", number: 24 },
  { name: "SIGVTALRM", number: 26 },
  { name: "SIGUSR2", number: IS_MACOS ? 31 : 12 },
];

/** Ctrl-C, Ctrl-Break, and closing the console window. */
const WINDOWS_SIGNALS: readonly EndingSignal[] = [SIGINT, { name: "SIGBREAK", number: 21 }, SIGHUP];

/** More than `sizeof(struct sigaction)`, whose first field is the handler on Linux and macOS. */
const SIGACTION_BYTES = 256;
const SIG_IGN = 1;

/** Returns whether the process was started with SIGHUP ignored, as `nohup` starts it. */
async function isHangUpIgnored(): Promise<boolean> {
  // Node resets every signal to its default action when it starts.
  if (!process.versions.deno && !process.versions.bun) return false;
  // `nohup` always redirects standard error away from a terminal.
  if (process.stderr.isTTY) return false;
  try {
    const backend = await (await import("../../ffi/backend.ts")).loadBackend();
    const { sigaction } = backend.open(IS_MACOS ? "/usr/lib/libSystem.B.dylib" : "libc.so.6", {
      sigaction: { parameters: ["i32", "u64", "char*"], result: "i32", nonblocking: false },
    });
    const action = Buffer.alloc(SIGACTION_BYTES);
    sigaction!(SIGHUP.number, 0n, action);
    return action.readBigUInt64LE(0) === BigInt(SIG_IGN);
  } catch {
    // Without FFI there is no way to ask.
    return false;
  }
}

async function choosePolicy(): Promise<SignalPolicy> {
  if (process.platform === "win32") return { ending: WINDOWS_SIGNALS, ignored: [] };
  // With SIGXFSZ ignored, a file that reaches its size limit gives an error instead of a crash.
  return await isHangUpIgnored()
    ? { ending: POSIX_SIGNALS, ignored: ["SIGXFSZ", "SIGHUP"] }
    : { ending: [SIGHUP, ...POSIX_SIGNALS], ignored: ["SIGXFSZ"] };
}

let policy: Promise<SignalPolicy> | undefined;

/** Returns the policy. It is chosen once, since installing a handler hides what was inherited. */
export function getSignalPolicy(): Promise<SignalPolicy> {
  policy ??= choosePolicy();
  return policy;
}
