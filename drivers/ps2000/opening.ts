/** Finds scopes with the ps2000 library, which can only open the next free one. */

import { PS2000_ERROR, PS2000_INFO } from "../../ffi/ps2000/enums.ts";
import type { StatusName } from "../../ffi/ps2000a/status.ts";
import { findModel, type Model } from "../models.ts";
import { fromCString } from "../pointers.ts";
import { StatusError } from "./errors.ts";
import type { Call } from "./library.ts";

/** The result of opening when no unit is free, and the handle for the library's own info. */
export const NO_HANDLE = 0;

/** A unit that has been opened and identified. */
export interface UnitIdentity {
  readonly handle: number;
  readonly variant: string;
  readonly serial: string;
}

/** The outcome of a search. */
export interface SearchResult {
  /** The wanted unit, which is left open. */
  readonly match?: UnitIdentity;
  /** The units that were seen before it, which are closed again. */
  readonly others: readonly UnitIdentity[];
  /** Why the search ended early, if a unit failed to open or to answer. */
  readonly failure?: StatusError;
}

/** The library's limit. It also ends the search if the library never reports that none is free. */
const MAX_OPEN_UNITS = 64;
const INFO_BUFFER_BYTES = 1024;

/** The ps2000a status for each `PS2000_ERROR`. */
const OPEN_ERROR_STATUSES: Readonly<Record<number, StatusName>> = {
  [PS2000_ERROR.PS2000_MAX_UNITS_OPENED]: "PICO_MAX_UNITS_OPENED",
  [PS2000_ERROR.PS2000_MEM_FAIL]: "PICO_MEMORY_FAIL",
  [PS2000_ERROR.PS2000_NOT_FOUND]: "PICO_NOT_FOUND",
  [PS2000_ERROR.PS2000_FW_FAIL]: "PICO_FW_FAIL",
  [PS2000_ERROR.PS2000_NOT_RESPONDING]: "PICO_NOT_RESPONDING",
  [PS2000_ERROR.PS2000_CONFIG_FAIL]: "PICO_CONFIG_FAIL",
  [PS2000_ERROR.PS2000_OS_NOT_SUPPORTED]: "PICO_OS_NOT_SUPPORTED",
  [PS2000_ERROR.PS2000_PICOPP_TOO_OLD]: "PICO_KERNEL_DRIVER_TOO_OLD",
};

/** Reads one `PS2000_INFO` line. Returns "" if the library does not give it. */
export async function readInfoLine(call: Call, handle: number, line: number): Promise<string> {
  const buffer = new Uint8Array(INFO_BUFFER_BYTES);
  const length = await call("ps2000_get_unit_info", handle, buffer, buffer.length, line);
  return length > 0 ? fromCString(buffer).trim() : "";
}

async function readOpenError(call: Call): Promise<StatusError> {
  const code = Number(await readInfoLine(call, NO_HANDLE, PS2000_INFO.PS2000_ERROR_CODE));
  return new StatusError(OPEN_ERROR_STATUSES[code] ?? "PICO_OPERATION_FAILED");
}

/**
 * Opens free units until one is wanted. The others stay open until the search ends, because the
 * library would otherwise return the same unit again.
 */
export async function searchUnits(
  call: Call,
  isWanted: (unit: UnitIdentity) => boolean,
): Promise<SearchResult> {
  const others: UnitIdentity[] = [];
  const handlesToClose = new Set<number>();
  try {
    while (handlesToClose.size < MAX_OPEN_UNITS) {
      const handle = await call("ps2000_open_unit");
      if (handle === NO_HANDLE || handlesToClose.has(handle)) break;
      if (handle < 0) return { others, failure: await readOpenError(call) };
      handlesToClose.add(handle);
      const variant = await readInfoLine(call, handle, PS2000_INFO.PS2000_VARIANT_INFO);
      const serial = await readInfoLine(call, handle, PS2000_INFO.PS2000_BATCH_AND_SERIAL);
      if (!variant || !serial) return { others, failure: new StatusError("PICO_NOT_RESPONDING") };
      const unit = { handle, variant, serial };
      if (isWanted(unit)) {
        handlesToClose.delete(handle);
        return { match: unit, others };
      }
      others.push(unit);
    }
    return { others };
  } finally {
    for (const handle of handlesToClose) await call("ps2000_close_unit", handle);
  }
}

/** Returns a unit's entry in the model table, or undefined for an older, unsupported model. */
export function findSupportedModel({ variant }: UnitIdentity): Model | undefined {
  const model = findModel(variant);
  return model?.family === "ps2000" ? model : undefined;
}
