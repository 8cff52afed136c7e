/** The exact response of a resistor and a capacitor to levels, ramps and periodic signals. */

import { latest } from "./source.ts";

/** After this many time constants, nothing that a double can hold is left of an earlier charge. */
export const MEMORY = 36;

/** Below this many time constants, a series is more exact than the closed form. */
const SHORT = 1e-4;
/** A shape is read this part of a segment away from its ends, where it may jump. */
const INSIDE = 1e-9;

/** The capacitor's volts after `spans` time constants at `level`. */
export function chargeAt(volts: number, level: number, spans: number): number {
  return volts - (level - volts) * Math.expm1(-spans);
}

/** The capacitor's volts after a ramp from `first` to `last` that takes `spans` time constants. */
export function chargeAlong(volts: number, first: number, last: number, spans: number): number {
  const reached = -Math.expm1(-spans);
  const followed = spans < SHORT ? spans / 2 - spans ** 2 / 6 : 1 - reached / spans;
  return volts + (first - volts) * reached + (last - first) * followed;
}

/** A periodic signal. Places in it count periods, and `decay` is a period in time constants. */
export interface Periodic {
  at(cycles: number): number;
  /** The capacitor's volts once every transient has died away. */
  steady(cycles: number, decay: number): number;
}

/** The capacitor's volts at the place `to` of a periodic signal, if it had `volts` at `from`. */
export function chargeOver(
  signal: Periodic,
  volts: number,
  { from, to, decay }: { from: number; to: number; decay: number },
): number {
  const transient = volts - signal.steady(from, decay);
  return signal.steady(to, decay) + transient * Math.exp((from - to) * decay);
}

const angleOf = (cycles: number) => 2 * Math.PI * (cycles - Math.floor(cycles));

/** A sine that rises through `offset` at place 0. */
export class Sine implements Periodic {
  readonly #offset: number;
  readonly #amplitude: number;

  constructor(offset: number, amplitude: number) {
    this.#offset = offset;
    this.#amplitude = amplitude;
  }

  at(cycles: number): number {
    return this.#offset + this.#amplitude * Math.sin(angleOf(cycles));
  }

  steady(cycles: number, decay: number): number {
    const angle = angleOf(cycles);
    const ratio = 2 * Math.PI / decay;
    const wave = (Math.sin(angle) - ratio * Math.cos(angle)) / (1 + ratio * ratio);
    return this.#offset + this.#amplitude * wave;
  }
}

/** A straight part of a period. */
interface Segment {
  readonly start: number;
  readonly width: number;
  readonly first: number;
  readonly last: number;
}

const startOf = ({ start }: Segment) => start;
/** Enough for every stage of the filters on four channels. A sweep needs ever new tables. */
const MOST_TABLES = 16;

/** The phases that divide a period into `count` equal parts, from 0 to 1. */
export function evenKnots(count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => i / count);
}

/** A shape that is straight between its knots, and may jump at them. */
export class Polyline implements Periodic {
  readonly #segments: Segment[];
  /** For each decay, the steady volts at the start of each segment. */
  readonly #tables = new Map<number, Float64Array>();

  constructor(shape: (phase: number) => number, knots: readonly number[]) {
    this.#segments = knots.slice(0, -1).map((start, i) => {
      const width = knots[i + 1] - start;
      const first = shape(start + width * INSIDE);
      return { start, width, first, last: shape(start + width * (1 - INSIDE)) };
    });
  }

  at(cycles: number): number {
    const phase = cycles - Math.floor(cycles);
    return valueIn(this.#segments[latest(this.#segments, startOf, phase)], phase);
  }

  steady(cycles: number, decay: number): number {
    const phase = cycles - Math.floor(cycles);
    const index = latest(this.#segments, startOf, phase);
    const segment = this.#segments[index];
    const table = this.#tables.get(decay) ?? this.#tabulate(decay);
    const spans = (phase - segment.start) * decay;
    return chargeAlong(table[index], segment.first, valueIn(segment, phase), spans);
  }

  #tabulate(decay: number): Float64Array {
    const table = new Float64Array(this.#segments.length);
    const period = (volts: number) => {
      for (const [i, { first, last, width }] of this.#segments.entries()) {
        table[i] = volts;
        volts = chargeAlong(volts, first, last, width * decay);
      }
      return volts;
    };
    // What one period leaves in an empty capacitor, summed over all earlier periods.
    period(period(0) / -Math.expm1(-decay));
    if (this.#tables.size >= MOST_TABLES) this.#tables.clear();
    this.#tables.set(decay, table);
    return table;
  }
}

function valueIn({ start, width, first, last }: Segment, phase: number): number {
  return first + (last - first) * (phase - start) / width;
}
