/** The extremes and the means of a waveform, over time, with its clipped sides. */

import type { Statistics } from "../../wasm/statistics.ts";
import type { Extremes } from "../edges/swing.ts";
import { stepsOf, type Trace } from "../edges/trace.ts";
import { quantile } from "../robust.ts";
import { spansOf } from "../timing.ts";
import { hasCounts, rawStatistics } from "../waveform.ts";

/** A trace's extremes in raw terms, with clipped counts at the rail. */
export interface Reach extends Extremes {
  readonly clippedBelow: boolean;
  readonly clippedAbove: boolean;
}

/** Steps that mostly differ by less than this are a steady clock's, read with some jitter. */
const JITTERY_STEPS = 1.5;

function hasSample(trace: Trace, value: number): boolean {
  for (const span of spansOf(trace.waveform)) {
    if (trace.raw.read(...span).includes(value)) return true;
  }
  return false;
}

/** How far a trace reaches. `rows` are the statistics of its samples that are in range. */
export function reachOf(trace: Trace, rows: Statistics): Reach {
  const { rail } = trace.raw;
  if (rail === 0) {
    const markedBelow = rows.overRange > 0 && hasSample(trace, -Infinity);
    const markedAbove = rows.overRange > 0 && hasSample(trace, Infinity);
    const { min, max } = rows;
    return {
      min,
      max,
      markedBelow,
      markedAbove,
      clippedBelow: markedBelow,
      clippedAbove: markedAbove,
    };
  }
  const { min, max } = rawStatistics(trace.waveform, true);
  // Averaging can hide every clipped sample. The scope's flag then stands for the nearer side.
  const hidden = rows.overRange === 0;
  return {
    min,
    max,
    markedBelow: false,
    markedAbove: false,
    clippedBelow: hidden ? -min >= max : min <= -rail,
    clippedAbove: hidden ? max >= -min : max >= rail,
  };
}

/**
 * Whether the rows are readings, each with its own noise, rather than the corners of a drawn line.
 * A straight line between readings would smooth their noise away.
 */
function areReadings(trace: Trace, times: Float64Array): boolean {
  const steps = stepsOf(times);
  return hasCounts(trace.waveform) || quantile(steps, 0.9) < JITTERY_STEPS * quantile(steps, 0.1);
}

/** The mean and the deviation of the samples in range, with each weighted by its time. */
export function overTime(trace: Trace, rows: Statistics): Pick<Statistics, "mean" | "deviation"> {
  const { times, held } = trace;
  if (!times) return rows;
  const readings = areReadings(trace, times);
  const samples = trace.raw.read(0, times.length);
  let seconds = 0;
  let sum = 0;
  let squares = 0;
  for (let i = 1; i < times.length; i++) {
    const a = trace.unclipped(samples[i - 1]) - rows.mean;
    const b = held ? a : trace.unclipped(samples[i]) - rows.mean;
    if (!Number.isFinite(a + b)) continue;
    const step = times[i] - times[i - 1];
    seconds += step;
    sum += step * (a + b) / 2;
    squares += step * (readings ? (a * a + b * b) / 2 : (a * a + a * b + b * b) / 3);
  }
  if (seconds === 0) return rows;
  const shift = sum / seconds;
  return {
    mean: rows.mean + shift,
    deviation: Math.sqrt(Math.max(0, squares / seconds - shift ** 2)),
  };
}
