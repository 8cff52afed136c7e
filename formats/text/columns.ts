/** Gives each column of a table its name and its unit, from the headings and the settings. */

import { describeValue } from "../../internal/check.ts";
import { badFile } from "../files.ts";
import { isErrorCell, isMissing, isQuantity, looseNumberOf } from "./cells.ts";
import { type Heading, headingsOf, namesRemarks, namesTime, unitAlone } from "./headings.ts";
import { hasOnlyUnits, isValue, type Layout, placesOf } from "./layout.ts";
import { keyOf, type Setting, settingsOf, valueFor, valuesOf } from "./settings.ts";
import { knownUnitOf, timeUnitOf } from "./units.ts";

/** This share of a column of words may be numbers. */
const STRAY_NUMBERS = 0.1;

/** A column as the file shows it. */
export interface Headed extends Heading {
  /** Which cell of a row it is. */
  readonly place: number;
  /** Its cells in the first rows. */
  readonly cells: readonly string[];
  /** What those hold. */
  readonly holds: "values" | "words" | "setting" | "nothing";
}

/** The columns of a table, and all of its settings. */
export interface Columns {
  readonly columns: readonly Headed[];
  readonly settings: readonly Setting[];
}

/** Whether the last line of the headings has the units, and the line above it the names. */
function hasNamesAbove({ headings, above }: Layout, places: readonly number[]): boolean {
  const timed = headings.findIndex((cell) =>
    timeUnitOf(unitAlone(cell) ?? "") || /^(sequence|counter)$/i.test(cell)
  );
  if (above.length < Math.min(2, headings.length) || !above.some(Boolean)) return false;
  if (hasOnlyUnits(headings, places)) return true;
  if (timed < 0) return false;
  const over = headingsOf(above)[timed]?.name ?? "";
  return /^[([]/.test(headings[timed]) || !over || namesTime(over) || /^(x|source)$/i.test(over);
}

function headingsIn(layout: Layout): Heading[] {
  const { headings, above, settings, rows } = layout;
  const places = rows.length > 0 ? placesOf(rows) : [...headings.keys()];
  const own = headingsOf(headings);
  const listed = valuesOf(settings, "channels");
  if (listed.length === 0 && hasNamesAbove(layout, places)) {
    const upper = headingsOf(above);
    return Array.from({ length: Math.max(headings.length, above.length) }, (_, place) => {
      const cell = headings[place] ?? "";
      const name = above[place] ?? "";
      const known = unitAlone(cell);
      if (known === undefined && own[place]?.unit !== undefined) return own[place];
      // Over remarks, a word that is no known unit is the first of them.
      const isRemark = !known && rows.some((cells) => cells[place]) && !places.includes(place);
      if (isRemark || /^(|-|value)$/i.test(cell)) {
        return knownUnitOf(upper[place]?.unit ?? "") ? upper[place] : { name };
      }
      const unit = known ?? cell;
      return upper[place]?.unit === unit ? upper[place] : { name, unit };
    });
  }
  // A lone V or A may as well be a name.
  const isUnits = hasOnlyUnits(headings, places) &&
    places.some((place) => headings[place]?.length > 1 && !timeUnitOf(headings[place]));
  if (!isUnits) return own;
  return headings.map((cell, place) => ({
    name: listed[place - (headings.length - listed.length)] ?? "",
    unit: unitAlone(cell),
  }));
}

function holdsOf({ name, unit }: Heading, cells: readonly string[]): Headed["holds"] {
  const filled = cells.filter(Boolean);
  if (filled.length === 0) return "nothing";
  if (unit === undefined && namesRemarks(name) && !filled.every(isValue)) return "words";
  // pandas writes NaN for a missing word too.
  const known = filled.filter((cell) => !isMissing(cell));
  const numbers = known.filter(isValue).length;
  const least = unit === undefined ? STRAY_NUMBERS * known.length : 0;
  const isMeant = known.length === 0 || numbers > least || known.some(isErrorCell) ||
    (unit !== undefined && known.length < filled.length);
  return isMeant || filled.every(isQuantity) ? "values" : "words";
}

/** Refuses names that outnumber their units and cells, since they would head the wrong columns. */
function checkNames(path: string, layout: Layout, columns: readonly Headed[]): void {
  const { headings, above, rows, separator, lines } = layout;
  const width = Math.max(headings.length, ...rows.map((cells) => cells.length));
  const last = columns.findLast(({ name }) => name);
  // The separator that ends each row gives a name that was pushed aside a column without cells.
  const isPushed = last?.holds === "nothing" &&
    [above, headings].some((cells) =>
      cells.length === last.place + 2 && cells[last.place] && !cells.at(-1)
    ) &&
    rows.every((cells) => cells.length === last.place + 1) &&
    columns.every(({ place, holds }) => holds !== "nothing" || place >= last.place);
  const spare = columns.find(({ place, name }) => place >= width && name && !namesRemarks(name)) ??
    (isPushed && !namesRemarks(last.name) ? last : undefined);
  if (!spare || rows.length === 0) return;
  throw badFile(
    path,
    `The heading ${describeValue(spare.name)} has no cells below it from line ${lines + 1} on. ` +
      `If a name has a ${describeValue(separator)} in it, put that name in double quotes.`,
  );
}

/** Names the columns of a table. */
export function columnsOf(path: string, layout: Layout): Columns {
  const { rows } = layout;
  const headings = headingsIn(layout);
  const width = headings.length || Math.max(...rows.map((cells) => cells.length));
  const settings = [...layout.settings];
  const columns: Headed[] = [];
  for (let place = 0; place < width; place++) {
    const heading = headings[place] ?? { name: "" };
    const cells = rows.map((cells) => cells[place] ?? "");
    const holds = holdsOf(heading, cells);
    // Settings may be among the headings: "Increment" over its value, or "tInc = 1e-6".
    const key = keyOf(heading.name.split("=")[0]);
    const isInFirstRow = (key === "start" || key === "interval") && holds === "values" &&
      rows.length > 1 && !cells.slice(1).some(Boolean);
    if (isInFirstRow) {
      settings.push({ key, place, unit: heading.unit ?? "", values: [cells[0]] });
      columns.push({ name: "", place, cells, holds: "setting" });
    } else if (key && holds === "nothing" && rows.length > 0) {
      settings.push(...settingsOf([heading.name, heading.unit ?? ""]));
    } else columns.push({ ...heading, place, cells, holds });
  }
  checkNames(path, layout, columns);
  return { columns, settings };
}

/** A channel's heading, with what the settings add to it. */
export function completed(column: Headed, { settings, headings }: Layout, timed: boolean): Heading {
  const { place, cells } = column;
  const source = headings.length === 0 ? valueFor(settings, "source", place || 1) : undefined;
  // The apostrophe keeps a spreadsheet from taking a name for a formula.
  const name = column.name.replace(/^'(?='*[=+\-@])/, "") || source || `Column ${place + 1}`;
  // Whole numbers without times are the converter's counts, whatever unit the screen had.
  const isRaw = !timed && cells.every((cell) => Number.isInteger(looseNumberOf(cell)));
  const stated = isRaw ? undefined : valueFor(settings, "unit", place || 1, name);
  return { name, unit: column.unit ?? stated };
}
