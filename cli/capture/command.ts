/** `ps2000a capture`: the definitions of its flags. run.ts does the work. */

import { type Command, Option } from "commander";
import { addAcquisitionFlags, parseDownsample } from "../acquisition.ts";
import { addDeviceFlags } from "../device.ts";
import { addLimitFlags } from "../limits/options.ts";
import { addMathFlag } from "../math.ts";
import { parseCount, parseDuration } from "../quantities.ts";
import type { CaptureFlags } from "./flags.ts";
import { DEFAULT_SAMPLES } from "./request.ts";
import { run } from "./run.ts";
import { listExtensions, WRITABLE_EXTENSIONS } from "../../formats/table.ts";
import { invalidArgument } from "../../internal/errors.ts";

/** Splits a value into `minParts` to two counts. */
function splitCounts(text: string, minParts: number, example: string): number[] {
  const parts = text.split(":");
  if (parts.length >= minParts && parts.length <= 2) return parts.map(parseCount);
  throw invalidArgument(`Give it as ${example}.`);
}

function parseEts(text: string): CaptureFlags["ets"] {
  const [interleave, cycles] = splitCounts(text, 1, "10 or 10:20");
  return { interleave, cycles };
}

function parseReread(text: string): CaptureFlags["reread"] {
  const [start, samples] = splitCounts(text, 2, "5000:200");
  return { start, samples };
}

function addSingleCaptureFlags(command: Command): void {
  command.optionsGroup("Each capture:")
    .option(
      "--samples <count>",
      `samples for each channel (default: ${DEFAULT_SAMPLES})`,
      parseCount,
    )
    .addOption(
      new Option("--duration <time>", "at least this long; alone, or with --samples or --interval")
        .argParser(parseDuration).conflicts("ets"),
    )
    .option("--delay <time>", "move the capture this long after the trigger", parseDuration)
    .addOption(
      new Option("--auto-setup", "find ranges, timebase and trigger, and print them as flags")
        .conflicts(["ets", "digital"]),
    )
    .option(
      "--ets <interleave[:cycles]>",
      "equivalent-time sampling; --interval then sets an even grid",
      parseEts,
    )
    .addOption(
      new Option("--ets-mode <mode>", "whether cycles are reused").choices(["fast", "slow"]),
    )
    .option(
      "--downsample <mode:ratio>",
      "downsample in the scope: aggregate:100, average:10, decimate+average:10",
      parseDownsample,
    )
    .addOption(
      new Option("--reread <start:samples>", "also read these raw samples again")
        .argParser(parseReread)
        .conflicts(["ets", "series", "forever", "average", "limit", "mask"]),
    );
}

function addSeriesFlags(command: Command): void {
  command.optionsGroup("Many captures:")
    .option(
      "--count <count>",
      "take this many as a rapid block; with --ets, merge this many",
      parseCount,
    )
    .addOption(
      new Option("--series", "take the --count one by one, beyond the scope's memory")
        .conflicts("ets"),
    )
    .addOption(
      new Option("--forever", "a series that goes on until Ctrl-C or --timeout")
        .implies({ series: true }).conflicts(["count", "ets", "oneFile"]),
    )
    .addOption(
      new Option(
        "--stop-on-failure",
        "end a series at the first capture that fails a limit or mask",
      )
        .conflicts("average"),
    )
    .option(
      "--batch <count>",
      "in a series, take this many at a time, for less dead time",
      parseCount,
    )
    .option("--reconnect", "in a series, wait for an unplugged scope and go on")
    .addOption(
      new Option("--average", "average the captures").conflicts(["ets", "oneFile"]),
    )
    .option("--timeout <time>", "give up when the whole run has taken this long", parseDuration)
    .option(
      "--timeout-each <time>",
      "give up when one capture of a series takes this long",
      parseDuration,
    );
}

/** Adds the `capture` command to the program. */
export function addCapture(program: Command): void {
  const command = program.command("capture")
    .description("capture, plot and measure; check limits and save if asked");
  addAcquisitionFlags(addDeviceFlags(command));
  addSingleCaptureFlags(command);
  addSeriesFlags(command);
  addMathFlag(command.optionsGroup("Results:"))
    .option(
      "--out <file>",
      `save as ${listExtensions(WRITABLE_EXTENSIONS)}; - is CSV on standard output`,
    )
    .addOption(new Option("--one-file", "save all the captures in one .npz").conflicts("ets"))
    .option("--force", "replace a file that exists")
    .option("--json", "print the measurements as JSON");
  addLimitFlags(command).action(run);
}
