/** The variables of a MATLAB file, and the names that the PicoScope application gives them. */

import { PicoError } from "../../internal/errors.ts";
import { damaged } from "../files.ts";
import { MAX_CHANNELS } from "../limits.ts";
import type { Numbers } from "../samples.ts";

/** The variables that are no channels. */
export const RESERVED: readonly string[] = [
  "Tstart",
  "Tinterval",
  "ExtraSamples",
  "RequestedLength",
  "Length",
  "ScopekitVersion",
  "T",
  "Version",
];

/** The text that tells when the capture was taken. */
export const ACQUIRED_AT = "AcquiredAt";

/** The text that holds a channel's unit, where that is not volts. */
export function unitName(channel: string): string {
  return `${channel}_unit`;
}

/** A variable whose header has been checked, and whose values have not been read. */
export interface Variable {
  readonly name: string;
  /** "other" is a structure, a cell array, a sparse matrix or an object. */
  readonly kind: "numbers" | "text" | "other";
  readonly length: number;
  /** It is real, and one row or one column. */
  readonly isList: boolean;
  /** Its class is logical or uint8, so that it may be a digital line. */
  readonly isBytes: boolean;
  read(): Numbers;
}

/** Room for each channel with its unit, and for others. */
const MOST_VARIABLES = 3 * MAX_CHANNELS;

/** Collects the variables of a file. */
export function collect(path: string, variables: Iterable<Variable>): Variable[] {
  const all = [];
  for (const variable of variables) {
    all.push(variable);
    if (all.length <= MOST_VARIABLES) continue;
    throw new PicoError("TOO_LARGE", `${path} has over ${MOST_VARIABLES} variables. Save fewer.`);
  }
  return all;
}

/** The error for bytes that begin no variable. */
export function noVariable(path: string, position: number): PicoError {
  return damaged(path, `There is no valid variable at byte ${position}`);
}

/** The error for a variable that is longer than its place. */
export function claimsTooMuch(path: string, name: string, length: number): PicoError {
  return damaged(path, `${JSON.stringify(name)} claims ${length} values, more than the file holds`);
}
