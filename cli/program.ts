/** Puts the commands together, and turns their outcome into an exit code. */

import { Command, CommanderError, type Option } from "commander";
import { existsSync } from "node:fs";
import process from "node:process";
import { hasCode, invalidArgument, PicoError } from "../internal/errors.ts";
import { VERSION } from "../internal/version.ts";
import { isUnit, parseFlagValue } from "./quantities.ts";
import { Failure, LimitsFailed, OutputClosed } from "./terminal.ts";
import { reportError } from "./error_report.ts";
import { CommandLine, setCommandLine } from "./wording.ts";

/** A command whose parsers throw errors that carry the flag and the text that was typed. */
class FlagCommand extends Command {
  override createCommand(name?: string): Command {
    return new FlagCommand(name);
  }

  override addOption(option: Option): this {
    const { long, parseArg } = option;
    if (long && parseArg) {
      option.argParser((text, previous) =>
        parseFlagValue(long, text, () => parseArg.call(option, text, previous))
      );
    }
    return super.addOption(option);
  }
}

const EXIT_CODES = { success: 0, failure: 1, badArguments: 2, limitFailed: 3 } as const;

/** Loads each command on demand, because loading them all takes longer than many commands run. */
const COMMANDS = new Map<string, () => Promise<(program: Command) => void>>([
  ["list", async () => (await import("./list.ts")).addList],
  ["info", async () => (await import("./info.ts")).addInfo],
  ["doctor", async () => (await import("./doctor.ts")).addDoctor],
  ["capture", async () => (await import("./capture/command.ts")).addCapture],
  ["record", async () => (await import("./record.ts")).addRecord],
  ["log", async () => (await import("./log/command.ts")).addLog],
  ["bode", async () => (await import("./bode.ts")).addBode],
  ["generate", async () => (await import("./generate.ts")).addGenerate],
  ["measure", async () => (await import("./measure.ts")).addMeasure],
  ["spectrum", async () => (await import("./spectrum.ts")).addSpectrum],
  ["convert", async () => (await import("./convert.ts")).addConvert],
  ["decode", async () => (await import("./decode.ts")).addDecode],
  ["view", async () => (await import("./view.ts")).addView],
]);

const DEFAULT_SIM_MODEL = "2208BMSO";
/** The start of a model's name, such as 2204A or "PicoScope 2204A". */
const MODEL_NAME = /^(picoscope\s*)?\d{4}/i;
/** A flag whose value ends in a bare number, such as `--interval 10` or `--channel A:2`. */
const FLAG_ENDING_IN_NUMBER = /--[\w-]+[ =](\S*[^a-z\s])?\d$/i;

/** Gives each bare --sim the default model, so that `--sim square` does not take the shape for one. */
function insertDefaultModel(args: readonly string[]): string[] {
  return args.map((arg, index) => {
    const isBareSim = arg === "--sim" && !MODEL_NAME.test(args[index + 1] ?? "");
    return isBareSim ? `--sim=${DEFAULT_SIM_MODEL}` : arg;
  });
}

function ignore(): void {}

function isFile(path: string): boolean {
  try {
    return existsSync(path);
  } catch {
    // Without read permission, the command could not use the file either.
    return false;
  }
}

/** Refuses `--interval 10 ms`, which would be 10 s and a stray word, or even a file's name. */
function refuseDetachedUnits(args: readonly string[]): void {
  for (const [index, word] of args.entries()) {
    const before = args.slice(Math.max(0, index - 2), index).join(" ");
    const [option] = FLAG_ENDING_IN_NUMBER.exec(before) ?? [];
    if (option && isUnit(word) && !isFile(word)) {
      throw invalidArgument("There is a space between a number and its unit.", {
        path: [option.split(/[ =]/)[0]],
        remedy: `Write ${option}${word}.`,
      });
    }
  }
}

/** Creates the program with no commands. It throws where commander would exit the process. */
function createProgram(args: readonly string[], isJson: boolean): Command {
  const program = new FlagCommand("ps2000a")
    .description("PicoScope 2000 Series oscilloscopes, in volts and seconds.")
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError(!isJson && "Add --help to see the options.")
    .hook("preAction", (_, command) => setCommandLine(new CommandLine(args, command)))
    // The default asks the environment, which would need a permission.
    .configureOutput({ getOutHasColors: () => false, getErrHasColors: () => false });
  // With --json, the parser's errors are printed by `handleError`, like all others.
  if (isJson) program.configureOutput({ outputError: ignore });
  return program;
}

/** Adds the command that the first argument names. If it names none, the help needs them all. */
async function loadCommands(program: Command, firstArg: string): Promise<void> {
  if (firstArg === "--version") return;
  const named = COMMANDS.get(firstArg);
  for (const load of named ? [named] : COMMANDS.values()) {
    const addCommand = await load();
    addCommand(program);
  }
}

/** Runs a command line, and returns one of {@linkcode EXIT_CODES}. */
export async function run(args: string[]): Promise<number> {
  const line = new CommandLine(args);
  const isJson = line.has("--json");
  setCommandLine(line);
  const program = createProgram(args, isJson);
  await loadCommands(program, args[0]);
  // Each write handles its own error. Without a listener, the error would also end the process.
  for (const stream of [process.stdout, process.stderr]) {
    stream.off("error", ignore).on("error", ignore);
  }
  try {
    refuseDetachedUnits(args);
    await program.parseAsync(insertDefaultModel(args), { from: "user" });
    return EXIT_CODES.success;
  } catch (error) {
    return handleError(error, isJson);
  }
}

/** Reports the error that ended a command, and returns the exit code. A bug is thrown again. */
function handleError(error: unknown, isJson: boolean): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return EXIT_CODES.success;
    if (isJson) reportError(error);
    return EXIT_CODES.badArguments;
  }
  if (error instanceof OutputClosed) return EXIT_CODES.success;
  if (error instanceof LimitsFailed) return EXIT_CODES.limitFailed;
  const isExpected = error instanceof Failure || error instanceof PicoError ||
    error instanceof RangeError;
  if (!isExpected && !isJson) throw error;
  reportError(error);
  return hasCode(error, "INVALID_ARGUMENT") ? EXIT_CODES.badArguments : EXIT_CODES.failure;
}
