/** From the flags to the settings of a capture. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureRequest } from "../../scope/settings.ts";
import { buildSettings } from "../acquisition.ts";
import type { CaptureFlags } from "./flags.ts";

/** The samples of a capture whose length no flag gives. */
export const DEFAULT_SAMPLES = 1000;
/** The approximate number of samples when only --duration is given. */
const SAMPLES_OF_DURATION = 10_000;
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
  return flags.duration ?? (flags.samples ?? DEFAULT_SAMPLES) * (flags.interval ?? 1e-6);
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
  const glance = { channels, digital, signal };
  const { sampleInterval } = interval === undefined
    ? await scope.capture({ ...glance, samples: 1, duration: duration / SAMPLES_OF_DURATION })
    : await scope.capture({ ...glance, samples: 1, sampleInterval: interval });
  const needed = Math.ceil(duration / sampleInterval * (1 - ROUNDING_TOLERANCE));
  return { ...flags, duration: undefined, interval: sampleInterval, samples: needed };
}

/** Refuses a --reread that lies beyond the capture, before that is taken. */
export function checkReread({ reread, samples, duration }: CaptureFlags): void {
  const total = samples ?? (duration === undefined ? DEFAULT_SAMPLES : Infinity);
  if (!reread || reread[0] + reread[1] <= total) return;
  throw invalidArgument(
    `--reread ends at sample ${reread[0] + reread[1]}, but there are ${total}.`,
    { path: ["--reread"], value: reread.join(":"), remedy: "Raise --samples." },
  );
}
