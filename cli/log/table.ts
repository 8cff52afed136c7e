/**
 * The CSV lines of a log: the time, three statistics for each channel, and a note. `formatCsvRow`
 * quotes the text cells, which may hold a user's unit.
 */

import { type CsvCell, formatCsvRow, roundToDigits } from "../../formats/curves/csv.ts";
import type { LogFigures, LogRow } from "../../procedures/log/options.ts";

/** The unit of each channel, in the order of the columns. */
export type Units = ReadonlyMap<string, string>;

const STATISTICS = ["min", "mean", "max"] as const;
/** The significant digits of a value, which are enough for a mean of many 8-bit samples. */
const SIGNIFICANT_DIGITS = 6;
const GAP_NOTE = "gap";

/** Formats the row of headings. */
export function formatHeadings(units: Units): string {
  const columns = [...units].flatMap(([name, unit]) =>
    STATISTICS.map((statistic) => `${name} ${statistic} (${unit})`)
  );
  return formatCsvRow(["time", ...columns, "note"]);
}

/** Lists the channels that left their range in a row, which gives them an infinite extreme. */
export function listClippedChannels({ channels }: LogRow<string>): string[] {
  return Object.keys(channels).filter((name) => {
    const { min, max } = channels[name];
    return min === -Infinity || max === Infinity;
  });
}

function formatNote(row: LogRow<string>): string {
  const notes = listClippedChannels(row).map((name) => `${name} over range`);
  if (row.gap) notes.unshift(GAP_NOTE);
  return notes.join(" and ");
}

/** Rounds the mean relative to the largest sample, so that zero is not printed as 1e-19. */
export function roundMean({ min, mean, max }: LogFigures): number | null {
  if (min === null || mean === null || max === null) return null;
  const peak = Math.max(-min, max);
  const resolution = peak > 0 ? 10 ** Math.floor(Math.log10(peak) - SIGNIFICANT_DIGITS) : 1;
  return Math.round(mean / resolution) * resolution;
}

function toCells(statistics: LogFigures): CsvCell[] {
  const values = [statistics.min, roundMean(statistics), statistics.max];
  return values.map((value) => value === null ? null : roundToDigits(value, SIGNIFICANT_DIGITS));
}

/** Formats one row. An unknown value is an empty cell. */
export function formatRow(row: LogRow<string>, units: Units): string {
  const cells = [...units.keys()].flatMap((name) => toCells(row.channels[name]));
  return formatCsvRow([row.time, ...cells, formatNote(row)]);
}

/** Formats a row with no values, which marks a time when the log was not running. */
export function formatGapRow(time: string, units: Units): string {
  const emptyCells = new Array<CsvCell>(units.size * STATISTICS.length).fill(null);
  return formatCsvRow([time, ...emptyCells, GAP_NOTE]);
}
