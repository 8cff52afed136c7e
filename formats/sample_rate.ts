/** The time axis in formats that store a sample rate instead of each sample's time. */

import { type PicoError, unsupported } from "../internal/errors.ts";
import { formatSi } from "../internal/units.ts";
import type { Capture } from "../signal/capture.ts";

/** The largest relative change of the rate that rounding it to whole hertz may cause. */
const MAX_ROUNDING_ERROR = 1e-3;
/** Our own exact interval may differ by this fraction from a file's rate. More means damage. */
const MAX_RATE_MISMATCH = 0.01;

/** Creates the error for a capture whose times a format cannot hold. */
export function cannotHoldTimes(
  format: string,
  reason = "its samples are not evenly spaced",
): PicoError {
  return unsupported(`${format} cannot hold this capture: ${reason}.`, {
    remedy: "Write .npz or another format that stores the time of each sample.",
  });
}

/** Returns the sample rate in whole hertz, for a format that holds no other times. */
export function requireIntegerRate(
  capture: Capture<unknown>,
  format: string,
  maxRate: number,
): number {
  if (!capture.even) throw cannotHoldTimes(format);
  const exact = 1 / capture.sampleInterval;
  const rate = Math.round(exact);
  if (Math.abs(rate / exact - 1) <= MAX_ROUNDING_ERROR && rate <= maxRate) return rate;
  const limit = formatSi(maxRate, "S/s", 2);
  const reason = `its rate of ${formatSi(exact, "S/s")} is not a whole number of at most ${limit}`;
  throw cannotHoldTimes(format, reason);
}

/** Returns whether the exact interval that we stored agrees with the file's rounded rate. */
export function matchesRate(sampleInterval: number, rate: number): boolean {
  return Math.abs(sampleInterval * rate - 1) <= MAX_RATE_MISMATCH;
}
