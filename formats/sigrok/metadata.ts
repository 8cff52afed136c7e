/** Parses the `metadata` member of a .sr file, which is in GLib's key-file format. */

import { parseScaledDecimal } from "../../internal/units.ts";
import { checkChannels } from "../limits.ts";
import { makeNamesDistinct } from "../names.ts";

/** The values by "section/key". */
export type SessionKeys = ReadonlyMap<string, string>;

/** The power of ten of each prefix. sigrok ignores letter case, so "2 mHz" is two megahertz. */
const SIGROK_PREFIX_EXPONENTS: Readonly<Record<string, number>> = { "": 0, k: 3, m: 6, g: 9 };
const SAMPLE_RATE = /^(\d{1,30}(?:\.\d{0,30})?)\s*([kmg]?)(?:hz)?$/;

/** Resolves backslash escapes. Those of white space (\s, \t, \n and \r) all become a space. */
function unescapeValue(value: string): string {
  return value.replace(/\\(.)/g, (_, character) => "stnr".includes(character) ? " " : character);
}

/** Parses a key file. */
export function parseKeyFile(text: string): SessionKeys {
  const keys = new Map<string, string>();
  let section = "";
  for (const untrimmed of text.split("\n")) {
    const line = untrimmed.trim();
    const equals = line.indexOf("=");
    if (line.startsWith("[")) {
      section = line.slice(1, -1);
    } else if (equals > 0) {
      const key = line.slice(0, equals).trim();
      keys.set(`${section}/${key}`, unescapeValue(line.slice(equals + 1).trim()));
    }
  }
  return keys;
}

/** Lists the channels of one kind in the order of their numbers (from 1), with distinct names. */
export function listChannels(
  path: string,
  keys: SessionKeys,
  kind: "probe" | "analog",
): { number: number; name: string }[] {
  const pattern = new RegExp(`^device 1/${kind}([1-9]\\d{0,3})$`);
  const channels = [...keys].flatMap(([key, name]) => {
    const number = pattern.exec(key)?.[1];
    return number ? [{ number: Number(number), name }] : [];
  });
  checkChannels(path, channels.length);
  channels.sort((a, b) => a.number - b.number);
  const names = makeNamesDistinct(channels.map(({ name }) => name));
  return channels.map(({ number }, index) => ({ number, name: names[index] }));
}

/** Returns the sample rate in hertz, or undefined if it is missing, invalid or 0. */
export function parseSampleRate(keys: SessionKeys): number | undefined {
  const match = SAMPLE_RATE.exec(keys.get("device 1/samplerate")?.toLowerCase() ?? "");
  if (!match) return undefined;
  const [, digits, prefix] = match;
  return parseScaledDecimal(digits, SIGROK_PREFIX_EXPONENTS[prefix]) || undefined;
}
