/**
 * A simulated driver, for programs and tests that run without a scope.
 *
 * @example Open a simulated scope
 * ```ts
 * import { Scope } from "@scopekit/ps2000a/scope";
 * import { SimulatedDriver } from "@scopekit/ps2000a/sim";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * console.log(scope.info);
 * ```
 *
 * @module
 */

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

// What the signatures above refer to, so that this entry point can be used alone.
export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "../internal/errors.ts";
export type { Driver } from "../drivers/driver.ts";
export type { Family } from "../drivers/models.ts";
