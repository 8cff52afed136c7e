/** Asks a scope what it is. */

import { capabilitiesOf } from "../drivers/capabilities.ts";
import { type Driver, fromCString } from "../drivers/driver.ts";
import { PICO_INFO } from "../ffi/enums.ts";
import { findModel } from "../drivers/models.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { RANGES, type ScopeInfo } from "./info.ts";
import type { Unit } from "./unit.ts";

async function detailsOf(unit: Unit): Promise<Record<string, string>> {
  const details: Record<string, string> = {};
  for (const [name, code] of Object.entries(PICO_INFO)) {
    const args = [new Uint8Array(1024), 1024, new Int16Array(1), code] as const;
    if (code === PICO_INFO.PICO_VARIANT_INFO || code === PICO_INFO.PICO_BATCH_AND_SERIAL) {
      await unit.call("ps2000aGetUnitInfo", ...args);
    } else if (await unit.status("ps2000aGetUnitInfo", ...args) !== PICO_STATUS.PICO_OK) continue;
    const key = name.slice(5).toLowerCase().replace(/_(.)/g, (_, next) => next.toUpperCase());
    details[key] = fromCString(args[0]).trim();
  }
  return details;
}

/** Outside Windows the version follows a description. */
function versionIn(text: string | undefined): string {
  return text?.replace(/^.*[a-z],\s*/i, "") || "unknown";
}

/** The driver's version, which it tells with no scope open. */
export async function driverVersion(driver: Driver): Promise<string> {
  const text = new Uint8Array(1024);
  const args = [text, text.length, new Int16Array(1), PICO_INFO.PICO_DRIVER_VERSION] as const;
  const status = await driver.call("ps2000aGetUnitInfo", 0, ...args);
  return versionIn(status === PICO_STATUS.PICO_OK ? fromCString(text).trim() : undefined);
}

/** Asks a unit that has just been opened. */
export async function readInfo(unit: Unit): Promise<ScopeInfo> {
  const details = await detailsOf(unit);
  const { variantInfo: model, batchAndSerial: serial } = details;
  const known = findModel(model);
  const [codes, length] = [new Int32Array(16), Int32Array.of(16)];
  await unit.call("ps2000aGetChannelInformation", 0, 0, codes, length, 0);
  // A model that is newer than the table is asked whether it has a channel D.
  const four = known ? known.analogChannels === 4 : PICO_STATUS.PICO_OK ===
    await unit.status("ps2000aGetChannelInformation", 0, 0, null, new Int32Array(1), 3);
  const [segments, memory] = [new Uint32Array(1), new Int32Array(1)];
  await unit.call("ps2000aGetMaxSegments", segments);
  await unit.set("ps2000aMemorySegments", 1, memory);
  const ranges = RANGES.filter((_, code) => codes.subarray(0, length[0]).includes(code));
  return Object.freeze({
    model,
    serial,
    family: known?.family ?? "ps2000a",
    driverVersion: versionIn(details.driverVersion),
    channels: Object.freeze((["A", "B", "C", "D"] as const).slice(0, four ? 4 : 2)),
    ranges: Object.freeze(ranges),
    digitalPorts: known?.digitalPorts ?? (/MSO/i.test(model) ? 2 : 0),
    extInput: known?.extInput ?? false,
    memorySamples: memory[0],
    maxSegments: segments[0],
    maxEtsCycles: known?.etsCycles ?? null,
    maxEtsInterleave: known?.etsInterleave ?? null,
    capabilities: capabilitiesOf(known),
    details: Object.freeze(details),
  });
}
