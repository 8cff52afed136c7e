/** Puts the commands together, and turns their outcome into an exit code. */

import { Command, CommanderError } from "commander";
import process from "node:process";
import { messageOf, PicoError } from "../errors.ts";
import { VERSION } from "../version.ts";
import { withFlags } from "./flags.ts";
import { Failure, note } from "./terminal.ts";

/** What adds each command. Loading them all takes longer than many a command's work. */
const COMMANDS = new Map<string, () => Promise<(program: Command) => void>>([
  ["list", async () => (await import("./list.ts")).addList],
  ["info", async () => (await import("./info.ts")).addInfo],
  ["doctor", async () => (await import("./doctor.ts")).addDoctor],
  ["capture", async () => (await import("./capture.ts")).addCapture],
  ["record", async () => (await import("./record.ts")).addRecord],
  ["bode", async () => (await import("./bode.ts")).addBode],
  ["generate", async () => (await import("./generate.ts")).addGenerate],
  ["measure", async () => (await import("./measure.ts")).addMeasure],
  ["spectrum", async () => (await import("./spectrum.ts")).addSpectrum],
  ["convert", async () => (await import("./convert.ts")).addConvert],
  ["decode", async () => (await import("./decode.ts")).addDecode],
  ["view", async () => (await import("./view.ts")).addView],
]);

/** Keeps `--sim square` from taking the shape for a model. */
function withModel(arg: string, index: number, args: string[]): string {
  return arg === "--sim" && !/^(picoscope\s*)?\d{4}/i.test(args[index + 1])
    ? "--sim=2208BMSO"
    : arg;
}

/** Runs a command line. The result is 0, 1 for a failure or 2 for a mistake in the arguments. */
export async function run(args: string[]): Promise<number> {
  const program = new Command("ps2000a")
    .description("PicoScope 2000 Series (A API) oscilloscopes, in volts and seconds.")
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError("Add --help to see the options.")
    // The default asks the environment, which would need a permission.
    .configureOutput({ getOutHasColors: () => false, getErrHasColors: () => false });
  const named = COMMANDS.get(args[0]);
  for (const load of named ? [named] : COMMANDS.values()) (await load())(program);
  // A reader such as `head` may leave early.
  process.stdout.on(
    "error",
    (error: { code?: string }) => process.exit(error.code === "EPIPE" ? 0 : 1),
  );
  try {
    await program.parseAsync(args.map(withModel), { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (error instanceof Failure || error instanceof PicoError || error instanceof RangeError) {
      note(`error: ${withFlags(messageOf(error))}`);
      return error instanceof PicoError && error.code === "INVALID_ARGUMENT" ? 2 : 1;
    }
    throw error;
  }
}
