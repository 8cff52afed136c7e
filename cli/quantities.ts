/** Parsers for quantities such as 8ns, 500mV, 10k and 1h30min. Ambiguous text is refused. */

import { InvalidArgumentError } from "commander";
import { amendError, hasCode, invalidArgument } from "../internal/errors.ts";
import { parseScaledDecimal, PREFIX_EXPONENTS } from "../internal/units.ts";

/** A quantity, split into its number and the prefix and unit that follow. */
interface QuantityText {
  readonly text: string;
  readonly digits: string;
  readonly suffix: string;
}

const QUANTITY = /^\s*([-+±]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*$/i;
/** A unit such as Vpp, Vpk or Arms. The groups are the base unit and the kind of amplitude. */
const AMPLITUDE_UNIT = /^(.*[VA])[-_]?(pp|p-p|pk-?pk|pk?|rms)$/i;
const RATE_UNIT = /(?:Sa?\/s|sps|Hz)$/i;
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = {
  d: 86_400,
  day: 86_400,
  days: 86_400,
  h: 3600,
  hr: 3600,
  hrs: 3600,
  hour: 3600,
  hours: 3600,
  min: 60,
  mins: 60,
  minute: 60,
  minutes: 60,
  sec: 1,
  secs: 1,
  second: 1,
  seconds: 1,
};
/** In a compound time such as 1h30m, "m" can only mean minutes. */
const SECONDS_PER_COMPOUND_UNIT: Readonly<Record<string, number>> = {
  ...SECONDS_PER_UNIT,
  m: 60,
  s: 1,
  ms: 1e-3,
};
/** The generator's resolution. A lower frequency in mHz is probably a mistyped MHz. */
const MIN_UNAMBIGUOUS_HZ = 4e-3;
/** The units that a range can be written in with no `unit=`. */
const SENSOR_UNITS = ["V", "A", "W", "Pa", "bar", "psi", "N", "Nm", "T", "Ω", "°C", "°F", "rpm"];

function refuse(text: string, problem: string, remedy?: string): never {
  throw invalidArgument(`${JSON.stringify(text)} ${problem}`, { value: text, remedy });
}

function refuseAmbiguous(text: string, ...spellings: string[]): never {
  refuse(text, "is ambiguous.", `Write ${spellings.join(", or ")}.`);
}

function splitQuantity(text: string, examples: string): QuantityText {
  if (/^[^,]*\d,\d{3}(?!\d)[^,]*$/.test(text)) {
    refuseAmbiguous(text, text.replace(",", ""), text.replace(",", "."));
  }
  if (/\d,\d/.test(text)) {
    const isDecimal = /^[^,.]*,[^,.]*$/.test(text);
    refuse(text, "has a comma.", `Write ${text.replaceAll(",", isDecimal ? "." : "")}.`);
  }
  const [, digits, suffix] = QUANTITY.exec(text) ?? [];
  if (digits === undefined) refuse(text, `is not a quantity such as ${examples}.`);
  return { text, digits: digits.replace("±", ""), suffix };
}

/** Returns the SI prefix before the optional unit. Only V, s and Hz ignore case. */
function extractPrefix({ suffix }: QuantityText, unit: string): string {
  const fold = (text: string) => ["V", "s", "Hz"].includes(unit) ? text.toLowerCase() : text;
  return unit !== "" && fold(suffix).endsWith(fold(unit)) ? suffix.slice(0, -unit.length) : suffix;
}

function applyPrefix({ text, digits }: QuantityText, prefix: string, examples: string): number {
  const known = Object.hasOwn(PREFIX_EXPONENTS, prefix);
  const value = known ? parseScaledDecimal(digits, PREFIX_EXPONENTS[prefix]) : NaN;
  return Number.isFinite(value) ? value : refuse(text, `is not a quantity such as ${examples}.`);
}

function formatExamples(unit: string): string {
  if (unit === "") return "0.5 or 2k, with no unit";
  // A longer unit may have a prefix already.
  return `${unit.length === 1 ? "500m" : "0.5"}${unit} or 2${unit}`;
}

/** Parses a level in a channel's unit, such as "V" or "A". A bare number is in that unit. */
export function parseAmount(text: string, unit: string): number {
  const examples = formatExamples(unit);
  const typed = splitQuantity(text, examples);
  const { digits, suffix } = typed;
  const [, baseUnit, kind] = AMPLITUDE_UNIT.exec(suffix) ?? [];
  if (baseUnit) {
    const isPeakToPeak = /^p.*p/i.test(kind);
    const peak = `${Number(digits) / 2}${baseUnit}`;
    const remedy = isPeakToPeak ? `A signal of ${text} reaches ${peak} each way.` : undefined;
    refuse(text, `is an amplitude, and a plain level is needed: ${examples}.`, remedy);
  }
  const prefix = extractPrefix(typed, unit);
  // Megavolts and mega-amperes are milli that was typed in capitals.
  if ((unit === "V" || unit === "A") && (prefix === "M" || prefix === "G")) {
    refuse(text, "is beyond any probe.", `Write ${digits}m${unit} for milli, or ${digits}${unit}.`);
  }
  return applyPrefix(typed, prefix, examples);
}

/** Parses volts. */
export function parseVolts(text: string): number {
  return parseAmount(text, "V");
}

/** Parses a signed level. "±" is refused as ambiguous. */
export function parseLevel(text: string, unit = "V"): number {
  if (text.includes("±")) refuseAmbiguous(text, text.replace("±", ""), text.replace("±", "-"));
  return parseAmount(text, unit);
}

/** Parses the distance from the lowest level to the highest: 2V or 2Vpp. */
export function parsePeakToPeak(text: string, unit = "V"): number {
  const { digits, suffix } = splitQuantity(text, `2${unit} or 2${unit}pp`);
  const [, baseUnit, kind] = /^(.*[VA])[-_]?(pk?|rms)$/i.exec(suffix) ?? [];
  const times = (factor: number) => Number((factor * Number(digits)).toPrecision(4));
  if (kind?.toLowerCase() === "rms") {
    refuse(
      text,
      "is not peak to peak.",
      `For a sine, write ${times(2 * Math.SQRT2)}${baseUnit}pp.`,
    );
  }
  if (baseUnit || text.includes("±")) {
    refuse(text, "is not peak to peak.", `Write ${times(2)}${baseUnit ?? (suffix || unit)}pp.`);
  }
  return parseAmount(text.replace(/(?<=\D)[-_]?(pp|p-p|pk-?pk)\s*$/i, ""), unit);
}

/** The unit that a range such as 20A or 500mA is written in, if it is a usual one. */
export function detectUnit(text: string): string | undefined {
  const suffix = QUANTITY.exec(text)?.[2] ?? "";
  return SENSOR_UNITS.find((unit) =>
    suffix.endsWith(unit) && Object.hasOwn(PREFIX_EXPONENTS, suffix.slice(0, -unit.length))
  );
}

/** Parses hertz. */
export function parseFrequency(text: string): number {
  const examples = "50Hz or 1MHz";
  const typed = splitQuantity(text, examples);
  const prefix = extractPrefix(typed, "Hz");
  const value = applyPrefix(typed, prefix, examples);
  // If the unit's case is wrong, as in "mhz", the prefix's case is unreliable too.
  const isCaseUnreliable = typed.suffix !== "mHz" && typed.suffix !== "m";
  if (prefix === "m" && (isCaseUnreliable || Math.abs(value) < MIN_UNAMBIGUOUS_HZ)) {
    refuseAmbiguous(text, `${typed.digits}MHz`, `${value}Hz`);
  }
  return value;
}

/** Parses samples per second: 1MS/s, 1MSa/s, 1Msps, 1MHz or 1M. */
export function parseSampleRate(text: string): number {
  const examples = "100kS/s or 1MS/s";
  const typed = splitQuantity(text, examples);
  const { digits, suffix } = typed;
  const prefix = suffix.replace(RATE_UNIT, "");
  if (/^[pnuµμm]?s$/.test(suffix)) {
    refuse(text, "is a time.", `Write --interval ${text}, or a rate such as ${examples}.`);
  }
  if (prefix === "m" || /^mS$/i.test(suffix)) {
    refuseAmbiguous(text, `${digits}MS/s`, `--interval ${digits}ms`);
  }
  const value = applyPrefix(typed, prefix, examples);
  return value > 0 ? value : refuse(text, "is not above zero.");
}

/** Parses a plain number, which may have a prefix. */
export function parseNumber(text: string): number {
  const examples = "500 or 10k";
  const typed = splitQuantity(text, examples);
  const value = applyPrefix(typed, typed.suffix, examples);
  return typed.suffix === "m" ? refuseAmbiguous(text, `${typed.digits}M`, String(value)) : value;
}

/** Parses a time such as 1h30min, whose parts must be in descending order of unit. */
function parseCompoundTime(text: string): number | undefined {
  if (!/^\s*(\d+(\.\d+)?\s*[a-z]+\s*){2,}$/.test(text)) return undefined;
  let total = 0;
  let previous = Infinity;
  for (const [, digits, name] of text.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    if (
      !Object.hasOwn(SECONDS_PER_COMPOUND_UNIT, name) || SECONDS_PER_COMPOUND_UNIT[name] >= previous
    ) {
      return undefined;
    }
    previous = SECONDS_PER_COMPOUND_UNIT[name];
    total += Number(digits) * previous;
  }
  return total;
}

/** Parses a time, which may be zero or below. */
export function parseTime(text: string): number {
  const examples = "8ns, 2ms, 10s or 1h30min";
  const compound = parseCompoundTime(text);
  if (compound !== undefined) return compound;
  const [, large, small] = /^(\d+):(\d\d)$/.exec(text) ?? [];
  if (large) refuseAmbiguous(text, `${large}h${small}min`, `${large}min${small}s`);
  const typed = splitQuantity(text, examples);
  const { digits, suffix } = typed;
  if (Object.hasOwn(SECONDS_PER_UNIT, suffix.toLowerCase())) {
    return applyPrefix(typed, "", examples) * SECONDS_PER_UNIT[suffix.toLowerCase()];
  }
  if (RATE_UNIT.test(suffix)) refuse(text, `is a rate, and a time is needed: ${examples}.`);
  if (/^m$/i.test(suffix)) refuseAmbiguous(text, `${digits}ms`, `${digits}min`);
  const prefix = extractPrefix(typed, "s");
  const value = applyPrefix(typed, prefix, examples);
  const samples = `--samples ${digits}${prefix} for a number of samples`;
  if (prefix === "M") refuseAmbiguous(text, `${digits}ms`, samples);
  if (prefix === "G" || /^kS$|^KS$/.test(suffix)) refuseAmbiguous(text, `${value}s`, samples);
  return value;
}

/** Parses a time above zero. */
export function parseDuration(text: string): number {
  const value = parseTime(text);
  if (value > 0) return value;
  throw invalidArgument("The time must be above zero.");
}

/** Parses a sample interval, and detects a sample rate that was typed in its place. */
export function parseInterval(text: string): number {
  const [, digits, suffix = ""] = QUANTITY.exec(text) ?? [];
  if (RATE_UNIT.test(suffix)) refuse(text, "is a rate.", `Write --rate ${text}.`);
  if (/^([kKMG]S?|[MG]s)$/.test(suffix)) {
    const asTime = suffix[0] === "M"
      ? `${digits}ms`
      : `${applyPrefix({ text, digits, suffix }, suffix[0], "")}s`;
    refuseAmbiguous(
      text,
      `${asTime} for the time between samples`,
      `--rate ${digits}${suffix[0]}S/s`,
    );
  }
  return parseDuration(text);
}

/** Parses a whole number that is zero or more. */
export function parseCount(text: string): number {
  const examples = "500 or 10k";
  const typed = splitQuantity(text, examples);
  const { digits, suffix } = typed;
  if (suffix === "m") refuse(text, "would be thousandths.", `Write ${digits}M for millions.`);
  // Many locales use a point as the thousands separator.
  if (suffix === "" && /^[1-9]\d{0,2}\.\d{3}$/.test(digits)) {
    const whole = Number.isInteger(Number(digits)) ? [String(Number(digits))] : [];
    refuseAmbiguous(text, digits.replace(".", ""), ...whole);
  }
  const prefix = suffix.replace(/(?<=^[kKMG]?)Sa?$/, "");
  const value = Object.hasOwn(PREFIX_EXPONENTS, prefix)
    ? applyPrefix(typed, prefix, examples)
    : NaN;
  if (Number.isInteger(value) && value >= 0) return value;
  refuse(text, `is not a whole number such as ${examples}.`);
}

/** Parses a percentage, such as 50%, as a fraction. */
export function parsePercentage(text: string): number {
  const typed = splitQuantity(text, "50%");
  if (typed.suffix === "%") return parseScaledDecimal(typed.digits, -2);
  const value = applyPrefix(typed, typed.suffix, "50%");
  if (value === 0) return 0;
  const asFraction = Math.abs(value) <= 1 ? [`${parseScaledDecimal(String(value), 2)}%`] : [];
  refuse(text, "needs its % sign.", `Write ${[...asFraction, `${value}%`].join(", or ")}.`);
}

/** Parses degrees. */
export function parseDegrees(text: string): number {
  const examples = "45, 45deg or 45°";
  const typed = splitQuantity(text, examples);
  const isDegrees = ["", "°", "deg"].includes(typed.suffix);
  return isDegrees
    ? applyPrefix(typed, "", examples)
    : refuse(text, `is not an angle: ${examples}.`);
}

/** Returns whether an argument is only a unit, as the shell splits from `10 ms`. */
export function isUnit(word: string): boolean {
  return /^([pnuµμmkKMG]?(s|S|[vV](pp|rms)?|A|[hH][zZ]|Sa?\/s|sps)|[kKmM%])$/.test(word) ||
    Object.hasOwn(SECONDS_PER_UNIT, word);
}

/** Makes a parser for an option that may be given several times. */
export function collectRepeated<T>(
  parse: (text: string) => T,
): (text: string, earlier: T[] | undefined) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/**
 * Calls `parse` on the value of a flag, and attributes a mistake in it to that flag. A value whose
 * meaning depends on other flags is parsed this way after they are all known.
 */
export function parseFlagValue<T>(flag: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    // Commander's own check of a list of choices throws its own class of error.
    const cause = error instanceof InvalidArgumentError ? invalidArgument(error.message) : error;
    if (!hasCode(cause, "INVALID_ARGUMENT")) throw error;
    const context = `${flag} ${JSON.stringify(text)} is invalid. `;
    throw amendError(cause, { context, path: [flag], value: text });
  }
}
