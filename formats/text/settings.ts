/** Parses the settings that accompany a table, such as its sample interval. */

import { describeValue } from "../../internal/check.ts";
import { parseScaledDecimal } from "../../internal/units.ts";
import { badFile } from "../io/errors.ts";
import type { Cells } from "./cells.ts";
import { looksLikeClock, startsWithDate } from "./clock.ts";
import { MAX_CELL_CHARACTERS } from "./numbers.ts";
import { parseKnownUnit, parseTimeUnit, type ScaledUnit } from "./units.ts";

/** The meanings that a setting can have. An "unused" one is only kept from becoming a heading. */
export type SettingKey =
  | "sampleInterval"
  | "sampleRate"
  | "startTime"
  | "axisUnit"
  | "channelNames"
  | "channelUnits"
  | "acquiredAt"
  | "unused";

/** Spellings of keys. Each is matched in lower case, without spaces, punctuation or a unit. */
export type SettingKeys = readonly { readonly key: SettingKey; readonly spelling: RegExp }[];

/** The keys that are understood in any file. A dialect can add its own. */
export const GENERIC_KEYS: SettingKeys = [
  { key: "sampleInterval", spelling: /^(sampl(e|ing)(interval|period)|timeinterval)$/ },
  { key: "sampleInterval", spelling: /^(t?increment|deltat|dt)$/ },
  { key: "sampleRate", spelling: /^(sampl(e|ing)(rate|frequency)|ratehz)$/ },
  { key: "startTime", spelling: /^(start|t0)$/ },
  { key: "acquiredAt", spelling: /^acquiredat$/ },
];

/** One setting in a file. */
export interface Setting {
  readonly key: SettingKey;
  /** The unit in brackets after the key, or "". */
  readonly unit: string;
  /** The index of the key's cell in its line. */
  readonly column: number;
  /** The text after the key, and the cells after that. */
  readonly values: Cells;
}

const KEY_DECORATION = /[([][a-zµ/]*[)\]]|[\s_#;%:=()]/g;
/** `key=value` or `key: number`, with nothing after the value but a unit. */
const ASSIGNMENT =
  /^#?\s?\p{L}[\p{L}\p{N}_ ./]*(=\s?[^\s=]+|:\s?[-+]?\d[\d.,e+-]*)\s?[([]?[\p{L}/]*[)\]]?$/u;
/** A number and a unit. With a value for each channel, "CH1:0.002 CH2:0.002", it takes the first. */
const QUANTITY =
  /^(?:CH\d:)?(?<digits>[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,3})?) ?(?<unit>[\p{L}/]*)(?: CH\d:.*)?$/iu;
/** A word, with or without brackets, that could be a unit. */
const UNIT_CELL = /^[([]?([\p{L}/]{1,20})[)\]]?$/u;
const SAMPLES_PER_SECOND = /(sps|(sa?|samples?)\/s(ec)?)$/i;

/** Returns the meaning of a cell, if it is one of `keys`. */
export function findKey(cell: string | undefined, keys: SettingKeys): SettingKey | undefined {
  if (!cell || cell.length > MAX_CELL_CHARACTERS) return undefined;
  const plain = cell.toLowerCase().replace(KEY_DECORATION, "");
  return keys.find(({ spelling }) => spelling.test(plain))?.key;
}

