/** Detects a table's separator: the candidate that splits its rows into the most numbers. */

import { isComment, isValue, MAX_COLUMNS, splitCells } from "./cells.ts";
import { looksLikeClock } from "./clock.ts";
import { hasAxisHeading } from "./headings.ts";
import { findKey, GENERIC_KEYS } from "./settings.ts";

/** The candidates. An earlier one wins a tie. */
const SEPARATORS = ["\t", ";", "|", ",", " "];
/** The number of lines that are scored. They are the last ones, which are below any preamble. */
const SCORED_LINES = 40;
/** The score for splitting a plausible line at all. Prose also splits at spaces, so those get none. */
const SPLIT_BONUS = 0.5;

/** Whether a cell is one value. A whole row that starts with a clock time also looks like a clock. */
function isSingleValue(cell: string): boolean {
  const isUnsplitRow = looksLikeClock(cell) && /[\t;|]|,.*[,.]|\..*,/.test(cell);
  return isValue(cell) && !isUnsplitRow;
}

/** Scores a separator on one line, as the excess of values over other cells. */
function scoreLine(line: string, separator: string): number {
  const cells = splitCells(line, separator);
  // Such a line is refused later, so its cells are not worth parsing.
  if (cells.length > 2 * MAX_COLUMNS) return 1;
  if (isComment(line, cells)) return 0;
  const values = cells.filter(isSingleValue).length;
  const words = cells.filter(Boolean).length - values;
  const isSplit = separator !== " " && cells.length > 1 &&
    (values > 0 || hasAxisHeading(cells) || findKey(cells[0], GENERIC_KEYS));
  return Math.max(values - words, 0) + (isSplit ? SPLIT_BONUS : 0);
}

/** Whether `separator` divides the line into a key and a value. */
function separatesSetting(line: string, separator: string): boolean {
  if (separator === " " || !line.includes(separator)) return false;
  const [key, value] = splitCells(line, separator);
  return findKey(key, GENERIC_KEYS) !== undefined || (/^\p{L}/u.test(key) && isValue(value));
}

/** Detects the separator of a table from its first lines. */
export function detectSeparator(lines: readonly string[]): string {
  const scored = lines.filter((line) => line.trim()).slice(-SCORED_LINES);
  const absent = SEPARATORS.filter((separator) => !scored.some((line) => line.includes(separator)));
  // All absent separators give a single column. The one that the settings use represents them.
  const forSingleColumn =
    absent.find((separator) => lines.some((line) => separatesSetting(line, separator))) ??
      absent[0];
  const candidates = SEPARATORS.filter((separator) =>
    separator === forSingleColumn || !absent.includes(separator)
  );
  const scores = candidates.map((separator) =>
    scored.reduce((sum, line) => sum + scoreLine(line, separator), 0)
  );
  return candidates[scores.indexOf(Math.max(...scores))];
}
