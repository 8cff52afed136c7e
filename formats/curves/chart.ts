/**
 * Lays out curves over frequency for any medium, such as SVG or a terminal. Every position is a
 * fraction of its axis, from 0 at the low end to 1 at the high end.
 */

import { formatSi } from "../../internal/units.ts";
import { chooseTicks } from "../../signal/envelope.ts";

/** A mark at a round value of an axis. */
export interface Tick {
  /** Its position on the axis. */
  readonly position: number;
  /** Its label, or "" if it has none. */
  readonly text: string;
}

/** A scale with its ticks. */
export interface ChartAxis {
  /** Converts a value to a position. */
  toPosition(value: number): number;
  readonly ticks: readonly Tick[];
}

/** A point, as positions on the two axes. `y` is NaN where there is no measurement. */
export interface ChartPoint {
  readonly x: number;
  readonly y: number;
}

/** One curve with its vertical axis. */
export interface Pane {
  readonly name: string;
  readonly axis: ChartAxis;
  /** The points, from left to right. */
  readonly points: readonly ChartPoint[];
}

/** Panes that share one frequency axis. */
export interface Chart {
  readonly axis: ChartAxis;
  readonly panes: readonly Pane[];
  /** Remarks to print with the chart. */
  readonly notes: readonly string[];
}

/** How much detail a medium can show. */
export interface ChartResolution {
  /** The number of distinct horizontal positions. */
  readonly columns: number;
  /** The most labels on the frequency axis. */
  readonly labels: number;
  /** The most intervals between labels on a vertical axis. */
  readonly steps: number;
}

/** How a quantity is labelled on a vertical axis. */
export interface ValueScale {
  /** The possible intervals between labels, in ascending order. */
  readonly steps: readonly number[];
  /** The smallest span of the axis, which keeps the noise of a flat curve from filling the pane. */
  readonly minSpan: number;
  /** The text after each number. */
  readonly suffix: string;
}

/** Round intervals in decibels. */
export const DECIBEL_STEPS = [0.5, 1, 2, 5, 10, 20, 40, 50, 100];

const LABEL_DIGITS = 9;
/** A logarithmic axis extends by this fraction of its span, to include a round value at its end. */
const LOG_MARGIN_FRACTION = 0.005;
/** A single frequency is centred in an axis that extends by this factor each way. */
const SINGLE_FREQUENCY_MARGIN = 2;
/** A value may exceed its axis by this fraction of a step, with rounding, before a step is added. */
const MAX_OVERHANG_STEPS = 0.02 + 1e-9;

function formatHertz(value: number): string {
  return formatSi(value, "Hz", LABEL_DIGITS);
}

/** Lists ticks at 1 to 9 times each power of ten, and labels as many as fit. */
function listDecadeTicks(low: number, high: number, maxLabels: number) {
  const decades = Math.log10(high / low);
  const labelledDigits = 3 * decades < maxLabels ? [1, 2, 5] : [1];
  const decadesPerLabel = Math.ceil(decades / maxLabels);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    for (let digit = 1; digit <= 9; digit++) {
      const value = digit * 10 ** power;
      if (value < low || value > high) continue;
      const isLabelled = labelledDigits.includes(digit) && power % decadesPerLabel === 0;
      ticks.push({ value, text: isLabelled ? formatHertz(value) : "" });
    }
  }
  return ticks;
}

/** Creates the axis of frequencies from `first` to `last`. */
export function createFrequencyAxis(
  first: number,
  last: number,
  isLog: boolean,
  room: ChartResolution,
): ChartAxis {
  let margin = isLog ? (last / first) ** LOG_MARGIN_FRACTION : 1;
  if (first === last) margin = SINGLE_FREQUENCY_MARGIN;
  const low = first / margin;
  // DC alone still needs an axis of some width.
  const high = last * margin || 1;
  const toPosition = (value: number) =>
    isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  // Within less than a decade, linear ticks give more round values.
  const ticks = isLog && high >= 10 * low
    ? listDecadeTicks(low, high, room.labels)
    : chooseTicks(low, high, room.labels - 1).map((value) => ({
      value,
      text: formatHertz(value),
    }));
  return {
    toPosition,
    ticks: ticks.map(({ value, text }) => ({ position: toPosition(value), text })),
  };
}

/** Creates an axis that holds all the finite `values`, and starts and ends at a label. */
export function createValueAxis(
  values: readonly number[],
  scale: ValueScale,
  room: ChartResolution,
): ChartAxis {
  const finite = values.filter(Number.isFinite);
  const min = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const max = finite.reduce((a, b) => Math.max(a, b), min);
  const padding = Math.max(0, scale.minSpan - (max - min)) / 2;
  // The ends of the axis are counted in steps.
  const fitEnds = (step: number) => ({
    step,
    first: Math.floor((min - padding) / step + MAX_OVERHANG_STEPS),
    last: Math.ceil((max + padding) / step - MAX_OVERHANG_STEPS),
  });
  const largestStep = scale.steps[scale.steps.length - 1];
  const finest = scale.steps.map(fitEnds).find(({ first, last }) => last - first <= room.steps);
  const { step, first, last } = finest ??
    fitEnds(largestStep * Math.ceil((max - min) / largestStep));
  const count = Math.max(1, last - first);
  return {
    toPosition: (value) => Math.max(0, Math.min(1, (value / step - first) / count)),
    ticks: Array.from({ length: count + 1 }, (_, i) => ({
      position: i / count,
      text: `${Number(((first + i) * step).toPrecision(LABEL_DIGITS))}${scale.suffix}`,
    })),
  };
}
