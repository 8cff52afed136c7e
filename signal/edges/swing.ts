/** The two levels between which a signal may be switching, by the histogram method of IEEE 181. */

import { bisect } from "../../internal/search.ts";
import type { HysteresisBand } from "../../wasm/edges.ts";
import { quantile } from "../robust.ts";
import type { Survey } from "./survey.ts";

/** Two levels in raw terms: where the signal dwells, or else its extremes. */
export interface Swing {
  readonly base: number;
  readonly top: number;
  /** Whether it dwells at each. */
  readonly flatBase: boolean;
  readonly flatTop: boolean;
  /** One or both stand for the over-range marks of a file, and are no true levels. */
  readonly marks?: boolean;
}

/** The lowest and the highest sample, and the sides on which a file has over-range marks. */
export interface Extremes {
  readonly min: number;
  readonly max: number;
  readonly markedBelow: boolean;
  readonly markedAbove: boolean;
}

/** A level is flat if half of the values on its side lie within this share of the span. */
const FLAT_WINDOW = 0.1;
const LEAST_FLAT_VALUES = 8;
/** The middle of the span, where noise is at its thickest and a signal with states is not. */
const MIDDLE_FROM = 0.35, MIDDLE_TO = 0.65;
/** In steps of the converter: a swing that may be its flicker, and one too coarse to show states. */
const LEAST_STEPS = 4, LEAST_FLAT_STEPS = 10;
/** The share of the values at either end that may be spikes. The rest is the bulk. */
const RARE = 0.005;
/** As shares of the whole span: a bulk that is the signal, and one that is only its baseline. */
const WIDE_BULK = 0.4, NARROW_BULK = 0.15;
/** Two states within this share of the whole span may be a converter's flicker, which files hide. */
const FLICKER = 0.03;
/** How many times the span of its values a mark is taken to lie beyond them. */
const MARK_DISTANCE = 1000;

/** The median of the fullest window among values in order, if that holds half of them. */
function modeOf(values: Float64Array, width: number, least: number): number | undefined {
  let most = 0;
  let mode = NaN;
  for (let first = 0, last = 0; last < values.length; last++) {
    while (values[last] - values[first] > width) first++;
    if (last - first < most) continue;
    most = last - first + 1;
    mode = values[(first + last) >> 1];
  }
  return most >= Math.max(least, values.length / 2) ? mode : undefined;
}

function swingWithin({ values, quantum }: Survey, min: number, max: number): Swing | undefined {
  const span = max - min;
  if (!(span > 0 && span >= LEAST_STEPS * quantum)) return undefined;
  const level = (share: number) => min + share * span;
  const indexOf = (value: number) => bisect(values.length, (i) => values[i] >= value);
  const inMiddle = indexOf(level(MIDDLE_TO)) - indexOf(level(MIDDLE_FROM));
  const coarse = span < LEAST_FLAT_STEPS * quantum;
  const least = coarse ? Infinity : Math.max(LEAST_FLAT_VALUES, inMiddle);
  const half = indexOf(level(0.5));
  const low = modeOf(values.subarray(0, half), FLAT_WINDOW * span, least) ?? NaN;
  const high = modeOf(values.subarray(half), FLAT_WINDOW * span, least) ?? NaN;
  const flatBase = low < level(MIDDLE_FROM);
  const flatTop = high > level(MIDDLE_TO);
  return { base: flatBase ? low : min, top: flatTop ? high : max, flatBase, flatTop };
}

/** A file has no value for a clipped level, so the edges are those to and from its marks. */
function swingOfMarks({ values }: Survey, extremes: Extremes): Swing | undefined {
  const { min, max, markedBelow, markedAbove } = extremes;
  if (!markedBelow && !markedAbove) return undefined;
  const rest = quantile(values, 0.5) || 0;
  const far = MARK_DISTANCE * (max - min || Math.abs(rest) || 1);
  // The near side of the band has to be among the values, or the signal would never reach it.
  const near = STANDARD_BAND / (1 - STANDARD_BAND) * far * (1 - 1e-9);
  return {
    base: rest - (markedBelow ? far : near),
    top: rest + (markedAbove ? far : near),
    flatBase: false,
    flatTop: false,
    marks: true,
  };
}

/** Whether the signal dwells at both levels. */
export function hasTwoStates(swing: Swing): boolean {
  return swing.flatBase && swing.flatTop;
}

/**
 * The swings that the signal may have, the likeliest first. There are several where rare samples lie
 * far beyond the rest: those may be spikes on a signal, or narrow pulses on a baseline.
 */
export function swingsOf(survey: Survey, extremes: Extremes): Swing[] {
  const { min, max } = extremes;
  const low = quantile(survey.values, RARE);
  const high = quantile(survey.values, 1 - RARE);
  const share = (high - low) / (max - min);
  const bulk = swingWithin(survey, low, high);
  const whole = swingWithin(survey, min, max);
  let swings = [whole];
  if (bulk && share >= WIDE_BULK) swings = [bulk];
  else if (bulk && hasTwoStates(bulk) && share >= FLICKER) swings = [bulk, whole];
  else if (share >= NARROW_BULK) swings = [whole, bulk];
  return [...swings, swingOfMarks(survey, extremes)].filter((swing) => swing !== undefined);
}

/** How far from each level a band begins, as a share of the swing. */
export const STANDARD_BAND = 0.3, WIDE_BAND = 0.1, NARROW_BAND = 0.45;

/** The band that an edge has to cross. */
export function bandOf({ base, top }: Swing, inset: number): HysteresisBand {
  const margin = inset * (top - base);
  return { low: base + margin, middle: (base + top) / 2, high: top - margin };
}
