/** The settings that an instrument writes above or beside its samples. */

import { describeValue } from "../../internal/check.ts";
import { parseScaledDecimal } from "../../internal/units.ts";
import { badFile } from "../files.ts";
import { LONGEST_CELL } from "./cells.ts";
import { hasDate, looksLikeClock } from "./clock.ts";
import { knownUnitOf } from "./units.ts";

/** The keys that are understood, without their spaces and in lower case. */
const KEYS = {
  interval: /^((sampl(e|ing)|time)interval|sampl(e|ing)period|[xt]?increment|[xt]incr?|deltat|dt)$/,
  rate: /^(sampl(e|ing)(rate|frequency)|ratehz)$/,
  start: /^(start|t0|xstart|xorg|xorigin|xzero)$/,
  timeUnit: /^(horizontal|x)units?$/,
  unit: /^(vertical|y)units?$/,
  source: /^source$/,
  channels: /^channels\d+\/\d+$/,
  length: /^(record|memory)length$/,
  acquiredAt: /^acquiredat$/,
};

/** What a setting is about. */
export type Key = keyof typeof KEYS;

/** One setting. */
export interface Setting {
  readonly key: Key;
  /** The unit in the key's brackets, if any. */
  readonly unit: string;
  /** Which cell of its line has the key. */
  readonly place: number;
  /** The cells after the key. */
  readonly values: readonly string[];
}

/** What a cell is the key of, if it is one that is understood. */
export function keyOf(cell: string | undefined): Key | undefined {
  if (!cell || cell.length > LONGEST_CELL) return undefined;
  const plain = cell.toLowerCase().replace(/[([][a-zµ/]*[)\]]|^meta |[\s_#;%:=()]/g, "");
  return (Object.keys(KEYS) as Key[]).find((key) => KEYS[key].test(plain));
}

/** The settings in a line, as `key,value`, `key: value` or `key = value`. */
export function settingsOf(cells: readonly string[]): Setting[] {
  return cells.flatMap((cell, place) => {
    const split = cell.search(/[:=]/);
    const name = split < 0 ? cell : cell.slice(0, split);
    const key = keyOf(name);
    if (!key) return [];
    const own = split < 0 ? "" : cell.slice(split + 1).trim();
    const unit = /[([]([^()[\]]*)[)\]]/.exec(name)?.[1] ?? "";
    return [{ key, unit, place, values: [...own ? [own] : [], ...cells.slice(place + 1)] }];
  });
}

/** A setting's number in seconds or hertz. A channel's name may come first, as in "CH1:0.002". */
function quantityOf(settings: readonly Setting[], key: Key, base: string): number | undefined {
  const setting = settings.findLast((setting) => setting.key === key);
  const text = setting?.values[0]?.slice(0, LONGEST_CELL).replace(",", ".") ?? "";
  const [, digits, own] =
    /^(?:CH\d:)?([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,3})?) ?([\p{L}/]*)(?: CH\d:.*)?$/iu.exec(
      text,
    ) ??
      [];
  if (!setting || !digits) return undefined;
  const beside = knownUnitOf(setting.values[1] ?? "") ? setting.values[1] : "";
  const written = own || setting.unit || beside || base;
  const unit = knownUnitOf(written.replace(/Sa?\/s$/, "Hz").replace(/S$/, "s"));
  const value = unit?.unit === base ? parseScaledDecimal(digits, unit.exponent) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** The seconds between samples, if the settings give them or a rate. */
export function intervalOf(settings: readonly Setting[]): number | undefined {
  const interval = quantityOf(settings, "interval", "s") ??
    1 / (quantityOf(settings, "rate", "Hz") ?? NaN);
  return interval > 0 && interval < Infinity ? interval : undefined;
}

/** The time of sample 0, which is 0 unless the settings give another. */
export function startOf(path: string, settings: readonly Setting[]): number {
  const start = quantityOf(settings, "start", "s");
  const [written] = valuesOf(settings, "start");
  if (start !== undefined || !written || hasDate(written) || looksLikeClock(written)) {
    return start ?? 0;
  }
  throw badFile(
    path,
    `Its start is ${describeValue(written)}, which is no time. Write it in seconds.`,
  );
}

/** The cells after a key, or none. */
export function valuesOf(settings: readonly Setting[], key: Key): readonly string[] {
  return settings.findLast((setting) => setting.key === key)?.values ?? [];
}

/** What the settings say of the column at `place`, whose heading is `name`. */
export function valueFor(
  settings: readonly Setting[],
  key: Key,
  place: number,
  name = "",
): string | undefined {
  const setting = settings.findLast((setting) => setting.key === key && setting.place < place);
  if (!setting) return undefined;
  const { values } = setting;
  const listed = values.flatMap((value) => value.split(" ")).filter((item) => item.includes(":"));
  if (listed.length > 0) {
    return listed.find((item) => item.startsWith(`${name}:`))?.slice(name.length + 1);
  }
  return values[values.length === 1 ? 0 : place - setting.place - 1] || undefined;
}
