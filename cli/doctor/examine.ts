/** Looks at the driver and the scope, step by step. */

import { PicoError } from "../../errors.ts";
import { loadBackend } from "../../ffi/backend.ts";
import type { Driver } from "../../ffi/driver.ts";
import { helperFault } from "../../ffi/helper.ts";
import { loadNativeDriver } from "../../ffi/load.ts";
import { traced } from "../../ffi/trace.ts";
import { driverVersion } from "../../scope/read_info.ts";
import { Scope } from "../../scope/scope.ts";
import { type DeviceFlags, driverOf } from "../device.ts";
import { explain } from "../flags.ts";
import type { Finding } from "./finding.ts";
import { observe, PROBES, RATE_PROBE } from "./observe.ts";
import { selfTest } from "./self_test.ts";

/** The command's flags. */
export interface DoctorFlags extends DeviceFlags {
  readonly selfTest?: true;
  readonly simGain?: number;
}

/** What is about to be tried, for the report if the driver does not come back from it. */
export interface Step {
  /** The name of the finding that would fail. */
  readonly step: string;
  /** Such as "while opening the scope". */
  readonly during: string;
  /** What is wrong with a library that older drivers need for this step. */
  readonly lacks?: string;
}

const UNPLUGGING: Finding = {
  name: "Unplugging",
  outcome: "seen",
  detail: "not tried; pull the cable during `ps2000a generate`, whose error names the status",
};

function* describe({ info }: Scope, others: readonly string[]): Generator<Finding> {
  const { firmwareVersion1 = "unknown", usbVersion } = info.details;
  const versions = `driver ${info.driverVersion}, firmware ${firmwareVersion1}, USB ${usbVersion}`;
  yield { name: "Scope", outcome: "ok", detail: `${info.model} ${info.serial}; ${versions}` };
  if (others.length > 0) {
    yield { name: "Also attached", outcome: "seen", detail: others.join(", ") };
  }
  if (usbVersion === "1.1") {
    yield { name: "USB", outcome: "seen", detail: "USB 1.1 is slow. Use a USB 2.0 port." };
  }
}

async function* examineScope(driver: Driver, flags: DoctorFlags): AsyncGenerator<Finding | Step> {
  const free = await Scope.list({ driver });
  const scope = await Scope.open({ driver, serial: flags.serial?.[0] });
  const { serial } = scope.info;
  const others = free.map((other) => other.serial).filter((other) => other !== serial);
  try {
    yield* describe(scope, others);
    yield { step: "Checks", during: "in the check after the last one above" };
    if (flags.selfTest) yield* selfTest(scope);
  } finally {
    await scope.close();
  }
  yield* observe(driver, serial, others, RATE_PROBE);
  if (!flags.selfTest) return;
  yield* observe(driver, serial, others, PROBES);
  yield UNPLUGGING;
}

/** Every finding, each after the step that leads to it. `trace` gets the lines of --trace. */
export async function* examine(
  flags: DoctorFlags,
  trace: (line: string) => void,
): AsyncGenerator<Finding | Step> {
  const gain = flags.simGain ?? 1;
  const lead = gain === 1
    ? "generator"
    : (time: number, generator: (time: number) => number) => gain * generator(time);
  const options = await driverOf(flags, { inputs: { A: lead } });
  let name = "Driver";
  try {
    yield { step: name, during: "while it was being loaded" };
    const native = options.driver ? undefined : await loadNativeDriver(options.library);
    const plain = native ?? options.driver!;
    const driver = flags.trace ? traced(plain, trace) : plain;
    const detail = native
      ? `${native.path}, version ${await driverVersion(driver)}`
      : "the simulator, so nothing here is about hardware";
    yield { name, outcome: "ok", detail };

    name = "Scope";
    const lacks = native && await helperFault(await loadBackend(), native.path);
    yield { step: name, during: "while looking for a scope and opening it", lacks };
    yield* examineScope(driver, flags);
  } catch (error) {
    if (!(error instanceof PicoError)) throw error;
    yield { name, outcome: "failed", detail: `${explain(error)} [${error.code}]` };
  }
}
