/** Finds the headings, the units and the separator of a text export. */

import { PREFIX_EXPONENTS } from "../../units.ts";
import { badFile } from "../files.ts";
import { distinctNames } from "../names.ts";
import { cellsOf, decimalMarkOf, numberOf } from "./cells.ts";

/** A column. Its cells times 10 to the `exponent` are in `unit`. */
export interface Column {
  readonly name: string;
  readonly unit: string;
  readonly exponent: number;
  /** Which cell of a row it is. */
  readonly place: number;
  /** It has no unit and begins empty, so it may be meant for remarks. */
  readonly optional: boolean;
}

/** How to read the rows. */
export interface Header {
  /** How many lines come before them. */
  readonly lines: number;
  readonly separator: string;
  /** The decimal mark, unless the first rows do not tell it. */
  readonly mark: "." | "," | undefined;
  /** The seconds in the last digit of the times. */
  readonly rounding: number;
  /** How many cells a row has, with those of empty columns and of remarks. */
  readonly width: number;
  /** The time, then the channels. */
  readonly columns: readonly Column[];
}

const SEPARATORS = ["\t", ";", ",", "|"];
const MAX_COLUMNS = 256;

/** Splits "Time (ms)" or "(ms)". A formula such as "(A*2)/(B*5)" has no unit. */
function splitUnit(cell: string): { name: string; unit: string } | undefined {
  const match = /^(?:(.*[^-+*/^\s])\s*)?[([]\s*([^()[\]]*?)\s*[)\]]$/s.exec(cell);
  // In "average(A)" the letter is a channel, not amperes.
  return match && !/\w\([A-H]\)$/.test(cell) ? { name: match[1] ?? "", unit: match[2] } : undefined;
}

/** A row of nothing but units gets the brackets that the application would have given them. */
function bracketed(cells: string[]): string[] {
  const bare = cells.every((cell) => /^([munµμk]?[sVA]|)$/.test(cell)) &&
    cells.some((cell) => /V$/.test(cell));
  return bare ? cells.map((cell) => cell && `(${cell})`) : cells;
}

const RUSSIAN: Record<string, string> = { мк: "µ", м: "m", н: "n", с: "s", В: "V" };

function baseUnit(written: string): { unit: string; exponent: number } {
  // These are µ in DOS, Greek, Japanese and Chinese code pages, and in UTF-8 that was read wrongly.
  const unit = written.replace(/^(æ|ì|ƒÊ|¦Ì|Âµ)/, "µ").replace(/sec(ond)?s?$/, "s")
    .replace(/^(мк|м|н)?(с|В)$/, (_, prefix, base) => (RUSSIAN[prefix] ?? "") + RUSSIAN[base]);
  const [, prefix, base] = /^(.?)(s|V|A|W|Hz|Pa|Ω)$/.exec(unit) ?? [];
  if (base && Object.hasOwn(PREFIX_EXPONENTS, prefix)) {
    return { unit: base, exponent: PREFIX_EXPONENTS[prefix] };
  }
  return { unit: unit === "?" ? "" : unit, exponent: 0 };
}

function isNumbers(cells: readonly string[]): boolean {
  const filled = cells.filter(Boolean);
  return filled.length > 0 && /\d/.test(filled[0]) &&
    filled.every((cell) => (numberOf(cell, ".", 0) ?? numberOf(cell, ",", 0)) !== undefined);
}

/** The last line before the numbers that has a time, or else a frequency, among its units. */
function findUnits(lines: readonly string[]) {
  let found: { line: number; separator: string; time: number } | undefined;
  for (const [line, text] of lines.entries()) {
    const isRow = (separator: string) =>
      text.includes(separator) && isNumbers(cellsOf(text, separator));
    if (found && isRow(found.separator)) break;
    for (const separator of SEPARATORS) {
      const cells = bracketed(cellsOf(text, separator));
      const units = cells.map((cell) => {
        const { name = "", unit = "" } = splitUnit(cell) ?? {};
        return SEPARATORS.some((other) => name.includes(other)) ? "" : baseUnit(unit).unit;
      });
      if ((units.includes("s") || units.includes("Hz")) && cells.filter(Boolean).length > 1) {
        found = { line, separator, time: units.indexOf("s") };
        break;
      }
    }
  }
  return found;
}

