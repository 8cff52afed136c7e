/** Parses units as files write them: symbols or words, in any case and in several languages. */

import { PREFIX_EXPONENTS } from "../../internal/units.ts";

/** The unit that marks a column as a digital line. */
export const LOGIC_UNIT = "logic";
/** Written before a unit that must be read verbatim, without scaling: "(1 mV)". */
export const VERBATIM_PREFIX = "1 ";

/** A written unit, which equals 10^exponent of `unit`. */
export interface ScaledUnit {
  readonly unit: string;
  readonly exponent: number;
}

/** A unit of time, which equals `factor` × 10^exponent seconds. */
export interface TimeUnit {
  readonly exponent: number;
  readonly factor: number;
}

const CYRILLIC_SYMBOLS: Readonly<Record<string, string>> = {
  мк: "µ",
  м: "m",
  н: "n",
  с: "s",
  В: "V",
};
/** "µ" from DOS, Greek, Japanese, Chinese and UTF-8 text that was decoded as Windows-1252. */
const MISDECODED_MICRO = /^(æ|ì|ƒÊ|¦Ì|Âµ)/;
const PREFIX_WORDS: Readonly<Record<string, string>> = {
  femto: "f",
  pico: "p",
  nano: "n",
  micro: "u",
  mikro: "u",
  milli: "m",
  kilo: "k",
  mega: "M",
};
const LOWER_CASE_PREFIX = new RegExp(`^(${Object.keys(PREFIX_WORDS).join("|")}|[fpnuµμmk])`);
const UNIT_WORDS = [
  { unit: "s", words: /^(s|se[ckg]s?|second(s|es?|en|i|o)?|sekund(e|en|er)?|segundos?|秒)\.?$/ },
  { unit: "V", words: /^(v|volts?|voltios?)$/ },
  { unit: "A", words: /^(a|amps?|amp[eè]res?)$/ },
  { unit: "W", words: /^(w|watts?)$/ },
  { unit: "Hz", words: /^(hz|hertz)$/ },
];
const LONG_TIME_UNITS = [
  { factor: 60, words: /^(mins?|minut(es?|en|os|i))$/i },
  { factor: 3600, words: /^(h|hrs?|hours?|stunden|heures|horas)$/i },
  { factor: 86_400, words: /^(days?|tage|jours|días)$/i },
];
const LOGIC_WORDS = /^(logic|bin(ary|är|aire|ario|air))$/i;
const PREFIXED_SYMBOL = /^(.?)(s|V|A|W|Hz|Pa|Ω)$/;
/** Symbols that mean something else in another case: S is siemens, and "pa" is not picoamperes. */
const CASE_SENSITIVE_SYMBOL = /^(.?S|pa|PA|.?[aw])$/;

function normalizeSymbols(written: string): string {
  return written.normalize().replace(MISDECODED_MICRO, "µ").replace(
    /^(мк|м|н)?(с|В)$/,
    (_, prefix, base) => (CYRILLIC_SYMBOLS[prefix] ?? "") + CYRILLIC_SYMBOLS[base],
  );
}

/** Parses a unit without regard to case, so that M is milli. */
function parseIgnoringCase(written: string): ScaledUnit | undefined {
  const text = normalizeSymbols(written).toLowerCase();
  for (const prefix of ["", LOWER_CASE_PREFIX.exec(text)?.[0] ?? ""]) {
    const base = UNIT_WORDS.find(({ words }) => words.test(text.slice(prefix.length)));
    const symbol = PREFIX_WORDS[prefix] ?? prefix;
    if (base) return { unit: base.unit, exponent: PREFIX_EXPONENTS[symbol] };
  }
  return undefined;
}

/** Returns the length of a unit of time in seconds. */
export function toSeconds({ exponent, factor }: TimeUnit): number {
  return factor * Number(`1e${exponent}`);
}

/** Parses a unit of time, from femtoseconds to days. */
export function parseTimeUnit(written = ""): TimeUnit | undefined {
  const scaled = parseIgnoringCase(written);
  if (scaled?.unit === "s") return { exponent: scaled.exponent, factor: 1 };
  const long = LONG_TIME_UNITS.find(({ words }) => words.test(written));
  return long && { exponent: 0, factor: long.factor };
}

/**
 * Parses a known unit into its base unit and prefix. `isUpperCase` says that the file is written in
 * capitals, so that MV is millivolts.
 */
export function parseKnownUnit(written = "", isUpperCase = false): ScaledUnit | undefined {
  const text = normalizeSymbols(written);
  if (LOGIC_WORDS.test(text)) return { unit: LOGIC_UNIT, exponent: 0 };
  if (isUpperCase && /^(MV|MA|PV)$/.test(text)) return parseIgnoringCase(text);
  // Milliwatts and megawatts are both plausible, so the unit is kept as written.
  if (isUpperCase && /^M[WΩ]$/.test(text)) return { unit: written, exponent: 0 };
  const [, prefix, base] = PREFIXED_SYMBOL.exec(text) ?? [];
  if (base && Object.hasOwn(PREFIX_EXPONENTS, prefix)) {
    return { unit: base, exponent: PREFIX_EXPONENTS[prefix] };
  }
  if (/^V (DC|AC)$/.test(text)) return { unit: "V", exponent: 0 };
  if (/^MHZ$/i.test(text)) return { unit: "Hz", exponent: PREFIX_EXPONENTS.M };
  return CASE_SENSITIVE_SYMBOL.test(written) ? undefined : parseIgnoringCase(text);
}

/** Parses the unit of a channel. An unknown unit is kept as written, and "?" means none. */
export function parseChannelUnit(written: string, isUpperCase = false): ScaledUnit {
  if (written.startsWith(VERBATIM_PREFIX)) {
    return { unit: written.slice(VERBATIM_PREFIX.length), exponent: 0 };
  }
  if (written === "?") return { unit: "", exponent: 0 };
  return parseKnownUnit(written, isUpperCase) ?? { unit: written, exponent: 0 };
}

/** Whether a unit says that its column is hexadecimal. */
export function isHexUnit(written = ""): boolean {
  return /^hex(adecimal)?$/i.test(written);
}
