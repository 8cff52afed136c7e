/** The flags for limits, masks and their reports. */

import type { Command } from "commander";
import type { ReadOptions } from "../../formats/options.ts";
import { collectRepeated } from "../quantities.ts";
import { MEASUREMENT_NAMES } from "./syntax.ts";

/** The values of the limit flags. They are parsed late, since units depend on the channels. */
export interface LimitFlags extends Pick<ReadOptions, "timeUnit" | "interval"> {
  readonly limit?: string[];
  readonly mask?: string[];
  readonly reference?: string;
  readonly junit?: string;
  readonly saveFailures?: string;
}

const NAMES_ON_FIRST_HELP_LINE = 10;
const LIMIT_HELP = `
A limit is CHANNEL.MEASUREMENT=MIN..MAX, and one end may be left out. The exit code is 3 if one fails.
  A.frequency=990..1010   A.peakToPeak=..60mV   A.dutyCycle=45%..55%   I.rms=..2A
The measurements are ${MEASUREMENT_NAMES.slice(0, NAMES_ON_FIRST_HELP_LINE).join(", ")},
  ${MEASUREMENT_NAMES.slice(NAMES_ON_FIRST_HELP_LINE).join(", ")}.`;

/** Adds the flags for limits, masks and their reports. */
export function addLimitFlags(command: Command): Command {
  return command.optionsGroup("Limits:")
    .option("--limit <spec>", "such as A.frequency=990..1010; see below", collectRepeated(String))
    .option(
      "--mask <spec>",
      "a reference capture and its tolerance: golden.npz:100mV, or A=golden.npz:100mV:1us",
      collectRepeated(String),
    )
    .option("--reference <channel>", "measure delay and phase against this (default: the first)")
    .option("--junit <file>", "write the results as JUnit XML")
    .option("--save-failures <folder>", "save each capture that fails, under its clock time")
    .addHelpText("after", LIMIT_HELP)
    .optionsGroup("Options:");
}

/** Whether the flags give a limit or a mask. */
export function hasLimits({ limit, mask }: LimitFlags): boolean {
  return limit !== undefined || mask !== undefined;
}
