/** Presents a frequency response as a table and as a Bode plot. */

import { checkObject, mustBe, requireFinite, requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import {
  type Chart,
  type ChartResolution,
  createFrequencyAxis,
  createValueAxis,
  DECIBEL_STEPS,
  type Pane,
  type ValueScale,
} from "./chart.ts";
import { encodeCsv, roundToDigits } from "./csv.ts";
import type { ResponsePoint } from "./types.ts";

const DEGREE_STEPS = [1, 2, 5, 10, 15, 30, 45, 90, 180, 360];
const GAIN_SCALE: ValueScale = { steps: DECIBEL_STEPS, minSpan: 2, suffix: " dB" };
const PHASE_SCALE: ValueScale = { steps: DEGREE_STEPS, minSpan: 10, suffix: "°" };
const FREQUENCY_DIGITS = 10;
const VALUE_DECIMALS = 3;

/** Checks points that the user may have made or changed. */
export function checkPoints(points: readonly ResponsePoint[]): void {
  if (!Array.isArray(points)) throw mustBe("points", "the result of frequencyResponse", points);
  if (points.length === 0) {
    throw invalidArgument("There are no points, so there is nothing to write.", { path: "points" });
  }
  for (const [index, point] of points.entries()) {
    checkObject(["points", index], point);
    requirePositive(["points", index, "frequency"], point.frequency);
    if (point.gain !== null) requireFinite(["points", index, "gain"], point.gain);
    if (point.phase !== null) requireFinite(["points", index, "phase"], point.phase);
  }
}

/** Yields the bytes of a .csv file. A point that was not measured has empty cells and its reason. */
export function encodeResponseCsv(points: readonly ResponsePoint[]): Iterable<Uint8Array> {
  const round = (value: number | null) =>
    value === null ? null : Number(value.toFixed(VALUE_DECIMALS));
  const headings = ["Frequency (Hz)", "Gain (dB)", "Phase (deg)", "Reason"];
  return encodeCsv(headings, points.length, (index) => {
    const { frequency, gain, phase, reason } = points[index];
    return [
      roundToDigits(frequency, FREQUENCY_DIGITS),
      round(gain),
      round(phase),
      String(reason ?? ""),
    ];
  });
}

/** Adds whole turns to each phase, so that the curve does not jump at ±180°. */
function unwrapPhases(points: readonly ResponsePoint[]): number[] {
  let previous: number | undefined;
  return points.map(({ phase }) => {
    if (phase === null) return NaN;
    const turns = Math.round(((previous ?? phase) - phase) / 360);
    previous = phase + 360 * turns;
    return previous;
  });
}

/** Lays out gain and phase over a logarithmic frequency axis. */
export function layOutResponse(unsorted: readonly ResponsePoint[], room: ChartResolution): Chart {
  const points = unsorted.toSorted((a, b) => a.frequency - b.frequency);
  const highest = points[points.length - 1].frequency;
  const frequencyAxis = createFrequencyAxis(points[0].frequency, highest, true, room);
  const createPane = (name: string, values: number[], scale: ValueScale): Pane => {
    const axis = createValueAxis(values, scale, room);
    const dots = points.map(({ frequency }, i) => ({
      x: frequencyAxis.toPosition(frequency),
      y: axis.toPosition(values[i]),
    }));
    return { name, axis, points: dots };
  };
  const missing = points.filter(({ gain }) => gain === null).length;
  return {
    axis: frequencyAxis,
    panes: [
      createPane("Gain", points.map(({ gain }) => gain ?? NaN), GAIN_SCALE),
      createPane("Phase", unwrapPhases(points), PHASE_SCALE),
    ],
    notes: missing > 0 ? [`× marks no answer, at ${missing} of ${points.length} points`] : [],
  };
}
