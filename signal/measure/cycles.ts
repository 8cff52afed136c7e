/** The measurements of each cycle of a waveform. */

import { aggregate } from "../../wasm/downsample.ts";
import { RISING } from "../../wasm/edges.ts";
import type { Trace } from "../edges/trace.ts";
import { checkWaveform } from "../guards.ts";
import type { Waveform } from "../types.ts";
import { Analysis } from "./analysis.ts";
import { isKnown } from "./answer.ts";
import { allEdges } from "./edges.ts";
import { spanOf } from "./figures.ts";
import { refuseOptions } from "./no_options.ts";
import { REASONS } from "./reasons.ts";
import { slopeAt } from "./slopes.ts";
import type { State, States } from "./states.ts";

/** One element for each cycle, from a rising edge to the next. An unknown value is NaN. */
export interface Cycles {
  /** The time of its rising edge, in seconds. */
  readonly start: Float64Array;
  /** The seconds to the next rising edge. */
  readonly period: Float64Array;
  /** The seconds to its falling edge. */
  readonly positiveWidth: Float64Array;
  /** The seconds that its rising edge takes from 10% to 90%. */
  readonly riseTime: Float64Array;
  /** The seconds that its falling edge takes from 90% to 10%. */
  readonly fallTime: Float64Array;
  /** Its lowest sample, or `-Infinity` if that is clipped. */
  readonly min: Float64Array;
  /** Its highest sample, or `Infinity` if that is clipped. */
  readonly max: Float64Array;
}

/** The samples that are read at a time, and the fewest that are worth a kernel. */
const PIECE = 2 ** 18, LEAST_FOR_KERNEL = 256;

/** The extremes of the samples between two times, in the waveform's unit. */
function extremesOf(trace: Trace, from: number, to: number): { min: number; max: number } {
  const end = Math.ceil(trace.positionOf(to));
  let min = Infinity;
  let max = -Infinity;
  for (let start = Math.ceil(trace.positionOf(from)); start < end; start += PIECE) {
    const samples = trace.raw.read(start, Math.min(end, start + PIECE));
    const both = samples.length < LEAST_FOR_KERNEL
      ? { min: samples, max: samples }
      : aggregate(samples, samples.length);
    for (let i = 0; i < both.min.length; i++) {
      min = Math.min(min, both.min[i]);
      max = Math.max(max, both.max[i]);
    }
  }
  return { min: trace.toUnit(trace.unclipped(min)), max: trace.toUnit(trace.unclipped(max)) };
}

/** Gives the duration of an edge from the states around it, or NaN. */
function slopesOf(analysis: Analysis, states: States) {
  const span = spanOf(analysis.first!);
  return (i: number, before: State, after: State): number => {
    if (states.trace.stepped || span === REASONS.clipped) return NaN;
    // Where the levels change from cycle to cycle, each edge has its own.
    const own = {
      base: Math.min(before.level, after.level),
      top: Math.max(before.level, after.level),
    };
    const answer = slopeAt(states, i, isKnown(span) ? span : own, [before, after]);
    return isKnown(answer) ? answer : NaN;
  };
}

/**
 * Measures each whole cycle of a waveform: to follow a duty cycle, plot a sweep, or find the one
 * pulse that is wrong.
 *
 * @example List the duty cycle of each period
 * ```ts
 * import { cycles, waveformOf } from "@scopekit/ps2000a";
 *
 * // A 1 kHz square wave from 0 to 3.3 V, which is high for 25% of each period.
 * const values = Array.from({ length: 10_000 }, (_, i) => (i + 500) % 1000 < 250 ? 3.3 : 0);
 * const square = waveformOf(values, { sampleInterval: 1e-6 });
 * const { period, positiveWidth } = cycles(square);
 * console.log(positiveWidth.map((width, n) => width / period[n])); // nine values of about 0.25
 * ```
 *
 * @param waveform One channel, such as `capture.channels.A`.
 * @returns Arrays with one element for each cycle. They are empty if there is no whole cycle.
 * @throws {PicoError} `INVALID_ARGUMENT` if `waveform` is not one channel, or options are given.
 * `TOO_LARGE` if it has more than 2^25 edges.
 */
export function cycles(waveform: Waveform): Cycles;
export function cycles(waveform: Waveform, options?: unknown): Cycles {
  checkWaveform("The argument of cycles", waveform, "waveform");
  refuseOptions("cycles", options);
  const analysis = new Analysis(waveform);
  const states = allEdges(analysis);
  const entries = states?.list.entriesOf(RISING)
    .filter((i) => states.list.isWhole(i) && states.list.isWhole(i + 1)) ?? [];
  const column = () => new Float64Array(entries.length);
  const result: Cycles = {
    start: column(),
    period: column(),
    positiveWidth: column(),
    riseTime: column(),
    fallTime: column(),
    min: column(),
    max: column(),
  };
  if (!states) return result;
  const { list: { times }, trace } = states;
  const slope = slopesOf(analysis, states);
  const clipped = spanOf(analysis.first!) === REASONS.clipped;
  let low: State | undefined;
  for (let n = 0; n < entries.length; n++) {
    const i = entries[n];
    const before = low && entries[n - 1] === i - 2 ? low : states.look(i - 1);
    const high = states.look(i);
    low = states.look(i + 1);
    const { min, max } = extremesOf(trace, times[i], times[i + 2]);
    result.start[n] = times[i];
    result.period[n] = times[i + 2] - times[i];
    result.positiveWidth[n] = clipped ? NaN : times[i + 1] - times[i];
    result.riseTime[n] = slope(i, before, high);
    result.fallTime[n] = slope(i + 1, high, low);
    result.min[n] = min;
    result.max[n] = max;
  }
  return result;
}
