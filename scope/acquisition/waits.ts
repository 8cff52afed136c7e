/** Describes what an acquisition was waiting for when it timed out. */

import { msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { WaitDescription } from "../scheduling/deadline.ts";
import { describeTrigger } from "../trigger/describe.ts";
import type { AcquisitionPlan } from "./plan.ts";

/** Describes the wait for a plan's trigger. `owner` is what it starts, such as "capture 3". */
export function describeTriggerWait(
  { requested, inputs }: AcquisitionPlan,
  owner?: string,
): WaitDescription {
  const subject = owner ? `the trigger of ${owner}` : "the trigger";
  return {
    event: `${subject}: ${describeTrigger(requested.trigger!, inputs)}.`,
    remedy: msg`Check the signal and the trigger, or use a longer ${setting("timeout")}.`,
  };
}

/** Describes the wait for a capture that takes `seconds`, after `finished` captures of `count`. */
export function describeCaptureWait(
  plan: AcquisitionPlan,
  seconds: number,
  { finished = 0, count = 1 } = {},
): WaitDescription {
  const total = count < Infinity ? ` of ${count}` : "";
  const name = count === 1 ? undefined : `capture ${finished + 1}${total}`;
  const duration = formatSi(seconds, "s", 3);
  if (!plan.requested.trigger) {
    return {
      event: `${name ?? "the capture"}, which takes ${duration}.`,
      remedy: msg`Use a longer ${setting("timeout")}.`,
    };
  }
  const { event, remedy } = describeTriggerWait(plan, name);
  return { event: `${event} The capture itself takes ${duration}.`, remedy };
}
