/** Parses column headings into names and units, and recognises those of a time or other axis. */

import type { Cells } from "./cells.ts";
import { MAX_CELL_CHARACTERS } from "./numbers.ts";
import { parseKnownUnit, parseTimeUnit, VERBATIM_PREFIX } from "./units.ts";

/** What a file says about one column. */
export interface Heading {
  readonly name: string;
  /** The unit as written, if there is one. */
  readonly unit?: string;
  /** The whole of a heading such as "TX (PA9)", whose brackets may belong to the name. */
  readonly fullText?: string;
  /** Set by a dialect which knows that the column numbers the rows. */
  readonly isIndex?: boolean;
}

/** The heading that we give the time column when values hold until the next row. */
export const HELD_TIME_HEADING = "Time of change";

const TIME_WORD = "time|zeit|temps|tiempo|tempo|tijd|tid|czas|čas|aika|время|时间|時間|시간";
const TIME_QUALIFIER = "rel(ative|\\.)?|abs(olute|\\.)?|elapsed|date|sample|utc|local|unix|epoch";
const TIME_SUFFIX = "stamp|stempel|elapsed|utc|of change|\\d{1,2}";
const TIME_NAME = new RegExp(
  `^((${TIME_QUALIFIER})[ _/&]?)?(${TIME_WORD})([ _]?(${TIME_SUFFIX}))?$` +
    "|^(t|x[-_ ](axis|value)|elapsed)$",
  "i",
);
const INDEX_NAME =
  /^(sequence|counter|index|idx|(sample|point|row|scan)s?([ _]?(no|nr|number|index|#))?|n[or]?|#|unnamed: 0)\.?$/i;
const FREQUENCY_NAME = /^(f|freq\.?|fr[eé][qck]u?[eê]n[a-z]{1,4}|частота|频率)([ _/]{1,3}.?hz)?$/i;
const REMARK_NAME =
  /^(notes?|remarks?|comments?|events?|bemerkung(en)?|kommentare?|notiz(en)?|remarques?|commentaires?|notas?|comentarios?|备注)$/i;

const BRACKETED_TEXT = /^[([（]([^()[\]]*)[)\]）]$/;
/** Units that have no prefix to parse, but are recognised without brackets. */
const OTHER_BARE_UNIT = /^(sequence|counter|samples|dB[a-z]{0,4}|%|°[CF]?)$/i;
/** A voltage or a current in SPICE notation, such as "V(out)" or "Ix(u1:OUT)". */
const SPICE_TRACE = /\b(V|I[a-z]?)\(([^()]+)\)/gi;
/** "C1 in V" is the one form whose last word is a unit even if it is not a known one. */
const UNIT_AFTER_IN = /^(|.* )in (\S+)$/i;
/** The ways to append a unit without brackets: "C1 in V", "t / ms", "time_s" and "Time ms". */
const UNIT_SUFFIXES = [UNIT_AFTER_IN, /^(.*)\/ ?(\S+)$/, /^(.*)_([^_]+)$/, /^(.*) (\S+)$/];

/** Whether a name is a word for time. */
export function isTimeName(name: string): boolean {
  return TIME_NAME.test(name);
}

/** Whether a name is a word for remarks. */
export function isRemarkName(name: string): boolean {
  return REMARK_NAME.test(name);
}

/** Whether a heading says that its column numbers the rows. The unit decides, if there is one. */
export function isIndexHeading({ name, unit, isIndex }: Heading): boolean {
  return isIndex ?? INDEX_NAME.test(unit || name);
}

/** Whether a heading says that its column is a frequency. The unit decides, if there is one. */
export function isFrequencyHeading({ name, unit }: Heading): boolean {
  return unit ? parseKnownUnit(unit)?.unit === "Hz" : FREQUENCY_NAME.test(name);
}

/** Parses a cell that holds only a unit: "(mV)", "[s]", or a known one such as "Volt". */
export function parseUnitCell(cell: string): string | undefined {
  if (cell.startsWith(`(${VERBATIM_PREFIX}`) && cell.endsWith(")")) return cell.slice(1, -1);
  const bracketed = BRACKETED_TEXT.exec(cell);
  if (bracketed) return bracketed[1].trim();
  // Alone, "min" and "h" are more likely to be names.
  const isTimeUnit = parseTimeUnit(cell) !== undefined && !/^(min|h)$/i.test(cell);
  return parseKnownUnit(cell) || isTimeUnit || OTHER_BARE_UNIT.test(cell) ? cell : undefined;
}

/** Parses a SPICE trace or a formula of traces. Only a sum of like traces has a unit. */
function parseSpiceHeading(cell: string): Heading | undefined {
  const traces = cell.length <= MAX_CELL_CHARACTERS ? [...cell.matchAll(SPICE_TRACE)] : [];
  if (traces.length === 0) return undefined;
  const operators = cell.replace(SPICE_TRACE, "");
  const isFormula = /^[-+]|^[^(]*[-+*/]$/.test(operators);
  if (operators !== "" && !isFormula) return undefined;
  const units = new Set(traces.map(([, letter]) => /v/i.test(letter) ? "V" : "A"));
  const [unit] = units;
  // "I(mA)" gives a unit, but "V(mv)" and "I(A)" name a node.
  const [, , argument] = traces[0];
  const isUnit = parseKnownUnit(argument)?.unit === unit && !/^(A|[a-z]{1,2})$/.test(argument);
  if (isUnit && !isFormula) return undefined;
  const isSum = /^[-+ ]*$/.test(operators) && units.size === 1;
  return isSum ? { name: cell, unit } : { name: cell };
}

/** Whether a name is in SPICE notation. */
export function isSpiceName(name: string): boolean {
  return parseSpiceHeading(name) !== undefined;
}

/** Whether the brackets that open at `open` hold something other than the column's unit. */
function isPartOfName(cell: string, open: number, content: string): boolean {
  const before = cell.slice(0, open);
  // "LowPass(A,1000)", "abs(A - B)" and "D[0]".
  const isCall = /\w/.test(cell[open - 1] ?? "") && /,|^\d+$|^[A-H] ?[-+*] ?[A-H]$/.test(content);
  // "(A*2)/(B*5)".
  const isOperand = /[-+*/^]$/.test(before.trimEnd());
  // "range=500(mV)", where the unit is that of the setting.
  const isSetting = /=[-+ ]?[\d.]+$/.test(before.slice(-MAX_CELL_CHARACTERS));
  return isCall || isOperand || isSetting;
}

/** Parses a heading whose unit, if any, is in brackets: "Time (ms)" or "(ms)". */
function parseBracketedHeading(cell: string): Heading {
  const trace = parseSpiceHeading(cell);
  if (trace) return trace;
  // In "average(A)" the letter is a channel. In "Current(A)" it is amperes.
  if (/\w\([A-H]\)$/.test(cell)) {
    return /^(current|CH ?\d)\(A\)$/i.test(cell) ? { name: cell, unit: "A" } : { name: cell };
  }
  const open = Math.max(cell.lastIndexOf("("), cell.lastIndexOf("["), cell.lastIndexOf("（"));
  const unit = open < 0 ? undefined : parseUnitCell(cell.slice(open));
  if (unit === undefined || isPartOfName(cell, open, unit)) return { name: cell };
  const name = cell.slice(0, open).trimEnd();
  const isCertain = parseKnownUnit(unit) !== undefined || unit === "?" || name === "";
  return isCertain ? { name, unit } : { name, unit, fullText: cell };
}

function parseSuffixedHeading(cell: string, suffix: RegExp): Heading | undefined {
  const match = cell.length <= MAX_CELL_CHARACTERS ? suffix.exec(cell) : null;
  return match ? { name: match[1].trim(), unit: match[2] } : undefined;
}

/** Whether a heading has a unit of time or of frequency, and no name that contradicts it. */
function isAxisWithUnit(heading: Heading | undefined): boolean {
  if (!heading) return false;
  const { name, unit } = heading;
  if (isFrequencyHeading(heading)) return !name || isFrequencyHeading({ name });
  return parseTimeUnit(unit) !== undefined && (!name || isTimeName(name));
}

/**
 * Parses a row of names, which may include units. A unit without brackets could be part of a name,
 * so it is accepted only if the time column gives its unit in the same way.
 */
export function parseHeadingRow(cells: Cells): Heading[] {
  const suffix = UNIT_SUFFIXES.find((pattern) =>
    cells.some((cell) => isAxisWithUnit(parseSuffixedHeading(cell, pattern)))
  );
  const firstFilled = cells.findIndex(Boolean);
  return cells.map((cell, index) => {
    const bareUnit = index === firstFilled ? parseUnitCell(cell) : undefined;
    if (parseTimeUnit(bareUnit)) return { name: "", unit: bareUnit };
    const bracketed = parseBracketedHeading(cell);
    if (bracketed.unit !== undefined || !suffix) return bracketed;
    const suffixed = parseSuffixedHeading(cell, suffix);
    if (!suffixed) return bracketed;
    const hasUnit = suffix === UNIT_AFTER_IN || isAxisWithUnit(suffixed) ||
      parseKnownUnit(suffixed.unit) !== undefined;
    return hasUnit ? suffixed : bracketed;
  });
}

/** Whether a row of two or more cells has the heading of a time, an index or a frequency. */
export function hasAxisHeading(cells: Cells): boolean {
  if (cells.filter(Boolean).length < 2) return false;
  const headings = parseHeadingRow(cells);
  const first = headings[cells.findIndex(Boolean)];
  if (isFrequencyHeading(first) || isIndexHeading(first) || parseTimeUnit(first.unit)) return true;
  return headings.some(({ name, unit }) => isTimeName(name) || parseKnownUnit(unit)?.unit === "s");
}
