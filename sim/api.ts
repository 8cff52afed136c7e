/** The public part of sim/. */

export { SimulatedDriver } from "./driver.ts";
export type {
  ReplayedWaveform,
  SimulatedInput,
  SimulatedScope,
  SimulatedWave,
  SimulatorOptions,
  SimulatorQuirks,
} from "./options.ts";
