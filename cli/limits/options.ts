/** The flags of limits and masks, and how they are read. */

import type { Command } from "commander";
import type { ReadOptions } from "../../formats/options.ts";
import type { Limit } from "../../signal/limits/types.ts";
import { MEASUREMENT_LABELS } from "../../signal/measure/format.ts";
import type { Figure } from "../../signal/measure/types.ts";
import {
  collectRepeated,
  parseDegrees,
  parseFrequency,
  parseLevel,
  parsePeakToPeak,
  parsePercentage,
  parseTime,
} from "../quantities.ts";
import { invalidArgument } from "../../internal/errors.ts";

/** The values of the limit flags. They are parsed late, since units depend on the channels. */
export interface LimitFlags extends Pick<ReadOptions, "timeUnit" | "interval"> {
  readonly limit?: string[];
  readonly mask?: string[];
  readonly reference?: string;
  readonly junit?: string;
  readonly saveFailures?: string;
}

/** A --limit, with its bounds still as text. */
export interface LimitSpec {
  readonly text: string;
  readonly channel: string;
  readonly measurement: Figure;
  readonly min: string;
  readonly max: string;
}

/** A --mask, with its tolerance in the channel's unit still as text. */
export interface MaskSpec {
  /** The file, perhaps after `CHANNEL=`. */
  readonly source: string;
  readonly tolerance: string;
  readonly seconds: number;
}

const MEASUREMENT_NAMES = Object.keys(MEASUREMENT_LABELS) as Figure[];
const LIMIT_HELP = `
A limit is CHANNEL.MEASUREMENT=MIN..MAX, and one end may be left out. The exit code is 3 if one fails.
  A.frequency=990..1010   A.peakToPeak=..60mV   A.dutyCycle=45%..55%   I.rms=..2A
The measurements are ${MEASUREMENT_NAMES.slice(0, 10).join(", ")},
  ${MEASUREMENT_NAMES.slice(10).join(", ")}.`;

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

/** Whether anything is to be checked. */
export function hasLimits({ limit, mask }: LimitFlags): boolean {
  return limit !== undefined || mask !== undefined;
}

/** Parses `A.frequency=990..1010`. */
export function parseLimit(text: string): LimitSpec {
  const [, channel, name, bounds] = /^(.+)\.([\w-]+)\s*=([^=]*)$/s.exec(text) ?? [];
  if (channel === undefined) {
    throw invalidArgument("Give it as A.frequency=990..1010 or A.peakToPeak=..60mV.");
  }
  const bare = (word: string) => word.toLowerCase().replace(/[-_]/g, "");
  const measurement = MEASUREMENT_NAMES.find((known) =>
    bare(known) === bare(name === "duty" ? "dutyCycle" : name)
  );
  if (!measurement) {
    throw invalidArgument(`There is no measurement ${JSON.stringify(name)}.`, {
      remedy: `The measurements are ${MEASUREMENT_NAMES.join(", ")}.`,
    });
  }
  const ends = bounds.split("..").map((end) => end.trim());
  if (ends.length !== 2 || ends.join("") === "" || bounds.includes("...")) {
    throw invalidArgument("Give the bounds as MIN..MAX, ..MAX or MIN.., with two dots.");
  }
  return { text, channel, measurement, min: ends[0], max: ends[1] };
}

/** Returns the parser for a bound of a measurement, on a channel whose unit is `unit`. */
function getBoundParser(measurement: Figure, unit: string): (text: string) => number {
  const fixedUnit = MEASUREMENT_LABELS[measurement].unit;
  if (fixedUnit) {
    return {
      "%": parsePercentage,
      Hz: parseFrequency,
      s: parseTime,
      "°": parseDegrees,
    }[fixedUnit]!;
  }
  if (measurement === "peakToPeak") return (text) => parsePeakToPeak(text, unit);
  const isRms = measurement === "rms" || measurement === "acRms";
  return (text) => parseLevel(isRms ? text.replace(/(?<=\D)rms$/i, "") : text, unit);
}

/** The bounds of a limit, on a channel whose unit is `unit`. */
export function parseBounds(limit: LimitSpec, unit: string): Limit {
  const read = getBoundParser(limit.measurement, unit);
  const suffix = /^[-+]?[\d.]+(?:e[-+]?\d+)?(.*)$/is.exec(limit.max)?.[1] ?? "";
  const isBare = limit.min !== "" && Number.isFinite(Number(limit.min));
  const shared = limit.min + suffix;
  // 45..55% can only be per cent at both ends.
  const low = isBare && suffix.trim() === "%" && Number(limit.min) > 1 ? shared : limit.min;
  const [min, max] = [low, limit.max].map((end) => end === "" ? undefined : read(end));
  if (min === undefined || max === undefined) return { min, max };
  if (isBare && read(shared) !== min && read(shared) <= max) {
    throw invalidArgument(`It is unclear whether ${limit.min} means ${shared}.`, {
      remedy: "Give both ends their unit.",
    });
  }
  if (min > max) throw invalidArgument("The lower bound must come first.");
  return { min, max };
}

/** Parses `golden.npz:100mV[:1us]` from its end, since a path may contain colons. */
export function parseMask(text: string): MaskSpec {
  const parts = text.split(":");
  const endsInQuantity = () =>
    parts.length > 1 && /^[-±]?[\d.][^\\/]*$/.test(parts.at(-1)!) &&
    !/\.[a-z][a-z-]+$/i.test(parts.at(-1)!);
  const quantities: string[] = [];
  while (quantities.length < 2 && endsInQuantity()) quantities.unshift(parts.pop()!);
  const [tolerance, slack = "0"] = quantities;
  if (tolerance === undefined) {
    throw invalidArgument("Give it as golden.npz:100mV or golden.npz:100mV:1us.");
  }
  if (quantities.some((quantity) => quantity.startsWith("-"))) {
    throw invalidArgument("A tolerance cannot be below zero.");
  }
  return { source: parts.join(":"), tolerance, seconds: parseTime(slack) };
}
