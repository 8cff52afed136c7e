/** The findings about a driver that crashes or hangs. */

import process from "node:process";
import type { Exit } from "./child.ts";
import type { Step } from "./examine.ts";
import type { Finding } from "./finding.ts";
import { MAX_SILENCE_SECONDS } from "./messages.ts";

/** Windows reports a crash as an exit code outside 0 to 255, such as 0xC0000005. */
const MAX_ORDINARY_EXIT_CODE = 255;

/** How the child process ended abnormally. */
export interface Crash {
  /** What the child was doing. */
  readonly step: Step;
  readonly exit: Exit;
  /** Whether it was killed because it had stopped answering. */
  readonly hasHung: boolean;
  readonly driverOutput: readonly string[];
}

function adviseOnHelper(helperProblem: string): string {
  return `${helperProblem}, and older drivers crash without it. Install the vendor's ` +
    "picoipp, which on Linux is the separate package libpicoipp, or a newer PicoSDK.";
}

function describeExit({ code, signal }: Exit): string {
  if (signal) return `crashed with ${signal}`;
  if (code !== null && (code < 0 || code > MAX_ORDINARY_EXIT_CODE)) {
    const unsignedCode = code >>> 0;
    return `crashed with 0x${unsignedCode.toString(16).toUpperCase()}`;
  }
  return `ended the process with exit code ${code}`;
}

/** Describes a crash as a failure of the step in which it happened. */
export function describeCrash({ step, exit, hasHung, driverOutput }: Crash): Finding {
  const event = hasHung ? `did not answer for ${MAX_SILENCE_SECONDS} s` : describeExit(exit);
  const advice = step.helperProblem
    ? adviseOnHelper(step.helperProblem)
    : "Install PicoSDK again, and if this stays, report it with this output.";
  const lines = [`The driver ${event} ${step.during}.`, advice];
  if (driverOutput.length > 0) lines.push("It printed:");
  for (const line of driverOutput) lines.push(`  ${line}`);
  return { name: step.step, outcome: "failed", detail: lines.join("\n") };
}

/** Explains a possible crash in advance, for a process that would not survive it. */
export function describeCrashRisk(helperProblem: string): Finding {
  const warning = `Only if this command now ends with no result: ${adviseOnHelper(helperProblem)}`;
  const remedy = process.versions.deno ? " With --allow-run, it survives a crash." : "";
  return { name: "Helper library", outcome: "seen", detail: warning + remedy };
}
