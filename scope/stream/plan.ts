/** Validates the settings of a stream. */

import { requireInteger, requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { type AcquisitionPlan, planAcquisition } from "../acquisition/plan.ts";
import { TIME_TOLERANCE } from "../acquisition/timebase.ts";
import type { ScopeInfo } from "../info.ts";
import { resolveReconnectTimeout } from "../scheduling/reconnect.ts";
import type { AutoRanged, StreamSettings } from "../settings.ts";

/** The validated settings of a stream. Limits that are not set are `Infinity`. */
export interface StreamPlan extends AcquisitionPlan {
  readonly sampleInterval: number;
  readonly postTrigger: number;
  readonly duration: number;
  readonly bufferDuration: number;
  /** The seconds to wait for an unplugged scope. */
  readonly reconnectTimeout: number;
}

const STREAM_KEYS = [
  "sampleInterval",
  "duration",
  "downsample",
  "postTrigger",
  "bufferDuration",
  "reconnect",
];
const DEFAULT_BUFFER_SECONDS = 2;
const MAX_PRE_TRIGGER = 2 ** 31 - 1;

function checkCombination(settings: AutoRanged<StreamSettings>, plan: AcquisitionPlan): void {
  const { trigger } = plan;
  if (trigger.delay > 0) {
    throw invalidArgument(msg`The device ignores ${setting("trigger.delay")} while streaming.`, {
      path: "trigger.delay",
      value: trigger.delay,
      remedy: "Leave it out.",
    });
  }
  if (settings.postTrigger !== undefined && !trigger.isEnabled) {
    throw invalidArgument(msg`${setting("postTrigger")} needs a ${setting("trigger")}.`, {
      path: "postTrigger",
      value: settings.postTrigger,
      remedy: msg`Without one, use ${setting("samples")} or ${setting("duration")} to end the
        stream.`,
    });
  }
  if (settings.duration !== undefined && settings.samples !== undefined) {
    throw invalidArgument(msg`${setting("duration")} replaces ${setting("samples")}.`, {
      path: "duration",
      value: settings.duration,
      remedy: "Leave one of the two out.",
    });
  }
}

function requireStreamInterval(value: unknown, { model, capabilities }: ScopeInfo): number {
  const path = "sampleInterval";
  const interval = requirePositive(path, value);
  const min = capabilities.minStreamInterval ?? 0;
  if (interval >= min * (1 - TIME_TOLERANCE)) return interval;
  throw invalidArgument(
    msg`${setting(path)} is ${formatSi(interval, "s")}, but the shortest at which the ${model}
      streams is ${formatSi(min, "s")}.`,
    { path, value, allowed: { min }, remedy: msg`Use that, or ${term("blockCapture")}.` },
  );
}

/** Validates the settings against the model. */
export function planStream(settings: AutoRanged<StreamSettings>, info: ScopeInfo): StreamPlan {
  const plan = planAcquisition(settings, info, {
    extraKeys: STREAM_KEYS,
    areSamplesOptional: true,
  });
  requireInteger("preTrigger", plan.preTrigger, 0, MAX_PRE_TRIGGER);
  checkCombination(settings, plan);
  const { postTrigger } = settings;
  const duration = settings.duration ?? Infinity;
  const bufferDuration = settings.bufferDuration ?? DEFAULT_BUFFER_SECONDS;
  return {
    ...plan,
    sampleInterval: requireStreamInterval(settings.sampleInterval, info),
    bufferDuration: requirePositive("bufferDuration", bufferDuration),
    duration: duration === Infinity ? Infinity : requirePositive("duration", duration),
    postTrigger: postTrigger === undefined
      ? Infinity
      : requireInteger("postTrigger", postTrigger, 1),
    reconnectTimeout: resolveReconnectTimeout(settings.reconnect),
  };
}
