/** `ps2000a doctor`. */

import type { Command } from "commander";
import process from "node:process";
import { invalid, messageOf, PicoError } from "../errors.ts";
import { loadNativeDriver } from "../ffi/load.ts";
import { traced } from "../ffi/trace.ts";
import { Scope } from "../scope/scope.ts";
import { VERSION } from "../version.ts";
import { type DeviceFlags, deviceOptions, driverOf } from "./device.ts";
import { type Finding, selfTest } from "./doctor/self_test.ts";
import { observe } from "./doctor/observe.ts";
import { plain } from "./quantities.ts";
import { Failure, print, printJson } from "./terminal.ts";

interface Flags extends DeviceFlags {
  readonly selfTest?: true;
  readonly simGain?: number;
}

function runtime(): string {
  const { deno, bun, node } = process.versions;
  const name = deno ? `Deno ${deno}` : bun ? `Bun ${bun}` : `Node ${node}`;
  return `ps2000a ${VERSION} on ${name}, ${process.platform} ${process.arch}`;
}

async function* examine(flags: Flags): AsyncGenerator<Finding> {
  yield { name: "System", outcome: "ok", detail: runtime() };
  const gain = flags.simGain ?? 1;
  const lead = gain === 1
    ? "generator"
    : (time: number, generator: (time: number) => number) => gain * generator(time);
  const options = await driverOf(flags, { inputs: { A: lead } });
  let name = "Driver";
  try {
    const native = options.driver ? undefined : await loadNativeDriver(options.library);
    const [driver, { trace }] = [native ?? options.driver!, options];
    yield {
      name,
      outcome: "ok",
      detail: native?.path ?? "the simulator, so nothing here is about hardware",
    };

    name = "Scope";
    const free = await Scope.list({ driver, trace });
    const scope = await Scope.open({ driver, trace, serial: flags.serial?.[0] });
    const { model, serial, driverVersion, details } = scope.info;
    const others = free.map((other) => other.serial).filter((other) => other !== serial);
    try {
      const versions = `driver ${driverVersion}, firmware ${
        details.firmwareVersion1 ?? "unknown"
      }, USB ${details.usbVersion}`;
      yield { name, outcome: "ok", detail: `${model} ${serial}; ${versions}` };
      if (others.length > 0) {
        yield { name: "Also attached", outcome: "seen", detail: others.join(", ") };
      }
      if (details.usbVersion === "1.1") {
        yield { name: "USB", outcome: "seen", detail: "USB 1.1 is slow. Use a USB 2.0 port." };
      }
      if (flags.selfTest) yield* selfTest(scope);
    } finally {
      await scope.close();
    }
    if (flags.selfTest) yield* observe(trace ? traced(driver, trace) : driver, serial, others);
  } catch (error) {
    if (!(error instanceof PicoError)) throw error;
    yield { name, outcome: "failed", detail: `${messageOf(error)} [${error.code}]` };
  }
}

async function run(flags: Flags): Promise<void> {
  if (flags.simGain !== undefined && !flags.sim) throw invalid("--sim-gain needs --sim.");
  const findings: Finding[] = [];
  for await (const finding of examine(flags)) {
    findings.push(finding);
    const { outcome, name, detail } = finding;
    const mark = outcome === "failed" ? "FAILED" : outcome;
    if (!flags.json) {
      await print(
        `${mark.padEnd(8)}${name.padEnd(20)}${detail.replaceAll("\n", `\n${" ".repeat(28)}`)}`,
      );
    }
  }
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

/** Adds the command. */
export function addDoctor(program: Command): void {
  deviceOptions(
    program.command("doctor").description(
      "say what is installed and attached, and what to do next",
    ),
  )
    .option(
      "--self-test",
      "check each mode; needs a plain lead from the generator to channel A, and drives ±1 V into it",
    )
    .option("--sim-gain <factor>", "give the simulated lead this gain; 0 cuts it", plain)
    .option("--json", "print JSON")
    .action(run);
}
