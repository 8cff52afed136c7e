/**
 * When a scope is armed. It ignores its trigger until it has taken the pre-trigger samples, and the
 * driver does not report that moment, so it is calculated.
 */

import type { AcquisitionPlan } from "./plan.ts";

/** The delay between the call that starts an acquisition and its first sample. */
const START_LATENCY_SECONDS = 2e-3;
/** The relative amount by which the scope's clock may run slow, with a wide margin. */
const MAX_CLOCK_ERROR = 1e-3;
/** A scope that rounds `preTrigger` adds at most this fraction of the capture to it. */
const MAX_PRE_TRIGGER_ROUNDING = 0.01;

/** Returns an upper bound on the seconds from the start call until `samples` have been taken. */
export function estimateFillTime(samples: number, intervalNs: number): number {
  return samples * intervalNs / 1e9 * (1 + MAX_CLOCK_ERROR) + START_LATENCY_SECONDS;
}

/** Returns the number of samples that the scope takes before it can trigger. */
export function countArmingSamples({ trigger, preTrigger }: AcquisitionPlan): number {
  return trigger.isEnabled ? preTrigger : 0;
}

/** Returns an upper bound on that number in a block capture. */
export function countBlockArmingSamples(plan: AcquisitionPlan): number {
  const samples = countArmingSamples(plan);
  if (samples === 0 || plan.inputs.info.capabilities.exactPreTrigger) return samples;
  return samples + Math.ceil(MAX_PRE_TRIGGER_ROUNDING * plan.samples);
}
