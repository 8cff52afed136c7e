/**
 * Derives a table's sample interval and start time from its settings.
 *
 * A time without a unit of its own is in the unit that `Time Unit` declares. Failing that it is in
 * seconds, unless the settings mention another unit, which may or may not apply to it. Only the
 * option `timeUnit` settles that. Settings that are unreadable or contradictory give no interval.
 */

import { describeValue } from "../../internal/check.ts";
import { formatSi, parseScaledDecimal } from "../../internal/units.ts";
import { badFile } from "../io/errors.ts";
import type { ReadOptions } from "../options.ts";
import { askForTimeUnit, checkTimeUnitMatchesFile } from "../read_options.ts";
import { type Cells, isValue } from "./cells.ts";
import { looksLikeClock, startsWithDate } from "./clock.ts";
import { MAX_CELL_CHARACTERS } from "./numbers.ts";
import { findSetting, getSettingText, type Setting, type SettingKey } from "./settings.ts";
import { parseKnownUnit, parseTimeUnit, type ScaledUnit, toSeconds } from "./units.ts";

/** A number and a unit. With a value for each channel, "CH1:0.002 CH2:0.002", it takes the first. */
const QUANTITY =
  /^(?:CH\d:)?(?<digits>[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,3})?) ?(?<unit>[\p{L}/]*)(?: CH\d:.*)?$/iu;
/** A word or a quotient, with or without brackets, that could be a unit. */
const UNIT_CELL = /^[([]?(\p{L}{1,20}(?: ?\/ ?\p{L}{1,8})?)\.?[)\]]?$/u;
const SAMPLES_PER_SECOND = /(sps|(sa?|samples?)\/s(ec)?)$/i;
/** A rate and an interval are both rounded, so their product may differ from 1 by this fraction. */
const MAX_RATE_MISMATCH = 1e-3;

/** A setting's number, and its unit as written or "". */
interface Quantity {
  readonly digits: string;
  readonly unit: string;
}

/** The times that the settings give to numbered rows, in seconds. */
export interface StatedTimes {
  readonly start: number;
  readonly interval: number | undefined;
  /** Why there is no interval although a setting names one, as a sentence with no full stop. */
  readonly obstacle?: string;
}

/** Parses the unit of a time or a rate into seconds or hertz. */
function parseSettingUnit(written: string): (ScaledUnit & { factor?: number }) | undefined {
  const symbol = written.replaceAll(" ", "").replace(SAMPLES_PER_SECOND, "Hz").replace(/S$/, "s");
  const known = parseKnownUnit(symbol);
  if (known) return known;
  const time = parseTimeUnit(written);
  return time && { unit: "s", ...time };
}

/**
 * Returns the unit that follows a setting's number, or "". Empty cells and repeats of the number
 * are skipped. An unknown word is a unit too, unless a value follows it and shows that it is the
 * key of another setting.
 */
function findUnitAfterValue([value, ...following]: Cells): string {
  const position = following.findIndex((cell) => cell !== "" && cell !== value);
  const word = UNIT_CELL.exec(following[position] ?? "")?.[1] ?? "";
  return parseSettingUnit(word) || !following[position + 1] ? word : "";
}

/** Whether a comma in or after a setting's number could be a decimal mark or separate thousands. */
function hasAmbiguousComma([text = "", nextCell = ""]: Cells): boolean {
  // A value may be repeated for each channel.
  const isSplit = nextCell !== text && /^-?\d{1,3},\d+$/.test(`${text},${nextCell}`);
  return isSplit || /^[1-9]\d{0,2},\d{3}$/.test(text);
}

/** Returns a setting's cells, without any empty ones before its number. */
function getValueCells(setting: Setting | undefined): Cells {
  const values = setting?.values ?? [];
  const first = values.findIndex(Boolean);
  return first > 0 && isValue(values[first]) ? values.slice(first) : values;
}

/** Parses a setting. Its unit may follow the number or the key, or be the setting `unitKey`. */
function findQuantity(
  settings: readonly Setting[],
  key: SettingKey,
  unitKey?: SettingKey,
): Quantity | undefined {
  const setting = findSetting(settings, key);
  const cells = getValueCells(setting);
  if (!setting || hasAmbiguousComma(cells)) return undefined;
  const [text = ""] = cells;
  const groups = QUANTITY.exec(text.slice(0, MAX_CELL_CHARACTERS).replace(",", "."))?.groups;
  if (!groups) return undefined;
  const separateUnit = unitKey && getSettingText(settings, unitKey);
  const unit = groups.unit || setting.unit || findUnitAfterValue(cells) || separateUnit || "";
  return { digits: groups.digits, unit };
}

/** Converts a quantity to `baseUnit`, or returns undefined if its unit is not of that kind. */
function convert(
  quantity: Quantity | undefined,
  baseUnit: "s" | "Hz",
  defaultUnit: string = baseUnit,
): number | undefined {
  const scaled = quantity && parseSettingUnit(quantity.unit || defaultUnit);
  if (!quantity || scaled?.unit !== baseUnit) return undefined;
  const value = parseScaledDecimal(quantity.digits, scaled.exponent) * (scaled.factor ?? 1);
  return Number.isFinite(value) ? value : undefined;
}

function keepIfPositive(value = NaN): number | undefined {
  return value > 0 && value < Infinity ? value : undefined;
}

function isSameInterval(a = NaN, b = NaN): boolean {
  return Math.abs(a / b - 1) <= MAX_RATE_MISMATCH;
}

