/** The types of the functions that implement ps2000a calls for an open unit. */

import type { FunctionName } from "../../../ffi/ps2000a/symbols.ts";
import type { Signatures } from "../../driver.ts";
import type { Ps2000Unit } from "../unit.ts";

/**
 * The handler of one ps2000a function. It takes the unit in place of the handle. It returns for
 * `PICO_OK`, and throws a `StatusError` for any other status.
 */
export type Handler<N extends FunctionName> = Signatures[N] extends [number, ...infer Rest]
  ? (unit: Ps2000Unit, ...args: Rest) => void | Promise<void>
  : never;

/** Handlers by function name. A function that has none is not supported. */
export type Handlers = { [N in FunctionName]?: Handler<N> };
