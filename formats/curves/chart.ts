/** Curves with their axes, laid out for any medium. */

import { ticksBetween } from "../../signal/envelope.ts";
import { formatSi } from "../../internal/units.ts";

/** A round value on an axis. */
export interface Tick {
  /** From 0 at the axis' low end to 1 at its high end. */
  readonly place: number;
  /** Empty where the tick has no label. */
  readonly text: string;
}

/** A scale with its ticks. */
export interface Axis {
  /** From 0 at the low end to 1 at the high end. */
  placeOf(value: number): number;
  readonly ticks: readonly Tick[];
}

/** A point as places on the two axes. `y` is NaN where there is no answer. */
export interface Dot {
  readonly x: number;
  readonly y: number;
}

/** One curve. */
export interface Pane {
  readonly name: string;
  readonly axis: Axis;
  /** From left to right. */
  readonly dots: readonly Dot[];
}

/** Panes over one frequency axis. */
export interface Chart {
  readonly axis: Axis;
  readonly panes: readonly Pane[];
  /** What a reader must know besides. */
  readonly notes: readonly string[];
}

/** How much a medium can show. */
export interface Room {
  /** The points across it that can be told apart. */
  readonly columns: number;
  /** The most labels across it. */
  readonly labels: number;
  /** The most steps between labels up a pane. */
  readonly steps: number;
}

/** Rounding must not push a tick off its axis. */
const SLACK = 1e-9;
const hertzText = (value: number) => formatSi(value, "Hz", 9);

/** Ticks at 1 to 9 times each power of ten. As many get a label as there is room for. */
function decadeTicks(low: number, high: number, labels: number) {
  const decades = Math.log10(high / low);
  const labelled = 3 * decades < labels ? [1, 2, 5] : [1];
  const every = Math.ceil(decades / labels);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    for (let digit = 1; digit <= 9; digit++) {
      const value = digit * 10 ** power;
      const text = labelled.includes(digit) && power % every === 0 ? hertzText(value) : "";
      if (value >= low && value <= high) ticks.push({ value, text });
    }
  }
  return ticks;
}

/** A logarithmic axis reaches this share of its span beyond its values, to take in a round one. */
const LOG_MARGIN = 0.005;

/** An axis of frequencies. A single frequency lies in its middle. */
export function frequencyAxis(first: number, last: number, log: boolean, room: Room): Axis {
  const margin = first === last ? 2 : log ? (last / first) ** LOG_MARGIN : 1;
  const [low, high] = [first / margin, last * margin || 1];
  const placeOf = (value: number) =>
    log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  // Within less than a decade, even steps give more round values.
  const ticks = log && high >= 10 * low
    ? decadeTicks(low, high, room.labels)
    : ticksBetween(low, high, room.labels - 1).map((value) => ({ value, text: hertzText(value) }));
  return { placeOf, ticks: ticks.map(({ value, text }) => ({ place: placeOf(value), text })) };
}

/** The steps between labels that suit a quantity, in ascending order. */
export interface Scale {
  readonly steps: readonly number[];
  /** The axis spans at least this, so that a flat curve is not drawn as its noise. */
  readonly leastSpan: number;
  /** Follows each number. */
  readonly suffix: string;
}

/** Values may pass an end of their axis by this share of a step, rather than add a whole one. */
const OVERHANG = 0.02;

/** An axis that holds the finite ones of `values`, and begins and ends at a label. */
export function valueAxis(values: readonly number[], scale: Scale, room: Room): Axis {
  const finite = values.filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const most = finite.reduce((a, b) => Math.max(a, b), least);
  const pad = Math.max(0, scale.leastSpan - (most - least)) / 2;
  const endsFor = (step: number) => ({
    step,
    first: Math.floor((least - pad) / step + OVERHANG + SLACK),
    last: Math.ceil((most + pad) / step - OVERHANG - SLACK),
  });
  const coarsest = scale.steps[scale.steps.length - 1];
  const { step, first, last } =
    scale.steps.map(endsFor).find(({ first, last }) => last - first <= room.steps) ??
      endsFor(coarsest * Math.ceil((most - least) / coarsest));
  const count = Math.max(1, last - first);
  return {
    placeOf: (value) => Math.max(0, Math.min(1, (value / step - first) / count)),
    ticks: Array.from({ length: count + 1 }, (_, i) => ({
      place: i / count,
      text: `${Number(((first + i) * step).toPrecision(9))}${scale.suffix}`,
    })),
  };
}

/** Round steps of decibels. */
export const DECIBEL_STEPS = [0.5, 1, 2, 5, 10, 20, 40, 50, 100];
