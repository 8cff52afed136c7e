/** Decides from a table's first lines how each cell of its rows is to be read. */

import { describeValue } from "../../internal/check.ts";
import type { PicoError } from "../../internal/errors.ts";
import { badFile } from "../io/errors.ts";
import type { ReadOptions } from "../options.ts";
import { looksLikeClock, startsWithDate } from "./clock.ts";
import { type Column, type ColumnLayout, findColumns } from "./columns.ts";
import { findDialect } from "./dialects/table.ts";
import { parseHead } from "./head.ts";
import { isIndexHeading, isRemarkName, isTimeName } from "./headings.ts";
import { findLayout } from "./layout.ts";
import { type DecimalMark, detectDecimalMark, parseAnyNumber } from "./numbers.ts";
import { unescapeFormula } from "./quote.ts";
import { getChannelSetting, getSettingText } from "./settings.ts";
import { findTimebase, type RowTimeMapping } from "./timebase.ts";
import {
  isHexUnit,
  LOGIC_UNIT,
  parseChannelUnit,
  parseKnownUnit,
  parseTimeUnit,
  VERBATIM_PREFIX,
} from "./units.ts";

/** How to read a column that may be a channel. Its cells times 10^exponent are in `unit`. */
export interface ChannelSchema {
  readonly name: string;
  /** Undefined if the file gives none. */
  readonly unit: string | undefined;
  readonly exponent: number;
  /** The index of its cell in a row. */
  readonly index: number;
  /** It has no unit and starts without numbers, so it may turn out to hold remarks. */
  readonly isOptional: boolean;
  /** Its cells are hexadecimal, with or without 0x. */
  readonly isHex: boolean;
  /** Its heading declares a digital line. */
  readonly isLine: boolean;
  /** Its name as a digital line, or undefined if it has a unit that a line cannot have. */
  readonly lineName: string | undefined;
  /** For a port such as "D7-D0": the number of the line of each bit, from the lowest. */
  readonly portLines: readonly number[] | undefined;
  /** What its heading suggests that it is, if not a channel. Its values must confirm that. */
  readonly axisKind: "index" | "time" | undefined;
  /** It is headed like the time column. */
  readonly repeatsTimeHeading: boolean;
  /** It is also between channels, so it gives the times of those to its right. */
  readonly isOwnTime: boolean;
}

/** How to read the rows of a table. */
export interface Schema {
  /** The number of lines before the rows. */
  readonly headerLines: number;
  readonly separator: string;
  /** Undefined if the first rows do not show it. */
  readonly decimalMark: DecimalMark | undefined;
  /** The number of cells in a row, including empty columns and remarks. */
  readonly width: number;
  readonly timebase: RowTimeMapping;
  /** The index of the date's cell, if that is separate from the time of day. */
  readonly dateIndex: number | undefined;
  readonly channels: readonly ChannelSchema[];
  /** The time of acquisition, as a setting gives it. */
  readonly acquiredAt: string | undefined;
  /** The most rows, in a file that may hold several captures. */
  readonly rowsPerCapture: number | undefined;
  /** Whether infinities of alternating sign stand for unknown samples. */
  readonly marksUnknownSamples: boolean;
}

/** The part of "CH2 Time", "t2" or "Time_B" that identifies the channel. */
const CHANNEL_LABEL = /(?:(?:CH|C|[Cc]h(?:annel)?) ?)?(?:\d{1,2}|(?<![^ _(])[A-H](?![^ _)]))/g;
/** Text in brackets that describes a column of words, as in "Result (pass/fail)". */
const TEXT_LABEL = /^(text|string|status|\p{L}{2,}\/\p{L}{2,}|y\/n)$/iu;
const UPPER_CASE_TIME_UNIT = /^[MUNP]?S$/;
/** Before the time column, these names also suggest a row counter. pandas gives its index none. */
const WEAK_INDEX_NAME = /^(|id|line|record|seq|frame|number|[ikx])$/i;

