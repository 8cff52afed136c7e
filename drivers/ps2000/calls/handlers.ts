/** The shape of the functions that answer the A API's calls. */

import type { Signatures } from "../../driver.ts";
import type { FunctionName } from "../../../ffi/symbols.ts";
import type { Unit } from "../unit.ts";

/** Each takes the unit in place of its handle. It returns for PICO_OK, and throws otherwise. */
export type Handlers = {
  [N in FunctionName]?: Signatures[N] extends [number, ...infer Rest]
    ? (unit: Unit, ...args: Rest) => void | Promise<void>
    : never;
};

/** Writes a result through a pointer that may be NULL. */
export function put<T>(pointer: { [index: number]: T } | null, value: T): void {
  if (pointer) pointer[0] = value;
}
