/** Parses the settings that accompany a table, such as its sample interval. */

import type { Cells } from "./cells.ts";
import { MAX_CELL_CHARACTERS } from "./numbers.ts";

/** The meanings that a setting can have. An "unused" one is only kept from becoming a heading. */
export type SettingKey =
  | "sampleInterval"
  | "sampleRate"
  | "startTime"
  | "timeUnit"
  | "intervalUnit"
  | "rateUnit"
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
  { key: "timeUnit", spelling: /^(timeunits?|units?oftime)$/ },
  { key: "intervalUnit", spelling: /^(sampl(e|ing)|time)?(interval|period)units?$/ },
  { key: "rateUnit", spelling: /^(sampl(e|ing)(rate|frequency)|rate)units?$/ },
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

/** Returns the last setting that has a key. */
export function findSetting(settings: readonly Setting[], key: SettingKey): Setting | undefined {
  return settings.findLast((setting) => setting.key === key);
}

/** Returns the first value of a setting. If the key occurs twice, the later setting counts. */
export function getSettingText(settings: readonly Setting[], key: SettingKey): string | undefined {
  return findSetting(settings, key)?.values[0];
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
