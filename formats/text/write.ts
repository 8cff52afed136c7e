/** Writes a capture as CSV, in the layout that the PicoScope application exports. */

import type { Capture } from "../../signal/capture.ts";
import { createWordReader } from "../../signal/digital.ts";
import { createValueReader } from "../../signal/scan.ts";
import { hasCounts } from "../../signal/source.ts";
import { BaseTiming, splitIntoSpans } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { parseAcquiredAt } from "../description.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { toPrintable } from "../names.ts";
import type { WriteOptions } from "../options.ts";
import { HELD_TIME_HEADING } from "./headings.ts";
import { quoteCsvCell } from "./quote.ts";
import { isHexUnit, LOGIC_UNIT, parseChannelUnit, VERBATIM_PREFIX } from "./units.ts";

/** Writes a number at `offset`, and returns the offset after it. */
type NumberWriter = (bytes: Uint8Array, offset: number, value: number) => number;

/** How a column is written. Its values are multiplied by 1000^prefixIndex. */
interface Notation {
  readonly prefixIndex: number;
  readonly writeNumber: NumberWriter;
}

const PREFIXES = ["", "m", "u", "n", "p"];
const PREFIXED_UNITS = ["V", "A", "W"];
const DECIMALS = 8;
const DECIMAL_SCALE = 1e8;
/** Eight decimals give enough significant digits to a magnitude of at least this. */
const MIN_FIXED_MAGNITUDE = 0.01;
/** Below this magnitude, a value times 10^8 is an exact integer in a double. */
const MAX_FIXED_MAGNITUDE = 2e7;
/** The longest text of a double, with its separator. */
const MAX_CELL_BYTES = 26;
const ROWS_PER_PIECE = 2 ** 14;

const LF = 10;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

function writeAscii(bytes: Uint8Array, offset: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[offset + i] = text.charCodeAt(i);
  return offset + text.length;
}

function writeScientific(bytes: Uint8Array, offset: number, value: number): number {
  return writeAscii(bytes, offset, value.toExponential(DECIMALS));
}

/** Writes 8 decimals by integer arithmetic, which avoids making a string for each cell. */
function writeFixed(bytes: Uint8Array, offset: number, value: number): number {
  const magnitude = Math.abs(value);
  if (!(magnitude < MAX_FIXED_MAGNITUDE)) return writeAscii(bytes, offset, String(value));
  const scaled = Math.round(magnitude * DECIMAL_SCALE);
  let whole = Math.floor(scaled / DECIMAL_SCALE) | 0;
  let fraction = scaled - whole * DECIMAL_SCALE | 0;
  if (value < 0 && scaled > 0) bytes[offset++] = MINUS;
  let point = offset + 1;
  for (let higher = whole; higher >= 10; higher = higher / 10 | 0) point++;
  for (let i = point - 1; i >= offset; i--) {
    bytes[i] = ZERO + whole % 10;
    whole = whole / 10 | 0;
  }
  bytes[point] = POINT;
  for (let i = DECIMALS; i > 0; i--) {
    bytes[point + i] = ZERO + fraction % 10;
    fraction = fraction / 10 | 0;
  }
  return point + 1 + DECIMALS;
}

/** Chooses the largest unit of time in which 8 decimals give the interval exactly or precisely. */
function chooseTimePrefix({ sampleInterval, even, length }: Capture<unknown>): number {
  if (!(sampleInterval > 0)) return 0;
  const index = PREFIXES.findIndex((_, index) => {
    const interval = sampleInterval * 1000 ** index;
    const lastDigits = interval * DECIMAL_SCALE;
    const isExact = even && Math.abs(lastDigits - Math.round(lastDigits)) < 1e-6;
    // Even exact times are hard to read if they are nearly all leading zeros.
    const isLegible = interval * length >= 0.1 && interval >= 1e-6;
    return interval >= MIN_FIXED_MAGNITUDE || (isExact && isLegible);
  });
  return index < 0 ? PREFIXES.length - 1 : index;
}

