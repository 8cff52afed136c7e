/**
 * Parsers for quantities such as 8ns, 500mV, 10k and 1h30min. Each splits the text into a number
 * and a suffix, removes the unit from the suffix, and scales by the SI prefix that remains. Text
 * with two plausible meanings is refused, and the error gives a spelling for each.
 */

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
/** A peak or RMS unit, with the same groups. */
const PEAK_OR_RMS_UNIT = /^(.*[VA])[-_]?(pk?|rms)$/i;
/** The "pp" at the end of 2Vpp, in its usual spellings. */
const PEAK_TO_PEAK_SUFFIX = /(?<=\D)[-_]?(pp|p-p|pk-?pk)\s*$/i;
/** One comma before exactly three digits, as in 1,500: a thousands separator or a decimal mark. */
const AMBIGUOUS_COMMA = /^[^,]*\d,\d{3}(?!\d)[^,]*$/;
/** The same with a point, as in 1.500, since many locales separate thousands that way. */
const AMBIGUOUS_POINT = /^[1-9]\d{0,2}\.\d{3}$/;
/** Two or more numbers, each with a unit. */
const COMPOUND_TIME = /^\s*(\d+(\.\d+)?\s*[a-z]+\s*){2,}$/;
/** The S or Sa of a count such as 10kS. */
const SAMPLES_UNIT = /(?<=^[kKMG]?)Sa?$/;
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
  if (AMBIGUOUS_COMMA.test(text)) {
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
  const foldCase = (text: string) => ["V", "s", "Hz"].includes(unit) ? text.toLowerCase() : text;
  const hasUnit = unit !== "" && foldCase(suffix).endsWith(foldCase(unit));
  return hasUnit ? suffix.slice(0, -unit.length) : suffix;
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
  const quantity = splitQuantity(text, examples);
  const { digits, suffix } = quantity;
  const [, baseUnit, kind] = AMPLITUDE_UNIT.exec(suffix) ?? [];
  if (baseUnit) {
    const isPeakToPeak = /^p.*p/i.test(kind);
    const peak = `${Number(digits) / 2}${baseUnit}`;
    const remedy = isPeakToPeak ? `A signal of ${text} reaches ${peak} each way.` : undefined;
    refuse(text, `is an amplitude, and a plain level is needed: ${examples}.`, remedy);
  }
  const prefix = extractPrefix(quantity, unit);
  // "500MV" is almost certainly 500mV typed in capitals.
  if ((unit === "V" || unit === "A") && (prefix === "M" || prefix === "G")) {
    refuse(text, "is beyond any probe.", `Write ${digits}m${unit} for milli, or ${digits}${unit}.`);
  }
  return applyPrefix(quantity, prefix, examples);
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

/** Parses a peak-to-peak amplitude: 2V or 2Vpp. A peak or RMS amplitude is refused. */
export function parsePeakToPeak(text: string, unit = "V"): number {
  const { digits, suffix } = splitQuantity(text, `2${unit} or 2${unit}pp`);
  const [, baseUnit, kind] = PEAK_OR_RMS_UNIT.exec(suffix) ?? [];
  const scale = (factor: number) => Number((factor * Number(digits)).toPrecision(4));
  if (kind?.toLowerCase() === "rms") {
    refuse(
      text,
      "is not peak to peak.",
      `For a sine, write ${scale(2 * Math.SQRT2)}${baseUnit}pp.`,
    );
  }
  if (baseUnit || text.includes("±")) {
    refuse(text, "is not peak to peak.", `Write ${scale(2)}${baseUnit ?? (suffix || unit)}pp.`);
  }
  return parseAmount(text.replace(PEAK_TO_PEAK_SUFFIX, ""), unit);
}

/** Returns the unit of a range such as 20A or 500mA, if it is a common sensor unit. */
export function detectUnit(text: string): string | undefined {
  const suffix = QUANTITY.exec(text)?.[2] ?? "";
  return SENSOR_UNITS.find((unit) =>
    suffix.endsWith(unit) && Object.hasOwn(PREFIX_EXPONENTS, suffix.slice(0, -unit.length))
  );
}

/** Parses hertz. */
export function parseFrequency(text: string): number {
  const examples = "50Hz or 1MHz";
  const quantity = splitQuantity(text, examples);
  const prefix = extractPrefix(quantity, "Hz");
  const value = applyPrefix(quantity, prefix, examples);
  // If the unit's case is wrong, as in "mhz", the prefix's case is unreliable too.
  const isCaseUnreliable = quantity.suffix !== "mHz" && quantity.suffix !== "m";
  if (prefix === "m" && (isCaseUnreliable || Math.abs(value) < MIN_UNAMBIGUOUS_HZ)) {
    refuseAmbiguous(text, `${quantity.digits}MHz`, `${value}Hz`);
  }
  return value;
}

/** Parses samples per second: 1MS/s, 1MSa/s, 1Msps, 1MHz or 1M. */
export function parseSampleRate(text: string): number {
  const examples = "100kS/s or 1MS/s";
  const quantity = splitQuantity(text, examples);
  const { digits, suffix } = quantity;
  const prefix = suffix.replace(RATE_UNIT, "");
  if (/^[pnuµμm]?s$/.test(suffix)) {
    refuse(text, "is a time.", `Write --interval ${text}, or a rate such as ${examples}.`);
  }
  if (prefix === "m" || /^mS$/i.test(suffix)) {
    refuseAmbiguous(text, `${digits}MS/s`, `--interval ${digits}ms`);
  }
  const value = applyPrefix(quantity, prefix, examples);
  return value > 0 ? value : refuse(text, "is not above zero.");
}

/** Parses a plain number, which may have a prefix. */
export function parseNumber(text: string): number {
  const examples = "500 or 10k";
  const quantity = splitQuantity(text, examples);
  const value = applyPrefix(quantity, quantity.suffix, examples);
  return quantity.suffix === "m"
    ? refuseAmbiguous(text, `${quantity.digits}M`, String(value))
    : value;
}

/** Parses a time such as 1h30min, whose parts must be in descending order of unit. */
function parseCompoundTime(text: string): number | undefined {
  if (!COMPOUND_TIME.test(text)) return undefined;
  let total = 0;
  let previousUnitSeconds = Infinity;
  for (const [, digits, unit] of text.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    if (!Object.hasOwn(SECONDS_PER_COMPOUND_UNIT, unit)) return undefined;
    const unitSeconds = SECONDS_PER_COMPOUND_UNIT[unit];
    if (unitSeconds >= previousUnitSeconds) return undefined;
    total += Number(digits) * unitSeconds;
    previousUnitSeconds = unitSeconds;
  }
  return total;
}

/** Parses a time, which may be zero or below. */
export function parseTime(text: string): number {
  const examples = "8ns, 2ms, 10s or 1h30min";
  const compound = parseCompoundTime(text);
  if (compound !== undefined) return compound;
  // 1:30 could be hours and minutes, or minutes and seconds.
  const [, large, small] = /^(\d+):(\d\d)$/.exec(text) ?? [];
  if (large) refuseAmbiguous(text, `${large}h${small}min`, `${large}min${small}s`);
  const quantity = splitQuantity(text, examples);
  const { digits, suffix } = quantity;
  if (Object.hasOwn(SECONDS_PER_UNIT, suffix.toLowerCase())) {
    return applyPrefix(quantity, "", examples) * SECONDS_PER_UNIT[suffix.toLowerCase()];
  }
  if (RATE_UNIT.test(suffix)) refuse(text, `is a rate, and a time is needed: ${examples}.`);
  if (/^m$/i.test(suffix)) refuseAmbiguous(text, `${digits}ms`, `${digits}min`);
  const prefix = extractPrefix(quantity, "s");
  const value = applyPrefix(quantity, prefix, examples);
  // 10Ms and 10kS are more likely to be sample counts than times.
  const asCount = `--samples ${digits}${prefix} for a number of samples`;
  if (prefix === "M") refuseAmbiguous(text, `${digits}ms`, asCount);
  if (prefix === "G" || /^kS$|^KS$/.test(suffix)) refuseAmbiguous(text, `${value}s`, asCount);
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
  // A large prefix, as in 1M or 100kS, suggests a rate without its unit.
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
  const quantity = splitQuantity(text, examples);
  const { digits, suffix } = quantity;
  if (suffix === "m") refuse(text, "would be thousandths.", `Write ${digits}M for millions.`);
  if (suffix === "" && AMBIGUOUS_POINT.test(digits)) {
    const whole = Number.isInteger(Number(digits)) ? [String(Number(digits))] : [];
    refuseAmbiguous(text, digits.replace(".", ""), ...whole);
  }
  const prefix = suffix.replace(SAMPLES_UNIT, "");
  const value = Object.hasOwn(PREFIX_EXPONENTS, prefix)
    ? applyPrefix(quantity, prefix, examples)
    : NaN;
  if (Number.isInteger(value) && value >= 0) return value;
  refuse(text, `is not a whole number such as ${examples}.`);
}

/** Parses a percentage, such as 50%, as a fraction. */
export function parsePercentage(text: string): number {
  const quantity = splitQuantity(text, "50%");
  if (quantity.suffix === "%") return parseScaledDecimal(quantity.digits, -2);
  const value = applyPrefix(quantity, quantity.suffix, "50%");
  if (value === 0) return 0;
  const asFraction = Math.abs(value) <= 1 ? [`${parseScaledDecimal(String(value), 2)}%`] : [];
  refuse(text, "needs its % sign.", `Write ${[...asFraction, `${value}%`].join(", or ")}.`);
}

/** Parses degrees. */
export function parseDegrees(text: string): number {
  const examples = "45, 45deg or 45°";
  const quantity = splitQuantity(text, examples);
  const isDegrees = ["", "°", "deg"].includes(quantity.suffix);
  return isDegrees
    ? applyPrefix(quantity, "", examples)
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
