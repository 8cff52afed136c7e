/**
 * The extra timebases of a model that streams the captures that do not fit in its memory.
 *
 * They are numbered from 1000, and are passed to `ps2000aGetTimebase2` and `ps2000aRunBlock` like
 * any other timebase. They cover every interval with three significant digits from 1 µs to 1000 s:
 *
 *     timebase = 1000 + 900 × decade + (mantissa - 100),  where 100 ≤ mantissa ≤ 999
 *     interval = mantissa × 10^decade × 10 ns
 */

import { roundToDigits } from "../internal/units.ts";
import type { Capabilities } from "./capabilities.ts";

/** The number of the first streamed timebase. The ps2000 library's own timebases end at 23. */
export const FIRST_STREAMED_TIMEBASE = 1000;

/** Every streamed interval is a multiple of this tick. */
export const STREAM_TICK_NS = 10;

const MIN_MANTISSA = 100;
const TIMEBASES_PER_DECADE = 900;
const DECADES = 9;
const MAX_OFFSET = DECADES * TIMEBASES_PER_DECADE;

/** A streamed timebase. */
export interface StreamedTimebase {
  /** The number to pass to the driver. */
  readonly index: number;
  /** The exact sample interval. The driver's 32-bit float rounds the longest ones. */
  readonly nanoseconds: number;
}

/** Returns the interval of a streamed timebase in nanoseconds, or undefined if there is none. */
export function getStreamedInterval(timebase: number): number | undefined {
  const offset = timebase - FIRST_STREAMED_TIMEBASE;
  if (offset < 0 || offset > MAX_OFFSET) return undefined;
  const decade = Math.floor(offset / TIMEBASES_PER_DECADE);
  const mantissa = MIN_MANTISSA + offset % TIMEBASES_PER_DECADE;
  return mantissa * 10 ** decade * STREAM_TICK_NS;
}

/**
 * Finds the streamed timebase near an interval. `round` is `Math.floor`, `Math.ceil` or
 * `Math.round`. Returns undefined if the model has no such timebases, or the interval is too short.
 */
export function findStreamedTimebase(
  capabilities: Capabilities,
  nanoseconds: number,
  round: (mantissa: number) => number,
): StreamedTimebase | undefined {
  const ticks = roundToDigits(nanoseconds / STREAM_TICK_NS);
  if (capabilities.streamedCaptureSamples === 0 || ticks < MIN_MANTISSA) return undefined;
  const decade = Math.floor(Math.log10(ticks / MIN_MANTISSA));
  const mantissa = round(roundToDigits(ticks / 10 ** decade));
  const offset = decade * TIMEBASES_PER_DECADE + mantissa - MIN_MANTISSA;
  const index = FIRST_STREAMED_TIMEBASE + Math.min(MAX_OFFSET, offset);
  return { index, nanoseconds: getStreamedInterval(index)! };
}
