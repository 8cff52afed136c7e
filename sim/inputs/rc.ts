/**
 * Closed-form responses of an RC low-pass filter, `tau * dv/dt = input - v`, to a constant, a ramp
 * and a periodic signal. A `duration` is measured in time constants.
 */

import { findLastStarted } from "./source.ts";

/** Below this duration, a Taylor series is more accurate than the closed form of a ramp. */
const MAX_SERIES_DURATION = 1e-4;
/** A shape is evaluated this fraction of a segment inside its ends, at which it may jump. */
const SEGMENT_INSET = 1e-9;
/** Enough for four filter stages on four channels. A sweep would otherwise grow the cache. */
const MAX_CACHED_TABLES = 16;

/** Returns the capacitor's voltage after a constant input `level`. */
export function chargeByLevel(volts: number, level: number, duration: number): number {
  return volts - (level - volts) * Math.expm1(-duration);
}

/** Returns the capacitor's voltage after a linear ramp from `first` to `last`. */
export function chargeByRamp(volts: number, first: number, last: number, duration: number): number {
  const stepResponse = -Math.expm1(-duration);
  const rampResponse = duration < MAX_SERIES_DURATION
    ? duration / 2 - duration ** 2 / 6
    : 1 - stepResponse / duration;
  return volts + (first - volts) * stepResponse + (last - first) * rampResponse;
}

/** A periodic signal as a function of the number of cycles since its start. */
export interface Periodic {
  at(cycles: number): number;
  /** Returns the capacitor's voltage after all transients have decayed. */
  steadyState(cycles: number, periodOverTau: number): number;
}

/** A part of a periodic signal, in cycles, with the ratio of its period to the time constant. */
export interface CycleRange {
  readonly from: number;
  readonly to: number;
  readonly periodOverTau: number;
}

/** Returns the capacitor's voltage after `range`: the steady state plus a decaying transient. */
export function chargeByPeriodic(signal: Periodic, volts: number, range: CycleRange): number {
  const { from, to, periodOverTau } = range;
  const transient = volts - signal.steadyState(from, periodOverTau);
  return signal.steadyState(to, periodOverTau) + transient * Math.exp((from - to) * periodOverTau);
}

/** Returns the fractional part of a number of cycles, from 0 to below 1. */
export function toPhase(cycles: number): number {
  return cycles - Math.floor(cycles);
}

/** A sine that rises through `offset` at phase 0. */
export class Sine implements Periodic {
  readonly #offset: number;
  readonly #amplitude: number;

  constructor(offset: number, amplitude: number) {
    this.#offset = offset;
    this.#amplitude = amplitude;
  }

  at(cycles: number): number {
    return this.#offset + this.#amplitude * Math.sin(2 * Math.PI * toPhase(cycles));
  }

  steadyState(cycles: number, periodOverTau: number): number {
    const angle = 2 * Math.PI * toPhase(cycles);
    const omegaTau = 2 * Math.PI / periodOverTau;
    const response = (Math.sin(angle) - omegaTau * Math.cos(angle)) / (1 + omegaTau * omegaTau);
    return this.#offset + this.#amplitude * response;
  }
}

/** A linear part of a period. `start` and `width` are phases, and `first` and `last` are volts. */
interface Segment {
  readonly start: number;
  readonly width: number;
  readonly first: number;
  readonly last: number;
}

function interpolate({ start, width, first, last }: Segment, phase: number): number {
  return first + (last - first) * (phase - start) / width;
}

/** Returns the phases, from 0 to 1, that divide a period into `count` equal segments. */
export function dividePeriod(count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => i / count);
}

/** A periodic signal that is linear between its breakpoints, and may jump at them. */
export class PiecewiseLinear implements Periodic {
  readonly #segments: Segment[];
  /** For each `periodOverTau`, the steady-state voltage at the start of each segment. */
  readonly #tables = new Map<number, Float64Array>();

  constructor(shape: (phase: number) => number, breakpoints: readonly number[]) {
    this.#segments = breakpoints.slice(0, -1).map((start, i) => {
      const width = breakpoints[i + 1] - start;
      const first = shape(start + width * SEGMENT_INSET);
      const last = shape(start + width * (1 - SEGMENT_INSET));
      return { start, width, first, last };
    });
  }

  at(cycles: number): number {
    const phase = toPhase(cycles);
    return interpolate(this.#segments[findLastStarted(this.#segments, phase)], phase);
  }

  steadyState(cycles: number, periodOverTau: number): number {
    const phase = toPhase(cycles);
    const index = findLastStarted(this.#segments, phase);
    const segment = this.#segments[index];
    const table = this.#tables.get(periodOverTau) ?? this.#tabulate(periodOverTau);
    const duration = (phase - segment.start) * periodOverTau;
    return chargeByRamp(table[index], segment.first, interpolate(segment, phase), duration);
  }

  #tabulate(periodOverTau: number): Float64Array {
    const table = new Float64Array(this.#segments.length);
    const chargeByOnePeriod = (volts: number) => {
      for (const [i, { first, last, width }] of this.#segments.entries()) {
        table[i] = volts;
        volts = chargeByRamp(volts, first, last, width * periodOverTau);
      }
      return volts;
    };
    // The steady state is the geometric series of what each earlier period leaves behind.
    const steadyStart = chargeByOnePeriod(0) / -Math.expm1(-periodOverTau);
    chargeByOnePeriod(steadyStart);
    if (this.#tables.size >= MAX_CACHED_TABLES) this.#tables.clear();
    this.#tables.set(periodOverTau, table);
    return table;
  }
}
