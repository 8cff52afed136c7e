/** Parses the values of --limit and --mask. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Limit } from "../../signal/limits/types.ts";
import { MEASUREMENT_LABELS } from "../../signal/measure/format.ts";
import type { Figure } from "../../signal/measure/types.ts";
import {
  parseDegrees,
  parseFrequency,
  parseLevel,
  parsePeakToPeak,
  parsePercentage,
  parseTime,
} from "../quantities.ts";

/** A --limit. Its bounds stay text until the channel's unit is known. */
export interface LimitSpec {
  /** The whole limit, as it was typed. */
  readonly text: string;
  readonly channel: string;
  readonly measurement: Figure;
  /** The lower bound, or "" for none. */
  readonly min: string;
  /** The upper bound, or "" for none. */
  readonly max: string;
}

/** A --mask. Its vertical tolerance stays text until the channel's unit is known. */
export interface MaskSpec {
  /** The channel that `CHANNEL=` names, if any. */
  readonly channel: string | undefined;
  /** The file of the reference capture. */
  readonly path: string;
  readonly tolerance: string;
  /** The horizontal tolerance. */
  readonly seconds: number;
}

type BoundParser = (text: string) => number;

/** The measurements that can have a limit. */
export const MEASUREMENT_NAMES = Object.keys(MEASUREMENT_LABELS) as Figure[];

/** The parsers for the measurements whose unit does not depend on the channel. */
const PARSERS_BY_UNIT: Readonly<Record<string, BoundParser>> = {
  "%": parsePercentage,
  "Hz": parseFrequency,
  "s": parseTime,
  "°": parseDegrees,
};

/** A channel's name may itself contain dots and equals signs. */
const LIMIT_PATTERN = /^(?<channel>.+)\.(?<name>[\w-]+)\s*=(?<bounds>[^=]*)$/s;
/** A number, and the SI prefix and unit after it. */
const QUANTITY_PATTERN = /^[-+]?[\d.]+(?:e[-+]?\d+)?(?<suffix>.*)$/is;
/** The end of a unit such as Vrms. */
const RMS_SUFFIX = /(?<=\D)rms$/i;

/** `A=golden.npz` names a channel. A path such as `runs/n=1.npz` does not, nor does `./n=1.npz`. */
const NAMED_SOURCE_PATTERN = /^(?<channel>[^=\\/]+)=(?<path>.+)$/s;
/** Text that starts like a number, and has no path separator. */
const TOLERANCE_PATTERN = /^[-±]?[\d.][^\\/]*$/;
const FILE_EXTENSION = /\.[a-z][a-z-]+$/i;
/** A mask has a vertical tolerance, and may have a horizontal one. */
const MAX_TOLERANCES = 2;

/** Finds a measurement by name, ignoring case, hyphens and underscores. */
function findMeasurement(name: string): Figure {
  if (name === "duty") return "dutyCycle";
  const normalize = (word: string) => word.toLowerCase().replace(/[-_]/g, "");
  const measurement = MEASUREMENT_NAMES.find((known) => normalize(known) === normalize(name));
  if (measurement) return measurement;
  throw invalidArgument(`There is no measurement ${JSON.stringify(name)}.`, {
    remedy: `The measurements are ${MEASUREMENT_NAMES.join(", ")}.`,
  });
}

/** Parses `A.frequency=990..1010`. */
export function parseLimit(text: string): LimitSpec {
  const parts = LIMIT_PATTERN.exec(text)?.groups;
  if (!parts) throw invalidArgument("Give it as A.frequency=990..1010 or A.peakToPeak=..60mV.");
  const measurement = findMeasurement(parts.name);
  const ends = parts.bounds.split("..").map((end) => end.trim());
  const [min, max] = ends;
  const hasNoBound = min === "" && max === "";
  // 1...5 could mean 1. to 5, or 1 to .5.
  const isAmbiguous = parts.bounds.includes("...");
  if (ends.length !== 2 || hasNoBound || isAmbiguous) {
    throw invalidArgument("Give the bounds as MIN..MAX, ..MAX or MIN.., with two dots.");
  }
  return { text, channel: parts.channel, measurement, min, max };
}

function getBoundParser(measurement: Figure, channelUnit: string): BoundParser {
  const fixedUnit = MEASUREMENT_LABELS[measurement].unit;
  if (fixedUnit) return PARSERS_BY_UNIT[fixedUnit];
  if (measurement === "peakToPeak") return (text) => parsePeakToPeak(text, channelUnit);
  if (measurement === "rms" || measurement === "acRms") {
    return (text) => parseLevel(text.replace(RMS_SUFFIX, ""), channelUnit);
  }
  return (text) => parseLevel(text, channelUnit);
}

/**
 * Parses a limit with both bounds. A lower bound with no unit may be meant to have that of the
 * upper one, as in `1..2kHz`. If that reading is possible and gives another value, the limit is
 * refused as ambiguous. `45..55%` is accepted, since a fraction cannot be above 1.
 */
function parseRange(minText: string, maxText: string, parse: BoundParser): Limit {
  const maxSuffix = QUANTITY_PATTERN.exec(maxText)?.groups?.suffix ?? "";
  const minWithSuffix = minText + maxSuffix;
  const minHasNoUnit = Number.isFinite(Number(minText));
  const minIsPercentage = minHasNoUnit && maxSuffix.trim() === "%" && Number(minText) > 1;
  const min = parse(minIsPercentage ? minWithSuffix : minText);
  const max = parse(maxText);
  const alternativeMin = minHasNoUnit ? parse(minWithSuffix) : min;
  if (alternativeMin !== min && alternativeMin <= max) {
    throw invalidArgument(`It is unclear whether ${minText} means ${minWithSuffix}.`, {
      remedy: "Give both ends their unit.",
    });
  }
  if (min > max) throw invalidArgument("The lower bound must come first.");
  return { min, max };
}

/** Parses the bounds of a limit, on a channel whose unit is `channelUnit`. */
export function parseBounds({ measurement, min, max }: LimitSpec, channelUnit: string): Limit {
  const parse = getBoundParser(measurement, channelUnit);
  if (min === "") return { min: undefined, max: parse(max) };
  if (max === "") return { min: parse(min), max: undefined };
  return parseRange(min, max, parse);
}

/** Splits the optional `CHANNEL=` from the start of a --mask. */
export function splitMaskSource(source: string): Pick<MaskSpec, "channel" | "path"> {
  const parts = NAMED_SOURCE_PATTERN.exec(source)?.groups;
  return { channel: parts?.channel, path: parts?.path ?? source };
}

function looksLikeTolerance(text: string): boolean {
  return TOLERANCE_PATTERN.test(text) && !FILE_EXTENSION.test(text);
}

/** Parses `[A=]golden.npz:100mV[:1us]` from its end, since a path may contain colons. */
export function parseMask(text: string): MaskSpec {
  const parts = text.split(":");
  const tolerances: string[] = [];
  while (tolerances.length < MAX_TOLERANCES && parts.length > 1) {
    const lastPart = parts[parts.length - 1];
    if (!looksLikeTolerance(lastPart)) break;
    tolerances.unshift(lastPart);
    parts.pop();
  }
  if (tolerances.length === 0) {
    throw invalidArgument("Give it as golden.npz:100mV or golden.npz:100mV:1us.");
  }
  if (tolerances.some((tolerance) => tolerance.startsWith("-"))) {
    throw invalidArgument("A tolerance cannot be below zero.");
  }
  const [vertical, horizontal = "0"] = tolerances;
  const source = splitMaskSource(parts.join(":"));
  return { ...source, tolerance: vertical, seconds: parseTime(horizontal) };
}
