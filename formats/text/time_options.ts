/** The options that supply the times that a text file lacks. They never override the file. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { type Message, msg, setting } from "../../internal/message.ts";
import type { ReadOptions } from "../options.ts";
import { parseTimeUnit, toSeconds } from "./units.ts";

const UNIT_TOLERANCE = 1e-9;

/** The remedy for times without a unit. */
export function askForTimeUnit(): Message {
  return msg`Give the unit, as in ${setting("timeUnit", "s")}.`;
}

/** The remedy for samples without times. */
export function askForSampleInterval(): Message {
  return msg`Give the time between samples, as in ${setting("sampleInterval", 1e-6)}.`;
}

/**
 * Refuses a `timeUnit` that differs from the file's own unit of `unitSeconds`. `evidence` completes
 * the sentence "The file ...".
 */
export function checkTimeUnitMatchesFile(
  path: string,
  { timeUnit }: ReadOptions,
  unitSeconds: number,
  evidence: string,
): void {
  const given = parseTimeUnit(timeUnit);
  if (!given || Math.abs(toSeconds(given) / unitSeconds - 1) < UNIT_TOLERANCE) return;
  throw invalidArgument(
    `${path} ${evidence}, so the unit ${describeValue(timeUnit)} contradicts it.`,
    { path: "timeUnit", value: timeUnit, remedy: msg`Leave out ${setting("timeUnit")}.` },
  );
}
