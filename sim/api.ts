/** The public part of sim/. */

export { SimulatedDriver } from "./driver.ts";
export type {
  ReplayedWaveform,
  SimulatedFilter,
  SimulatedInput,
  SimulatedScope,
  SimulatedWave,
  SimulatorOptions,
  SimulatorQuirks,
} from "./options.ts";
