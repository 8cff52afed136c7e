/** Formats and parses quantities with SI prefixes. */

/** The prefixes from 10^-15 to 10^9, in steps of a thousand. */
const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G"];
const NO_PREFIX_INDEX = PREFIXES.indexOf("");

/** The units that can have a prefix: one of these symbols, to the first power, comes first. */
const PREFIXABLE_UNIT =
  /^(?:[VAWJCFHSTNKsmgLlB\u03a9\u2126]|Hz|Pa|Wb|VA|Wh|Ah|Nm|eV|lx|lm|[Oo]hm|bar|rad|var|bit|b|Bd|baud|Sa|samples|V(?:pp|rms))(?:$|[/·*])/;

/** The significant decimal digits of a double. */
const MAX_DIGITS = 15;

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

/** Returns whether a unit can have a prefix. "%", "°C", "mV", "V²" and the empty unit cannot. */
export function takesPrefix(unit: string): boolean {
  return PREFIXABLE_UNIT.test(unit);
}

/** Formats a quantity, with an SI prefix if its unit takes one: `formatSi(8e-9, "s")` is "8 ns". */
export function formatSi(value: number, unit: string, digits = 6): string {
  if (value === 0 || !Number.isFinite(value)) return `${value} ${unit}`.trim();
  if (!takesPrefix(unit)) return `${Number(value.toPrecision(digits))} ${unit}`.trim();
  const [mantissa, exponentText] = value.toExponential(digits - 1).split("e");
  const exponent = Number(exponentText);
  // Kiloseconds are not in use.
  const maxIndex = unit === "s" ? NO_PREFIX_INDEX : PREFIXES.length - 1;
  const index = Math.max(0, Math.min(maxIndex, NO_PREFIX_INDEX + Math.floor(exponent / 3)));
  const scaled = Number(`${mantissa}e${exponent - 3 * (index - NO_PREFIX_INDEX)}`);
  return `${scaled} ${PREFIXES[index]}${unit}`;
}

/** Formats a duration: "50 ms" or "90 s" to `digits` digits, and from two minutes "1 h 30 min". */
export function formatDuration(seconds: number, digits = 3): string {
  if (seconds < 120) return formatSi(seconds, "s", digits);
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${Number((seconds / 60).toFixed(1))} min`;
  const hours = Math.floor(minutes / 60);
  if (hours >= 48) return `${Number((hours / 24).toFixed(1))} days`;
  return minutes % 60 > 0 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}

/** Rounds to `digits` significant digits. The default removes only binary rounding error. */
export function roundToDigits(value: number, digits = 12): number {
  return Number(value.toPrecision(digits));
}

/** Returns the significant digits, at least `minDigits`, that resolve a `step` near `value`. */
export function digitsToResolve(value: number, step: number, minDigits: number): number {
  const extraDigits = step > 0 ? Math.floor(Math.log10(Math.abs(value) / step)) : 0;
  return Math.min(MAX_DIGITS, minDigits + Math.max(0, extraDigits));
}

/** Parses a decimal number times 10^`exponent` with one rounding, so "8" and -9 give 8e-9. */
export function parseScaledDecimal(text: string, exponent: number): number {
  const [mantissa, textExponent = "0"] = text.toLowerCase().split("e");
  return Number(`${mantissa}e${Number(textExponent) + exponent}`);
}
