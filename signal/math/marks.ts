/** Marks the results that have no value, so that no figure is made of the others alone. */

import { statistics } from "../../wasm/statistics.ts";
import { findRanges, IndexSet, writePlaceholders } from "../validity.ts";
import type { Input } from "./input.ts";
import type { Interval } from "./interval.ts";

/** The range of a result, given that of each input. */
export type Bounding = (ofInput: (input: Input) => Interval) => Interval;

/** The inputs are read this many samples at a time, where any result is missing. */
const PIECE = 2 ** 14;
/**
 * A result is over range on one side only if it is surely within this share of the others' span from
 * that end, or beyond it. Then it hides no edge, and no extreme on the other side.
 */
const NEAR_END = 0.3;
/** Stand for a result that could be anything, and for one that is empty. */
const UNKNOWN = 0, EMPTY = NaN;

/** Gives the infinity for a range of results, or `UNKNOWN`. */
function sidesBeside(values: Float64Array): (interval: Interval) => number {
  const found = statistics(values);
  // With no others, the two sides must at least be apart.
  const { min, max } = found.count > 0 ? found : { min: 0, max: 0 };
  const margin = NEAR_END * (max - min);
  return ({ low, high }) => {
    if (low >= max - margin) return Infinity;
    return high <= min + margin ? -Infinity : UNKNOWN;
  };
}

function repeatsAt(columns: readonly ArrayLike<number>[], index: number): boolean {
  for (const column of columns) {
    if (!Object.is(column[index], column[index - 1])) return false;
  }
  return true;
}

/**
 * Replaces each NaN of `values` with an infinity, unless an input is empty there or `emptiness` is
 * NaN. Tells if any of them could be anything.
 */
export function markMissing(
  values: Float64Array,
  inputs: readonly Input[],
  bound: Bounding,
  emptiness?: Float64Array,
): IndexSet {
  const sideOf = sidesBeside(values);
  const isUnknown = new Uint8Array(values.length);
  const places = new Map(inputs.map((input, n) => [input, n]));
  const markAt = (columns: readonly ArrayLike<number>[], i: number) => {
    if (columns.some((column) => Number.isNaN(column[i]))) return EMPTY;
    return sideOf(bound((input) => input.intervalOf(columns[places.get(input)!][i])));
  };
  for (let start = 0; start < values.length; start += PIECE) {
    const end = Math.min(values.length, start + PIECE);
    let columns: ArrayLike<number>[] | undefined;
    let mark: number | undefined;
    for (let i = start; i < end; i++) {
      if (!Number.isNaN(values[i]) || Number.isNaN(emptiness?.[i])) {
        mark = undefined;
        continue;
      }
      columns ??= inputs.map(({ read }) => read(start, end));
      if (mark === undefined || !repeatsAt(columns, i - start)) mark = markAt(columns, i - start);
      if (mark === UNKNOWN) isUnknown[i] = 1;
      else values[i] = mark;
    }
  }
  const unknown = new IndexSet(findRanges(values.length, (i) => isUnknown[i] === 1));
  writePlaceholders(values, unknown);
  return unknown;
}
