/** Tells the program that the scope can trigger. */

import type { Plan } from "./plan.ts";
import { Alarm } from "./waiting.ts";

/** The scope starts a little after the call that starts it, and its clock may run slow. */
const START_SECONDS = 2e-3, CLOCK_ERROR = 1e-3;

/** The seconds after the start by which the scope has surely taken `samples` samples. */
export function secondsFor(samples: number, nanoseconds: number): number {
  return samples * nanoseconds / 1e9 * (1 + CLOCK_ERROR) + START_SECONDS;
}

/** A scope that rounds `preTrigger` is allowed to add this share of the capture. */
const ROUNDED_SHARE = 0.01;

/** The samples that the scope takes before it looks for its trigger, if it has one. */
export function blindSamples({ trigger, preTrigger }: Plan): number {
  return trigger.terms.length > 0 ? preTrigger : 0;
}

/** The most that those come to in a block. */
export function blindInBlock(plan: Plan): number {
  const blind = blindSamples(plan);
  const isExact = blind === 0 || plan.inputs.info.capabilities.exactPreTrigger;
  return isExact ? blind : blind + Math.ceil(ROUNDED_SHARE * plan.samples);
}

/** Calls the user's `onArmed`, without letting one that never returns outlast an abort. */
export async function notify(onArmed: Plan["onArmed"], signal: AbortSignal): Promise<void> {
  if (!onArmed) return;
  const alarm = new Alarm();
  const aborted = alarm.wait(signal);
  try {
    await Promise.race([aborted, (async () => await onArmed())()]);
  } finally {
    alarm.ring();
  }
}