/** Parses the name of an 8-bit or 16-bit port, such as "D7-D0", into the numbers of its lines. */
function parsePortName(name: string): number[] | undefined {
  const ends = /^D(\d\d?) ?- ?D?(\d\d?)$/.exec(name)?.slice(1).map(Number);
  if (!ends) return undefined;
  const lowest = Math.min(...ends);
  const length = Math.max(...ends) - lowest + 1;
  return length === 8 || length === 16 ? Array.from({ length }, (_, i) => lowest + i) : undefined;
}

/** Whether a column has codes, such as a decoder's addresses, instead of samples. */
function hasCodes({ name, unit, cells }: Column): boolean {
  return !unit && !parsePortName(name) && cells.some((cell) => /^0x/i.test(cell));
}

function mayBeChannel(column: Column): boolean {
  const { content, name, unit, cells, isIndex } = column;
  if (isIndex || hasCodes(column) || (!unit && looksLikeClock(cells[0] ?? ""))) return false;
  if (content === "values" || unit !== undefined) return true;
  // A named column may start to have numbers after the first rows.
  if (content === "text") return name !== "" && !isRemarkName(name);
  return content === "empty" && name !== "";
}

function isHeadedLikeTime(layout: ColumnLayout, column: Column, time: Column, isInner: boolean) {
  if (layout.headings.length === 0) {
    // Each block of settings has its own times, at the same offset from its keys as the first has.
    return layout.settings.some((setting) =>
      setting.column > 0 && column.index - setting.column === time.index
    );
  }
  if (!time.name && !time.unit) return false;
  const stem = ({ name }: Column) => name.replace(CHANNEL_LABEL, "").replace(/[ _.()]/g, "");
  const isInSeconds = isInner && parseKnownUnit(column.unit)?.unit === "s";
  return (column.unit === time.unit || isInSeconds) && stem(column) === stem(time);
}

/** Recognises the heading of a second axis: a row counter, or the time in another form. */
function findAxisKind(layout: ColumnLayout, column: Column, time: Column | undefined) {
  if (layout.dialect?.treatsAllColumnsAsChannels) return undefined;
  const { name, unit, index } = column;
  const isBeforeTime = time !== undefined && index < time.index;
  const isWeakIndex = isBeforeTime && !unit && WEAK_INDEX_NAME.test(name);
  if (isIndexHeading(column) || isWeakIndex) return "index";
  // Without a unit, "T" may be a temperature.
  const hasTimeHeading = isTimeName(name) && (unit ? parseTimeUnit(unit) : name.length > 1);
  return time && hasTimeHeading ? "time" : undefined;
}

/** Returns a channel's name and written unit, taking from the settings what its heading lacks. */
function completeHeading(layout: ColumnLayout, column: Column, hasTimeColumn: boolean) {
  const { settings, headings, dialect } = layout;
  const statedName = headings.length === 0
    ? getChannelSetting(settings, "channelNames", { column: column.index, name: "" })
    : undefined;
  const name = unescapeFormula(column.name) || statedName || `Column ${column.index + 1}`;
  // Integers without times are ADC counts, whatever unit the instrument displayed.
  const isRaw = !hasTimeColumn &&
    column.cells.every((cell) => Number.isInteger(parseAnyNumber(cell)));
  const statedUnit = isRaw
    ? undefined
    : getChannelSetting(settings, "channelUnits", { column: column.index, name });
  return { name, writtenUnit: column.unit ?? dialect?.getUnitFromName?.(name) ?? statedUnit };
}

