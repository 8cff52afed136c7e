/** `ps2000a view`. */

import type { Command } from "commander";
import process from "node:process";
import { integer } from "../check.ts";
import { invalid, messageOf } from "../errors.ts";
import { Scope } from "../scope/scope.ts";
import type { SimulatedScope } from "../sim/options.ts";
import { Source } from "../viewer/source.ts";
import { type DeviceFlags, deviceOptions, driverOf } from "./device.ts";
import { nameOf, type PartFlags, partOptions, readPart } from "./input.ts";
import { count } from "./quantities.ts";
import { Failure, interruptible, note, print, until } from "./terminal.ts";

interface Flags extends DeviceFlags, PartFlags {
  readonly port: number;
  readonly open: boolean;
}

/** The generator on A, and on B through a 1 kHz RC low-pass. */
const BENCH: SimulatedScope = { noise: 0.006, inputs: { A: "generator", B: { lowPass: 1e3 } } };

async function openBrowser(url: string): Promise<void> {
  const { spawn } = await import("node:child_process");
  const [command, ...args] = process.platform === "win32"
    ? ["rundll32", "url.dll,FileProtocolHandler"]
    : [process.platform === "darwin" ? "open" : "xdg-open"];
  const failed = () => note("No browser could be started. Open the address yourself.");
  try {
    spawn(command, [...args, url], { stdio: "ignore", detached: true }).on("error", failed).unref();
  } catch {
    failed();
  }
}

async function show(source: Source, title: string, flags: Flags): Promise<void> {
  const { serve } = await import("../viewer/server.ts");
  const viewer = await serve(source, title, flags.port).catch((error) => {
    const advice = error.name === "NotCapable"
      ? "Run again with --allow-net."
      : "Choose another with --port.";
    throw new Failure(`Cannot listen on port ${flags.port}: ${messageOf(error)}. ${advice}`);
  });
  await interruptible(async (signal) => {
    await print(viewer.url);
    note("Ctrl-C ends the viewer.");
    if (flags.open) await openBrowser(viewer.url);
    await until(signal);
  }).finally(viewer.close);
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  integer("--port", flags.port, 0, 65535);
  const { initialControls, LiveSource } = await import("../viewer/live.ts");
  if (file !== undefined) {
    if (flags.sim ?? flags.library ?? flags.serial) {
      throw invalid("Give a file or a scope, not both. --replay feeds a file to --sim.");
    }
    const { Scene } = await import("../viewer/scene.ts");
    const capture = await readPart(file, flags);
    if (capture.length === 0) throw new Failure(`${nameOf(file)} has no samples.`);
    return await show(
      Object.assign(new Source(), { scene: new Scene(capture) }),
      nameOf(file).split(/[\\/]/).at(-1)!,
      flags,
    );
  }
  if ((flags.start ?? flags.samples) !== undefined) {
    throw invalid("--start and --samples take a part of a file. Name the file.");
  }
  const driver = await driverOf(flags, BENCH);
  const scope = await Scope.open({ ...driver, serial: flags.serial?.[0] });
  const { model, serial } = scope.info;
  const source = new LiveSource(
    scope,
    initialControls(scope, !!flags.sim),
    () => Scope.open({ ...driver, serial }),
  );
  try {
    await source.command({ action: "run" });
    await show(source, `${flags.sim ? "Simulated " : ""}PicoScope ${model} ${serial}`, flags);
  } finally {
    await source.close();
  }
}

/** Adds the command. */
export function addView(program: Command): void {
  const command = deviceOptions(
    program.command("view").description("see a scope, the simulator or a file in a browser"),
  )
    .argument("[file]", "any file that `measure` reads")
    .option("--port <port>", "on this computer; 0 takes any that is free", count, 0)
    .option("--no-open", "only print the page's address");
  partOptions(command.optionsGroup("Reading files:")).action(run);
}
