/** Quantities as engineers read them. */

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G"];

/** A unit that starts with one of these symbols, to the first power, can have a prefix before it. */
const PREFIXABLE =
  /^(?:[VAWJCFHSTNKsmgLlB\u03a9\u2126]|Hz|Pa|Wb|VA|Wh|Ah|Nm|eV|lx|lm|[Oo]hm|bar|rad|var|bit|b|Bd|baud|Sa|samples|V(?:pp|rms))(?:$|[/·*])/;

/** Whether a prefix reads right before a unit. It does not before "%", "°C", "mV", "V²" or none. */
export function takesPrefix(unit: string): boolean {
  return PREFIXABLE.test(unit);
}

/** Formats a quantity, with an SI prefix if its unit takes one: `si(8e-9, "s")` is "8 ns". */
export function formatSi(value: number, unit: string, digits = 6): string {
  if (value === 0 || !Number.isFinite(value)) return `${value} ${unit}`.trim();
  if (!takesPrefix(unit)) return `${Number(value.toPrecision(digits))} ${unit}`.trim();
  const text = value.toExponential(digits - 1), at = text.indexOf("e");
  const exponent = Number(text.slice(at + 1));
  const group = Math.max(-5, Math.min(3, Math.floor(exponent / 3)));
  const scaled = Number(`${text.slice(0, at)}e${exponent - 3 * group}`);
  return `${scaled} ${PREFIXES[group + 5]}${unit}`.trim();
}

/** The most digits of a double that all mean something. */
const MAX_DIGITS = 15;

/** The digits that tell `value` from one that is `step` away: `least`, and more for a small step. */
export function digitsToResolve(value: number, step: number, least: number): number {
  const more = step > 0 ? Math.floor(Math.log10(Math.abs(value) / step)) : 0;
  return Math.min(MAX_DIGITS, least + Math.max(0, more));
}

/** The power of ten of each SI prefix, with every way of typing micro. */
export const PREFIX_EXPONENTS: Readonly<Record<string, number>> = {
  f: -15,
  p: -12,
  n: -9,
  u: -6,
  "µ": -6,
  "μ": -6,
  m: -3,
  "": 0,
  k: 3,
  K: 3,
  M: 6,
  G: 9,
};

/** Parses a decimal number times a power of ten with one rounding, so "8" and -9 give 8e-9. */
export function parseScaledDecimal(text: string, exponent: number): number {
  const [mantissa, own = "0"] = text.toLowerCase().split("e");
  return Number(`${mantissa}e${Number(own) + exponent}`);
}
