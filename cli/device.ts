/** The options that choose a driver and a scope. */

import { type Command, Option } from "commander";
import { invalidArgument } from "../internal/errors.ts";
import type { DriverOptions } from "../scope/open.ts";
import type { Scope } from "../scope/scope.ts";
import type { SimulatedInput, SimulatedScope, SimulatorOptions } from "../sim/options.ts";
import { readAuxiliaryFile, type ReadingFlags, requireSingleCapture } from "./input.ts";
import { collectRepeated, parseVolts } from "./quantities.ts";
import { parseSimInput } from "./sim_inputs.ts";
import { printNote } from "./terminal.ts";
import { withCleanup } from "./shutdown/shutdown.ts";

/** The values of the device flags. */
export interface DeviceFlags extends ReadingFlags {
  readonly sim?: string;
  readonly simInput?: [string, SimulatedInput][];
  readonly simNoise?: number;
  readonly library?: string;
  readonly serial?: string[];
  readonly replay?: string;
  readonly trace?: true;
  readonly json?: true;
}

/** The simulator options that a command supplies by default. */
export type SimulatorDefaults = SimulatedScope & Pick<SimulatorOptions, "clock">;

/** Adds the flags that choose a driver and a scope. */
export function addDeviceFlags(command: Command): Command {
  return command.optionsGroup("Device:")
    .option("--serial <serial>", "the scope to use, from `list`", collectRepeated(String))
    .addOption(
      new Option("--library <path>", "the vendor's library, if it is not in its usual place")
        .conflicts("sim"),
    )
    .option("--sim [model]", "use the simulator, as a 2208B MSO or this model")
    .option(
      "--sim-input <spec>",
      "its signal: A=3.3V, A=sine:1kHz:2Vpp:0V, A=glitch, A=pulses, A=generator, B=low-pass:1kHz",
      collectRepeated(parseSimInput),
    )
    .option("--sim-noise <volts>", "the RMS noise at each of its inputs", parseVolts)
    .addOption(
      new Option("--replay <file>", "feed the simulator's inputs from a capture")
        .conflicts("simInput"),
    )
    .option("--trace", "print each driver call with its arguments and status")
    .optionsGroup("Options:");
}

/** Refuses the simulator's flags where a real scope would be used. */
export function checkSimFlags({ sim, replay, simInput, simNoise }: DeviceFlags): void {
  const given = { "--replay": replay, "--sim-input": simInput, "--sim-noise": simNoise };
  const [flag] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (flag && sim === undefined) {
    throw invalidArgument(`${flag} feeds the simulator.`, { path: [flag], remedy: "Add --sim." });
  }
}

async function buildSimulatedSignals(
  flags: DeviceFlags,
  defaults: SimulatedScope,
): Promise<SimulatedScope> {
  const { replay, simInput = [], simNoise: noise } = flags;
  if (replay !== undefined) {
    return { replay: requireSingleCapture(replay, await readAuxiliaryFile(replay, flags)), noise };
  }
  const inputs = { ...defaults.inputs, ...Object.fromEntries(simInput) };
  return { ...defaults, inputs, noise: noise ?? defaults.noise };
}

/** Creates the driver options for the flags. `defaults` apply only to the simulator. */
export async function createDriverOptions(
  flags: DeviceFlags,
  { clock, ...defaults }: SimulatorDefaults = {},
): Promise<DriverOptions> {
  const trace = flags.trace && printNote;
  if (flags.sim === undefined) {
    checkSimFlags(flags);
    return { library: flags.library, trace };
  }
  const { SimulatedDriver } = await import("../sim/driver.ts");
  const model = flags.sim;
  const signals = await buildSimulatedSignals(flags, defaults);
  const scopes = (flags.serial ?? [undefined]).map((serial) => ({ ...signals, model, serial }));
  return { driver: new SimulatedDriver({ scopes, clock }), trace };
}

/** Opens each scope that the flags name, for as long as `work` runs. */
export async function withScopes<T>(
  flags: DeviceFlags,
  work: (scopes: Scope[]) => Promise<T>,
  defaults?: SimulatorDefaults,
): Promise<T> {
  const driver = await createDriverOptions(flags, defaults);
  // Imported on demand, so that commands that only read a file start sooner.
  const { Scope } = await import("../scope/scope.ts");
  const openings: Promise<Scope>[] = [];
  // A scope that is still being opened when the command is ended must be closed too.
  const closeAll = () =>
    Promise.all(openings.map((opening) => opening.then((scope) => scope.close(), () => {})));
  return await withCleanup(closeAll, async () => {
    const scopes: Scope[] = [];
    for (const serial of flags.serial ?? [undefined]) {
      const opening = Scope.open({ ...driver, serial });
      openings.push(opening);
      scopes.push(await opening);
    }
    return await work(scopes);
  });
}

/** Opens one scope for as long as `work` runs. */
export function withScope<T>(
  flags: DeviceFlags,
  work: (scope: Scope) => Promise<T>,
  defaults?: SimulatorDefaults,
): Promise<T> {
  if ((flags.serial?.length ?? 0) > 1) {
    throw invalidArgument("This command takes one --serial.", {
      path: ["--serial"],
      remedy: "Run it once for each scope.",
    });
  }
  return withScopes(flags, ([scope]) => work(scope), defaults);
}
