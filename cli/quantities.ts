/** Quantities as engineers type them: 8ns, 500mV, 1MHz, 10k, 2µs. */

import { InvalidArgumentError } from "commander";
import { PREFIX_EXPONENTS, scaledDecimal } from "../units.ts";

const EXAMPLES: Record<string, string> = {
  s: "8ns or 2ms",
  V: "500mV or 2V",
  Hz: "50Hz or 1MHz",
  "": "500 or 10k",
};

function parse(text: string, unit: string): number {
  const [, digits, rest] =
    /^\s*([-+±]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*$/i.exec(text) ?? [];
  const factor = unit === "s" ? { min: 60, h: 3600 }[rest as "min" | "h"] : undefined;
  // The unit may be in any case, but m and M must stay apart.
  const hasUnit = unit !== "" && rest?.toLowerCase().endsWith(unit.toLowerCase());
  const prefix = typeof factor === "number" ? "" : hasUnit ? rest.slice(0, -unit.length) : rest;
  const value = Object.hasOwn(PREFIX_EXPONENTS, prefix)
    ? scaledDecimal(digits.replace("±", ""), PREFIX_EXPONENTS[prefix])
    : NaN;
  if (Number.isFinite(value)) return value * (factor ?? 1);
  throw new InvalidArgumentError(
    `${JSON.stringify(text)} is not a quantity such as ${EXAMPLES[unit]}.`,
  );
}

/** Parses volts. */
export const volts = (text: string): number => parse(text, "V");

/** Parses hertz. */
export const hertz = (text: string): number => parse(text, "Hz");

/** Parses a plain number, which may have a prefix. */
export const plain = (text: string): number => parse(text, "");

/** Parses a time above zero. */
export function seconds(text: string): number {
  const value = parse(text, "s");
  if (value > 0) return value;
  throw new InvalidArgumentError("The time must be above zero.");
}

/** Parses a whole number that is zero or more. */
export function count(text: string): number {
  const value = parse(text.replace(/(?<=[\dkMG])S$/, ""), "");
  if (Number.isInteger(value) && value >= 0) return value;
  throw new InvalidArgumentError(
    `${JSON.stringify(text)} is not a whole number such as ${EXAMPLES[""]}.`,
  );
}

/** Makes a parser for an option that may be given several times. */
export function each<T>(
  parse: (text: string) => T,
): (text: string, earlier: T[] | undefined) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