/** Whether a cell has the form of a whole setting, known or not, such as "range=500(mV)". */
export function isAssignment(cell: string): boolean {
  if (cell.length > MAX_CELL_CHARACTERS || !ASSIGNMENT.test(cell)) return false;
  // "Vout R=10k (mV)" is the heading of one run of a sweep: its value already has a suffix.
  return !/[=:].*\p{L} [([]/u.test(cell);
}

/** Finds the settings in a line, written as `key,value`, `key: value` or `key = value`. */
export function parseSettings(cells: Cells, keys: SettingKeys): Setting[] {
  return cells.flatMap((cell, column) => {
    const [keyText] = cell.split(/[:=]/, 1);
    const key = findKey(keyText, keys);
    if (!key) return [];
    const unit = /[([]([^()[\]]*)[)\]]/.exec(keyText)?.[1] ?? "";
    const inlineValue = cell.slice(keyText.length + 1).trim();
    const following = cells.slice(column + 1);
    return [{ key, unit, column, values: inlineValue ? [inlineValue, ...following] : following }];
  });
}

function findSetting(settings: readonly Setting[], key: SettingKey): Setting | undefined {
  return settings.findLast((setting) => setting.key === key);
}

/** Returns the first value of a setting. If the key occurs twice, the later setting counts. */
export function getSettingText(settings: readonly Setting[], key: SettingKey): string | undefined {
  return findSetting(settings, key)?.values[0];
}

/** Parses the unit of a time or a rate into seconds or hertz. */
function parseSettingUnit(written: string): (ScaledUnit & { factor?: number }) | undefined {
  const symbol = written.replace(SAMPLES_PER_SECOND, "Hz").replace(/S$/, "s");
  const known = parseKnownUnit(symbol);
  if (known) return known;
  const time = parseTimeUnit(written);
  return time && { unit: "s", ...time };
}

/**
 * Returns the unit in the cell after a setting's number, or "". An unknown word is a unit too,
 * unless a value follows it and shows that it is the key of another setting.
 */
function findUnitAfterValue([, nextCell = "", cellAfter]: Cells): string {
  const word = UNIT_CELL.exec(nextCell)?.[1] ?? "";
  return parseSettingUnit(word) || !cellAfter ? word : "";
}

/** Whether a comma in or after a setting's number could be a decimal mark or separate thousands. */
function hasAmbiguousComma([text = "", nextCell = ""]: Cells): boolean {
  // A value may be repeated for each channel.
  const isSplit = nextCell !== text && /^-?\d{1,3},\d+$/.test(`${text},${nextCell}`);
  return isSplit || /^[1-9]\d{0,2},\d{3}$/.test(text);
}

/**
 * Converts a setting to `baseUnit`. Its unit may follow the number or the key, or be the next cell.
 * A setting whose number or unit is not understood has no value.
 */
function parseQuantity(setting: Setting | undefined, baseUnit: "s" | "Hz"): number | undefined {
  if (!setting || hasAmbiguousComma(setting.values)) return undefined;
  const [text = ""] = setting.values;
  const groups = QUANTITY.exec(text.slice(0, MAX_CELL_CHARACTERS).replace(",", "."))?.groups;
  if (!groups) return undefined;
  const written = groups.unit || setting.unit || findUnitAfterValue(setting.values) || baseUnit;
  const scaled = parseSettingUnit(written);
  if (scaled?.unit !== baseUnit) return undefined;
  const value = parseScaledDecimal(groups.digits, scaled.exponent) * (scaled.factor ?? 1);
  return Number.isFinite(value) ? value : undefined;
}

/** Returns the sample interval in seconds, if the settings give a positive interval or rate. */
export function getSampleInterval(settings: readonly Setting[]): number | undefined {
  const rate = parseQuantity(findSetting(settings, "sampleRate"), "Hz") ?? NaN;
  const interval = parseQuantity(findSetting(settings, "sampleInterval"), "s") ?? 1 / rate;
  return interval > 0 && interval < Infinity ? interval : undefined;
}

/** Returns the time of sample 0 in seconds. It is 0 if the setting is absent or is a date. */
export function getStartTime(path: string, settings: readonly Setting[]): number {
  const seconds = parseQuantity(findSetting(settings, "startTime"), "s");
  if (seconds !== undefined) return seconds;
  const text = getSettingText(settings, "startTime");
  if (!text || startsWithDate(text) || looksLikeClock(text)) return 0;
  throw badFile(
    path,
    `Its start time is ${describeValue(text)}, which is not a time.`,
    "Write it in seconds.",
  );
}

/**
 * Returns one channel's value of the nearest setting to its left. The setting has one value for all
 * channels, a value above each column, or a list such as "CH1:V CH2:A".
 */
export function getChannelSetting(
  settings: readonly Setting[],
  key: SettingKey,
  channel: { readonly column: number; readonly name: string },
): string | undefined {
  // A table without times has its samples below the keys, and their values in the next column.
  const column = Math.max(1, channel.column);
  const setting = settings.findLast((setting) => setting.key === key && setting.column < column);
  if (!setting) return undefined;
  const { values } = setting;
  const list = values.flatMap((value) => value.split(" ")).filter((item) => item.includes(":"));
  if (list.length > 0) {
    const prefix = `${channel.name}:`;
    return list.find((item) => item.startsWith(prefix))?.slice(prefix.length);
  }
  const index = values.length === 1 ? 0 : column - setting.column - 1;
  return values[index] || undefined;
}
