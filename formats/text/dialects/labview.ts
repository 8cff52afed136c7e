/**
 * The dialect of LabVIEW's measurement files (.lvm). Each line of a segment's header has a key, and
 * a value above each channel:
 *
 * ```
 * Y_Unit_Label,Volts,Amps,
 * X0,0.0,0.0,
 * Delta_X,0.001,0.001,
 * ***End_of_Header***
 * X_Value,Supply,Load,Comment
 * ```
 *
 * `X_Value` has the times. It may be repeated before each channel, or be empty. The time of row n,
 * from 0, is then `X0 + n × Delta_X`.
 */

import { describeValue } from "../../../internal/check.ts";
import { badFile } from "../../io/errors.ts";
import type { Cells } from "../cells.ts";
import type { TableHead } from "../head.ts";
import { type Heading, parseHeadingRow } from "../headings.ts";
import { parseAnyNumber } from "../numbers.ts";
import type { Setting } from "../settings.ts";
import type { Dialect } from "./dialect.ts";

const TIME_HEADING = "X_Value";

/** Returns the line of a key, with the key, so that its cells align with the columns. */
function findLine({ cells }: TableHead, key: string): Cells {
  return cells.find(([first]) => first === key) ?? [];
}

function getValues(head: TableHead, key: string): Cells {
  return findLine(head, key).slice(1).filter(Boolean);
}

function checkIsAgainstTime(head: TableHead): void {
  const dimension = getValues(head, "X_Dimension").find((value) => value !== "Time");
  if (!dimension) return;
  throw badFile(
    head.path,
    `Its X_Dimension is ${describeValue(dimension)}, so it holds no waveform.`,
    "Save the samples against time.",
  );
}

/** Refuses channels that were sampled at different times, which one axis cannot describe. */
function checkCommonTimebase(head: TableHead): void {
  const key = ["Delta_X", "X0"].find((key) =>
    new Set(getValues(head, key).map(parseAnyNumber)).size > 1
  );
  if (!key) return;
  throw badFile(
    head.path,
    `Its channels differ in ${key}, but do not each have a column of times.`,
    "Save it with one X column per channel.",
  );
}

/** A header of keys and values, and then a row of names that starts with `X_Value`. */
export const LABVIEW: Dialect = {
  name: "LabVIEW measurement file",
  matches: (head) =>
    head.lines[0].startsWith("LabVIEW Measurement") && findLine(head, TIME_HEADING).length > 0,
  readHeader(head) {
    checkIsAgainstTime(head);
    const names = findLine(head, TIME_HEADING);
    if (names.lastIndexOf(TIME_HEADING) === 0) checkCommonTimebase(head);
    const firstRow = head.cells.indexOf(names) + 1;
    const hasTimes = Boolean(head.cells[firstRow]?.[0]);
    const timeUnits = findLine(head, "X_Unit_Label");
    const units = findLine(head, "Y_Unit_Label");
    const headings = parseHeadingRow(names).map((heading, column): Heading => {
      if (names[column] !== TIME_HEADING) {
        return units[column] ? { name: names[column], unit: units[column] } : heading;
      }
      return hasTimes ? { name: "Time", unit: timeUnits[column + 1] || "s" } : { name: "" };
    });
    const unit = timeUnits[1] || "s";
    const settings: Setting[] = [
      { key: "sampleInterval", unit, column: 0, values: getValues(head, "Delta_X").slice(0, 1) },
      { key: "startTime", unit, column: 0, values: getValues(head, "X0").slice(0, 1) },
    ];
    return { firstRow, headings, settings };
  },
};
