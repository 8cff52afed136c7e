/** `ps2000a doctor`: diagnoses the installation, and runs the self-test. */

import { type Command, Option } from "commander";
import process from "node:process";
import { invalidArgument } from "../internal/errors.ts";
import { VERSION } from "../internal/version.ts";
import { addDeviceFlags, checkSimFlags } from "./device.ts";
import type { DoctorFlags } from "./doctor/examine.ts";
import type { Finding } from "./doctor/finding.ts";
import {
  CHILD_FLAG,
  examineInChild,
  examineInProcess,
  reportToParent,
} from "./doctor/isolation.ts";
import { parseNumber } from "./quantities.ts";
import { Failure, print, printJson } from "./terminal.ts";

interface Flags extends DoctorFlags {
  readonly asChild?: true;
}

function describeRuntime(): string {
  const { deno, bun, node } = process.versions;
  const name = deno ? `Deno ${deno}` : bun ? `Bun ${bun}` : `Node ${node}`;
  return `ps2000a ${VERSION} on ${name}, ${process.platform} ${process.arch}`;
}

const OUTCOME_WIDTH = 8;
const NAME_WIDTH = 20;

function formatFinding({ outcome, name, detail }: Finding): string {
  const mark = outcome === "failed" ? "FAILED" : outcome;
  const indented = detail.replaceAll("\n", `\n${" ".repeat(OUTCOME_WIDTH + NAME_WIDTH)}`);
  return mark.padEnd(OUTCOME_WIDTH) + name.padEnd(NAME_WIDTH) + indented;
}

async function run(flags: Flags): Promise<void> {
  if (flags.simGain !== undefined && !flags.sim) {
    throw invalidArgument("--sim-gain needs --sim.", {
      path: ["--sim-gain"],
      value: flags.simGain,
    });
  }
  checkSimFlags(flags);
  if (flags.asChild) return await reportToParent(flags);
  const findings: Finding[] = [];
  const addFinding = async (finding: Finding) => {
    findings.push(finding);
    if (!flags.json) await print(formatFinding(finding));
  };
  await addFinding({ name: "System", outcome: "ok", detail: describeRuntime() });
  if (flags.sim) await examineInProcess(flags, addFinding);
  else await examineInChild(flags, addFinding);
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
  addDeviceFlags(
    program.command("doctor").description(
      "say what is installed and attached, and what to do next",
    ),
  )
    .option(
      "--self-test",
      "check each mode; needs a plain lead from the generator to channel A, and drives ±1 V into it",
    )
    .option("--sim-gain <factor>", "give the simulated lead this gain; 0 cuts it", parseNumber)
    .option("--json", "print JSON")
    .addOption(new Option(CHILD_FLAG).hideHelp())
    .action(run);
}
