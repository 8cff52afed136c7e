/** Puts the commands together, and turns their outcome into an exit code. */

import { Command, CommanderError } from "commander";
import process from "node:process";
import { messageOf, PicoError } from "../errors.ts";
import { VERSION } from "../version.ts";
import { addCapture } from "./capture.ts";
import { addConvert } from "./convert.ts";
import { addDecode } from "./decode.ts";
import { addDoctor } from "./doctor.ts";
import { withFlags } from "./flags.ts";
import { addGenerate } from "./generate.ts";
import { addInfo } from "./info.ts";
import { addList } from "./list.ts";
import { addMeasure } from "./measure.ts";
import { addRecord } from "./record.ts";
import { Failure, note } from "./terminal.ts";
import { addView } from "./view.ts";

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
  const commands = [
    addList,
    addInfo,
    addDoctor,
    addCapture,
    addRecord,
    addGenerate,
    addMeasure,
    addConvert,
    addDecode,
    addView,
  ];
  for (const add of commands) add(program);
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
