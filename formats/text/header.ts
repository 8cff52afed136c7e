/** Works out from a table's first lines how to read its rows. */

import { badFile } from "../files.ts";
import { distinctNames } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { decimalMarkOf, type Mark } from "./cells.ts";
import { hasDate } from "./clock.ts";
import { columnsOf, completed, type Headed } from "./columns.ts";
import { type Layout, layoutOf } from "./layout.ts";
import { type Timebase, timebaseOf } from "./timebase.ts";
import { LOGIC_UNIT, valueUnitOf } from "./units.ts";

/** A channel. Its cells times 10 to the `exponent` are in `unit`. */
export interface Channel {
  readonly name: string;
  /** Undefined where the file gives none. */
  readonly unit: string | undefined;
  readonly exponent: number;
  /** Which cell of a row it is. */
  readonly place: number;
  /** It has no unit and begins empty, so it may be meant for remarks. */
  readonly optional: boolean;
  /** The file says that it is a digital line. */
  readonly isLine: boolean;
  /** For a port such as "D7-D0", whose cells are words: the numbers of its lines. */
  readonly port: readonly number[] | undefined;
  /** It is headed as the time is, or stands where a second block of settings has its time. */
  readonly repeatsTime: boolean;
}

/** How to read the rows. */
export interface Header {
  /** How many lines come before them. */
  readonly lines: number;
  readonly separator: string;
  /** The decimal mark, unless the first rows do not tell it. */
  readonly mark: Mark | undefined;
  /** How many cells a row has, with those of empty columns and of remarks. */
  readonly width: number;
  readonly time: Timebase;
  /** Which cell has the date, if that stands apart from the time of day. */
  readonly datePlace: number | undefined;
  readonly channels: readonly Channel[];
}

function portOf(name: string): number[] | undefined {
  const ends = /^D(\d\d?) ?- ?D?(\d\d?)$/.exec(name)?.slice(1).map(Number);
  if (!ends) return undefined;
  const count = Math.abs(ends[0] - ends[1]) + 1;
  const bits = Array.from({ length: count }, (_, i) => Math.min(...ends) + i);
  return count === 8 || count === 16 ? bits : undefined;
}

function repeatsTime(column: Headed, time: Headed | undefined, layout: Layout): boolean {
  if (!time) return false;
  if (layout.headings.length === 0) {
    return layout.settings.some(({ place }) => place > 0 && column.place - place === time.place);
  }
  const stem = ({ name }: Headed) => name.replace(/[ _.]?\(?(CH)?\d{1,2}\)?$/, "");
  return column.unit === time.unit && stem(column) === stem(time) && !!(time.name || time.unit);
}

function channelsOf(layout: Layout, columns: readonly Headed[], time?: Headed): Channel[] {
  const shouted = /^[MUNP]?S$/.test(time?.unit ?? "");
  // A column with no unit and no number is a margin, or holds someone's remarks.
  const chosen = columns.filter((column) => {
    const { holds, name, unit } = column;
    const isPlainHex = !portOf(name) && column.cells.some((cell) => /^0x/i.test(cell));
    if (column === time || (isPlainHex && !unit)) return false;
    return holds === "values" || unit !== undefined || (holds === "nothing" && name !== "");
  });
  const headings = chosen.map((column) => completed(column, layout, time !== undefined));
  const names = distinctNames(headings.map(({ name }) => name));
  return chosen.map((column, i) => {
    const written = headings[i].unit;
    const scaled = written === undefined ? undefined : valueUnitOf(written, shouted);
    return {
      name: names[i],
      unit: scaled?.unit,
      exponent: scaled?.exponent ?? 0,
      place: column.place,
      optional: column.holds === "nothing" && column.unit === undefined,
      isLine: scaled?.unit === LOGIC_UNIT && !written?.includes(" "),
      port: written ? undefined : portOf(column.name),
      repeatsTime: repeatsTime(column, time, layout),
    };
  });
}

/** Refuses lines such as "0,5", which may be two samples or one with a decimal comma. */
function checkNotDecimals(path: string, { headings, rows, separator, lines }: Layout): void {
  const isSplit = (cells: readonly string[]) => /^-?\d+,\d+$/.test(cells.join());
  if (separator !== "," || headings.length > 1 || !rows.every(isSplit)) return;
  throw badFile(
    path,
    `Line ${lines + 1} could be two samples, or one with a decimal comma. Give each column a ` +
      "heading, or save it with decimal points.",
  );
}

/** Reads the header from a file's first lines. */
export function readHeader(path: string, lines: readonly string[], options: ReadOptions): Header {
  const layout = layoutOf(path, lines);
  const { separator } = layout;
  const table = columnsOf(path, layout);
  const time = timebaseOf(path, layout, table, options);
  if (!time.column) checkNotDecimals(path, layout);
  const { columns } = table;
  const date = time.kind === "clock"
    ? columns.find((column) => column !== time.column && hasDate(column.cells[0] ?? ""))
    : undefined;
  const channels = channelsOf(layout, columns.filter((column) => column !== date), time.column);
  if (channels.length === 0) {
    throw badFile(path, "It has no column of samples beside the time.");
  }
  const numeric = columns.filter((column) =>
    column === time.column
      ? time.kind !== "clock"
      : channels.some(({ place }) => place === column.place)
  ).map(({ cells }) => cells);
  const quoted = numeric.flat().some((cell) => cell.includes(","));
  return {
    lines: layout.lines,
    separator,
    mark: decimalMarkOf(numeric) ?? (separator === "," && !quoted ? "." : undefined),
    width:
      columns.findLast(({ name, unit, holds }) =>
        name || unit !== undefined || holds !== "nothing"
      )!.place + 1,
    time,
    datePlace: date?.place,
    channels,
  };
}
