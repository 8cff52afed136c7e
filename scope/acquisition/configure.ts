/** The driver calls with which every acquisition begins. */

import { PS2000A_ETS_MODE } from "../../drivers/mod.ts";
import type { Device } from "../device/device.ts";
import { applyInputs, type InputPlan } from "./inputs.ts";
import { TimebaseTable } from "./timebase.ts";

/** Configures the inputs and the memory, with ETS off. Returns the timebases that they allow. */
export async function configureDevice(
  device: Device,
  inputs: InputPlan,
  segments: number,
): Promise<TimebaseTable> {
  // ETS must be off before a digital port is enabled, and before a timebase is queried.
  await device.set("ps2000aSetEts", PS2000A_ETS_MODE.PS2000A_ETS_OFF, 0, 0, new Int32Array(1));
  await applyInputs(device, inputs);
  await device.set("ps2000aMemorySegments", segments, new Int32Array(1));
  await device.set("ps2000aSetNoOfCaptures", segments);
  return await TimebaseTable.query(device, inputs, segments);
}
