/** Determines from a capture's trigger whether its first sample is the start of a frame. */

import type { Capture } from "../../signal/capture.ts";
import type { SegmentOrigin } from "./bus.ts";

/** Returns the channel or line on whose edge a trigger fires, if there is exactly one. */
function findTriggerSource(trigger: unknown): unknown {
  const { source, pattern } = Object(trigger) as { source?: unknown; pattern?: unknown };
  const edgeLines = Object.entries(Object(pattern))
    .filter(([, state]) => state !== "low" && state !== "high")
    .map(([name]) => name);
  return edgeLines.length === 1 ? edgeLines[0] : source;
}

/** Returns why a capture begins where it does, for a bus whose frames start on `startLine`. */
export function findOrigin(
  capture: Capture<unknown>,
  startLine: string | undefined,
): SegmentOrigin {
  const { settings } = capture.metadata;
  if (settings && !settings.trigger) return "arbitrary";
  const source = findTriggerSource(settings?.trigger);
  const beginsAtTimeZero = Math.abs(capture.startTime) <= capture.sampleInterval;
  if (!beginsAtTimeZero) return source && capture.startTime < 0 ? "unknown" : "arbitrary";
  if (typeof source !== "string") return "unknown";
  // A channel that was saved and read back has two names.
  const channels = capture.channels as Record<string, unknown>;
  const isStartLine = source === startLine ||
    (source in channels && channels[source] === channels[startLine ?? ""]);
  return isStartLine ? "trigger" : "arbitrary";
}
