/** The options that choose a driver and a scope. */

import { type Command, Option } from "commander";
import { invalid } from "../errors.ts";
import { readCapture } from "../formats/mod.ts";
import type { DriverOptions } from "../scope/open.ts";
import type { Scope } from "../scope/scope.ts";
import type { SimulatedScope, SimulatorOptions } from "../sim/options.ts";
import { each } from "./quantities.ts";
import { note } from "./terminal.ts";

/** The values of those options. */
export interface DeviceFlags {
  readonly sim?: string;
  readonly library?: string;
  readonly serial?: string[];
  readonly replay?: string;
  readonly trace?: true;
  readonly json?: true;
}

/** What a command tells the simulator. */
export type Bench = SimulatedScope & Pick<SimulatorOptions, "clock">;

/** Adds them to a command. */
export function deviceOptions(command: Command): Command {
  return command.optionsGroup("Device:")
    .option("--serial <serial>", "the scope to use, from `list`", each(String))
    .addOption(
      new Option("--library <path>", "the vendor's library, if it is not in its usual place")
        .conflicts("sim"),
    )
    .option("--sim [model]", "use the simulator, as a 2208B MSO or this model")
    .option("--replay <file>", "feed the simulator's inputs from a capture")
    .option("--trace", "print each driver call with its arguments and status")
    .optionsGroup("Options:");
}

/** The driver that the flags choose. `bench` adds to what the simulator is told. */
export async function driverOf(
  flags: DeviceFlags,
  { clock, ...bench }: Bench = {},
): Promise<DriverOptions> {
  const trace = flags.trace && note;
  if (flags.sim === undefined) {
    if (flags.replay !== undefined) throw invalid("--replay feeds the simulator. Add --sim.");
    return { library: flags.library, trace };
  }
  const { SimulatedDriver } = await import("../sim/driver.ts");
  const model = flags.sim;
  const signals = flags.replay === undefined ? bench : { replay: await readCapture(flags.replay) };
  const scopes = (flags.serial ?? [undefined]).map((serial) => ({ ...signals, model, serial }));
  return { driver: new SimulatedDriver({ scopes, clock }), trace };
}

/** Opens each scope that the flags name, for as long as `work` runs. */
export async function withScopes<T>(
  flags: DeviceFlags,
  work: (scopes: Scope[]) => Promise<T>,
  bench?: Bench,
): Promise<T> {
  const driver = await driverOf(flags, bench);
  // A command that reads a file starts sooner without it.
  const { Scope } = await import("../scope/scope.ts");
  const scopes: Scope[] = [];
  try {
    for (const serial of flags.serial ?? [undefined]) {
      scopes.push(await Scope.open({ ...driver, serial }));
    }
    return await work(scopes);
  } finally {
    await Promise.all(scopes.map((scope) => scope.close()));
  }
}

/** The same for a command that takes one scope. */
export function withScope<T>(
  flags: DeviceFlags,
  work: (scope: Scope) => Promise<T>,
  bench?: Bench,
): Promise<T> {
  if ((flags.serial?.length ?? 0) > 1) {
    throw invalid("This command takes one --serial. Run it once for each scope.");
  }
  return withScopes(flags, ([scope]) => work(scope), bench);
}