function whyNoUnits(lines: readonly string[]): string {
  const filled = lines.filter((line) => line.trim());
  if (filled.length === 0) return "It is empty.";
  if (filled.every((line) => /^\s*[-+]?\d*\.?\d+(e[-+]?\d+)?\s*$/i.test(line))) {
    return "It has one number a line and no times, as an AWG file has. Play it with " +
      "`ps2000a generate --awg`, or read it with readAwgCsv.";
  }
  const first = lines.findIndex((line) =>
    SEPARATORS.some((by) => line.includes(by) && isNumbers(cellsOf(line, by)))
  );
  return first < 0
    ? "It has no table of times and samples. In PicoScope, save the waveform as CSV or text."
    : `The numbers begin on line ${
      first + 1
    }, but no heading gives the unit of time as s, ms, us or ns, and it cannot ` +
      'be guessed. Head the columns such as "Time (ms)" and "Channel A (V)".';
}

/** Reads the header from a file's first lines. */
export function readHeader(path: string, lines: readonly string[]): Header {
  const found = findUnits(lines);
  if (!found) throw badFile(path, whyNoUnits(lines));
  const { line, separator, time } = found;
  if (time < 0) {
    throw badFile(
      path,
      `Line ${line + 1} has a frequency in place of the time, so this is a spectrum export. ` +
        "In PicoScope, switch to the scope view and save the waveform.",
    );
  }
  const cellsAt = (line: number) => cellsOf(lines[line] ?? "", separator);
  const own = bracketed(cellsAt(line));
  const alone = splitUnit(own[time])!.name === "";
  const above = lines.slice(0, line).findLastIndex((_, i) => cellsAt(i).some(Boolean));
  const headings = alone ? cellsAt(above) : own;
  const count = Math.max(own.findLastIndex(Boolean), alone ? headings.findLastIndex(Boolean) : 0) +
    1;
  if (count > MAX_COLUMNS) {
    throw badFile(path, `Line ${line + 1} has more than ${MAX_COLUMNS} columns.`);
  }
  const rows = lines.slice(line + 1).map((text) => cellsOf(text, separator));
  const all = Array.from({ length: count }, (_, place) => {
    const split = splitUnit(own[place] ?? "");
    const heading = alone ? headings[place] : split?.name || own[place];
    // The apostrophe keeps a spreadsheet from taking a name for a formula.
    const name = (heading ?? "").replace(/^'(?='*[=+\-@])/, "") || `Column ${place + 1}`;
    const optional = !split && !rows.some((cells) => cells[place]);
    return { name, place, optional, ...baseUnit(split?.unit ?? (alone ? own[place] ?? "" : "")) };
  });
  // A column with no unit and no number is a margin, or holds someone's remarks.
  const channels = all.filter(({ place, optional }) =>
    place !== time &&
    (optional
      ? headings[place]
      : splitUnit(own[place] ?? "") || rows.some((cells) => isNumbers([cells[place]])))
  );
  if (channels.length === 0) {
    throw badFile(path, `Line ${line + 1} heads no column of samples beside the time.`);
  }
  const names = distinctNames(channels.map(({ name }) => name));
  const columns = [all[time], ...channels.map((column, i) => ({ ...column, name: names[i] }))];
  const cells = columns.map(({ place }) => rows.map((row) => row[place] ?? ""));
  const quoted = cells.flat().some((cell) => cell.includes(","));
  const mark = decimalMarkOf(cells) ?? (separator === "," && !quoted ? "." : undefined);
  const decimals = Math.max(
    ...cells[0].map((cell) => /e/i.test(cell) ? 99 : /[.,](\d*)$/.exec(cell)?.[1].length ?? 0),
  );
  return {
    lines: line + 1,
    separator,
    width: count,
    mark,
    rounding: 10 ** (columns[0].exponent - decimals),
    columns,
  };
}
