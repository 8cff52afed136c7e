/** The three layouts of Rigol's oscilloscopes. */

import { type Cells, isValue, measureWidth } from "../cells.ts";
import { getSampleRows, type TableHead } from "../head.ts";
import { combineNamesAndUnits, isAxisRow } from "../heading_rows.ts";
import { parseUnitCell } from "../headings.ts";
import { findKey, type Setting } from "../settings.ts";
import { type Dialect, findPreviousLine, headerHas } from "./dialect.ts";

const INDEX_UNIT = /^(sequence|counter)$/i;
const NAME_WITH_UNIT = /^CH\d([VA])$/;

/** Whether `units` has "Sequence" under the name "X", or has units and the value of "Increment". */
function isUnitRowBelow(names: Cells, units: Cells): boolean {
  const hasIndex = units.some((cell, i) => INDEX_UNIT.test(cell) && /^x$/i.test(names[i] ?? ""));
  const hasIncrement = names.some((name, i) => /^increment$/i.test(name) && isValue(units[i])) &&
    !names.some(isValue);
  return hasIndex || (hasIncrement && units.some((cell) => parseUnitCell(cell) !== undefined));
}

/** Returns the index of the row of units, or -1. */
function findUnitRow(head: TableHead): number {
  // With a start and an increment in it, that row can pass for the first row of data.
  return head.cells.slice(0, head.firstRow + 1).findIndex((cells, line) =>
    isUnitRowBelow(head.cells[findPreviousLine(head, line)] ?? [], cells)
  );
}

/**
 * Rows are numbered, and a row's time is `Start + number × Increment`:
 *
 * ```
 * X,CH1,Start,Increment,
 * Sequence,Volt,-3e-7,5e-10,
 * 0,3.28,
 * ```
 */
export const RIGOL_INDEXED: Dialect = {
  name: "Rigol DS1000Z, DS2000 and DS4000",
  matches: (head) => findUnitRow(head) >= 0,
  readHeader(head, keys) {
    const unitLine = findUnitRow(head);
    const names = [...head.cells[findPreviousLine(head, unitLine)]];
    const units = [...head.cells[unitLine]];
    const settings: Setting[] = [];
    for (const [column, name] of names.entries()) {
      const key = findKey(name, keys);
      if (!key || !units[column]) continue;
      settings.push({ key, unit: "", column, values: [units[column]] });
      names[column] = "";
      units[column] = "";
    }
    const firstRow = unitLine + 1;
    const headings = combineNamesAndUnits(names, units, getSampleRows({ ...head, firstRow }))
      .map((heading, column) =>
        INDEX_UNIT.test(units[column] ?? "") ? { ...heading, isIndex: true } : heading
      );
    return { firstRow, headings, settings };
  },
};

/** One row has the names, their units and the timebase: `CH1V,CH2A,t0 =-1e-3,tInc = 1e-6,`. */
export const RIGOL_UNTIMED: Dialect = {
  name: "Rigol MSO5000 and DHO",
  matches: headerHas(/(^|,)(CH\d[VA](,|$)|tInc)/),
  keys: [{ key: "sampleInterval", spelling: /^tincr?$/ }],
  getUnitFromName: (name) => NAME_WITH_UNIT.exec(name)?.[1],
};

/** Finds a line that ends in a number directly below `X,CH1`, but is not a valid row. */
function findDamagedFirstRow(head: TableHead): number {
  const line = findPreviousLine(head, head.firstRow);
  const names = head.cells[findPreviousLine(head, line)] ?? [];
  if (!/^x$/i.test(names[0] ?? "") || names.some(isValue)) return -1;
  const cells = head.cells[line];
  return isValue(cells[measureWidth(cells) - 1]) && !isAxisRow(cells) ? line : -1;
}

/**
 * `X,CH1` heads the times and the samples. Generic rules read this layout, but they do not know that
 * X is an axis, and would skip a damaged first row as a setting.
 */
export const RIGOL_TIMED: Dialect = {
  name: "Rigol DS1000E",
  matches: (head) => findDamagedFirstRow(head) >= 0,
  readHeader: (head) => ({ firstRow: findDamagedFirstRow(head) }),
};
