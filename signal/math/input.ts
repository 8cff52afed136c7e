/** Samples that maths reads, with what is known of those that are clipped. */

import type { Operand } from "../../wasm/expression.ts";
import { hasUnknowns } from "../unknown.ts";
import {
  hasCounts,
  hidesClipping,
  type RawSamples,
  rawSamples,
  rawStatistics,
  type Waveform,
} from "../waveform.ts";
import { ANYTHING, type Interval } from "./interval.ts";

/** A channel as maths reads it. */
export interface Input extends Operand {
  /** The range of the value that a raw sample stands for. */
  intervalOf(sample: number): Interval;
}

/** Where the samples lie that are clipped on each side. */
function clippedRanges(
  waveform: Waveform,
  { scale, offset, rail }: RawSamples,
): { below: Interval; above: Interval } {
  if (hasUnknowns(waveform)) return { below: ANYTHING, above: ANYTHING };
  // Values have no rail, but one that is over range is beyond those that are not.
  const { min, max } = hasCounts(waveform) ? { min: -rail, max: rail } : rawStatistics(waveform);
  return {
    below: { low: -Infinity, high: min * scale - offset },
    above: { low: max * scale - offset, high: Infinity },
  };
}

/**
 * Where averaging has hidden an overflow, the counts that are nearest to the end of the range stand
 * for it. Otherwise a result would have no clipped sample, and a file of it would look sound.
 */
function samplesOf(waveform: Waveform): RawSamples {
  const raw = rawSamples(waveform);
  if (!hasCounts(waveform) || !hidesClipping(waveform)) return raw;
  const { min, max } = rawStatistics(waveform);
  return { ...raw, rail: Math.max(1, -min, max) };
}

/** A channel as an input. */
export function inputOf(waveform: Waveform): Input {
  const raw = samplesOf(waveform);
  const rail = raw.rail || Infinity;
  let clipped: ReturnType<typeof clippedRanges> | undefined;
  return {
    ...raw,
    intervalOf(sample) {
      const value = sample * raw.scale - raw.offset;
      if (Math.abs(sample) < rail) return { low: value, high: value };
      clipped ??= clippedRanges(waveform, raw);
      return sample > 0 ? clipped.above : clipped.below;
    },
  };
}

/** The result of an earlier step as an operand. The next step may write over it. */
export function stepOperand(values: Float64Array): Operand {
  return {
    read: (start, end) => values.subarray(start, end),
    scale: 1,
    offset: 0,
    rail: 0,
  };
}
