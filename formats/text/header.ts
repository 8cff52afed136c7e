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
}

/** How to read the rows. */
export interface Header {
  /** How many lines come before them. */
  readonly lines: number;
  readonly separator: string;
  readonly mark: "." | ",";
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
  return match ? { name: match[1] ?? "", unit: match[2] } : undefined;
}

function baseUnit(written: string): { unit: string; exponent: number } {
  // A DOS code page's µ reads as æ, and a spreadsheet that read UTF-8 wrongly makes it Âµ.
  const unit = written.replace(/^(Âµ|æ)/, "µ").replace(/sec(ond)?s?$/, "s");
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
    if (found && /^[\s"';,|]*[-+−]?[.,]?\d/.test(text)) break;
    for (const separator of SEPARATORS) {
      const cells = cellsOf(text, separator);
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
    }, but no heading gives the unit of time, and it cannot ` +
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
  const own = cellsAt(line);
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
    return { name, place, ...baseUnit(split?.unit ?? (alone ? own[place] ?? "" : "")) };
  });
  // A column with no unit and no number is empty, or holds someone's remarks.
  const channels = all.filter(({ place }) =>
    place !== time &&
    (splitUnit(own[place] ?? "") || rows.some((cells) => isNumbers([cells[place]])))
  );
  if (channels.length === 0) {
    throw badFile(path, `Line ${line + 1} heads no column of samples beside the time.`);
  }
  const names = distinctNames(channels.map(({ name }) => name));
  const columns = [all[time], ...channels.map((column, i) => ({ ...column, name: names[i] }))];
  const mark = decimalMarkOf(
    rows.flatMap((cells) => columns.map(({ place }) => cells[place] ?? "")),
  );
  return { lines: line + 1, separator, width: count, mark, columns };
}
