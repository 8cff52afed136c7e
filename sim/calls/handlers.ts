/**
 * The types of the functions that implement the ps2000a API. A handler that returns has succeeded
 * with `PICO_OK`. For any other status it throws a `StatusError`, usually through `ensure`.
 */

import type { FunctionName, Signatures } from "../../drivers/mod.ts";
import type { Bus } from "../bus.ts";
import type { Unit } from "../unit.ts";

/** The functions that work without an attached, open unit. */
export type BusFunctionName =
  | "ps2000aOpenUnit"
  | "ps2000aOpenUnitAsync"
  | "ps2000aOpenUnitProgress"
  | "ps2000aEnumerateUnits"
  | "ps2000aCloseUnit";

/** Their handlers, which take the bus before the function's own arguments. */
export type BusHandlers = { [N in BusFunctionName]: (bus: Bus, ...args: Signatures[N]) => void };

/** The handlers of all other functions, which take the unit in place of its handle. */
export type UnitHandlers = {
  [N in Exclude<FunctionName, BusFunctionName>]: Signatures[N] extends [number, ...infer Rest]
    ? (unit: Unit, ...args: Rest) => void | Promise<void>
    : never;
};
