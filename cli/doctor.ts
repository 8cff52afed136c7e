/**
 * `ps2000a doctor`: diagnoses the installation, and prints a finding for each step.
 *
 * The examination (doctor/examine.ts) runs in a child process where possible, since a driver may
 * crash. `--self-test` adds checks, which pass or fail, and probes, which only describe what the
 * vendor's library does.
 */

import { type Command, Option } from "commander";
import process from "node:process";
import { invalidArgument } from "../internal/errors.ts";
import { VERSION } from "../internal/version.ts";
import { addDeviceFlags, checkSimFlags } from "./device.ts";
import type { DoctorFlags } from "./doctor/examine.ts";
import { type Finding, formatFinding } from "./doctor/finding.ts";
import {
  CHILD_FLAG,
  examineInChild,
  examineInProcess,
  reportToParent,
} from "./doctor/isolation.ts";
import { parseNumber } from "./quantities.ts";
import { Failure, print, printJson } from "./terminal.ts";

interface CommandFlags extends DoctorFlags {
  readonly asChild?: true;
}

function describeRuntime(): string {
  const { deno, bun, node } = process.versions;
  if (deno) return `Deno ${deno}`;
  if (bun) return `Bun ${bun}`;
  return `Node ${node}`;
}

function describeSystem(): Finding {
  const detail = `ps2000a ${VERSION} on ${describeRuntime()}, ${process.platform} ${process.arch}`;
  return { name: "System", outcome: "ok", detail };
}

function checkFlags(flags: CommandFlags): void {
  if (flags.simGain !== undefined && !flags.sim) {
    throw invalidArgument("--sim-gain needs --sim.", {
      path: ["--sim-gain"],
      value: flags.simGain,
    });
  }
  checkSimFlags(flags);
}

/** Examines the system, and returns the findings. Without --json, each is printed as it comes. */
async function collectFindings(flags: DoctorFlags): Promise<Finding[]> {
  const findings: Finding[] = [];
  const addFinding = async (finding: Finding) => {
    findings.push(finding);
    if (!flags.json) await print(formatFinding(finding));
  };
  await addFinding(describeSystem());
  if (flags.sim) await examineInProcess(flags, addFinding);
  else await examineInChild(flags, addFinding);
  return findings;
}

async function runDoctor(flags: CommandFlags): Promise<void> {
  checkFlags(flags);
  if (flags.asChild) return await reportToParent(flags);

  const findings = await collectFindings(flags);
  const failed = findings.filter(({ outcome }) => outcome === "failed").map(({ name }) => name);
  if (flags.json) await printJson({ ok: failed.length === 0, findings });
  if (failed.length > 0) throw new Failure(`These checks failed: ${failed.join(", ")}.`);
  if (flags.json) return;
  await print(
    flags.selfTest
      ? "\nAll checks passed. Paste this report into any bug report."
      : "\nAll is well. For more, connect the generator to channel A and add --self-test.",
  );
}

/** Adds the `doctor` command to the program. */
export function addDoctor(program: Command): void {
  const command = program.command("doctor")
    .description("say what is installed and attached, and what to do next");
  addDeviceFlags(command)
    .option(
      "--self-test",
      "check each mode; needs a plain lead from the generator to channel A, and drives ±1 V into it",
    )
    .option("--sim-gain <factor>", "give the simulated lead this gain; 0 cuts it", parseNumber)
    .option("--json", "print JSON")
    .addOption(new Option(CHILD_FLAG).hideHelp())
    .action(runDoctor);
}
