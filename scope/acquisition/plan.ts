/** Validates the settings that all acquisitions share, before any driver call. */

import {
  checkObject,
  checkOptionalFunction,
  requireInteger,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { Downsampling } from "../../signal/downsample.ts";
import type { ScopeInfo } from "../info.ts";
import type { AutoRanged, InputSettings } from "../settings.ts";
import { planTrigger, type TriggerPlan } from "../trigger/compile.ts";
import type { Trigger } from "../trigger/types.ts";
import type { ResultLayout } from "./build_result.ts";
import { planDownsampling } from "./downsampling.ts";
import { type ChannelPlan, planInputs } from "./inputs.ts";

/** Validated settings. They are a copy, so the caller may change the originals at once. */
export interface AcquisitionPlan extends ResultLayout {
  readonly trigger: TriggerPlan;
  /** `Infinity` for an endless stream, and for a `duration` whose timebase is not chosen yet. */
  readonly samples: number;
  readonly preTrigger: number;
  readonly onArmed: (() => unknown) | undefined;
  /** The settings that are planned again once the ranges or the number of samples are known. */
  readonly requested: { readonly trigger?: Trigger; readonly downsample?: Downsampling };
}

/** What differs between the modes of acquisition. */
interface PlanOptions {
  /** The keys that the mode accepts besides the common ones. */
  readonly extraKeys: readonly string[];
  readonly areSamplesOptional?: boolean;
}

type CommonSettings = AutoRanged<InputSettings> & {
  readonly samples?: number;
  readonly downsample?: Downsampling;
};

const COMMON_KEYS = [
  "channels",
  "digital",
  "trigger",
  "preTrigger",
  "samples",
  "signal",
  "timeout",
  "onArmed",
];

/** Validates a count that may be absent or `Infinity`, both of which mean "no end". */
export function resolveCount(path: string, count: number | undefined): number {
  return (count ?? Infinity) === Infinity ? Infinity : requireInteger(path, count, 1);
}

/** Validates the common settings. */
export function planAcquisition(
  settings: CommonSettings,
  info: ScopeInfo,
  { extraKeys, areSamplesOptional = false }: PlanOptions,
): AcquisitionPlan {
  checkObject(SETTINGS, settings, [...COMMON_KEYS, ...extraKeys]);
  checkOptionalFunction("onArmed", settings.onArmed);
  const inputs = planInputs(settings, info);
  const samples = areSamplesOptional
    ? resolveCount("samples", settings.samples)
    : requireInteger("samples", settings.samples, 1);
  const preTrigger = requireInteger("preTrigger", settings.preTrigger ?? 0, 0);
  if (preTrigger > samples) {
    throw invalidArgument(
      msg`${setting("preTrigger")} is ${preTrigger}, but it is a part of ${setting("samples")},
        which is ${samples}.`,
      {
        path: "preTrigger",
        value: preTrigger,
        allowed: { min: 0, max: samples },
        remedy: msg`Raise ${setting("samples")}.`,
      },
    );
  }
  const trigger = planTrigger(settings.trigger, inputs);
  const maxRatio = areSamplesOptional ? undefined : samples;
  const downsampling = planDownsampling(settings.downsample, inputs, maxRatio);
  const { model, serial, driverVersion } = info;
  const requested = JSON.parse(JSON.stringify({ ...settings, signal: undefined }));
  const metadata = { device: { model, serial, driverVersion }, settings: requested };
  const { onArmed } = settings;
  return { inputs, downsampling, metadata, trigger, samples, preTrigger, onArmed, requested };
}

/** Returns the plan with other ranges. Trigger levels are in counts, so they are converted again. */
export function withChannels<P extends AcquisitionPlan>(
  plan: P,
  channels: readonly ChannelPlan[],
): P {
  const inputs = { ...plan.inputs, channels };
  return { ...plan, inputs, trigger: planTrigger(plan.requested.trigger, inputs) };
}

/** Returns the plan with the number of samples that its duration needs. */
export function withSamples(plan: AcquisitionPlan, samples: number): AcquisitionPlan {
  const { preTrigger, requested, inputs } = plan;
  if (preTrigger > samples) {
    throw invalidArgument(
      msg`${setting("preTrigger")} is ${preTrigger}, but it is a part of ${setting("duration")},
        which is ${samples} samples.`,
      {
        path: "preTrigger",
        value: preTrigger,
        allowed: { min: 0, max: samples },
        remedy: msg`Use a longer ${setting("duration")}.`,
      },
    );
  }
  const downsampling = planDownsampling(requested.downsample, inputs, samples);
  return { ...plan, samples, downsampling };
}

/** Returns the plan with `acquiredAt` in its metadata, from a time as `Date.now()` gives it. */
export function withAcquisitionTime<P extends AcquisitionPlan>(plan: P, epochMs: number): P {
  const metadata = { ...plan.metadata, acquiredAt: new Date(epochMs).toISOString() };
  return { ...plan, metadata };
}
