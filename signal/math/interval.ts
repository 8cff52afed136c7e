/** Interval arithmetic: the bounds of a formula's result, given the bounds of its inputs. */

import type { Formula, Operator, UnaryFunction } from "./tree.ts";

/** The bounds of a value. Both are NaN if the value may be undefined, as after a division by 0. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** The interval of a value about which nothing is known. */
export const UNKNOWN_INTERVAL: Interval = { low: NaN, high: NaN };

function enclose(...values: number[]): Interval {
  return { low: Math.min(...values), high: Math.max(...values) };
}

function mapMonotonic({ low, high }: Interval, monotonic: (x: number) => number): Interval {
  return enclose(monotonic(low), monotonic(high));
}

/** Returns the bounds of a + b. */
export function addIntervals(a: Interval, b: Interval): Interval {
  return { low: a.low + b.low, high: a.high + b.high };
}

/** Returns the bounds of the sum of all terms. */
export function sumIntervals(terms: readonly Interval[]): Interval {
  let low = 0;
  let high = 0;
  for (const term of terms) {
    low += term.low;
    high += term.high;
  }
  return { low, high };
}

function multiply(a: Interval, b: Interval): Interval {
  return enclose(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high);
}

function reciprocal(x: Interval): Interval {
  const excludesZero = x.low > 0 || x.high < 0;
  return excludesZero ? mapMonotonic(x, (bound) => 1 / bound) : UNKNOWN_INTERVAL;
}

function absolute(x: Interval): Interval {
  const straddlesZero = x.low < 0 && x.high > 0;
  return straddlesZero ? enclose(0, -x.low, x.high) : mapMonotonic(x, Math.abs);
}

const FUNCTIONS: Record<UnaryFunction, (x: Interval) => Interval> = {
  negate: (x) => mapMonotonic(x, (bound) => -bound),
  abs: absolute,
  sqrt: (x) => mapMonotonic(x, Math.sqrt),
  exp: (x) => mapMonotonic(x, Math.exp),
  log: (x) => mapMonotonic(x, Math.log),
};

function power(base: Interval, exponents: Interval): Interval {
  if (exponents.low !== exponents.high) {
    return FUNCTIONS.exp(multiply(exponents, FUNCTIONS.log(base)));
  }
  const exponent = exponents.low;
  if (exponent === 0 || (base.low < 0 && !Number.isInteger(exponent))) return UNKNOWN_INTERVAL;
  // An even power is monotonic in the magnitude of its base, and any other in the base itself.
  const monotonicBase = exponent % 2 === 0 ? absolute(base) : base;
  const raised = mapMonotonic(monotonicBase, (bound) => bound ** Math.abs(exponent));
  return exponent < 0 ? reciprocal(raised) : raised;
}

const OPERATORS: Record<Operator, (a: Interval, b: Interval) => Interval> = {
  "+": addIntervals,
  "-": (a, b) => ({ low: a.low - b.high, high: a.high - b.low }),
  "*": multiply,
  "/": (a, b) => multiply(a, reciprocal(b)),
  "^": power,
};

/** Returns the bounds of a formula, given those of each leaf. */
export function boundFormula<Leaf>(
  formula: Formula<Leaf>,
  boundLeaf: (leaf: Leaf) => Interval,
): Interval {
  switch (formula.kind) {
    case "number":
      return { low: formula.value, high: formula.value };
    case "leaf":
      return boundLeaf(formula.leaf);
    case "function":
      return FUNCTIONS[formula.name](boundFormula(formula.argument, boundLeaf));
    case "operator":
      return OPERATORS[formula.operator](
        boundFormula(formula.left, boundLeaf),
        boundFormula(formula.right, boundLeaf),
      );
  }
}
