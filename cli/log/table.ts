/** The CSV lines of a log. `lineOf` quotes each text cell with `quoteCsvCell`. */

import { type CsvCell, formatCsvRow, roundToDigits } from "../../formats/curves/csv.ts";
import type { LogFigures, LogRow } from "../../procedures/log/options.ts";

/** The unit of each channel, in the order of the columns. */
export type Units = ReadonlyMap<string, string>;

const STATISTICS = ["min", "mean", "max"] as const;
/** The significant digits of a value, which are enough for a mean of many 8-bit samples. */
const DIGITS = 6;

/** Formats the row of headings. */
export function formatHeadings(units: Units): string {
  const columns = [...units].flatMap(([name, unit]) =>
    STATISTICS.map((statistic) => `${name} ${statistic} (${unit})`)
  );
  return formatCsvRow(["time", ...columns, "note"]);
}

/** Whether a channel left its range. */
export function isClipped({ min, max }: LogFigures): boolean {
  return min === -Infinity || max === Infinity;
}

function formatNote({ gap, channels }: LogRow<string>): string {
  const clipped = Object.keys(channels).filter((name) => isClipped(channels[name]));
  return [...gap ? ["gap"] : [], ...clipped.map((name) => `${name} over range`)].join(" and ");
}

/** Rounds the mean relative to the largest sample, so that zero is not printed as 1e-19. */
export function roundMean({ min, mean, max }: LogFigures): number | null {
  if (min === null || mean === null || max === null) return null;
  const largest = Math.max(-min, max);
  const grain = largest > 0 ? 10 ** Math.floor(Math.log10(largest) - DIGITS) : 1;
  return Math.round(mean / grain) * grain;
}

function toCells(statistics: LogFigures): CsvCell[] {
  return [statistics.min, roundMean(statistics), statistics.max].map((value) =>
    value === null ? null : roundToDigits(value, DIGITS)
  );
}

/** Formats one row. An unknown value is an empty cell. */
export function formatRow(row: LogRow<string>, units: Units): string {
  const cells = [...units.keys()].flatMap((name) => toCells(row.channels[name]));
  return formatCsvRow([row.time, ...cells, formatNote(row)]);
}

/** The line that marks where a log was not running. */
export function formatGapRow(time: string, units: Units): string {
  return formatCsvRow([time, ...Array<CsvCell>(units.size * STATISTICS.length).fill(null), "gap"]);
}
