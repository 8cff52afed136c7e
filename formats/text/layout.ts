/** Finds the parts of a table among its first lines: the separator, settings, headings and rows. */

import { describeValue } from "../../internal/check.ts";
import { badFile } from "../files.ts";
import { cellsOf, isComment, isErrorCell, looseNumberOf } from "./cells.ts";
import { hasDate, looksLikeClock } from "./clock.ts";
import { headsAxis, namesRemarks, namesTime, rejoined, unitAlone } from "./headings.ts";
import { keyOf, type Setting, settingsOf, valuesOf } from "./settings.ts";

type Cells = readonly string[];

/** The parts of a table. Settings that stood beside the samples are blanked out of all cells. */
export interface Layout {
  readonly separator: string;
  /** How many lines come before the rows. */
  readonly lines: number;
  /** The last line of the headings, or none. */
  readonly headings: Cells;
  /** The line above that, which has the names if the last has only units. */
  readonly above: Cells;
  readonly settings: readonly Setting[];
  /** The first rows. */
  readonly rows: readonly Cells[];
}

/** In the order in which they win a tie. */
const SEPARATORS = ["\t", ";", "|", ",", " "];
const MAX_COLUMNS = 256;
/** How many lines choose the separator, and how many rows show what the columns hold. */
const [VOTING_LINES, FIRST_ROWS] = [40, 300];
/** Fewer lines of numbers than this, above the headings, are a part of the title. */
const FEWEST_ROWS = 3;
/** Settings beside the samples take a key, a value, and a unit or a margin. */
const SIDE_WIDTH = 3;

/** What nearly all cells are, and is quick to tell. */
const SIMPLE_NUMBER = /^[-+]?\d{1,20}(?:[.,]\d{1,20})?(?:[eE][-+]?\d\d?)?$/;

/** Whether a cell holds a sample or a time. */
export function isValue(cell: string | undefined): boolean {
  if (!cell) return false;
  if (SIMPLE_NUMBER.test(cell)) return true;
  return looseNumberOf(cell) !== undefined || /^0x[\da-f]{1,8}$/i.test(cell) ||
    looksLikeClock(cell);
}

/** How well a separator splits a line into numbers. Words also split at spaces, so those get less. */
function fitOf(line: string, separator: string): number {
  const cells = cellsOf(line, separator);
  if (cells.length > 2 * MAX_COLUMNS) return 1;
  if (isComment(cells, line)) return 0;
  const isWhole = (cell: string) => !looksLikeClock(cell) || !/[\t;|]|,.*[,.]|\..*,/.test(cell);
  const values = cells.filter((cell) => isValue(cell) && isWhole(cell)).length;
  const words = cells.filter(Boolean).length - values;
  const least = separator !== " " && cells.length > 1 && (values > 0 || headsAxis(cells)) ? 0.5 : 0;
  return Math.max(values - words, 0) + least;
}

function separatorOf(lines: readonly string[]): string {
  const last = lines.filter((line) => line.trim()).slice(-VOTING_LINES);
  const present = SEPARATORS.filter((by) => last.some((line) => line.includes(by)));
  // Those that are absent all leave each row whole, so one stands for them: that of the settings.
  const unused = SEPARATORS.filter((by) => !present.includes(by));
  const followsKey = (by: string) =>
    by !== " " && lines.some((line) => line.includes(by) && keyOf(cellsOf(line, by)[0]));
  const absent = unused.find(followsKey) ?? unused[0];
  const tried = SEPARATORS.filter((by) => by === absent || present.includes(by));
  const fits = tried.map((by) => last.reduce((sum, line) => sum + fitOf(line, by), 0));
  return tried[fits.indexOf(Math.max(...fits))];
}

/** Takes out the settings that stand in columns of their own, beside the samples. */
function takeSideSettings(rows: string[][]): Setting[] {
  const last = rows.findLast((cells) => cells.filter(isValue).length > 1) ?? [];
  const sides = [...last.keys()].filter((place) =>
    !isValue(last[place]) && isValue(last[place + SIDE_WIDTH]) &&
    rows.some((cells) => isValue(cells[place + SIDE_WIDTH]) && keyOf(cells[place]))
  );
  return sides.flatMap((place) =>
    rows.flatMap((cells) => {
      const [setting] = settingsOf(cells.slice(place, place + SIDE_WIDTH));
      cells.fill("", place, place + SIDE_WIDTH);
      return setting ? [{ ...setting, place, values: setting.values.filter(Boolean) }] : [];
    })
  );
}

