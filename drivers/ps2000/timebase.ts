/** Looks up the interval and the maximum length of a timebase, and converts units of time. */

import { PS2000_CONSTANTS, PS2000_TIME_UNITS } from "../../ffi/ps2000/enums.ts";
import { FIRST_STREAMED_TIMEBASE, getStreamedInterval } from "../streamed_timebases.ts";
import type { Ps2000Unit } from "./unit.ts";

/** Oversampling is never used. A 2204A is known to refuse factors that the header allows. */
export const NO_OVERSAMPLING = 1;

/** What a timebase gives with the channels that are enabled. */
export interface TimebaseInfo {
  readonly intervalNs: number;
  readonly maxSamples: number;
}

/** Returns the nanoseconds in a time unit. Both libraries number them from fs (0) to s (5). */
export function getNanosecondsPerUnit(timeUnit: number): number {
  return 1000 ** timeUnit / 1000 ** PS2000_TIME_UNITS.PS2000_NS;
}

/** Returns whether a timebase's blocks are extracted from a stream. */
export function isStreamedTimebase(timebase: number): boolean {
  return timebase >= FIRST_STREAMED_TIMEBASE;
}

/** Describes a timebase of either kind, or returns undefined if it cannot be used. */
export async function queryTimebase(
  unit: Ps2000Unit,
  timebase: number,
): Promise<TimebaseInfo | undefined> {
  if (isStreamedTimebase(timebase)) {
    const intervalNs = getStreamedInterval(timebase);
    if (intervalNs === undefined) return undefined;
    return { intervalNs, maxSamples: unit.capabilities.streamedCaptureSamples };
  }
  // The library gives no reason for a refusal, so invalid timebases are ruled out first.
  if (timebase > PS2000_CONSTANTS.PS2200_MAX_TIMEBASE) return undefined;
  if (timebase === 0 && unit.enabledChannels.length !== 1) return undefined;
  const intervalNs = new Int32Array(1);
  const suggestedTimeUnit = new Int16Array(1);
  const maxSamples = new Int32Array(1);
  await unit.call(
    "ps2000_get_timebase",
    timebase,
    1, // The number of samples, which any valid timebase allows.
    intervalNs,
    suggestedTimeUnit,
    NO_OVERSAMPLING,
    maxSamples,
  );
  return { intervalNs: intervalNs[0], maxSamples: maxSamples[0] };
}
