/** Reads a scope's identity and limits from the driver, and completes them from the model table. */

import {
  type Driver,
  findModel,
  fromCString,
  getCapabilities,
  PICO_INFO,
  PICO_STATUS,
} from "../../drivers/mod.ts";
import { CHANNEL_NAMES } from "../channel_name.ts";
import { RANGE_VOLTS, type ScopeInfo } from "../info.ts";
import type { Device } from "./device.ts";

const { PICO_OK } = PICO_STATUS;
const MAX_INFO_BYTES = 1024;
const MAX_RANGES = 16;
/** The `PS2000A_CHANNEL_INFO` that lists the input ranges. */
const QUERY_RANGES = 0;
const CHANNEL_A = CHANNEL_NAMES.indexOf("A");
const CHANNEL_D = CHANNEL_NAMES.indexOf("D");
/** The strings without which a scope cannot be used. The others are optional. */
const REQUIRED_INFO: readonly number[] = [
  PICO_INFO.PICO_VARIANT_INFO,
  PICO_INFO.PICO_BATCH_AND_SERIAL,
];

/** Turns "PICO_CAL_DATE" into "calDate". */
function toDetailKey(infoName: string): string {
  const words = infoName.slice("PICO_".length).toLowerCase();
  return words.replace(/_(.)/g, (_, initial) => initial.toUpperCase());
}

async function readDetails(device: Device): Promise<Record<string, string>> {
  const details: Record<string, string> = {};
  for (const [name, code] of Object.entries(PICO_INFO)) {
    const text = new Uint8Array(MAX_INFO_BYTES);
    const requiredSize = new Int16Array(1);
    const status = await device.tryCall(
      "ps2000aGetUnitInfo",
      text,
      text.length,
      requiredSize,
      code,
    );
    if (status === PICO_OK) {
      details[toDetailKey(name)] = fromCString(text).trim();
    } else if (REQUIRED_INFO.includes(code)) {
      throw await device.diagnoseFailure("ps2000aGetUnitInfo", status);
    }
  }
  return details;
}

/** Outside Windows, the driver puts a description and a comma before its version. */
function parseDriverVersion(text: string | undefined): string {
  return text?.replace(/^.*[a-z],\s*/i, "") || "unknown";
}

/** Reads the driver's version, which needs no open scope. */
export async function readDriverVersion(driver: Driver): Promise<string> {
  const text = new Uint8Array(MAX_INFO_BYTES);
  const args = [text, text.length, new Int16Array(1), PICO_INFO.PICO_DRIVER_VERSION] as const;
  const status = await driver.call("ps2000aGetUnitInfo", 0, ...args);
  return parseDriverVersion(status === PICO_OK ? fromCString(text).trim() : undefined);
}

async function readRanges(device: Device): Promise<number[]> {
  const codes = new Int32Array(MAX_RANGES);
  const count = Int32Array.of(MAX_RANGES);
  await device.call("ps2000aGetChannelInformation", QUERY_RANGES, 0, codes, count, CHANNEL_A);
  return RANGE_VOLTS.filter((_, code) => codes.subarray(0, count[0]).includes(code));
}

/** For a model that is not in the table, asks the driver about channel D. */
async function probeChannelCount(device: Device): Promise<number> {
  const args = [QUERY_RANGES, 0, null, new Int32Array(1), CHANNEL_D] as const;
  const status = await device.tryCall("ps2000aGetChannelInformation", ...args);
  return status === PICO_OK ? 4 : 2;
}

/** Reads the information of a scope that has just been opened. */
export async function readInfo(device: Device): Promise<ScopeInfo> {
  const details = await readDetails(device);
  const { variantInfo: model, batchAndSerial: serial } = details;
  const known = findModel(model);
  const ranges = await readRanges(device);
  const channelCount = known?.analogChannels ?? await probeChannelCount(device);
  const maxSegments = new Uint32Array(1);
  await device.call("ps2000aGetMaxSegments", maxSegments);
  const memorySamples = new Int32Array(1);
  await device.set("ps2000aMemorySegments", 1, memorySamples);
  return Object.freeze({
    model,
    serial,
    family: known?.family ?? "ps2000a",
    driverVersion: parseDriverVersion(details.driverVersion),
    channels: Object.freeze(CHANNEL_NAMES.slice(0, channelCount)),
    ranges: Object.freeze(ranges),
    digitalPorts: known?.digitalPorts ?? (/MSO/i.test(model) ? 2 : 0),
    extInput: known?.extInput ?? false,
    memorySamples: memorySamples[0],
    maxSegments: maxSegments[0],
    maxEtsCycles: known?.etsCycles ?? null,
    maxEtsInterleave: known?.etsInterleave ?? null,
    capabilities: getCapabilities(known),
    details: Object.freeze(details),
  });
}
