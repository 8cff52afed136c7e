/** The captures that `capture` produces, and the labels that identify them. */

import type { Capture } from "../../signal/capture.ts";
import {
  type CaptureFlags,
  countRequestedCaptures,
  hasManyResults,
  listDownsampleModes,
} from "./flags.ts";

/** Identifies a capture. Each key is present only if the command produces several of its kind. */
export interface CaptureLabel {
  readonly serial?: string;
  readonly number?: string;
  /** "min", "max", "average", "decimate" or "reread". */
  readonly part?: string;
}

/** One capture to show, check and save. */
export interface LabelledCapture {
  readonly label: CaptureLabel;
  readonly capture: Capture<unknown>;
  readonly triggerOffset?: number;
  /** The scope was unplugged between the capture before and this one. */
  readonly reconnected?: boolean;
  /** How many captures this is the mean of. */
  readonly averaged?: number;
}

/** The digits of a capture's number in a series with no end. */
const FOREVER_DIGITS = 6;

/** Lists the parts of a label, for display or for a file name. */
export function listTags({ serial, number, part }: CaptureLabel): string[] {
  return [serial, number, part].filter((tag) => tag !== undefined);
}

/** Returns the label of each part of a scope's capture number `index`. */
export function listLabels(flags: CaptureFlags, serial: string, index: number): CaptureLabel[] {
  const digits = flags.forever ? FOREVER_DIGITS : String(countRequestedCaptures(flags)).length;
  const shared = {
    serial: (flags.serial?.length ?? 0) > 1 ? serial : undefined,
    number: hasManyResults(flags) ? String(index + 1).padStart(digits, "0") : undefined,
  };
  const parts = listDownsampleModes(flags).flatMap((mode) =>
    mode === "aggregate" ? ["min", "max"] : [mode]
  );
  const labels: CaptureLabel[] = flags.downsample
    ? parts.map((part) => ({ ...shared, part }))
    : [shared];
  if (flags.reread) labels.push({ ...shared, part: "reread" });
  return labels;
}
