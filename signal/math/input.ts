/** A channel as an input to maths: its samples, and the bounds of those that are clipped. */

import type { Operand } from "../../wasm/expression.ts";
import { computeRawStatistics, findEffectiveRail } from "../scan.ts";
import { getSource, hasUnknownSamples, type RawArray } from "../source.ts";
import type { Waveform } from "../types.ts";
import { type Interval, UNKNOWN_INTERVAL } from "./interval.ts";

/** A channel as an operand. */
export interface Input extends Operand {
  /** Returns the bounds of the true value behind a raw sample. */
  boundSample(sample: number): Interval;
}

/** Returns the bounds of the result at one index, or `undefined` if the result is empty there. */
export type BoundsReader = (index: number) => Interval | undefined;

/** The bounds of the samples that are clipped on each side. */
interface ClippedBounds {
  readonly below: Interval;
  readonly above: Interval;
}

/** A bounds reader reads its inputs in spans of this length. */
const BOUNDS_SPAN_SAMPLES = 2 ** 14;

function findClippedBounds(waveform: Waveform, rail: number): ClippedBounds {
  if (hasUnknownSamples(waveform)) return { below: UNKNOWN_INTERVAL, above: UNKNOWN_INTERVAL };
  const { kind, scale, offset } = getSource(waveform);
  // Values have no rail, but an over-range value lies beyond all that are in range.
  const { min, max } = kind === "counts"
    ? { min: -rail, max: rail }
    : computeRawStatistics(waveform);
  return {
    below: { low: -Infinity, high: min * scale - offset },
    above: { low: max * scale - offset, high: Infinity },
  };
}

/** Presents a channel as an input. */
export function createInput(waveform: Waveform): Input {
  const { read, scale, offset } = getSource(waveform);
  const rail = findEffectiveRail(waveform);
  const clippedMagnitude = rail > 0 ? rail : Infinity;
  let clipped: ClippedBounds | undefined;
  return {
    read,
    scale,
    offset,
    rail,
    boundSample(sample) {
      const value = sample * scale - offset;
      if (Math.abs(sample) < clippedMagnitude) return { low: value, high: value };
      clipped ??= findClippedBounds(waveform, rail);
      return sample > 0 ? clipped.above : clipped.below;
    },
  };
}

/**
 * Creates a reader of a result's bounds, which must be called with increasing indices.
 *
 * @param inputs The inputs of the result.
 * @param length The number of samples in each input.
 * @param combine Returns the bounds of the result, given those of each input in order.
 */
export function createBoundsReader(
  inputs: readonly Input[],
  length: number,
  combine: (bounds: readonly Interval[]) => Interval,
): BoundsReader {
  let spans: RawArray[] = [];
  let spanStart = 0;
  let spanEnd = 0;
  let previousOffset = -1;
  let previousBounds: Interval | undefined;

  function repeatsPrevious(offset: number): boolean {
    if (previousOffset < 0) return false;
    for (const span of spans) {
      if (!Object.is(span[offset], span[previousOffset])) return false;
    }
    return true;
  }

  function boundAt(offset: number): Interval | undefined {
    if (spans.some((span) => Number.isNaN(span[offset]))) return undefined;
    return combine(inputs.map((input, n) => input.boundSample(spans[n][offset])));
  }

  return (index) => {
    if (index >= spanEnd) {
      spanStart = index;
      spanEnd = Math.min(length, index + BOUNDS_SPAN_SAMPLES);
      spans = inputs.map(({ read }) => read(spanStart, spanEnd));
      previousOffset = -1;
    }
    const offset = index - spanStart;
    // Clipped samples come in runs of equal values, whose bounds are computed once.
    if (!repeatsPrevious(offset)) previousBounds = boundAt(offset);
    previousOffset = offset;
    return previousBounds;
  };
}
