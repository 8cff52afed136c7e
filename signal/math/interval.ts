/** What a formula can come to, where all that is known of its inputs is a range. */

import type { Formula, Operator, PlainFunction } from "./tree.ts";

/** The least and the most that a value can be. Both are NaN if it may have no value at all. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** Nothing is known. */
export const ANYTHING: Interval = { low: NaN, high: NaN };

function spanning(...ends: number[]): Interval {
  return { low: Math.min(...ends), high: Math.max(...ends) };
}

/** Of a function that only rises or only falls. */
function through({ low, high }: Interval, change: (x: number) => number): Interval {
  return spanning(change(low), change(high));
}

function times(a: Interval, b: Interval): Interval {
  return spanning(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high);
}

function inverse(x: Interval): Interval {
  return x.low > 0 || x.high < 0 ? through(x, (end) => 1 / end) : ANYTHING;
}

const FUNCTIONS: Record<PlainFunction, (x: Interval) => Interval> = {
  negate: (x) => through(x, (end) => -end),
  abs: (x) => x.low < 0 && x.high > 0 ? spanning(0, -x.low, x.high) : through(x, Math.abs),
  sqrt: (x) => through(x, Math.sqrt),
  exp: (x) => through(x, Math.exp),
  log: (x) => through(x, Math.log),
};

function power(base: Interval, exponent: Interval): Interval {
  const { low, high } = exponent;
  if (low !== high) return FUNCTIONS.exp(times(exponent, FUNCTIONS.log(base)));
  if (low === 0 || (base.low < 0 && !Number.isInteger(low))) return ANYTHING;
  const raised = through(low % 2 === 0 ? FUNCTIONS.abs(base) : base, (end) => end ** Math.abs(low));
  return low < 0 ? inverse(raised) : raised;
}

const OPERATORS: Record<Operator, (a: Interval, b: Interval) => Interval> = {
  "+": (a, b) => ({ low: a.low + b.low, high: a.high + b.high }),
  "-": (a, b) => ({ low: a.low - b.high, high: a.high - b.low }),
  "*": times,
  "/": (a, b) => times(a, inverse(b)),
  "^": power,
};

/** The range of a formula, given that of each leaf. */
export function intervalOf<Leaf>(
  formula: Formula<Leaf>,
  ofLeaf: (leaf: Leaf) => Interval,
): Interval {
  if (formula.kind === "number") return { low: formula.value, high: formula.value };
  if (formula.kind === "leaf") return ofLeaf(formula.leaf);
  if (formula.kind === "function") return FUNCTIONS[formula.name](intervalOf(formula.of, ofLeaf));
  return OPERATORS[formula.operator](
    intervalOf(formula.left, ofLeaf),
    intervalOf(formula.right, ofLeaf),
  );
}
