/** The shape of the functions that stand for the driver's. */

import type { Signatures } from "../../drivers/driver.ts";
import type { FunctionName } from "../../ffi/symbols.ts";
import type { Unit } from "../unit.ts";

/** The functions that need no open unit, or decide for themselves. */
export type GlobalName =
  | "ps2000aOpenUnit"
  | "ps2000aOpenUnitAsync"
  | "ps2000aOpenUnitProgress"
  | "ps2000aEnumerateUnits"
  | "ps2000aCloseUnit";

/** Each takes the unit in place of its handle. It returns for PICO_OK, and refuses otherwise. */
export type Handlers = {
  [N in Exclude<FunctionName, GlobalName>]: Signatures[N] extends [number, ...infer Rest]
    ? (unit: Unit, ...args: Rest) => void | Promise<void>
    : never;
};
