/** The options that take a part of a file. */

import type { Command } from "commander";
import { readCapture } from "../formats/mod.ts";
import type { Capture } from "../signal/capture.ts";
import { count } from "./quantities.ts";

/** The values of those options. */
export interface PartFlags {
  readonly start?: number;
  readonly samples?: number;
}

/** Adds them to a command. */
export function partOptions(command: Command): Command {
  return command.option("--start <index>", "begin at this sample", count)
    .option("--samples <count>", "take only this many", count);
}

/** Reads a file, or the part of it that the flags give. */
export async function readPart(path: string, flags: PartFlags): Promise<Capture> {
  const whole = await readCapture(path);
  const { start = 0, samples = whole.length } = flags;
  return start > 0 || samples < whole.length ? whole.slice(start, start + samples) : whole;
}