/** Gives small values a prefix, or else an exponent. It yields empty pieces while it scans them. */
function* chooseNotation(waveform: Waveform): Generator<Uint8Array, Notation> {
  const plain = { prefixIndex: 0, writeNumber: writeFixed };
  if (hasCounts(waveform)) return plain;
  const read = createValueReader(waveform);
  let peak = 0;
  for (const [start, end] of splitIntoSpans(waveform)) {
    const values = read(start, end);
    for (let i = 0; i < values.length; i++) {
      const magnitude = Math.abs(values[i]);
      if (magnitude > peak && magnitude < Infinity) peak = magnitude;
    }
    if (peak >= MIN_FIXED_MAGNITUDE) return plain;
    yield new Uint8Array();
  }
  if (peak === 0) return plain;
  const prefixIndex = PREFIXES.findIndex((_, index) => peak * 1000 ** index >= MIN_FIXED_MAGNITUDE);
  if (prefixIndex >= 0 && PREFIXED_UNITS.includes(waveform.unit)) return { ...plain, prefixIndex };
  return { prefixIndex: 0, writeNumber: writeScientific };
}

/**
 * Returns a unit as it must be written to read back unchanged. Otherwise "mV" would be scaled to
 * volts, and a channel "Time 2" in seconds would become the times of the next channel.
 */
function formatUnit({ name, unit }: Waveform): string {
  if (unit === "") return "?";
  const hasOtherMeaning = (unit === "s" && /time/i.test(name)) || unit === LOGIC_UNIT ||
    isHexUnit(unit) || /[()[\]]/.test(unit) || parseChannelUnit(unit).unit !== unit;
  return hasOtherMeaning ? VERBATIM_PREFIX + unit : unit;
}

/** Formats the row of names, the row of units and the empty line. */
function formatHeader(
  capture: Capture<unknown>,
  timePrefix: number,
  notations: Notation[],
): string {
  const { waveforms, digital } = capture;
  const lines = digital?.lines ?? [];
  const isHeld = BaseTiming.getAxis(capture).held && waveforms.length > 0;
  const names = [
    isHeld ? HELD_TIME_HEADING : "Time",
    ...waveforms.map(({ name }) => /^[A-H]$/.test(name) ? `Channel ${name}` : name),
    ...lines.map(({ name }) => name),
  ];
  const units = [
    `${PREFIXES[timePrefix]}s`,
    ...waveforms.map((waveform, i) => PREFIXES[notations[i].prefixIndex] + formatUnit(waveform)),
    ...lines.map(() => LOGIC_UNIT),
  ];
  const nameRow = names.map((name) => quoteCsvCell(toPrintable(name).trim())).join(",");
  const unitRow = units.map((unit) => quoteCsvCell(`(${unit})`)).join(",");
  return `${nameRow}\n${unitRow}\n\n`;
}

/** Yields the bytes of a .csv file. */
export function* write(
  capture: Capture<unknown>,
  options: WriteOptions = {},
): Generator<Uint8Array> {
  const { waveforms, digital } = capture;
  const lines = digital?.lines ?? [];
  const timePrefix = chooseTimePrefix(capture);
  const notations: Notation[] = [];
  for (const waveform of waveforms) notations.push(yield* chooseNotation(waveform));
  const { acquiredAt } = parseAcquiredAt(capture.metadata?.acquiredAt);
  if (options.dated && acquiredAt) yield encodeUtf8(`# acquiredAt: ${acquiredAt}\n`);
  yield encodeUtf8(formatHeader(capture, timePrefix, notations));

  const readers = waveforms.map(createValueReader);
  const timeFactor = 1000 ** timePrefix;
  const factors = notations.map(({ prefixIndex }) => 1000 ** prefixIndex);
  const maxRowBytes = MAX_CELL_BYTES * (waveforms.length + 1) + 2 * lines.length;
  for (const [start, end] of splitIntoSpans(capture, ROWS_PER_PIECE)) {
    const columns = readers.map((read) => read(start, end));
    const words = digital ? createWordReader(digital)(start, end) : new Uint16Array();
    const bytes = new Uint8Array((end - start) * maxRowBytes);
    let offset = 0;
    for (let row = 0; row < end - start; row++) {
      offset = writeFixed(bytes, offset, capture.timeAt(start + row) * timeFactor);
      for (let column = 0; column < columns.length; column++) {
        bytes[offset++] = COMMA;
        const value = columns[column][row] * factors[column];
        offset = notations[column].writeNumber(bytes, offset, value);
      }
      for (const { bit } of lines) {
        bytes[offset++] = COMMA;
        bytes[offset++] = ZERO + (words[row] >> bit & 1);
      }
      bytes[offset++] = LF;
    }
    yield bytes.subarray(0, offset);
  }
}
