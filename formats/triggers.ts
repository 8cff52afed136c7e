/**
 * The times of a capture's triggers, for the formats that store them. A block's trigger is at time
 * 0. A chunk of a stream has a `triggerIndex`, and a recording lists its triggers in its file.
 */

import type { Capture, CaptureMetadata } from "../signal/capture.ts";

/** The key is the metadata object, because a capture's slices share it with the capture. */
const listedInFiles = new WeakMap<CaptureMetadata, readonly number[]>();

/** Attaches the trigger times that a file lists to the metadata of the capture read from it. */
export function setListedTriggers(metadata: CaptureMetadata, times: readonly number[]): void {
  listedInFiles.set(metadata, times);
}

/** Returns the trigger times of a chunk or a recording, and undefined for a block. */
export function getListedTriggers(capture: Capture<unknown>): readonly number[] | undefined {
  const isChunk = "firstSample" in capture;
  if (!isChunk) return listedInFiles.get(capture.metadata);
  const index = "triggerIndex" in capture ? capture.triggerIndex : undefined;
  return typeof index === "number" ? [capture.timeAt(index)] : [];
}

/** Returns the trigger times of any capture. In a slice they may lie outside its samples. */
export function getTriggerTimes(capture: Capture<unknown>): readonly number[] {
  return getListedTriggers(capture) ?? (capture.metadata.settings?.trigger ? [0] : []);
}
