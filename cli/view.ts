/** `ps2000a view`: serves the viewer for a scope or a file. */

import type { Command } from "commander";
import process from "node:process";
import { requireInteger } from "../internal/check.ts";
import { getMessage, invalidArgument } from "../internal/errors.ts";
import { Scope } from "../scope/scope.ts";
import type { Session } from "../viewer/session.ts";
import { addDeviceFlags, createDriverOptions, type DeviceFlags } from "./device.ts";
import { addPartFlags, describePath, type PartFlags, readParts } from "./input.ts";
import { parseCount } from "./quantities.ts";
import { Failure, print, printNote } from "./terminal.ts";
import { interruptible, waitForInterrupt, withCleanup } from "./shutdown/shutdown.ts";

interface ViewFlags extends DeviceFlags, PartFlags {
  readonly port: number;
  readonly open: boolean;
}

const MAX_PORT = 65535;

/** Returns the platform's command that opens a URL in the default browser. */
function getBrowserCommand(url: string): string[] {
  if (process.platform === "win32") return ["rundll32", "url.dll,FileProtocolHandler", url];
  return [process.platform === "darwin" ? "open" : "xdg-open", url];
}

async function openBrowser(url: string): Promise<void> {
  const { spawn } = await import("node:child_process");
  const [command, ...args] = getBrowserCommand(url);
  const reportFailure = () => printNote("No browser could be started. Open the address yourself.");
  try {
    const browser = spawn(command, args, { stdio: "ignore", detached: true });
    browser.on("error", reportFailure);
    browser.unref();
  } catch {
    reportFailure();
  }
}

/** Serves a session until Ctrl-C. */
async function serveSession(session: Session, flags: ViewFlags): Promise<void> {
  const { serve } = await import("../viewer/http/server.ts");
  const viewer = await serve(session, flags.port).catch((error) => {
    const advice = error.name === "NotCapable"
      ? "Run again with --allow-net."
      : "Choose another with --port.";
    throw new Failure(`Cannot listen on port ${flags.port}: ${getMessage(error)}. ${advice}`);
  });
  await withCleanup(viewer.close, () =>
    interruptible(async (signal) => {
      await print(viewer.url);
      printNote("Ctrl-C ends the viewer.");
      if (flags.open) await openBrowser(viewer.url);
      await waitForInterrupt(signal);
    }));
}

async function showFile(path: string, flags: ViewFlags): Promise<void> {
  if (flags.sim ?? flags.library ?? flags.serial) {
    throw invalidArgument("Give a file or a scope, not both. --replay feeds a file to --sim.");
  }
  const captures = await readParts(path, flags);
  if (captures.every(({ length }) => length === 0)) {
    throw new Failure(`${describePath(path)} has no samples.`);
  }
  const { timeUnit, interval, lines, start, samples, capture } = flags;
  const origin = { path, options: { timeUnit, interval, lines }, start, samples, capture };
  const { Session } = await import("../viewer/session.ts");
  const session = await Session.create();
  const fileName = describePath(path).split(/[\\/]/).at(-1)!;
  await session.open({ title: fileName, origin, captures });
  await serveSession(session, flags);
}

async function showScope(flags: ViewFlags, typedInputs: string[]): Promise<void> {
  if ((flags.start ?? flags.samples) !== undefined) {
    throw invalidArgument("--start and --samples take a part of a file.", {
      path: [flags.start === undefined ? "--samples" : "--start"],
      remedy: "Name the file.",
    });
  }
  const { Session } = await import("../viewer/session.ts");
  const { BENCH_CONTROLS, createViewerBench, describeConnection } = await import("./view/bench.ts");
  const driver = await createDriverOptions(flags, createViewerBench());
  const connection = describeConnection(flags, typedInputs);
  let starting: Promise<Session> | undefined;
  const startSession = async () => {
    const scope = await Scope.open({ ...driver, serial: flags.serial?.[0] });
    const { model, serial } = scope.info;
    const title = `${flags.sim ? "Simulated " : ""}PicoScope ${model} ${serial}`;
    const reopen = () => Scope.open({ ...driver, serial });
    return await Session.create({ scope, title, connection, reopen });
  };
  // Closing the session switches the generator off, and closes the scope.
  const closeSession = () => starting?.then((session) => session.close(), () => {});
  await withCleanup(closeSession, async () => {
    starting = startSession();
    const session = await starting;
    if (flags.sim) await session.command({ change: BENCH_CONTROLS });
    await session.command({ action: "run" });
    await serveSession(session, flags);
  });
}

/** Adds the `view` command to the program. */
export function addView(program: Command): void {
  const command = addDeviceFlags(
    program.command("view").description("see a scope, the simulator or a file in a browser"),
  )
    .argument("[file]", "any file that `measure` reads")
    .option("--port <port>", "on this computer; 0 takes any that is free", parseCount, 0)
    .option("--no-open", "only print the page's address");
  // A command copied from the viewer needs the text of each --sim-input, which parsing discards.
  const typedInputs: string[] = [];
  command.on("option:sim-input", (text) => typedInputs.push(text));
  addPartFlags(command.optionsGroup("Reading files:")).action((file, flags: ViewFlags) => {
    requireInteger("--port", flags.port, 0, MAX_PORT);
    return file === undefined ? showScope(flags, typedInputs) : showFile(file, flags);
  });
}
