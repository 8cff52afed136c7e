/** The former names of streamed_timebases.ts, for scope/timebase.ts. */

import { getCapabilities } from "../capabilities.ts";
import { findModel } from "../models.ts";
import { findStreamedTimebase } from "../streamed_timebases.ts";

export { getStreamedInterval as nanosecondsOf } from "../streamed_timebases.ts";

/** Returns the number of the streamed timebase near an interval. */
export function timebaseNear(
  nanoseconds: number,
  round: (mantissa: number) => number,
): number | undefined {
  return findStreamedTimebase(getCapabilities(findModel("2204A")), nanoseconds, round)?.index;
}
