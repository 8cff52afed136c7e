/** Pairs each heading with the first cells below it, and classifies what the column holds. */

import { describeValue } from "../../internal/check.ts";
import { badFile } from "../io/errors.ts";
import { type Cells, isNumberWithUnit, isSpreadsheetError, isValue } from "./cells.ts";
import { type Heading, isRemarkName } from "./headings.ts";
import type { Layout } from "./layout.ts";
import { isMissingValue } from "./numbers.ts";
import { findKey, parseSettings, type Setting } from "./settings.ts";

/** A column of text may have this fraction of numbers. */
const MAX_NUMBER_FRACTION_IN_TEXT = 0.1;

/** A column, as the first rows show it. */
export interface Column extends Heading {
  /** The index of its cell in a row. */
  readonly index: number;
  /** Its cells in the first rows. */
  readonly cells: Cells;
  readonly content: "values" | "text" | "setting" | "empty";
}

/** A layout with its columns. Its settings include those that were found in columns. */
export interface ColumnLayout extends Layout {
  readonly columns: readonly Column[];
}

function classifyContent({ name, unit }: Heading, cells: Cells): Column["content"] {
  const filled = cells.filter(Boolean);
  if (filled.length === 0) return "empty";
  const hasUnit = unit !== undefined;
  if (!hasUnit && isRemarkName(name) && !filled.every(isValue)) return "text";
  // pandas writes NaN for missing text too, so NaN is evidence only in a column that has a unit.
  const present = filled.filter((cell) => !isMissingValue(cell));
  if (present.length === 0 || (hasUnit && present.length < filled.length)) return "values";
  const allowedNumbers = hasUnit ? 0 : MAX_NUMBER_FRACTION_IN_TEXT * present.length;
  if (present.filter(isValue).length > allowedNumbers) return "values";
  // These were meant as samples, and must be reported instead of skipped.
  return present.some(isSpreadsheetError) || filled.every(isNumberWithUnit) ? "values" : "text";
}

/**
 * Returns the settings of a column whose heading is a key, or undefined for any other column. The
 * value is in the heading itself ("dt = 1e-6"), in place of the unit, or in the first row alone.
 */
function readSettingColumn(column: Column, layout: Layout): Setting[] | undefined {
  const { name, unit = "", index, cells, content } = column;
  const key = findKey(name.split("=")[0], layout.keys);
  if (!key || cells.length === 0) return undefined;
  if (content === "empty") return parseSettings([name, unit], layout.keys);
  const hasOneValue = content === "values" && cells.length > 1 && !cells.slice(1).some(Boolean);
  const isTiming = key === "startTime" || key === "sampleInterval";
  return hasOneValue && isTiming ? [{ key, column: index, unit, values: [cells[0]] }] : undefined;
}

/**
 * Whether the last name sits over the empty cell after each row's trailing separator, while its own
 * line also has a trailing separator. That line then has one name too many.
 */
function isOverTrailingSeparator(last: Column, { headingRows, rows, columns }: ColumnLayout) {
  if (last.content !== "empty" || !headingRows) return false;
  const hasTrailingSeparator = (cells: Cells) =>
    cells.length === last.index + 2 && cells[last.index] !== "" && cells.at(-1) === "";
  return [headingRows.upper, headingRows.lower].some(hasTrailingSeparator) &&
    rows.every((cells) => cells.length === last.index + 1) &&
    columns.every(({ index, content }) => content !== "empty" || index >= last.index);
}

/** Refuses more names than there are units and cells, since they would head the wrong columns. */
function checkNameCount(layout: ColumnLayout): void {
  const { path, headingRows, rows, columns, separator, headerLines } = layout;
  if (!headingRows || rows.length === 0) return;
  const width = Math.max(headingRows.lower.length, ...rows.map((cells) => cells.length));
  const lastNamed = columns.findLast(({ name }) => name);
  const extra = columns.find((column) => {
    if (!column.name || isRemarkName(column.name)) return false;
    if (column.index >= width) return true;
    return column === lastNamed && isOverTrailingSeparator(column, layout);
  });
  if (!extra) return;
  throw badFile(
    path,
    `The heading ${describeValue(extra.name)} has no cells below it from line ${headerLines + 1}.`,
    `If a name contains ${describeValue(separator)}, put that name in double quotes.`,
  );
}

/** Adds the columns to a layout. */
export function findColumns(layout: Layout): ColumnLayout {
  const { rows, headings } = layout;
  const width = headings.length || Math.max(...rows.map((cells) => cells.length));
  const settings = [...layout.settings];
  const columns: Column[] = [];
  for (let index = 0; index < width; index++) {
    const heading = headings[index] ?? { name: "" };
    const cells = rows.map((row) => row[index] ?? "");
    const column = { ...heading, index, cells, content: classifyContent(heading, cells) };
    const columnSettings = readSettingColumn(column, layout);
    settings.push(...columnSettings ?? []);
    if (!columnSettings) columns.push(column);
    else if (column.content !== "empty") {
      columns.push({ name: "", index, cells, content: "setting" });
    }
  }
  const result = { ...layout, settings, columns };
  checkNameCount(result);
  return result;
}
