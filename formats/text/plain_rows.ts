/**
 * The fast path of the table reader. It parses rows of plain decimal numbers directly from bytes,
 * and stops at the first line that has anything else. The general parser handles that line.
 */

/** How the plain rows of a table are written. */
export interface PlainFormat {
  /** The character codes of the separator and the decimal mark. The mark is -1 if it is unknown. */
  readonly separator: number;
  readonly decimalMark: number;
  /** The number of empty cells before the first number. */
  readonly leadingCells: number;
  /** The power of ten by which each column is scaled. */
  readonly exponents: Int32Array;
  /** Whether the first column is a time, which must not decrease. */
  readonly hasTimes: boolean;
}

/** The position of the parser, in a block of lines and in the columns. */
export interface Cursor {
  readonly offset: number;
  readonly row: number;
}

const LF = 10;
const CR = 13;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const LOWER_E = 101;
const LOWER_CASE_BIT = 32;

/** The most decimal digits that always fit a 32-bit integer. */
const MAX_INT32_DIGITS = 9;
const MAX_EXACT_INTEGER = 2 ** 53;
/** A double holds the powers of ten exactly up to 10^22. */
const MAX_EXACT_POWER = 22;
const POWERS_OF_TEN = Float64Array.from(
  { length: MAX_EXACT_POWER + 1 },
  (_, power) => Number(`1e${power}`),
);

/**
 * Parses rows from `start` into `columns`, until the block or the columns end or a row is not plain.
 *
 * A number is its digits, as an integer, times a power of ten. If both are exact doubles, one
 * multiplication or division gives the correctly rounded result (Clinger's fast path). This is one
 * function because it is the hot loop. `(char - ZERO) >>> 0 < 10` tests for a digit.
 */
export function parsePlainRows(
  block: Uint8Array,
  start: Cursor,
  format: PlainFormat,
  columns: readonly Float64Array[],
): Cursor {
  const { separator, decimalMark, leadingCells, exponents, hasTimes } = format;
  const times = columns[0];
  const lastColumn = columns.length - 1;
  let { offset, row } = start;
  rows: for (; offset < block.length && row < times.length; row++) {
    let next = offset;
    for (let i = 0; i < leadingCells; i++) {
      if (block[next++] !== separator) break rows;
    }
    for (let column = 0; column <= lastColumn; column++) {
      let char = block[next++];
      let isNegative = false;
      if (char < ZERO) {
        while (char === SPACE) char = block[next++];
        isNegative = char === MINUS;
        if (isNegative || char === PLUS) char = block[next++];
      }

      // Two 32-bit integers are faster to accumulate than one double.
      let whole = 0;
      let fraction = 0;
      let decimals = 0;
      const wholeStart = next;
      for (; (char - ZERO) >>> 0 < 10; char = block[next++]) whole = whole * 10 + char - ZERO | 0;
      const wholeDigits = next - wholeStart;
      if (char === decimalMark) {
        char = block[next++];
        for (; (char - ZERO) >>> 0 < 10 && decimals < MAX_INT32_DIGITS; char = block[next++]) {
          fraction = fraction * 10 + char - ZERO | 0;
          decimals++;
        }
      }
      let significand = whole * POWERS_OF_TEN[decimals] + fraction;
      for (; (char - ZERO) >>> 0 < 10; char = block[next++]) {
        significand = significand * 10 + (char - ZERO);
        decimals++;
      }

      let power = exponents[column] - decimals;
      if ((char | LOWER_CASE_BIT) === LOWER_E) {
        const sign = block[next] === MINUS ? -1 : 1;
        if (block[next] === MINUS || block[next] === PLUS) next++;
        let exponent = block[next++] - ZERO;
        if (exponent >>> 0 > 9) break rows;
        for (char = block[next++]; (char - ZERO) >>> 0 < 10; char = block[next++]) {
          exponent = exponent * 10 + char - ZERO;
        }
        power += sign * exponent;
      }
      if (wholeDigits === 0 || wholeDigits > MAX_INT32_DIGITS) break rows;
      if (significand > MAX_EXACT_INTEGER) break rows;
      if (power < -MAX_EXACT_POWER || power > MAX_EXACT_POWER) break rows;

      if (column < lastColumn) {
        if (char !== separator) break rows;
      } else if (char !== LF) {
        while (char === separator || char === SPACE) char = block[next++];
        if (char !== LF && char !== CR) break rows;
        if (char === CR && block[next] === LF) next++;
      }
      const magnitude = power < 0
        ? significand / POWERS_OF_TEN[-power]
        : significand * POWERS_OF_TEN[power];
      columns[column][row] = isNegative ? -magnitude : magnitude;
    }
    if (hasTimes && row > 0 && times[row] < times[row - 1]) break;
    offset = next;
  }
  return { offset, row };
}
