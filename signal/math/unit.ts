/** The unit of an expression's result, where that is plain. */

import { channelsIn, type Expression, type Operator, type Term } from "./tree.ts";

/** The power of each symbol. A plain number has none, and a unit that is not known is undefined. */
type Powers = ReadonlyMap<string, number> | undefined;

const PLAIN: Powers = new Map();
const SECONDS: Powers = new Map([["s", 1]]);

/** Units that are products of others. */
const NAMED: ReadonlyMap<string, Powers> = new Map(
  Object.entries({
    W: { V: 1, A: 1 },
    "Ω": { V: 1, A: -1 },
    J: { V: 1, A: 1, s: 1 },
    C: { A: 1, s: 1 },
    Hz: { s: -1 },
  }).map(([name, powers]) => [name, new Map(Object.entries(powers))]),
);

/** The signs of the powers that are written, from 1 up. */
const SUPERSCRIPTS = ["", "²", "³"];
const FACTOR = /^([\p{L}°%]+)([²³]?)$/u;
const LONGEST = 16;

function product(a: Powers, b: Powers, exponent: number): Powers {
  if (!a || !b) return undefined;
  const powers = new Map(a);
  for (const [symbol, power] of b) powers.set(symbol, (powers.get(symbol) ?? 0) + exponent * power);
  return new Map([...powers].filter(([, power]) => power !== 0));
}

function same(a: Powers, b: Powers): boolean {
  return product(a, b, -1)?.size === 0;
}

/** Reads what `textOf` writes. Any other text is one symbol. */
function powersOf(unit: string): Powers {
  if (unit === "") return undefined;
  let powers = PLAIN;
  for (const [index, part] of unit.split("/").entries()) {
    for (const factor of part.split("·")) {
      const [, symbol, superscript] = FACTOR.exec(factor) ?? [];
      if (!symbol) return new Map([[unit, 1]]);
      const power = SUPERSCRIPTS.indexOf(superscript) + 1;
      powers = product(
        powers,
        NAMED.get(symbol) ?? new Map([[symbol, 1]]),
        index > 0 ? -power : power,
      );
    }
  }
  return powers;
}

function textOf(powers: Powers): string {
  if (!powers) return "";
  for (const [name, own] of NAMED) {
    if (same(powers, own)) return name;
  }
  if (same(product(powers, SECONDS, 1), NAMED.get("W"))) return "W/s";
  const side = (sign: number) =>
    [...powers].filter(([, power]) => sign * power > 0)
      .map(([symbol, power]) => symbol + SUPERSCRIPTS[sign * power - 1]);
  const [above, below] = [side(1), side(-1)];
  const writable = [...powers.values()].every((power) => Math.abs(power) - 1 in SUPERSCRIPTS);
  const text = [above.join("·"), ...below].join("/");
  return writable && above.length > 0 && text.length <= LONGEST ? text : "";
}

function joined(operator: Operator, left: Powers, right: Powers): Powers {
  if (operator === "*" || operator === "/") return product(left, right, operator === "*" ? 1 : -1);
  if (operator === "^" || !left || !right) return undefined;
  // A number that is added has the unit of what it is added to.
  if (left.size === 0) return right;
  return right.size === 0 || same(left, right) ? left : undefined;
}

/** Gives each channel's unit, and nothing for a digital line, which is a plain number. */
type UnitOfChannel = (name: string) => string | undefined;

function powersOfTerm(term: Term, unitOf: UnitOfChannel): Powers {
  if (typeof term === "string") {
    const unit = unitOf(term);
    return unit === undefined ? PLAIN : powersOf(unit);
  }
  const exponent = { derivative: -1, integral: 1, lowPass: 0, highPass: 0 }[term.process.name];
  return product(powersIn(term.of, unitOf), SECONDS, exponent);
}

function powersIn(node: Expression, unitOf: UnitOfChannel): Powers {
  if (node.kind === "number") return PLAIN;
  if (node.kind === "leaf") return powersOfTerm(node.leaf, unitOf);
  if (node.kind === "function") {
    if (node.name === "exp" || node.name === "log") return undefined;
    return product(PLAIN, powersIn(node.of, unitOf), node.name === "sqrt" ? 0.5 : 1);
  }
  const { operator, right } = node;
  const left = powersIn(node.left, unitOf);
  if (operator === "^" && right.kind === "number") return product(PLAIN, left, right.value);
  const other = powersIn(right, unitOf);
  // Only a number may be added to a quantity. A ratio or a line may not.
  const mixes = [node.left, right].every(({ kind }) => kind !== "number") && !same(left, other);
  return mixes && (operator === "+" || operator === "-")
    ? undefined
    : joined(operator, left, other);
}

/** The unit of an expression, or "" if it has none or that is not plain. */
export function unitIn(expression: Expression, unitOf: UnitOfChannel): string {
  const powers = powersIn(expression, unitOf);
  // A unit that comes through unchanged keeps its spelling.
  const units = channelsIn(expression).map(unitOf);
  return units.find((unit) => unit && same(powersOf(unit), powers)) ?? textOf(powers);
}
