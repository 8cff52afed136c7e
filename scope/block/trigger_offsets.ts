/** Reads the time between each stored capture's threshold crossing and its trigger sample. */

import { PICO_STATUS, PS2000A_TIME_UNITS } from "../../drivers/mod.ts";
import type { Device } from "../device/device.ts";

const { PICO_OK } = PICO_STATUS;

/** Each `PS2000A_TIME_UNITS` below seconds is a thousandth of the next. */
function toSeconds(time: bigint, units: number): number {
  return Number(time) / 1000 ** (PS2000A_TIME_UNITS.PS2000A_S - units);
}

/** Returns the offset of the first segment in seconds, and throws if the driver has none. */
export async function readTriggerOffset(device: Device): Promise<number> {
  const time = new BigInt64Array(1);
  const units = new Int32Array(1);
  await device.call("ps2000aGetTriggerTimeOffset64", time, units, 0);
  return toSeconds(time[0], units[0]);
}

async function readOffsetOrNaN(device: Device, segment: number): Promise<number> {
  const time = new BigInt64Array(1);
  const units = new Int32Array(1);
  const status = await device.tryCall("ps2000aGetTriggerTimeOffset64", time, units, segment);
  return status === PICO_OK ? toSeconds(time[0], units[0]) : NaN;
}

/**
 * Returns the offsets of the first `segments` segments in seconds. The driver may have none for a
 * valid capture, whose offset is then NaN.
 */
export async function readTriggerOffsets(device: Device, segments: number): Promise<number[]> {
  if (segments === 1) return [await readOffsetOrNaN(device, 0)];
  const times = new BigInt64Array(segments);
  const units = new Int32Array(segments);
  const request = [times, units, 0, segments - 1] as const;
  const status = await device.tryCall("ps2000aGetValuesTriggerTimeOffsetBulk64", ...request);
  if (status === PICO_OK) return Array.from(times, (time, i) => toSeconds(time, units[i]));

  // One capture without an offset fails the whole query, so each is queried separately.
  const offsets = new Array<number>(segments).fill(NaN);
  const isConnected = await device.ping().then(() => true, () => false);
  if (!isConnected) return offsets;
  for (let i = 0; i < segments; i++) offsets[i] = await readOffsetOrNaN(device, i);
  return offsets;
}
