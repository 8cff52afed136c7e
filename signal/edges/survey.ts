/** A first look at a trace: its values and its noise, from places all over it. */

import { MAD_PER_SIGMA, median, sortWithoutNaN, stratifiedPosition } from "../robust.ts";
import type { Trace } from "./trace.ts";

/** What the places show, in raw terms. */
export interface Survey {
  /** Their values in order. Clipped counts are at the rail, and infinities are left out. */
  readonly values: Float64Array;
  /** The standard deviation of what changes from one sample to the next. */
  readonly noise: number;
  /** The converter's step, or 0 if that is unknown. */
  readonly quantum: number;
}

const PLACES = 4096;
/** The noise is known well enough from this many of them. */
const NOISE_PLACES = 512;
/** Differences leave the noise: the fourth takes out a smooth signal, and the first meets few edges. */
const DIFFERENCES = [[1, -4, 6, -4, 1], [1, -1]];
const RUN = DIFFERENCES[0].length;
/** The step that averaged counts are taken to have, as a fraction of the ADC's LSB. */
const AVERAGED_LSB_FRACTION = 0.25;

/** Reads `count` successive samples at a place from 0 up to 1, which is in time and not in rows. */
function readerOf(trace: Trace): (place: number, count: number) => ArrayLike<number> {
  const { length } = trace.waveform;
  const { times, step, raw } = trace;
  if (!times) {
    return (place, count) => {
      const start = Math.floor(place * (length - count + 1));
      return raw.read(start, start + count);
    };
  }
  const railed = (value: number) => Math.max(-raw.rail, Math.min(raw.rail, value));
  return (place, count) =>
    Array.from({ length: count }, (_, i) => {
      const value = trace.valueAt(times[0] + place * (times[length - 1] - times[0]) + i * step);
      return raw.rail > 0 ? railed(value) : value;
    });
}

function valuesOf(trace: Trace): Float64Array {
  const { length } = trace.waveform;
  const read = readerOf(trace);
  const samples = length <= PLACES && !trace.times
    ? trace.raw.read(0, length)
    : new Float64Array(PLACES).map((_, n) => read(stratifiedPosition(n, PLACES), 1)[0]);
  // Counts are quicker to sort as they are.
  const ordered = samples instanceof Int16Array
    ? new Float64Array(samples.toSorted())
    : sortWithoutNaN(samples);
  return ordered.subarray(ordered.lastIndexOf(-Infinity) + 1, ordered.findLastIndex(isFinite) + 1);
}

function noiseOf(trace: Trace): number {
  const count = Math.min(NOISE_PLACES, Math.floor(trace.waveform.length / RUN));
  const read = readerOf(trace);
  const differences = DIFFERENCES.map((): number[] => []);
  for (let n = 0; n < count && !trace.stepped; n++) {
    const samples = read(stratifiedPosition(n, count), RUN);
    for (let kind = 0; kind < DIFFERENCES.length; kind++) {
      const weights = DIFFERENCES[kind];
      let difference = 0;
      for (let i = 0; i < weights.length; i++) difference += weights[i] * samples[i];
      // Clipping hides the noise.
      const clipped = !Number.isFinite(difference + trace.unclipped(samples[0]));
      if (!clipped) differences[kind].push(Math.abs(difference));
    }
  }
  const noises = differences.map((own, kind) => median(own) / Math.hypot(...DIFFERENCES[kind]));
  return Math.min(...noises) / MAD_PER_SIGMA || 0;
}

/** Surveys a trace that has samples. */
export function surveyOf(trace: Trace): Survey {
  const values = valuesOf(trace);
  let quantum = 0;
  const { lsb } = trace.raw;
  if (lsb !== undefined) {
    const whole = trace.times || values.every((count) => count % lsb === 0);
    quantum = whole ? lsb : AVERAGED_LSB_FRACTION * lsb;
  }
  const noise = noiseOf(trace);
  return { values, noise, quantum };
}
