/** A frequency response as a table and as a Bode plot. */

import {
  checkObject,
  describeValue,
  requireFinite,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import {
  type Chart,
  DECIBEL_STEPS,
  frequencyAxis,
  type Room,
  type Scale,
  valueAxis,
} from "./chart.ts";
import { csvOf, rounded } from "./csv.ts";
import type { ResponsePoint } from "./types.ts";

const GAIN: Scale = { steps: DECIBEL_STEPS, leastSpan: 2, suffix: " dB" };
const PHASE: Scale = { steps: [1, 2, 5, 10, 15, 30, 45, 90, 180, 360], leastSpan: 10, suffix: "°" };

/** Requires points, which may have been made or changed by the user. */
export function checkPoints(points: readonly ResponsePoint[]): void {
  if (!Array.isArray(points)) {
    throw invalidArgument(
      `points must be the result of frequencyResponse, but is ${describeValue(points)}.`,
    );
  }
  if (points.length === 0) {
    throw invalidArgument("There are no points, so there is nothing to write.");
  }
  for (const [index, point] of points.entries()) {
    const name = `points[${index}]`;
    checkObject(name, point);
    requirePositive(`${name}.frequency`, point.frequency);
    if (point.gain !== null) requireFinite(`${name}.gain`, point.gain);
    if (point.phase !== null) requireFinite(`${name}.phase`, point.phase);
  }
}

/** The bytes of a .csv file. A point with no answer has empty cells, and its reason. */
export function responseCsv(points: readonly ResponsePoint[]): Iterable<Uint8Array> {
  const figure = (value: number | null) => value === null ? null : Number(value.toFixed(3));
  return csvOf(["Frequency (Hz)", "Gain (dB)", "Phase (deg)", "Reason"], points.length, (index) => {
    const { frequency, gain, phase, reason } = points[index];
    return [rounded(frequency, 10), figure(gain), figure(phase), String(reason ?? "")];
  });
}

/** Each phase within half a turn of the one before, so that the curve does not jump at ±180°. */
function unwrapped(points: readonly ResponsePoint[]): number[] {
  let last: number | undefined;
  return points.map(({ phase }) => {
    if (phase === null) return NaN;
    last = phase + 360 * Math.round(((last ?? phase) - phase) / 360);
    return last;
  });
}

/** Gain and phase over a logarithmic axis. */
export function responseChart(given: readonly ResponsePoint[], room: Room): Chart {
  const points = [...given].sort((a, b) => a.frequency - b.frequency);
  const across = frequencyAxis(points[0].frequency, points.at(-1)!.frequency, true, room);
  const pane = (name: string, values: number[], scale: Scale) => {
    const axis = valueAxis(values, scale, room);
    const dots = points.map(({ frequency }, i) => ({
      x: across.placeOf(frequency),
      y: axis.placeOf(values[i]),
    }));
    return { name, axis, dots };
  };
  const missing = points.filter(({ gain }) => gain === null).length;
  return {
    axis: across,
    panes: [
      pane("Gain", points.map(({ gain }) => gain ?? NaN), GAIN),
      pane("Phase", unwrapped(points), PHASE),
    ],
    notes: missing > 0 ? [`× marks no answer, at ${missing} of ${points.length} points`] : [],
  };
}