/** Parses the settings that describe the times, and finds what is known about their units. */
function parseTimeSettings(settings: readonly Setting[]) {
  const interval = findQuantity(settings, "sampleInterval", "intervalUnit");
  const start = findQuantity(settings, "startTime");
  const rate = convert(findQuantity(settings, "sampleRate", "rateUnit"), "Hz");
  const rateInterval = keepIfPositive(1 / (rate ?? NaN));
  // Siglent's "Horizontal Units,us" describes the screen, so an axis unit is no declaration.
  const mentionedUnits = [
    getSettingText(settings, "timeUnit"),
    getSettingText(settings, "axisUnit"),
    ...[interval, start].map((quantity) => quantity?.unit).filter((unit) => parseTimeUnit(unit)),
  ];
  const otherUnit = mentionedUnits.find((unit) => unit && !isSeconds(unit));
  return { interval, start, rateInterval, otherUnit };
}

/** Whether a written unit is the second. */
export function isSeconds(written: string | undefined): boolean {
  const unit = parseTimeUnit(written);
  return unit !== undefined && toSeconds(unit) === 1;
}

/** Returns the unit that the settings declare for all times, if it is a known one. */
export function getDeclaredTimeUnit(settings: readonly Setting[]): string | undefined {
  const written = getSettingText(settings, "timeUnit");
  return parseTimeUnit(written) ? written : undefined;
}

/** Whether the settings give a positive interval or rate, even if its unit is in doubt. */
export function statesInterval(settings: readonly Setting[]): boolean {
  const { interval, rateInterval } = parseTimeSettings(settings);
  return (keepIfPositive(convert(interval, "s")) ?? rateInterval) !== undefined;
}

/** Lists the intervals, in seconds, of the interval and rate settings whose units are certain. */
export function listCertainIntervals(settings: readonly Setting[]): number[] {
  const { interval, rateInterval, otherUnit } = parseTimeSettings(settings);
  const defaultUnit = getDeclaredTimeUnit(settings) ?? (otherUnit ? "" : "s");
  return [keepIfPositive(convert(interval, "s", defaultUnit)), rateInterval]
    .filter((seconds) => seconds !== undefined);
}

/** Returns the unit of the settings that have none, or throws if `timeUnit` must give it. */
function findDefaultUnit(path: string, settings: readonly Setting[], options: ReadOptions): string {
  const declared = getDeclaredTimeUnit(settings);
  const declaredUnit = parseTimeUnit(declared);
  if (declared && declaredUnit) {
    const evidence = `gives its times in ${describeValue(declared)}`;
    checkTimeUnitMatchesFile(path, options, toSeconds(declaredUnit), evidence);
    return declared;
  }
  const { interval, start, rateInterval, otherUnit } = parseTimeSettings(settings);
  const lacksUnit = (quantity?: Quantity) => quantity?.unit === "" && Number(quantity.digits) !== 0;
  const isIntervalInDoubt = lacksUnit(interval) &&
    !isSameInterval(convert(interval, "s"), rateInterval);
  if (!otherUnit || !(isIntervalInDoubt || lacksUnit(start))) {
    checkTimeUnitMatchesFile(path, options, 1, "has no times, but samples at a fixed interval");
    return "s";
  }
  if (options.timeUnit) return options.timeUnit;
  throw badFile(
    path,
    `Its ${isIntervalInDoubt ? "sample interval" : "start time"} has no unit, and could be in ` +
      `seconds or in ${describeValue(otherUnit)}, which another setting has.`,
    askForTimeUnit(),
  );
}

/** Returns the time of sample 0 in seconds. It is 0 if the setting is absent or is a date. */
function getStartTime(path: string, settings: readonly Setting[], defaultUnit: string): number {
  const seconds = convert(findQuantity(settings, "startTime"), "s", defaultUnit);
  if (seconds !== undefined) return seconds;
  const [text] = getValueCells(findSetting(settings, "startTime"));
  if (!text || startsWithDate(text) || looksLikeClock(text)) return 0;
  throw badFile(
    path,
    `Its start time is ${describeValue(text)}, which is not a time.`,
    "Write it in seconds.",
  );
}

function describeUnusableSetting(settings: readonly Setting[]): string | undefined {
  const setting = findSetting(settings, "sampleInterval") ?? findSetting(settings, "sampleRate");
  const text = setting?.values.filter(Boolean).join(", ");
  if (!text) return undefined;
  const name = setting?.key === "sampleRate" ? "sample rate" : "sample interval";
  return `Its ${name}, ${describeValue(text)}, is not a positive number in a known unit`;
}

/** Reads the start and the interval of a table that has no column of times. */
export function readStatedTimes(
  path: string,
  settings: readonly Setting[],
  options: ReadOptions,
): StatedTimes {
  const defaultUnit = findDefaultUnit(path, settings, options);
  const start = getStartTime(path, settings, defaultUnit);
  const { interval: quantity, rateInterval } = parseTimeSettings(settings);
  const interval = keepIfPositive(convert(quantity, "s", defaultUnit) ?? rateInterval);
  if (!interval) return { start, interval, obstacle: describeUnusableSetting(settings) };
  if (!rateInterval || isSameInterval(interval, rateInterval)) return { start, interval };
  const obstacle = `Its sample interval of ${formatSi(interval, "s")} contradicts its sample ` +
    `rate of ${formatSi(1 / rateInterval, "S/s")}`;
  return { start, interval: undefined, obstacle };
}
