/** Works out from a table's first lines how to read its rows. */

import { describeValue } from "../../internal/check.ts";
import { badFile } from "../files.ts";
import type { ReadOptions } from "../options.ts";
import { decimalMarkOf, type Mark } from "./cells.ts";
import { hasDate, looksLikeClock } from "./clock.ts";
import { columnsOf, completed, type Headed } from "./columns.ts";
import { namesRemarks } from "./headings.ts";
import { type Layout, layoutOf } from "./layout.ts";
import { valuesOf } from "./settings.ts";
import { type Timebase, timebaseOf } from "./timebase.ts";
import { isHexUnit, knownUnitOf, LITERAL, LOGIC_UNIT, valueUnitOf } from "./units.ts";

/** A channel. Its cells times 10 to the `exponent` are in `unit`. */
export interface Channel {
  readonly name: string;
  /** Undefined where the file gives none. */
  readonly unit: string | undefined;
  readonly exponent: number;
  /** Which cell of a row it is. */
  readonly place: number;
  /** It has no unit and begins without numbers, so it may be meant for remarks. */
  readonly optional: boolean;
  /** Its cells are hexadecimal, whether or not they begin with 0x. */
  readonly isHex: boolean;
  /** The file says that it is a digital line. */
  readonly isLine: boolean;
  /** Its name as a line, unless it has a unit that a line cannot have. */
  readonly lineName: string | undefined;
  /** For a port such as "D7-D0", whose cells are words: the numbers of its lines. */
  readonly port: readonly number[] | undefined;
  /** It is headed as the time is, or stands where a second block of settings has its time. */
  readonly repeatsTime: boolean;
  /** It also stands between channels, so that it has the times of those after it. */
  readonly isOwnTime: boolean;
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
  /** When the samples were taken, as a setting says it. */
  readonly acquiredAt: string | undefined;
}

/** What tells "CH2 Time", "t2" or "Time_B" from the first channel's time. */
const CHANNEL_MARK = /(?:(?:CH|C|[Cc]h(?:annel)?) ?)?(?:\d{1,2}|(?<![^ _(])[A-H](?![^ _)]))/g;

function portOf(name: string): number[] | undefined {
  const ends = /^D(\d\d?) ?- ?D?(\d\d?)$/.exec(name)?.slice(1).map(Number);
  if (!ends) return undefined;
  const count = Math.abs(ends[0] - ends[1]) + 1;
  const bits = Array.from({ length: count }, (_, i) => Math.min(...ends) + i);
  return count === 8 || count === 16 ? bits : undefined;
}

function repeatsTime(column: Headed, time: Headed | undefined, layout: Layout, isInner: boolean) {
  if (!time) return false;
  if (layout.headings.length === 0) {
    return layout.settings.some(({ place }) => place > 0 && column.place - place === time.place);
  }
  const stem = ({ name }: Headed) => name.replace(CHANNEL_MARK, "").replace(/[ _.()]/g, "");
  const isInSeconds = isInner && knownUnitOf(column.unit ?? "")?.unit === "s";
  return (column.unit === time.unit || isInSeconds) && stem(column) === stem(time) &&
    !!(time.name || time.unit);
}

/** Whether a column has codes, such as a decoder's addresses, and no samples. */
function hasCodes({ name, unit, cells }: Headed): boolean {
  return !unit && !portOf(name) && cells.some((cell) => /^0x/i.test(cell));
}

/** Whether what stands as a column's unit only says what its words are, as in "Result (pass/fail)". */
function isLabelled({ holds, unit = "" }: Headed): boolean {
  return holds === "words" && /^(text|string|status|\p{L}{2,}\/\p{L}{2,}|y\/n)$/iu.test(unit);
}

function isChannel(column: Headed): boolean {
  const { holds, name, unit } = column;
  if (hasCodes(column) || (!unit && looksLikeClock(column.cells[0] ?? ""))) return false;
  // A column with no unit and no number is a margin, or holds someone's remarks.
  if (holds === "words") return unit !== undefined || (name !== "" && !namesRemarks(name));
  return holds === "values" || unit !== undefined || (holds === "nothing" && name !== "");
}

function channelOf(
  layout: Layout,
  column: Headed,
  time: Headed | undefined,
  isInner: boolean,
): Channel {
  const repeats = repeatsTime(column, time, layout, isInner);
  const { name, unit: written } = completed(column, layout, time !== undefined);
  const shouted = /^[MUNP]?S$/.test(time?.unit ?? "");
  const isHex = isHexUnit(written ?? "");
  const scaled = written === undefined ? undefined : valueUnitOf(isHex ? "" : written, shouted);
  const isLine = scaled?.unit === LOGIC_UNIT && !written?.startsWith(LITERAL);
  return {
    name,
    unit: isLine ? "" : scaled?.unit,
    exponent: scaled?.exponent ?? 0,
    place: column.place,
    optional: column.holds !== "values" && (column.unit === undefined || isLabelled(column)),
    isHex,
    isLine,
    lineName: written === undefined ? name : isHex ? undefined : column.whole,
    port: column.unit && !isHex ? undefined : portOf(column.name),
    repeatsTime: repeats,
    isOwnTime: repeats && isInner && column.place > time!.place,
  };
}

/** Refuses a list of what a decoder has found, whose counts and flags could pass for samples. */
function checkNotFrames(path: string, columns: readonly Headed[]): void {
  const coded = columns.find(hasCodes);
  if (!coded || columns.some(({ unit, name }) => unit || portOf(name))) return;
  throw badFile(
    path,
    `The column ${describeValue(coded.name)} has codes such as ${
      describeValue(coded.cells.find(Boolean))
    }, so ` +
      "this is a list of decoded data, and no waveform. Export the samples instead.",
  );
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

/** The error for a table that has nothing but times. */
export function noChannels(path: string): Error {
  return badFile(path, "It has no column of samples beside the time.");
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
  const others = columns.filter((column) => column !== date && column !== time.column);
  checkNotFrames(path, others);
  const channels = others.filter(isChannel).map((column, i, { length }) =>
    channelOf(layout, column, time.column, time.kind === "time" && i > 0 && i < length - 1)
  );
  if (channels.length === 0) throw noChannels(path);
  const numeric = columns.filter((column) =>
    column === time.column
      ? time.kind !== "clock"
      : channels.some(({ place, optional }) => place === column.place && !optional)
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
    acquiredAt: valuesOf(table.settings, "acquiredAt")[0],
  };
}
