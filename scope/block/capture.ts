/** Block and rapid-block captures. Each function validates its settings, and returns the task. */

import {
  checkObject,
  checkOptionalFunction,
  requireBoolean,
  requireInteger,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { type AcquisitionPlan, planAcquisition } from "../acquisition/plan.ts";
import type { Device } from "../device/device.ts";
import type { ScopeInfo } from "../info.ts";
import type { Task } from "../scheduling/scheduler.ts";
import type { CaptureRequest, RapidSettings } from "../settings.ts";
import { BlockAcquisition } from "./block_acquisition.ts";
import { planTiming, type TimingRequest } from "./record_length.ts";
import { takeCaptures } from "./runs.ts";
import { captureAutoRanged, hasAutoRange, resolveAutoRanges } from "./trial_captures.ts";

const BLOCK_KEYS = ["sampleInterval", "duration", "downsample"];
const RAPID_KEYS = ["count", "onProgress", "keepOnAbort"];

/** Validates the settings of a block, which may also have the keys `extraKeys`. */
export function planBlock(
  settings: CaptureRequest,
  info: ScopeInfo,
  extraKeys: readonly string[] = [],
): { plan: AcquisitionPlan; timing: TimingRequest } {
  checkObject(SETTINGS, settings);
  const hasDuration = (settings as TimingRequest).duration !== undefined;
  const plan = planAcquisition(settings, info, {
    extraKeys: [...BLOCK_KEYS, ...extraKeys],
    areSamplesOptional: hasDuration && settings.samples === undefined,
  });
  return { plan, timing: planTiming(settings) };
}

/** Validates the number of captures in one run, which is the setting at `path`. */
export function requireSegmentCount(path: string, value: unknown, info: ScopeInfo): number {
  const { model, maxSegments, capabilities } = info;
  if (!capabilities.rapidBlock) {
    throw unsupported(`The ${model} has no rapid block.`, {
      path,
      value,
      remedy: msg`${term("plainSeries")}, which leaves milliseconds between captures, or take one
        long capture.`,
    });
  }
  const count = requireInteger(path, value, 1);
  if (count <= maxSegments) return count;
  throw invalidArgument(
    msg`${setting(path)} is ${count}, but the ${model} holds at most ${maxSegments} captures in one
      run.`,
    {
      path,
      value,
      allowed: { min: 1, max: maxSegments },
      remedy: msg`Use fewer, or ${term("smallerBatches")}.`,
    },
  );
}

/** Plans one block. */
export function planCapture(device: Device, settings: CaptureRequest): Task<BaseTiming> {
  const { plan, timing } = planBlock(settings, device.info);
  return async (context) => {
    if (hasAutoRange(plan)) return await captureAutoRanged(device, plan, timing, context);
    const { signal, deadline } = context;
    const block = await BlockAcquisition.configure(device, plan, timing);
    deadline.describeWait = () => block.describeWait();
    const [capture] = await takeCaptures(block, { count: 1, signal, isRereadable: true });
    return capture;
  };
}

/** Plans many blocks in one run. */
export function planRapidCapture(
  device: Device,
  settings: CaptureRequest<RapidSettings>,
): Task<BaseTiming[]> {
  const { plan, timing } = planBlock(settings, device.info, RAPID_KEYS);
  const count = requireSegmentCount("count", settings.count, device.info);
  const keepOnAbort = requireBoolean("keepOnAbort", settings.keepOnAbort);
  const { onProgress } = settings;
  checkOptionalFunction("onProgress", onProgress);

  let finished = 0;
  const trackProgress = (newCount: number) => {
    if (newCount <= finished) return;
    finished = newCount;
    onProgress?.(finished, count);
  };
  return async (context) => {
    const { signal, deadline } = context;
    const rangedPlan = await resolveAutoRanges(device, plan, timing, context);
    const block = await BlockAcquisition.configure(device, rangedPlan, timing, { segments: count });
    deadline.describeWait = () => block.describeWait({ finished, count });
    return await takeCaptures(block, {
      count,
      signal,
      keepOnAbort,
      onProgress: onProgress || deadline.isFinite ? trackProgress : undefined,
      withOffsets: true,
      isRereadable: true,
    });
  };
}
