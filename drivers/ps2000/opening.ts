/** Finds scopes with a library that can only open the next free one. */

import { type PicoError, unsupported } from "../../internal/errors.ts";
import { fromCString } from "../driver.ts";
import { findModel, type Model } from "../models.ts";
import { PS2000_ERROR, PS2000_INFO } from "../../ffi/ps2000/enums.ts";
import { Failure } from "./failure.ts";
import type { Call } from "./library.ts";

/** A unit that has been opened to see what it is. */
export interface Found {
  readonly handle: number;
  readonly variant: string;
  readonly serial: string;
}

/** The most that the library holds. It also ends the search of one that never says "none". */
const MOST_UNITS = 64;
const TEXT_BYTES = 1024;

const STATUSES = {
  [PS2000_ERROR.PS2000_MAX_UNITS_OPENED]: "PICO_MAX_UNITS_OPENED",
  [PS2000_ERROR.PS2000_MEM_FAIL]: "PICO_MEMORY_FAIL",
  [PS2000_ERROR.PS2000_NOT_FOUND]: "PICO_NOT_FOUND",
  [PS2000_ERROR.PS2000_FW_FAIL]: "PICO_FW_FAIL",
  [PS2000_ERROR.PS2000_NOT_RESPONDING]: "PICO_NOT_RESPONDING",
  [PS2000_ERROR.PS2000_CONFIG_FAIL]: "PICO_CONFIG_FAIL",
  [PS2000_ERROR.PS2000_OS_NOT_SUPPORTED]: "PICO_OS_NOT_SUPPORTED",
  [PS2000_ERROR.PS2000_PICOPP_TOO_OLD]: "PICO_KERNEL_DRIVER_TOO_OLD",
} as const;

/** A line of a unit's info, or of the library's for the handle 0. It is empty if there is none. */
export async function infoLine(call: Call, handle: number, line: number): Promise<string> {
  const text = new Uint8Array(TEXT_BYTES);
  const length = await call("ps2000_get_unit_info", handle, text, text.length, line);
  return length > 0 ? fromCString(text).trim() : "";
}

async function whyNotOpened(call: Call): Promise<Failure> {
  const code = Number(await infoLine(call, 0, PS2000_INFO.PS2000_ERROR_CODE));
  return new Failure(STATUSES[code as keyof typeof STATUSES] ?? "PICO_OPERATION_FAILED");
}

/**
 * Opens free units until one is `wanted`, and closes the others again. Each is held meanwhile, or
 * the library would give it once more. A unit that fails to open ends the search.
 */
export async function search(
  call: Call,
  wanted: (unit: Found) => boolean,
): Promise<{ match?: Found; others: Found[]; failure?: Failure }> {
  const others: Found[] = [];
  const held = new Set<number>();
  try {
    while (held.size < MOST_UNITS) {
      const handle = await call("ps2000_open_unit");
      if (handle === 0 || held.has(handle)) break;
      if (handle < 0) return { others, failure: await whyNotOpened(call) };
      held.add(handle);
      const variant = await infoLine(call, handle, PS2000_INFO.PS2000_VARIANT_INFO);
      const serial = await infoLine(call, handle, PS2000_INFO.PS2000_BATCH_AND_SERIAL);
      if (!variant || !serial) return { others, failure: new Failure("PICO_NOT_RESPONDING") };
      const unit = { handle, variant, serial };
      if (wanted(unit)) {
        held.delete(handle);
        return { match: unit, others };
      }
      others.push(unit);
    }
    return { others };
  } finally {
    for (const handle of held) await call("ps2000_close_unit", handle);
  }
}

/** The facts of a unit's model, if it is one that is supported. */
export function modelOf({ variant }: Found): Model | undefined {
  const model = findModel(variant);
  return model?.family === "ps2000" ? model : undefined;
}

/** The error for a model that is older than those. */
export function tooOld({ variant, serial }: Found): PicoError {
  return unsupported(
    `The scope ${serial} is a PicoScope ${variant}. Of the ps2000 driver's models only the 2204A ` +
      "and the 2205A are supported, because too little is known of the older ones. Use the " +
      "PicoScope application or the vendor's ps2000 examples for it.",
  );
}