/** Whether a line heads the times. "Time,10:30" and "Length (s),5" are settings. */
function isHeading(cells: Cells): boolean {
  if (!headsAxis(cells) || cells.some((cell) => hasDate(cell) || looksLikeClock(cell))) {
    return false;
  }
  const [first, ...others] = cells.filter(Boolean);
  // Under Rigol's names, "Sequence" may have nothing beside it but the start and the step.
  const isCounted = others.length === 2 && /^(sequence|counter)$/i.test(first);
  return !others.every(isValue) || isCounted || namesTime(first.split(/ ?[([]/)[0]);
}

/** The first `count` rows that pass a test, or as many as there are. */
function firstOf(rows: readonly Cells[], count: number, test: (cells: Cells) => boolean): Cells[] {
  const found: Cells[] = [];
  for (const cells of rows) {
    if (found.length === count) break;
    if (test(cells)) found.push(cells);
  }
  return found;
}

/** The first line of samples, or the number of lines if there is none. */
function firstRowOf(rows: readonly Cells[]): number {
  const numeric = firstOf(rows.toReversed(), FEWEST_ROWS, (cells) => cells.some(isValue));
  const place = Math.min(...numeric.map((cells) => cells.findIndex(isValue)));
  const isLikely = (cells: Cells) => {
    const count = cells.filter(isValue).length;
    if (count === 0) return false;
    return count === cells.filter(Boolean).length ||
      (isValue(cells[place]) && (place === 0 || count > 1));
  };
  const last = firstOf(rows, FEWEST_ROWS, isLikely)[FEWEST_ROWS - 1];
  const searched = last ? rows.slice(0, rows.indexOf(last)) : rows;
  const heading = searched.findIndex(isHeading);
  const first = rows.findIndex((cells, line) => line > heading && isLikely(cells));
  return first < 0 ? rows.length : first;
}

/** Whether a line has nothing but units over the columns of numbers. */
export function hasOnlyUnits(cells: Cells, places: readonly number[]): boolean {
  const filled = places.map((place) => cells[place]).filter(Boolean);
  return filled.length > 0 && filled.every((cell) => unitAlone(cell) !== undefined);
}

/** The places at which some row has a number. */
export function placesOf(rows: readonly Cells[]): number[] {
  const width = Math.max(0, ...rows.map((cells) => cells.length));
  return Array.from({ length: width }, (_, place) => place)
    .filter((place) => rows.some((cells) => isValue(cells[place])));
}

/** The last line of the headings, among those that are not empty above the first row. */
function headingLineOf(
  rows: readonly Cells[],
  above: readonly number[],
  places: readonly number[],
): number | undefined {
  const found = above.findLastIndex((line) => isHeading(rows[line]));
  if (found >= 0) {
    const next = above[found + 1];
    return next !== undefined && hasOnlyUnits(rows[next], places) ? next : above[found];
  }
  const nearest = above.findLast((line) => !rows[line].some(isErrorCell));
  if (nearest === undefined || places.length === 0) return undefined;
  const cells = rows[nearest];
  // Below "X,CH1", a line with a number is a row, even if that is spoilt.
  const before = above.findLast((line) => line < nearest) ?? nearest;
  const isHeaded = /^x$/i.test(rows[before][0]) && !rows[before].some(isValue);
  if (isHeaded && isValue(cells[places.at(-1)!])) return before;
  const named = places.length > 1 && !cells[places[0]] ? places.slice(1) : places;
  const isSetting = keyOf(cells[0]) !== undefined && keyOf(cells[0]) !== "source";
  const isNames = named.every((place) => cells[place]) && !named.every((at) => isValue(cells[at]));
  return isNames && !isSetting && !isValue(cells[places.at(-1)!]) ? nearest : undefined;
}

/** Joins again the names that a separator has split, in a line with more cells than the rows have. */
function fitted(cells: Cells, line: string, separator: string, width: number): Cells {
  const joined = rejoined(cells, separator);
  const count = joined.findLastIndex(Boolean) + 1;
  if (count <= width || separator !== "," || namesRemarks(joined[count - 1])) return joined;
  // A comma in a name has a space after it, where those between the names have none.
  const pieces = line.includes('"') ? [] : line.split(/,(?! )/, MAX_COLUMNS);
  const names = rejoined(pieces.map((piece) => piece.trim()), separator);
  return width > 1 && names.findLastIndex(Boolean) + 1 === width ? names : joined;
}

/** The error for text that has no samples at all. */
export function noTable(path: string): Error {
  return badFile(
    path,
    "It has no table of times and samples. In PicoScope, save the waveform as CSV or text.",
  );
}

/** The error for a table without rows. */
export function noSamples(path: string): Error {
  return badFile(path, "It has headings but no samples.");
}

/** Finds the parts of a table in a file's first lines. */
export function layoutOf(path: string, lines: readonly string[]): Layout {
  if (!lines.some((line) => line.trim())) throw badFile(path, "It is empty, or begins so.");
  const separator = separatorOf(lines);
  const split = lines.map((line) => cellsOf(line, separator));
  // "#" alone heads the numbers of the rows.
  const comments = split.map((cells, line) =>
    isComment(cells, lines[line]) && !(cells[0] === "#" && cells[1] && separator !== " ")
  );
  const wide = split.findIndex((cells, line) =>
    !comments[line] && cells.findLastIndex(Boolean) >= MAX_COLUMNS && cells.some(isValue)
  );
  if (wide >= 0) throw badFile(path, `Line ${wide + 1} has more than ${MAX_COLUMNS} columns.`);
  const body = split.map((cells, line) => comments[line] ? [] : cells.slice(0, MAX_COLUMNS + 1));
  const side = takeSideSettings(body);
  let first = firstRowOf(body);

  // Headings may be written as a comment, as NumPy does.
  const top = body.slice(0, first + 1).map((cells, line) => {
    const bare = comments[line] ? cellsOf(lines[line].replace(/^[#%;/]+/, ""), separator) : cells;
    return bare.slice(0, MAX_COLUMNS + 1);
  });
  const settings = [...top.slice(0, first).flatMap(settingsOf), ...side];
  // sigrok lists its channels, whose names may be numbers.
  const isListed = first < lines.length &&
    top[first].join() === valuesOf(settings, "channels").join();
  if (isListed) first++;
  const rows = body.slice(first, first + FIRST_ROWS).filter((cells) => cells.some(Boolean));
  const places = placesOf(rows);
  const width = Math.max(0, ...rows.map((cells) => cells.findLastIndex(Boolean) + 1));
  const joined = top.slice(0, first).map((cells, line) =>
    cells.length > width ? fitted(cells, lines[line], separator, width) : cells
  );
  const filled = [...joined.keys()].filter((line) =>
    joined[line].some(Boolean) &&
    (!comments[line] || (joined[line].length === width && !/[:=]/.test(lines[line])))
  );
  const written = filled.filter((line) => !comments[line]);
  const heading = isListed ? first - 1 : (
    headingLineOf(joined, written, places) ?? filled.findLast((line) => isHeading(joined[line]))
  );
  if (heading === undefined && rows.length === 0) throw noTable(path);
  const unread = rows.length === 0 ? written.find((line) => line > heading!) : undefined;
  if (unread !== undefined) {
    throw badFile(
      path,
      `Line ${unread + 1} has ${
        describeValue(joined[unread].find(Boolean))
      }, and no line has plain ` +
        "numbers. Write them as -1.5, with their units in the headings.",
    );
  }
  // A row that is spoilt must be reported, and not be taken for a title.
  const spoilt = written.find((line) =>
    joined[line].some(isErrorCell) ||
    (side.length > 0 && places.some((at) => isValue(joined[line][at])))
  );
  return {
    separator,
    lines: heading === undefined ? spoilt ?? first : heading + 1,
    headings: joined[heading ?? -1] ?? [],
    above: joined[written.findLast((line) => line < (heading ?? 0)) ?? -1] ?? [],
    settings,
    rows,
  };
}
