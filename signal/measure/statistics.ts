/** The means of a waveform over time. */

import type { Statistics } from "../../wasm/statistics.ts";
import { stepsOf, type Trace } from "../edges/trace.ts";
import { quantile } from "../robust.ts";
import { hasCounts } from "../source.ts";

/** Steps that mostly differ by less than this are a steady clock's, read with some jitter. */
const JITTERY_STEPS = 1.5;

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
