/** The arithmetic of the graticule, which the server and the page share. */

/** The number of divisions across the screen, and up it. */
export const DIVISIONS = 10;

const MANTISSAS = [1, 2, 5];

/** A value within this fraction of a step counts as that step, despite rounding errors. */
const STEP_TOLERANCE = 1e-9;

/** A fitted scale leaves at least this many divisions free. */
const FIT_MARGIN_DIVISIONS = 1.5;

/** A range of times, frequencies or levels, with the lower end first. */
export type Interval = readonly [from: number, to: number];

/** The value in the middle of the screen, and the height of one division. */
export interface VerticalScale {
  readonly centre: number;
  readonly perDivision: number;
}

/** Limits `value` to the range from `min` to `max`. */
export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

/** Rounds up to 1, 2 or 5 times a power of ten, and then moves `steps` along that sequence. */
export function roundUpTo125(value: number, steps = 0): number {
  const decade = Math.floor(Math.log10(value));
  const threshold = value * (1 - STEP_TOLERANCE);
  const stepsBelow = MANTISSAS.filter((mantissa) => mantissa * 10 ** decade < threshold).length;
  const position = MANTISSAS.length * decade + stepsBelow + steps;
  const exponent = Math.floor(position / MANTISSAS.length);
  const mantissa = MANTISSAS[position - MANTISSAS.length * exponent];
  // Parsing gives the nearest double, which multiplying by a power of ten does not.
  return Number(`${mantissa}e${exponent}`);
}

/** Rounds `value` to the largest power of ten that is at most `resolution`. */
export function roundToResolution(value: number, resolution: number): number {
  const unit = 10 ** Math.floor(Math.log10(resolution));
  return Number((Math.round(value / unit) * unit).toPrecision(15));
}

/** Returns the scale that shows an input range of ±`range` with an analog offset. */
export function fitScaleToRange(range: number, offset: number): VerticalScale {
  return { centre: -offset, perDivision: roundUpTo125(2 * range / DIVISIONS) };
}

/** Returns a scale that shows the values from `min` to `max` with a margin. */
export function fitScaleToValues(min: number, max: number): VerticalScale {
  if (!(min <= max)) return { centre: 0, perDivision: 1 };
  const height = max - min || Math.abs(max) || 1;
  const perDivision = roundUpTo125(height / (DIVISIONS - FIT_MARGIN_DIVISIONS));
  return { centre: Math.round((min + max) / 2 / perDivision) * perDivision, perDivision };
}

/** Applies the user's zoom, in 1-2-5 steps, and shift, in divisions, to a scale. */
export function zoomScale(
  base: VerticalScale,
  { zoom = 0, shift = 0 }: { readonly zoom?: number; readonly shift?: number },
): VerticalScale {
  const perDivision = roundUpTo125(base.perDivision, -zoom);
  return { centre: base.centre - shift * perDivision, perDivision };
}

/** Returns the values at the bottom and the top of the screen. */
export function getScaleLimits({ centre, perDivision }: VerticalScale): Interval {
  const halfHeight = perDivision * DIVISIONS / 2;
  return [centre - halfHeight, centre + halfHeight];
}
