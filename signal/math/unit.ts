/** Infers the unit of an expression by dimensional analysis. Units are labels, never converted. */

import { MAX_UNIT_CHARACTERS } from "../../internal/check.ts";
import { type Expression, listChannelNames, type Process, type Term } from "./tree.ts";

/** The exponent of each symbol in a unit. Empty if dimensionless, and `undefined` if unknown. */
type Dimension = ReadonlyMap<string, number> | undefined;

/** Returns a channel's unit, or `undefined` for a digital line, which is dimensionless. */
type UnitLookup = (name: string) => string | undefined;

const DIMENSIONLESS: Dimension = new Map();
const SECONDS: Dimension = new Map([["s", 1]]);

/** Units that are products of others. */
const DERIVED_UNITS: ReadonlyMap<string, Dimension> = new Map(
  Object.entries({
    W: { V: 1, A: 1 },
    "Ω": { V: 1, A: -1 },
    J: { V: 1, A: 1, s: 1 },
    C: { A: 1, s: 1 },
    Hz: { s: -1 },
  }).map(([name, exponents]) => [name, new Map(Object.entries(exponents))]),
);

/** The power of seconds by which each process multiplies the unit of its argument. */
const TIME_EXPONENTS: Record<Process["name"], number> = {
  derivative: -1,
  integral: 1,
  lowPass: 0,
  highPass: 0,
  movingRms: 0,
};

/** How the exponents 1, 2 and 3 are written. A unit with any other exponent is left empty. */
const SUPERSCRIPTS = ["", "²", "³"];
const SYMBOL_WITH_EXPONENT = /^([\p{L}°%]+)([²³]?)$/u;

/** Returns a · b^exponent. */
function multiply(a: Dimension, b: Dimension, exponent = 1): Dimension {
  if (!a || !b) return undefined;
  const product = new Map(a);
  for (const [symbol, power] of b) {
    const sum = (product.get(symbol) ?? 0) + exponent * power;
    if (sum === 0) product.delete(symbol);
    else product.set(symbol, sum);
  }
  return product;
}

function raise(base: Dimension, exponent: number): Dimension {
  return multiply(DIMENSIONLESS, base, exponent);
}

function areEqual(a: Dimension, b: Dimension): boolean {
  return multiply(a, b, -1)?.size === 0;
}

/** Parses a unit as `formatUnit` writes it. Any other text counts as one symbol. */
function parseUnit(unit: string): Dimension {
  if (unit === "") return undefined;
  let dimension = DIMENSIONLESS;
  for (const [position, part] of unit.split("/").entries()) {
    const sign = position === 0 ? 1 : -1;
    for (const factor of part.split("·")) {
      const [, symbol, superscript] = SYMBOL_WITH_EXPONENT.exec(factor) ?? [];
      if (!symbol) return new Map([[unit, 1]]);
      const exponent = SUPERSCRIPTS.indexOf(superscript) + 1;
      const base = DERIVED_UNITS.get(symbol) ?? new Map([[symbol, 1]]);
      dimension = multiply(dimension, base, sign * exponent);
    }
  }
  return dimension;
}

/** Writes a unit such as "V²/s", or "" if it has no short form. */
function formatUnit(dimension: Dimension): string {
  if (!dimension) return "";
  for (const [name, derived] of DERIVED_UNITS) {
    if (areEqual(dimension, derived)) return name;
  }
  if (areEqual(multiply(dimension, SECONDS), DERIVED_UNITS.get("W"))) return "W/s";
  const numerator: string[] = [];
  const denominator: string[] = [];
  for (const [symbol, exponent] of dimension) {
    const superscript = SUPERSCRIPTS[Math.abs(exponent) - 1];
    if (superscript === undefined) return "";
    const side = exponent > 0 ? numerator : denominator;
    side.push(symbol + superscript);
  }
  const text = [numerator.join("·"), ...denominator].join("/");
  return numerator.length > 0 && text.length <= MAX_UNIT_CHARACTERS ? text : "";
}

function inferTerm(term: Term, lookUp: UnitLookup): Dimension {
  if (term.kind === "time") return SECONDS;
  if (term.kind === "process") {
    return multiply(infer(term.argument, lookUp), SECONDS, TIME_EXPONENTS[term.process.name]);
  }
  const unit = lookUp(term.name);
  return unit === undefined ? DIMENSIONLESS : parseUnit(unit);
}

function inferOperation(node: Expression & { kind: "operator" }, lookUp: UnitLookup): Dimension {
  const left = infer(node.left, lookUp);
  const right = infer(node.right, lookUp);
  switch (node.operator) {
    case "*":
      return multiply(left, right);
    case "/":
      return multiply(left, right, -1);
    case "^":
      return node.right.kind === "number" ? raise(left, node.right.value) : undefined;
    default:
      // A constant takes the unit of what it is added to. A ratio or a digital line does not.
      if (node.left.kind === "number") return right;
      return node.right.kind === "number" || areEqual(left, right) ? left : undefined;
  }
}

function infer(node: Expression, lookUp: UnitLookup): Dimension {
  switch (node.kind) {
    case "number":
      return DIMENSIONLESS;
    case "leaf":
      return inferTerm(node.leaf, lookUp);
    case "function":
      if (node.name === "exp" || node.name === "log") return undefined;
      return raise(infer(node.argument, lookUp), node.name === "sqrt" ? 0.5 : 1);
    case "operator":
      return inferOperation(node, lookUp);
  }
}

/** Returns the unit of an expression, or "" if it has none or that cannot be inferred. */
export function inferUnit(expression: Expression, lookUp: UnitLookup): string {
  const dimension = infer(expression, lookUp);
  // A unit that passes through unchanged keeps the channel's spelling.
  const inputUnits = listChannelNames(expression).map(lookUp);
  const unchanged = inputUnits.find((unit) => unit && areEqual(parseUnit(unit), dimension));
  return unchanged ?? formatUnit(dimension);
}