/** `isInner` says that the column has possible channels on both sides. */
function describeChannel(
  layout: ColumnLayout,
  column: Column,
  time: Column | undefined,
  isInner: boolean,
): ChannelSchema {
  const { name, writtenUnit } = completeHeading(layout, column, time !== undefined);
  const isHex = isHexUnit(writtenUnit);
  const isUpperCase = UPPER_CASE_TIME_UNIT.test(time?.unit ?? "");
  const scaled = writtenUnit === undefined
    ? undefined
    : parseChannelUnit(isHex ? "" : writtenUnit, isUpperCase);
  const isLine = scaled?.unit === LOGIC_UNIT && !writtenUnit?.startsWith(VERBATIM_PREFIX);
  const isLabelledText = column.content === "text" && TEXT_LABEL.test(column.unit ?? "");
  const nameWithBrackets = isHex ? undefined : column.fullText;
  const repeatsTimeHeading = time !== undefined && isHeadedLikeTime(layout, column, time, isInner);
  return {
    name,
    unit: isLine ? "" : scaled?.unit,
    exponent: scaled?.exponent ?? 0,
    index: column.index,
    isOptional: column.content !== "values" && (column.unit === undefined || isLabelledText),
    isHex,
    isLine,
    lineName: writtenUnit === undefined ? name : nameWithBrackets,
    portLines: column.unit && !isHex ? undefined : parsePortName(column.name),
    axisKind: findAxisKind(layout, column, time),
    repeatsTimeHeading,
    isOwnTime: repeatsTimeHeading && isInner && column.index > time.index,
  };
}

/** Refuses a decoder's list of frames, whose counts and flags could pass for samples. */
function checkNotFrames(path: string, columns: readonly Column[]): void {
  const coded = columns.find(hasCodes);
  if (!coded || columns.some(({ unit, name }) => unit || parsePortName(name))) return;
  const example = describeValue(coded.cells.find(Boolean));
  throw badFile(
    path,
    `The column ${describeValue(coded.name)} has codes such as ${example}, so the file lists ` +
      "decoded data and holds no waveform.",
    "Export the samples instead.",
  );
}

/** Refuses rows such as "0,5", which could be two samples or one with a decimal comma. */
function checkNotDecimalCommas({ path, headings, rows, separator, headerLines }: ColumnLayout) {
  if (separator !== "," || headings.length > 1) return;
  if (!rows.every((cells) => /^-?\d+,\d+$/.test(cells.join()))) return;
  throw badFile(
    path,
    `Line ${headerLines + 1} could be two samples, or one with a decimal comma.`,
    "Give each column a heading, or save the file with decimal points.",
  );
}

function findDecimalMark(columns: readonly Column[], separator: string): DecimalMark | undefined {
  const cells = columns.map((column) => column.cells);
  const hasQuotedComma = cells.flat().some((cell) => cell.includes(","));
  return detectDecimalMark(cells) ?? (separator === "," && !hasQuotedComma ? "." : undefined);
}

/** Creates the error for a table that has nothing but times. */
export function noChannelsError(path: string): PicoError {
  return badFile(path, "It has no column of samples beside the time.");
}

/** Infers the schema of a table from the first lines of its file. */
export function inferSchema(path: string, lines: readonly string[], options: ReadOptions): Schema {
  const head = parseHead(path, lines);
  const layout = findColumns(findLayout(head, findDialect(head)));
  const { columns, separator, headerLines, settings, rowsPerCapture } = layout;
  const timebase = findTimebase(layout, options);
  const time = timebase.column;
  if (!time) checkNotDecimalCommas(layout);

  const isClock = timebase.kind === "clock";
  const date = columns.find((column) =>
    isClock && column !== time && startsWithDate(column.cells[0] ?? "")
  );
  const others = columns.filter((column) => column !== date && column !== time);
  checkNotFrames(path, others);
  const candidates = others.filter(mayBeChannel);
  if (candidates.length === 0) throw noChannelsError(path);
  const channels = candidates.map((column, i) => {
    const isInner = timebase.kind === "time" && i > 0 && i < candidates.length - 1;
    return describeChannel(layout, column, time, isInner);
  });

  const required = candidates.filter((_, i) => !channels[i].isOptional);
  if (!time && required.length === 0) throw noChannelsError(path);
  const numeric = columns.filter((column) =>
    column === time ? !isClock : required.includes(column)
  );
  const used = columns.filter(({ name, unit, content }) =>
    name || unit !== undefined || content !== "empty"
  );
  return {
    headerLines,
    separator,
    decimalMark: findDecimalMark(numeric, separator),
    width: used[used.length - 1].index + 1,
    timebase,
    dateIndex: date?.index,
    channels,
    acquiredAt: getSettingText(settings, "acquiredAt"),
    rowsPerCapture,
    marksUnknownSamples: layout.dialect?.marksUnknownSamples ?? false,
  };
}
