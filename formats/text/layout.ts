/** The generic reader of a table's header: it finds the settings, the headings and the first rows. */

import { describeValue } from "../../internal/check.ts";
import type { PicoError } from "../../internal/errors.ts";
import { badFile } from "../io/errors.ts";
import { type Cells, isSpreadsheetError } from "./cells.ts";
import type { Dialect, HeaderFacts } from "./dialects/dialect.ts";
import { findFirstRow, getSampleRows, measureTableWidth, type TableHead } from "./head.ts";
import { findLastHeadingRow, findValueColumns, fitToWidth, parseHeadings } from "./heading_rows.ts";
import type { Heading } from "./headings.ts";
import { GENERIC_KEYS, parseSettings, type Setting, type SettingKeys } from "./settings.ts";

/** The parts of a table's header. */
export interface Layout {
  readonly path: string;
  readonly dialect: Dialect | undefined;
  readonly separator: string;
  /** The number of lines before the data. */
  readonly headerLines: number;
  /** A heading for each column, or none if the file has none. */
  readonly headings: readonly Heading[];
  /** The cells of the last two lines of the header, if the headings were found in those. */
  readonly headingRows?: { readonly upper: Cells; readonly lower: Cells };
  readonly keys: SettingKeys;
  readonly settings: readonly Setting[];
  /** The first rows of data. */
  readonly rows: readonly Cells[];
  /** See {@linkcode HeaderFacts.rowsPerCapture}. */
  readonly rowsPerCapture?: number;
}

/** Creates the error for text that has no table. */
export function noTableError(path: string): PicoError {
  return badFile(
    path,
    "It has no table of times and samples.",
    "In PicoScope, save the waveform as CSV or text.",
  );
}

/** Creates the error for a table that has no rows. */
export function noSamplesError(path: string): PicoError {
  return badFile(path, "It has headings but no samples.");
}

/** Refuses a file in which no line below the headings could be read as numbers. */
function checkHasRows(path: string, header: readonly Cells[], headingLine: number): void {
  if (headingLine < 0) throw noTableError(path);
  const line = header.findIndex((cells, line) => line > headingLine && cells.some(Boolean));
  if (line < 0) return;
  const cell = describeValue(header[line].find(Boolean));
  throw badFile(
    path,
    `Line ${line + 1} has ${cell}, and no line has plain numbers.`,
    "Write them as -1.5, with their units in the headings.",
  );
}

function findHeadings(
  head: TableHead,
  rows: readonly Cells[],
  keys: SettingKeys,
): Pick<Layout, "headerLines" | "headings" | "headingRows"> {
  const { path, lines, separator, firstRow } = head;
  const width = measureTableWidth(rows);
  const header = head.cells.slice(0, firstRow)
    .map((cells, line) => fitToWidth(cells, lines[line], separator, width));
  const headingLine = findLastHeadingRow(header, findValueColumns(rows), keys);
  if (rows.length === 0) checkHasRows(path, header, headingLine);
  if (headingLine < 0) {
    // A damaged first row must be reported, not skipped as a title.
    const damagedRow = header.findIndex((cells) => cells.some(isSpreadsheetError));
    return { headerLines: damagedRow < 0 ? firstRow : damagedRow, headings: [] };
  }
  const lower = header[headingLine];
  const upper = header.slice(0, headingLine).findLast((cells) => cells.some(Boolean)) ?? [];
  return {
    headerLines: headingLine + 1,
    headings: parseHeadings(upper, lower, rows),
    headingRows: { upper, lower },
  };
}

function applyFacts(head: TableHead, { cells, firstRow }: HeaderFacts): TableHead {
  if (!cells) return { ...head, firstRow: firstRow ?? head.firstRow };
  return { ...head, cells, firstRow: firstRow ?? findFirstRow(cells) };
}

/** Finds the parts of a table's header. What the dialect states is used, and the rest is detected. */
export function findLayout(tableHead: TableHead, dialect: Dialect | undefined): Layout {
  const keys = [...GENERIC_KEYS, ...dialect?.keys ?? []];
  const facts = dialect?.readHeader?.(tableHead, keys) ?? {};
  const head = applyFacts(tableHead, facts);
  const { path, separator, cells, comments, firstRow } = head;
  const headerSettings = cells.slice(0, firstRow)
    .flatMap((row, line) => parseSettings(row.length > 0 ? row : comments[line], keys));
  const rows = getSampleRows(head);
  const header = facts.headings
    ? { headerLines: firstRow, headings: facts.headings }
    : findHeadings(head, rows, keys);
  const settings = [...headerSettings, ...facts.settings ?? []];
  const { rowsPerCapture } = facts;
  return { path, dialect, separator, keys, settings, rows, rowsPerCapture, ...header };
}
