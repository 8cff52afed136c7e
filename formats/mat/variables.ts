/** What both containers of MATLAB files have in common, and the names of PicoScope's variables. */

import type { PicoError } from "../../internal/errors.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { damagedFile } from "../io/errors.ts";
import type { NumberArray } from "../samples.ts";

/** The variables that are not channels. */
export const RESERVED_NAMES: readonly string[] = [
  "Tstart",
  "Tinterval",
  "ExtraSamples",
  "RequestedLength",
  "Length",
  "ScopekitVersion",
  "T",
  "Version",
];

/** The text variable that holds the time of acquisition. */
export const ACQUIRED_AT_NAME = "AcquiredAt";

/** Returns the name of the text variable that holds a channel's unit, if that is not volts. */
export function getUnitVariableName(channel: string): string {
  return `${channel}_unit`;
}

/** Returns the name of the text variable that lists a channel's unknown samples, if it has any. */
export function getUnknownVariableName(channel: string): string {
  return `${channel}_unknown`;
}

/** A real array or a text whose header has been checked. Its values are read on demand. */
export interface MatVariable {
  readonly name: string;
  readonly kind: "numbers" | "text";
  readonly length: number;
  /** Whether it is a single row or column. */
  readonly isVector: boolean;
  /** Whether its class is logical or uint8, so that it may be a digital line. */
  readonly isBytes: boolean;
  /** Reads the numbers, or the character codes. */
  read(): NumberArray;
}

/** A variable of any other class: complex, sparse, cell, structure, object or function handle. */
export interface SkippedVariable {
  readonly kind: "skipped";
  /** It is "" if it cannot be found. */
  readonly name: string;
}

/** Encodes variables in one of the containers. */
export interface ContainerWriter {
  /** The bytes at the start of the file. */
  readonly fileHeader: Uint8Array;
  /** Encodes a column of `length` numbers, whose bytes are in `pieces`. */
  encodeColumn(
    name: string,
    type: ArrayType<NumberArray>,
    length: number,
    pieces: Iterable<Uint8Array>,
  ): Iterable<Uint8Array>;
  encodeText(name: string, text: string): Iterable<Uint8Array>;
}

/** Creates the error for bytes that are not the start of a variable. */
export function invalidVariableError(path: string, position: number): PicoError {
  return damagedFile(path, `There is no valid variable at byte ${position}`);
}

/** Creates the error for a variable that is longer than the space it has. */
export function overlongVariableError(path: string, name: string, length: number): PicoError {
  const evidence = `${JSON.stringify(name)} claims ${length} values, more than the file holds`;
  return damagedFile(path, evidence);
}
