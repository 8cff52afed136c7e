/** The captures that `capture` produces, and the labels that identify them. */

import type { Capture } from "../../signal/capture.ts";
import { capturesOf, type Flags, isMany, modesOf } from "./flags.ts";

/** Identifies a capture. Each key is present only if the command produces several of its kind. */
export interface Place {
  readonly serial?: string;
  readonly number?: string;
  /** "min", "max", "average", "decimate" or "reread". */
  readonly part?: string;
}

/** One capture to show, check and save. */
export interface Item {
  readonly place: Place;
  readonly capture: Capture<unknown>;
  readonly triggerOffset?: number;
  /** The scope was unplugged between the capture before and this one. */
  readonly reconnected?: boolean;
  /** How many captures this is the mean of. */
  readonly averaged?: number;
}

/** The digits of a capture's number in a series with no end. */
const ENDLESS_DIGITS = 6;

/** Lists the parts of a label, for display or for a file name. */
export function tagsOf({ serial, number, part }: Place): string[] {
  return [serial, number, part].filter((tag) => tag !== undefined);
}

/** Returns the label of each part of a scope's capture number `index`. */
export function placesOf(flags: Flags, serial: string, index: number): Place[] {
  const digits = flags.forever ? ENDLESS_DIGITS : String(capturesOf(flags)).length;
  const shared = {
    serial: (flags.serial?.length ?? 0) > 1 ? serial : undefined,
    number: isMany(flags) ? String(index + 1).padStart(digits, "0") : undefined,
  };
  const parts = modesOf(flags).flatMap((mode) => mode === "aggregate" ? ["min", "max"] : [mode]);
  return [
    ...flags.downsample ? parts.map((part) => ({ ...shared, part })) : [shared],
    ...flags.reread ? [{ ...shared, part: "reread" }] : [],
  ];
}
