/** Checks the settings that all acquisitions share, before the driver sees any. */

import { checkObject, checkOptionalFunction, requireInteger, SETTINGS } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { Downsampling } from "../signal/downsample.ts";
import { type Layout, planReduction } from "./buffers.ts";
import type { ScopeInfo } from "./info.ts";
import { type Channel, planInputs } from "./inputs.ts";
import type { AutoRanged, InputSettings } from "./settings.ts";
import { planTrigger, type TriggerPlan } from "./trigger/compile.ts";
import type { Trigger } from "./trigger/types.ts";

/** Checked settings. They are a copy, so the caller may change the originals at once. */
export interface Plan extends Layout {
  readonly trigger: TriggerPlan;
  /** Infinite while it is open: in a stream, or until a duration has met its timebase. */
  readonly samples: number;
  readonly preTrigger: number;
  readonly onArmed: (() => unknown) | undefined;
  /** What must be planned anew when the ranges or the number of samples are known. */
  readonly asked: { readonly trigger?: Trigger; readonly downsample?: Downsampling };
}

const SHARED = [
  "channels",
  "digital",
  "trigger",
  "preTrigger",
  "samples",
  "signal",
  "timeout",
  "onArmed",
];

/** Checks settings that may also have the keys `more`. With `open`, they may leave `samples` out. */
export function planOf(
  settings: AutoRanged<InputSettings> & {
    readonly samples?: number;
    readonly downsample?: Downsampling;
  },
  info: ScopeInfo,
  more: readonly string[],
  open = false,
): Plan {
  checkObject(SETTINGS, settings, [...SHARED, ...more]);
  checkOptionalFunction("onArmed", settings.onArmed);
  const inputs = planInputs(settings, info);
  const samples = open && (settings.samples ?? Infinity) === Infinity
    ? Infinity
    : requireInteger("samples", settings.samples, 1);
  const preTrigger = requireInteger("preTrigger", settings.preTrigger ?? 0, 0);
  if (preTrigger > samples) {
    throw invalidArgument(
      `preTrigger is ${preTrigger}, but it is a part of samples, which is ${samples}. Raise samples.`,
    );
  }
  const trigger = planTrigger(settings.trigger, inputs);
  const reduction = planReduction(settings.downsample, inputs, open ? undefined : samples);
  const { model, serial, driverVersion } = info;
  const asked = JSON.parse(JSON.stringify({ ...settings, signal: undefined }));
  const metadata = { device: { model, serial, driverVersion }, settings: asked };
  const { onArmed } = settings;
  return { inputs, reduction, metadata, trigger, samples, preTrigger, onArmed, asked };
}

/** The plan with other ranges. The trigger's levels are counts, so they follow. */
export function withChannels<P extends Plan>(plan: P, channels: readonly Channel[]): P {
  const inputs = { ...plan.inputs, channels };
  return { ...plan, inputs, trigger: planTrigger(plan.asked.trigger, inputs) };
}

/** The plan with the samples that its duration comes to. */
export function withSamples(plan: Plan, samples: number): Plan {
  if (plan.preTrigger > samples) {
    throw invalidArgument(
      `preTrigger is ${plan.preTrigger}, but it is a part of the duration, which is ${samples} ` +
        "samples. Use a longer duration.",
    );
  }
  return {
    ...plan,
    samples,
    reduction: planReduction(plan.asked.downsample, plan.inputs, samples),
  };
}

/** The layout of results whose time 0 is at this moment of the computer's clock. */
export function acquiredAt<L extends Layout>(layout: L, milliseconds: number): L {
  const metadata = { ...layout.metadata, acquiredAt: new Date(milliseconds).toISOString() };
  return { ...layout, metadata };
}

/** A count of results that may be left out, or be infinite, for "no end". */
export function countOf(count: number | undefined): number {
  return (count ?? Infinity) === Infinity ? Infinity : requireInteger("count", count, 1);
}
