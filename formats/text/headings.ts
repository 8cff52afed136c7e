/** What one heading says: a name, a unit, and whether its column is a time, a count or a frequency. */

import { LONGEST_CELL } from "./cells.ts";
import { knownUnitOf, LITERAL, timeUnitOf } from "./units.ts";

/** A column's name, and its unit as it is written, if it has one. */
export interface Heading {
  readonly name: string;
  readonly unit?: string;
  /** All of a heading such as "TX (PA9)", whose brackets may as well be a part of the name. */
  readonly whole?: string;
}

/** How we head the times of a table whose values hold until the next row. */
export const HELD_TIME = "Time of change";

const TIME_WORDS = "time|zeit|temps|tiempo|tempo|tijd|tid|czas|čas|aika|время|时间|時間|시간";
const TIME_NAME = new RegExp(
  `^((rel(ative|\\.)?|abs(olute|\\.)?|elapsed|date|sample|utc|local)[ _/]?)?(${TIME_WORDS})` +
    `([ _]?(stamp|stempel|elapsed|utc|of change|\\d{1,2}))?$|^(t|x[-_ ](axis|value)|elapsed)$`,
  "i",
);
const COUNT_NAME =
  /^(sequence|counter|index|idx|(sample|point)s?([ _]?(no|number|index))?|n[or]?|#)\.?$/i;
const FREQUENCY_NAME = /^(f|freq\.?|fr[eé][qck]u?[eê]n[a-z]{1,4}|частота|频率)([ _/]{1,3}.?hz)?$/i;
const REMARK_NAME =
  /^(notes?|remarks?|comments?|events?|bemerkung(en)?|kommentare?|notiz(en)?|remarques?|commentaires?|notas?|comentarios?|备注)$/i;

/** Whether a name is a word for time. */
export const namesTime = (name: string): boolean => TIME_NAME.test(name);
/** Whether a name is a word for remarks. */
export const namesRemarks = (name: string): boolean => REMARK_NAME.test(name);

/** Whether a heading says that its column counts the samples. */
export function isCount({ name, unit }: Heading): boolean {
  return COUNT_NAME.test(unit || name);
}

/** Whether a heading says that its column is a frequency. A unit counts for more than a name. */
export function isFrequency({ name, unit }: Heading): boolean {
  return unit ? knownUnitOf(unit)?.unit === "Hz" : FREQUENCY_NAME.test(name);
}

/** The unit of a cell that has nothing else: "(mV)", "[s]" or a known one such as "Volt". */
export function unitAlone(cell: string): string | undefined {
  if (cell.startsWith(`(${LITERAL}`) && cell.endsWith(")")) return cell.slice(1, -1);
  const inner = /^[([（]([^()[\]]*)[)\]）]$/.exec(cell)?.[1].trim();
  if (inner !== undefined) return inner;
  const isKnown = knownUnitOf(cell) || (timeUnitOf(cell) && !/^(min|h)$/i.test(cell)) ||
    /^(sequence|counter|samples|dB[a-z]{0,4}|%|°[CF]?)$/i.test(cell);
  return isKnown ? cell : undefined;
}

/** SPICE's name of a voltage or a current, such as "V(out)" or "Ix(u1:OUT)". */
const PROBE = /\b(V|I[a-z]?)\(([^()]+)\)/gi;

/** The heading of a SPICE trace, which has its unit within the name, or of a formula of such. */
function probed(cell: string): Heading | undefined {
  const probes = cell.length <= LONGEST_CELL ? [...cell.matchAll(PROBE)] : [];
  const operators = probes.length > 0 ? cell.replace(PROBE, "") : undefined;
  if (operators === undefined || !/^$|^[-+]|^[^(]*[-+*/]$/.test(operators)) return undefined;
  const [unit, other] = new Set(probes.map(([, letter]) => /v/i.test(letter) ? "V" : "A"));
  // "I(mA)" has a unit, but "V(mv)" and "I(A)" name a node.
  const inner = probes[0][2];
  const isUnit = knownUnitOf(inner)?.unit === unit && !/^(A|[a-z]{1,2})$/.test(inner);
  if (isUnit && !operators) return undefined;
  return /^[-+ ]*$/.test(operators) && !other ? { name: cell, unit } : { name: cell };
}

/** Whether a name is that of a SPICE trace. */
export const namesProbe = (name: string): boolean => probed(name) !== undefined;

/** Splits "Time (ms)" or "(ms)". A formula such as "(A*2)/(B*5)" has no unit. */
function bracketed(cell: string): Heading {
  const probe = probed(cell);
  if (probe) return probe;
  // Rigol writes "CH1V".
  if (/^CH\d[VA]$/.test(cell)) return { name: cell, unit: cell.at(-1) };
  const open = Math.max(...[..."([（"].map((bracket) => cell.lastIndexOf(bracket)));
  const unit = open < 0 ? undefined : unitAlone(cell.slice(open));
  const name = cell.slice(0, open).trimEnd();
  // In "average(A)" the letter is a channel, not amperes.
  if (/\w\([A-H]\)$/.test(cell)) {
    return /^(current|CH ?\d)\(A\)$/i.test(cell) ? { name: cell, unit } : { name: cell };
  }
  // "LowPass(A,1000)" and "D[0]" are names.
  const isCall = /\w/.test(cell[open - 1] ?? "") &&
    /,|^\d+$|^[A-H] ?[-+*] ?[A-H]$/.test(unit ?? "");
  if (unit === undefined || isCall || /[-+*/^]$/.test(name)) return { name: cell };
  return knownUnitOf(unit) || unit === "?" || !name ? { name, unit } : { name, unit, whole: cell };
}

/** Ways to put a unit after a name without brackets: "C1 in V", "t / ms", "time_s", "Time ms". */
const SUFFIXES = [/^(|.* )in (\S+)$/i, /^(.*)\/ ?(\S+)$/, /^(.*)_([^_]+)$/, /^(.*) (\S+)$/];

type Suffixed = Heading & { readonly unit: string };

function suffixed(cell: string, suffix: RegExp): Suffixed | undefined {
  const [, name, unit] = (cell.length <= LONGEST_CELL && suffix.exec(cell)) || [];
  return unit ? { name: name.trim(), unit } : undefined;
}

function isAxis(heading: Suffixed | undefined): boolean {
  if (!heading) return false;
  if (isFrequency(heading)) return !heading.name || isFrequency({ name: heading.name });
  return !!timeUnitOf(heading.unit) && (!heading.name || namesTime(heading.name));
}

/**
 * Reads a row whose cells have names, and perhaps units. A unit without brackets could be a part of
 * the name, so it counts only where the time has its unit in the same way.
 */
export function headingsOf(cells: readonly string[]): Heading[] {
  const suffix = SUFFIXES.find((suffix) => cells.some((cell) => isAxis(suffixed(cell, suffix))));
  const first = cells.findIndex(Boolean);
  return cells.map((cell, place) => {
    if (place === first && timeUnitOf(unitAlone(cell) ?? "")) {
      return { name: "", unit: unitAlone(cell) };
    }
    const heading = bracketed(cell);
    const other = heading.unit === undefined && suffix ? suffixed(cell, suffix) : undefined;
    const isUnit = other && (isAxis(other) || knownUnitOf(other.unit) || suffix === SUFFIXES[0]);
    return isUnit ? other : heading;
  });
}

/** Whether a row heads a column of times, or of frequencies in their place. */
export function headsAxis(cells: readonly string[]): boolean {
  const headings = headingsOf(cells);
  const first = headings[cells.findIndex(Boolean)];
  if (cells.filter(Boolean).length < 2) return false;
  return isFrequency(first) || isCount(first) || !!timeUnitOf(first.unit ?? "") ||
    headings.some(({ name, unit = "" }) => namesTime(name) || knownUnitOf(unit)?.unit === "s");
}

/** Joins again what a separator within brackets has split, as in `LowPass(A,1000)`. */
export function rejoined(cells: readonly string[], separator: string): string[] {
  const joined: string[] = [];
  let depth = 0;
  for (const cell of cells) {
    // Between spaces, the unit of "Time (s)" is a cell of its own.
    const isUnit = separator === " " && /^[([]/.test(cell) && !/[)\]]$/.test(joined.at(-1) ?? ")");
    joined.push(depth > 0 || isUnit ? joined.pop() + separator + cell : cell);
    depth = Math.max(0, depth + cell.split(/[([]/).length - cell.split(/[)\]]/).length);
  }
  return depth === 0 ? joined : [...cells];
}
