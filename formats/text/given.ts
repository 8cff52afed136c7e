/** The options that supply what a text file does not say. They never overrule what it does say. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { ReadOptions } from "../options.ts";
import { secondsIn, type TimeUnit, timeUnitOf } from "./units.ts";

/** The way out for times without a unit. */
export const GIVE_TIME_UNIT = 'Give the unit as --time-unit s, or { timeUnit: "s" }.';
/** The way out for samples without times. */
export const GIVE_INTERVAL =
  "Give the time between samples as --interval 1us, or { interval: 1e-6 }.";

/** The unit of time that the options give, if they do. */
export function givenTimeUnit({ timeUnit }: ReadOptions): TimeUnit | undefined {
  return timeUnit === undefined ? undefined : timeUnitOf(timeUnit);
}

/** Refuses a unit of time other than the file's own, which is so many `seconds`. */
export function checkTimeUnit(
  path: string,
  options: ReadOptions,
  seconds: number,
  fact: string,
): void {
  const given = givenTimeUnit(options);
  if (!given || Math.abs(secondsIn(given) / seconds - 1) < 1e-9) return;
  throw invalidArgument(
    `${path} ${fact}, so the unit ${describeValue(options.timeUnit)} contradicts it. ` +
      "Leave out --time-unit, or timeUnit.",
  );
}
