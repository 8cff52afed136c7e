/** The dialect of NumPy's `savetxt`, which writes the headings as a comment: `# t / ms, u / mV`. */

import type { Cells } from "../cells.ts";
import { getSampleRows, measureTableWidth, type TableHead } from "../head.ts";
import { fitToWidth, isAxisRow } from "../heading_rows.ts";
import type { Dialect } from "./dialect.ts";

/**
 * Finds the comment that serves as the headings, in a file that has no others. It must name an
 * axis, have one cell for each column, and contain no setting.
 */
function findHeadingComment(head: TableHead): { line: number; cells: Cells } | undefined {
  const { lines, cells, comments, separator, firstRow } = head;
  if (!comments.slice(0, firstRow).some((comment) => comment.length > 1)) return undefined;
  const width = measureTableWidth(getSampleRows(head));
  if (cells.slice(0, firstRow).some(isAxisRow)) return undefined;
  for (let line = firstRow - 1; line >= 0; line--) {
    if (cells[line].filter(Boolean).length >= width) return undefined;
    const fitted = fitToWidth(comments[line], lines[line], separator, width);
    const isHeading = fitted.length === width && !/[:=]/.test(lines[line]) && isAxisRow(fitted);
    if (isHeading) return { line, cells: fitted };
  }
  return undefined;
}

/** Headings in a comment. */
export const NUMPY: Dialect = {
  name: "NumPy, gnuplot and MATLAB scripts",
  matches: (head) => findHeadingComment(head) !== undefined,
  readHeader(head) {
    const comment = findHeadingComment(head)!;
    return { cells: head.cells.with(comment.line, comment.cells), firstRow: head.firstRow };
  },
};
