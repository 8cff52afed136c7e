/** Units as files write them: as symbols or words, in any case and in several languages. */

import { PREFIX_EXPONENTS } from "../../internal/units.ts";

/** The unit that we write for a digital line. */
export const LOGIC_UNIT = "logic";
/** Whether a unit says that its cells are hexadecimal. */
export const isHexUnit = (written: string): boolean => /^hex(adecimal)?$/i.test(written);
/** What we write before a unit that must be read as it stands, as in "(1 mV)". */
export const LITERAL = "1 ";

/** A number in this unit, times 10 to the `exponent`, is in `unit`. */
export interface Scaled {
  readonly unit: string;
  readonly exponent: number;
}

/** A time in this unit, times 10 to the `exponent` and times `factor`, is in seconds. */
export interface TimeUnit {
  readonly exponent: number;
  readonly factor: number;
}

const RUSSIAN: Readonly<Record<string, string>> = { мк: "µ", м: "m", н: "n", с: "s", В: "V" };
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
const UNIT_WORDS: Readonly<Record<string, RegExp>> = {
  s: /^(s|se[ckg]s?|second(s|es?|en|i|o)?|sekund(e|en|er)?|segundos?|秒)\.?$/,
  V: /^(v|volts?|voltios?)$/,
  A: /^(a|amps?|amp[eè]res?)$/,
  W: /^(w|watts?)$/,
  Hz: /^(hz|hertz)$/,
};
const PREFIX = new RegExp(`^(${Object.keys(PREFIX_WORDS).join("|")}|[fpnuµμmk])`);

function mended(written: string): string {
  // These are µ in DOS, Greek, Japanese and Chinese code pages, and in UTF-8 that was read wrongly.
  return written.normalize().replace(/^(æ|ì|ƒÊ|¦Ì|Âµ)/, "µ")
    .replace(/^(мк|м|н)?(с|В)$/, (_, prefix, base) => (RUSSIAN[prefix] ?? "") + RUSSIAN[base]);
}

/** Reads a unit without regard to case, so that M is milli. */
function caseless(written: string): Scaled | undefined {
  const text = mended(written).toLowerCase();
  for (const prefix of ["", PREFIX.exec(text)?.[0] ?? ""]) {
    const unit = Object.keys(UNIT_WORDS).find((unit) =>
      UNIT_WORDS[unit].test(text.slice(prefix.length))
    );
    if (unit) return { unit, exponent: PREFIX_EXPONENTS[PREFIX_WORDS[prefix] ?? prefix] };
  }
  return undefined;
}

/** The seconds in a unit of time. */
export function secondsIn({ exponent, factor }: TimeUnit): number {
  return factor * Number(`1e${exponent}`);
}

/** The unit of a time, if it is one. */
export function timeUnitOf(written: string): TimeUnit | undefined {
  const found = caseless(written);
  if (found?.unit === "s") return { exponent: found.exponent, factor: 1 };
  if (/^(mins?|minut(es?|en|os|i))$/i.test(written)) return { exponent: 0, factor: 60 };
  if (/^(h|hrs?|hours?|stunden|heures|horas)$/i.test(written)) return { exponent: 0, factor: 3600 };
  if (/^(days?|tage|jours|días)$/i.test(written)) return { exponent: 0, factor: 86_400 };
  return undefined;
}

/**
 * A unit that is known, without its prefix. `shouted` says that the file writes all in capitals, so
 * that MV is millivolts.
 */
export function knownUnitOf(written: string, shouted = false): Scaled | undefined {
  if (/^(logic|bin(ary|är|aire|ario|air))$/i.test(mended(written))) {
    return { unit: LOGIC_UNIT, exponent: 0 };
  }
  if (shouted && /^[MP][VA]$/.test(written) && written !== "PA") return caseless(written);
  // Milliwatts and megawatts are both likely, so the unit stays as it is written.
  if (shouted && /^M[WΩ]$/.test(written)) return { unit: written, exponent: 0 };
  const [, prefix, base] = /^(.?)(s|V|A|W|Hz|Pa|Ω)$/.exec(mended(written)) ?? [];
  if (base && Object.hasOwn(PREFIX_EXPONENTS, prefix)) {
    return { unit: base, exponent: PREFIX_EXPONENTS[prefix] };
  }
  if (/^V (DC|AC)$/.test(written)) return { unit: "V", exponent: 0 };
  if (/^MHZ$/i.test(written)) return { unit: "Hz", exponent: PREFIX_EXPONENTS.M };
  // S is siemens, and Pa and PA are no picoamperes.
  return /^.?S$|^pa$|^.?[aw]$/.test(written) || written === "PA" ? undefined : caseless(written);
}

/** The unit of a channel. One that is not known stays as it is written. */
export function valueUnitOf(written: string, shouted = false): Scaled {
  if (written.startsWith(LITERAL)) return { unit: written.slice(LITERAL.length), exponent: 0 };
  return knownUnitOf(written, shouted) ?? { unit: written === "?" ? "" : written, exponent: 0 };
}
