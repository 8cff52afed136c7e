/** The dialect of `sigrok-cli -O csv`, which lists the names of the channels in a comment. */

import { measureWidth } from "../cells.ts";
import { isUnitRow } from "../heading_rows.ts";
import { parseUnitCell } from "../headings.ts";
import { type Dialect, findPreviousLine, getHeaderLines, headerHas } from "./dialect.ts";

const CHANNEL_LIST = /^[,; ]*Channels \(\d+\/\d+\):/i;
/** Allows for rounding error in an interval that is a whole number. */
const EPSILON = 1e-9;

/** `; Channels (2/13): D0, D1`, and then a row of units, of names or of neither. */
export const SIGROK: Dialect = {
  name: "sigrok-cli",
  matches: headerHas(CHANNEL_LIST),
  readHeader(head) {
    const { cells, comments, firstRow } = head;
    const listLine = getHeaderLines(head).findIndex((line) => CHANNEL_LIST.test(line));
    const list = [...cells[listLine], ...comments[listLine]].join(",").replace(CHANNEL_LIST, "");
    const names = list.split(",").map((name) => name.trim()).filter(Boolean);
    // A row of names such as "0,1,2" looks like data.
    if (cells[firstRow]?.join() === names.join()) {
      return { firstRow: firstRow + 1, headings: names.map((name) => ({ name })) };
    }
    const unitLine = findPreviousLine(head, firstRow);
    const units = cells[unitLine] ?? [];
    if (units.join() === names.join() || !isUnitRow(units, [...units.keys()])) return {};
    const timeColumns = measureWidth(units) - names.length;
    const headings = units.map((cell, column) => ({
      name: names[column - timeColumns] ?? "",
      unit: parseUnitCell(cell),
    }));
    return { firstRow: unitLine + 1, headings };
  },
  // sigrok truncates the interval to a whole number of the column's unit, and accumulates that.
  getTimeCorrection(interval) {
    const truncated = Math.floor(interval + EPSILON);
    return interval > 1 && interval - truncated > EPSILON ? interval / truncated : 1;
  },
};
