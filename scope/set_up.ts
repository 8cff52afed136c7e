/** The calls that every acquisition begins with. */

import { applyInputs, type Inputs } from "./inputs.ts";
import { Timebases } from "./timebase.ts";
import type { Unit } from "./unit.ts";

/** Sets the inputs and the memory, and gives the timebases to choose from. ETS is left off. */
export async function setUp(unit: Unit, inputs: Inputs, segments: number): Promise<Timebases> {
  // ETS must be off before the ports go on, and before the driver is asked for a timebase.
  await unit.set("ps2000aSetEts", 0, 0, 0, new Int32Array(1));
  await applyInputs(unit, inputs);
  await unit.set("ps2000aMemorySegments", segments, new Int32Array(1));
  await unit.set("ps2000aSetNoOfCaptures", segments);
  return await Timebases.of(unit, inputs, segments);
}
