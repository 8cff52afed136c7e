/** Checks the settings that all acquisitions share, before the driver sees any. */

import { integer, object, optionalFunction } from "../check.ts";
import { invalid } from "../errors.ts";
import { type Layout, planReduction } from "./buffers.ts";
import type { ScopeInfo } from "./info.ts";
import { planInputs } from "./inputs.ts";
import type { InputSettings } from "./settings.ts";
import type { Downsampling } from "../signal/downsample.ts";
import { planTrigger, type TriggerPlan } from "./trigger/compile.ts";

/** Checked settings. They are a copy, so the caller may change the originals at once. */
export interface Plan extends Layout {
  readonly trigger: TriggerPlan;
  readonly samples: number;
  readonly preTrigger: number;
  readonly onArmed: (() => unknown) | undefined;
}

const SHARED = ["channels", "digital", "trigger", "preTrigger", "samples", "signal", "onArmed"];

/** Checks settings that may also have the keys `more`. Only a stream may leave `samples` out. */
export function planOf(
  settings: InputSettings & { readonly samples?: number; readonly downsample?: Downsampling },
  info: ScopeInfo,
  more: readonly string[],
  endless = false,
): Plan {
  object("the settings", settings, [...SHARED, ...more]);
  optionalFunction("onArmed", settings.onArmed);
  const inputs = planInputs(settings, info);
  const samples = endless && (settings.samples ?? Infinity) === Infinity
    ? Infinity
    : integer("samples", settings.samples, 1);
  const preTrigger = integer("preTrigger", settings.preTrigger ?? 0, 0);
  if (preTrigger > samples) {
    throw invalid(
      `preTrigger is ${preTrigger}, but it is a part of samples, which is ${samples}. Raise samples.`,
    );
  }
  const trigger = planTrigger(settings.trigger, inputs);
  const reduction = planReduction(settings.downsample, inputs, endless ? undefined : samples);
  const { model, serial, driverVersion } = info;
  const metadata = {
    device: { model, serial, driverVersion },
    settings: JSON.parse(JSON.stringify({ ...settings, signal: undefined })),
  };
  return { inputs, reduction, metadata, trigger, samples, preTrigger, onArmed: settings.onArmed };
}

/** A count of results that may be left out, or be infinite, for "no end". */
export function countOf(count: number | undefined): number {
  return (count ?? Infinity) === Infinity ? Infinity : integer("count", count, 1);
}
