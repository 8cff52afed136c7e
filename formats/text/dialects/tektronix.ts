/**
 * The dialect of Tektronix, which Siglent and GW Instek also use. Settings such as "Vertical Units"
 * are above the samples, or in three columns to their left.
 */

import { type Cells, isValue } from "../cells.ts";
import { findFirstRow } from "../head.ts";
import { isAxisRow } from "../heading_rows.ts";
import { findKey, parseSettings, type Setting, type SettingKeys } from "../settings.ts";
import type { Dialect } from "./dialect.ts";

/** A block of settings has a key, a value, and a unit or an empty cell. */
const BLOCK_WIDTH = 3;
const SIGNATURE =
  /^((record|memory) ?length|(vertical|horizontal) ?unit|sample ?interval|source\W*$)/i;

/** Returns the first column of each block of settings that stands beside the samples. */
function findSideBlocks(lines: readonly Cells[], keys: SettingKeys): number[] {
  const lastRow = lines.findLast((cells) => cells.filter(isValue).length > 1) ?? [];
  return [...lastRow.keys()].filter((column) => {
    const dataColumn = column + BLOCK_WIDTH;
    if (isValue(lastRow[column]) || !isValue(lastRow[dataColumn])) return false;
    return lines.some((cells) => isValue(cells[dataColumn]) && findKey(cells[column], keys));
  });
}

/** Settings above or beside the samples. */
export const TEKTRONIX: Dialect = {
  name: "Tektronix, Siglent and GW Instek",
  matches: ({ cells, comments }) =>
    [...cells, ...comments].some((row) => row.some((cell) => SIGNATURE.test(cell))),
  keys: [
    { key: "axisUnit", spelling: /^horizontalunits?$/ },
    { key: "channelUnits", spelling: /^verticalunits?$/ },
    { key: "channelNames", spelling: /^source$/ },
    { key: "unused", spelling: /^(record|memory)length$/ },
  ],
  readHeader(head, keys) {
    const blocks = findSideBlocks(head.cells, keys);
    if (blocks.length === 0) return {};
    const cells = head.cells.map((row) => [...row]);
    const settings: Setting[] = [];
    for (const column of blocks) {
      for (const row of cells) {
        const [setting] = parseSettings(row.slice(column, column + BLOCK_WIDTH), keys);
        if (setting) settings.push({ ...setting, column, values: setting.values.filter(Boolean) });
        row.fill("", column, column + BLOCK_WIDTH);
      }
    }
    if (cells.slice(0, findFirstRow(cells)).some(isAxisRow)) return { cells, settings };
    // Without headings, the first line that has a number is a row, even a damaged one.
    return { cells, settings, firstRow: cells.findIndex((row) => row.some(isValue)) };
  },
};
