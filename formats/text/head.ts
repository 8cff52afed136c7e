/** Splits the first lines of a file into cells, and finds where its rows of data start. */

import { badFile } from "../io/errors.ts";
import {
  type Cells,
  isComment,
  isValue,
  MAX_COLUMNS,
  measureWidth,
  splitCells,
  stripCommentMarker,
} from "./cells.ts";
import { isAxisRow } from "./heading_rows.ts";
import { detectSeparator } from "./separator.ts";
import { isAssignment } from "./settings.ts";

/** The first lines of a file. The three arrays have an entry for each line. */
export interface TableHead {
  readonly path: string;
  readonly separator: string;
  readonly lines: readonly string[];
  /** The cells of each line. A comment has none here, so it cannot become a heading. */
  readonly cells: readonly Cells[];
  /** The cells of each comment, without its marker. Other lines have none here. */
  readonly comments: readonly Cells[];
  /** The index of the first row of data, or the number of lines if there is none. */
  readonly firstRow: number;
}

/** The number of rows from which the content of each column is determined. */
export const SAMPLE_ROWS = 300;
/** Fewer lines of numbers than this, above the headings, are part of the title. */
const MIN_TABLE_ROWS = 3;
/** The start of a comment after empty cells. "#1" and "% duty" are headings. */
const INDENTED_COMMENT = /^(# |#\p{L}\p{Ll}|;|\/\/)/u;

/** Returns the indexes of the first `count` lines that pass `test`. */
function findLines(
  lines: readonly Cells[],
  count: number,
  test: (cells: Cells) => boolean,
): number[] {
  const found = [];
  for (let line = 0; line < lines.length && found.length < count; line++) {
    if (test(lines[line])) found.push(line);
  }
  return found;
}

/** Returns the index of the first row of data, or the number of lines if there is none. */
export function findFirstRow(lines: readonly Cells[]): number {
  // The last lines are surely data, and show in which column the values start.
  const reversed = lines.toReversed();
  const lastRows = findLines(reversed, MIN_TABLE_ROWS, (cells) => cells.some(isValue));
  const firstColumn = Math.min(...lastRows.map((line) => reversed[line].findIndex(isValue)));
  const looksLikeRow = (cells: Cells) => {
    const values = cells.filter(isValue).length;
    if (values === 0) return false;
    if (values === cells.filter(Boolean).length) return true;
    // One value after a word is a setting.
    return isValue(cells[firstColumn]) && (firstColumn === 0 || values > 1);
  };
  const titleEnd = findLines(lines, MIN_TABLE_ROWS, looksLikeRow)[MIN_TABLE_ROWS - 1];
  const headingLine = lines.slice(0, titleEnd).findIndex(isAxisRow);
  const firstRow = lines.findIndex((cells, line) => line > headingLine && looksLikeRow(cells));
  return firstRow < 0 ? lines.length : firstRow;
}

/** Returns the first rows of data, without empty lines. */
export function getSampleRows({ cells, firstRow }: Pick<TableHead, "cells" | "firstRow">): Cells[] {
  return cells.slice(firstRow, firstRow + SAMPLE_ROWS).filter((row) => row.some(Boolean));
}

/** Returns the number of columns that some rows fill. */
export function measureTableWidth(rows: readonly Cells[]): number {
  return Math.max(0, ...rows.map(measureWidth));
}

/** Whether a line is a comment, an indented comment, or nothing but `key=value` settings. */
function isAnnotation(line: string, cells: Cells, separator: string): boolean {
  // A lone "#" heads a column of row numbers.
  if (cells[0] === "#" && cells[1] && separator !== " ") return false;
  if (isComment(line, cells)) return true;
  const filled = cells.filter(Boolean);
  if (filled.length === 0) return false;
  const isIndentedComment = INDENTED_COMMENT.test(filled[0]) && isComment(filled[0], filled);
  return isIndentedComment || filled.every(isAssignment);
}

/** Splits the first lines of a file. */
export function parseHead(path: string, lines: readonly string[]): TableHead {
  if (!lines.some((line) => line.trim())) {
    throw badFile(path, "It is empty, or starts with too many empty lines.");
  }
  const separator = detectSeparator(lines);
  const cells: Cells[] = [];
  const comments: Cells[] = [];
  for (const [index, line] of lines.entries()) {
    const split = splitCells(line, separator);
    if (isAnnotation(line, split, separator)) {
      cells.push([]);
      comments.push(splitCells(stripCommentMarker(line), separator).slice(0, MAX_COLUMNS + 1));
      continue;
    }
    if (measureWidth(split) > MAX_COLUMNS && split.some(isValue)) {
      throw badFile(path, `Line ${index + 1} has more than ${MAX_COLUMNS} columns.`);
    }
    cells.push(split.slice(0, MAX_COLUMNS + 1));
    comments.push([]);
  }
  return { path, separator, lines, cells, comments, firstRow: findFirstRow(cells) };
}
