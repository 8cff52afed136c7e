/**
 * The dialect of Yokogawa's oscilloscopes and ScopeCorders. Each line of the header has a key and a
 * value for each trace. The time of row n, from 0, is `HOffset + n × HResolution`.
 *
 * ```
 * "TraceName"  ,"CH1"  ,"CH3"
 * "VUnit"      ,"V"    ,"A"
 * "HResolution",8.0E-07,8.0E-07
 * ```
 *
 * The first column of the rows has the times, is empty, or on the oldest models is absent.
 */

import { badFile } from "../../io/errors.ts";
import { type Cells, isValue, measureWidth } from "../cells.ts";
import { getSampleRows, measureTableWidth, type TableHead } from "../head.ts";
import type { Heading } from "../headings.ts";
import { noSamplesError } from "../layout.ts";
import { parseAnyNumber } from "../numbers.ts";
import type { Dialect } from "./dialect.ts";

function hasKey({ cells }: TableHead, key: string): boolean {
  return cells.some(([first]) => first === key);
}

/** Finds the first line after the traces' names that has values and no key. */
function findDataStart({ cells }: TableHead): number {
  const namesLine = cells.findIndex(([first]) => first === "TraceName");
  const line = cells.findIndex((row, line) =>
    line > namesLine && row.some(isValue) && !/^\p{L}/u.test(row[0])
  );
  return line < 0 ? cells.length : line;
}

/** Returns the values of a key in the header, or none. */
function getValues(head: TableHead, key: string): Cells {
  const cells = head.cells.find(([first]) => first === key) ?? [];
  return cells.slice(1, measureWidth(cells));
}

/** Refuses traces that were sampled at different times, which one computed axis cannot describe. */
function checkCommonTimebase(head: TableHead): void {
  for (const key of ["HResolution", "HOffset"]) {
    if (new Set(getValues(head, key).map(parseAnyNumber)).size <= 1) continue;
    throw badFile(
      head.path,
      `Its traces differ in ${key}, and it has no column of times.`,
      "Save it with time information, or save each trace in a file of its own.",
    );
  }
}

function readTraceHeadings(head: TableHead): Heading[] {
  const units = [...getValues(head, "VUnit"), ...getValues(head, "Unit")];
  return getValues(head, "TraceName").map((name, trace) => ({
    name,
    unit: units[trace] || undefined,
  }));
}

/** Returns the number of rows of one acquisition, if the file has several from the history memory. */
function readBlockSize(head: TableHead): number | undefined {
  const blocks = Number(getValues(head, "BlockNumber")[0]);
  return blocks > 1 ? parseAnyNumber(getValues(head, "BlockSize")[0]) : undefined;
}

/** A value for each trace after each key. */
export const YOKOGAWA: Dialect = {
  name: "Yokogawa DLM, DL and SL",
  matches: (head) => hasKey(head, "TraceName") && hasKey(head, "BlockSize"),
  keys: [
    { key: "sampleInterval", spelling: /^hresolution$/ },
    { key: "startTime", spelling: /^hoffset$/ },
    { key: "axisUnit", spelling: /^hunit$/ },
  ],
  readHeader(head) {
    const traces = readTraceHeadings(head);
    const firstRow = findDataStart(head);
    const rows = getSampleRows({ ...head, firstRow });
    if (rows.length === 0) throw noSamplesError(head.path);
    const width = measureTableWidth(rows);
    const firstCell = rows[0][0];
    // The DLM series, whose files start with "Header Size", always has a column for the times.
    const hasTimeColumn = width > traces.length || getValues(head, "Header Size").length > 0;
    const hasTimes = hasTimeColumn && firstCell !== "";
    if (!hasTimes) checkCommonTimebase(head);
    const leading: Heading[] = [];
    if (hasTimes) leading.push({ name: "Time", unit: getValues(head, "HUnit")[0] ?? "s" });
    else if (firstCell === "") leading.push({ name: "" });
    // If columns were added or removed, the names and units no longer identify them.
    const count = Math.max(0, width - leading.length);
    const channels = count === traces.length ? traces : Array<Heading>(count).fill({ name: "" });
    return { firstRow, headings: [...leading, ...channels], rowsPerCapture: readBlockSize(head) };
  },
};
