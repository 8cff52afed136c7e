/** When a capture was triggered, for the formats that mark it. */

import type { Capture, CaptureMetadata } from "../signal/capture.ts";

/** By metadata, because the parts of a capture share that with it. */
const known = new WeakMap<CaptureMetadata, readonly number[]>();

/** Notes the times of the triggers that a file lists. In a recording they are not at time 0. */
export function rememberTriggers(metadata: CaptureMetadata, times: readonly number[]): void {
  known.set(metadata, times);
}

/** The times of the triggers, unless the rule holds that a capture's trigger is time 0. */
export function listedTriggers(capture: Capture<unknown>): readonly number[] | undefined {
  if (!("firstSample" in capture)) return known.get(capture.metadata);
  const index = "triggerIndex" in capture ? capture.triggerIndex : undefined;
  return typeof index === "number" ? [capture.timeAt(index)] : [];
}

/** The times of a capture's triggers, which may lie outside it. */
export function triggerTimes(capture: Capture<unknown>): readonly number[] {
  return listedTriggers(capture) ?? (capture.metadata.settings?.trigger ? [0] : []);
}
