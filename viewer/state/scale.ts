/** Round scales, which the server and the page work out alike. */

import type { Controls, Look, Span } from "./state.ts";

/** The screen has this many divisions each way. */
export const DIVISIONS = 10;

const DIGITS = [1, 2, 5];

/** The value in the middle of the screen, and the height of a division. */
export interface Scale {
  readonly centre: number;
  readonly perDivision: number;
}

/** The least of 1, 2 and 5 times a power of ten that is at least `value`, or one `steps` from it. */
export function roundStep(value: number, steps = 0): number {
  const power = Math.floor(Math.log10(value));
  const below = DIGITS.filter((digit) => digit * 10 ** power < value * (1 - 1e-9)).length;
  const place = DIGITS.length * power + below + steps;
  const exponent = Math.floor(place / DIGITS.length);
  return Number(`${DIGITS[place - DIGITS.length * exponent]}e${exponent}`);
}

/** `value` without the digits that are finer than `step`. */
export function roundTo(value: number, step: number): number {
  const power = 10 ** Math.floor(Math.log10(step));
  return Number((Math.round(value / power) * power).toPrecision(15));
}

/** The scale that holds an input's range. */
export function rangeScale(range: number, offset: number): Scale {
  return { centre: -offset, perDivision: roundStep(2 * range / DIVISIONS) };
}

/** A scale that holds some values, with room to spare. */
export function fittedScale(min: number, max: number): Scale {
  if (!(min <= max)) return { centre: 0, perDivision: 1 };
  const perDivision = roundStep((max - min || Math.abs(max) || 1) / (DIVISIONS - 1.5));
  return { centre: Math.round((min + max) / 2 / perDivision) * perDivision, perDivision };
}

/** A channel's scale after the user's zoom and shift. */
export function shownScale(base: Scale, { zoom = 0, shift = 0 }: Look): Scale {
  const perDivision = roundStep(base.perDivision, -zoom);
  return { centre: base.centre - shift * perDivision, perDivision };
}

/** The values at the bottom and the top of the screen. */
export function limitsOf({ centre, perDivision }: Scale): [bottom: number, top: number] {
  const half = perDivision * DIVISIONS / 2;
  return [centre - half, centre + half];
}

/** The times that a scope's controls put on the screen. A rolling trace ends at 0. */
export function screenSpan({ timebase, trigger }: Controls, isRolling: boolean): Span {
  const length = DIVISIONS * timebase.perDivision;
  if (isRolling) return [-length, 0];
  const from = (trigger.mode === "off" ? 0 : trigger.delay) - timebase.position * length;
  return [from, from + length];
}
