/** Converts the flags of `capture` to the settings of one capture. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureRequest } from "../../scope/settings.ts";
import { buildSettings, DEFAULT_INTERVAL_SECONDS } from "../acquisition.ts";
import type { CaptureFlags } from "./flags.ts";

/** The samples of a capture whose length no flag gives. */
export const DEFAULT_SAMPLES = 1000;
/** The approximate number of samples when only --duration is given. */
const DEFAULT_SAMPLES_PER_DURATION = 10_000;
/** The relative rounding error that is ignored when a duration is converted to samples. */
const ROUNDING_TOLERANCE = 1e-9;

/** Converts the flags to capture settings, which the library validates. */
export function buildRequest(flags: CaptureFlags): CaptureRequest {
  const { duration, downsample, interval, timeoutEach: timeout } = flags;
  const samples = flags.samples ?? (duration === undefined ? DEFAULT_SAMPLES : undefined);
  const shared = { ...buildSettings({ ...flags, samples }), downsample, timeout };
  if (duration === undefined) return { ...shared, samples: samples ?? DEFAULT_SAMPLES };
  return { ...shared, duration, samples, sampleInterval: interval };
}

/** Estimates the duration of one capture from the flags, in seconds. */
export function estimateDuration(flags: CaptureFlags): number {
  const { duration, samples = DEFAULT_SAMPLES, interval = DEFAULT_INTERVAL_SECONDS } = flags;
  return duration ?? samples * interval;
}

/**
 * Converts --duration to samples when --pre-trigger is a percentage. That needs the scope's actual
 * interval, which a capture of one sample reveals.
 */
export async function resolveSampleCount(
  scope: Scope,
  flags: CaptureFlags,
  signal: AbortSignal,
): Promise<CaptureFlags> {
  const { duration, interval, samples, preTrigger } = flags;
  if (duration === undefined || samples !== undefined || typeof preTrigger !== "object") {
    return flags;
  }
  const { channels, digital } = buildSettings({ ...flags, preTrigger: undefined });
  const trialSettings = { channels, digital, signal };
  const { sampleInterval } = interval === undefined
    ? await scope.capture({
      ...trialSettings,
      samples: 1,
      duration: duration / DEFAULT_SAMPLES_PER_DURATION,
    })
    : await scope.capture({ ...trialSettings, samples: 1, sampleInterval: interval });
  const needed = Math.ceil(duration / sampleInterval * (1 - ROUNDING_TOLERANCE));
  return { ...flags, duration: undefined, interval: sampleInterval, samples: needed };
}

/** Refuses a --reread that lies beyond the capture, before that is taken. */
export function checkReread({ reread, samples, duration }: CaptureFlags): void {
  if (!reread) return;
  // With --duration alone, the sample count is unknown until the scope chooses a timebase.
  const total = samples ?? (duration === undefined ? DEFAULT_SAMPLES : Infinity);
  const end = reread.start + reread.samples;
  if (end <= total) return;
  throw invalidArgument(`--reread ends at sample ${end}, but there are ${total}.`, {
    path: ["--reread"],
    value: `${reread.start}:${reread.samples}`,
    remedy: "Raise --samples.",
  });
}
