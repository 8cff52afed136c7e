/** The interface that the native ps2000 library and its simulator both implement. */

import { getParameters } from "../../ffi/ps2000/arguments.ts";
import type { FUNCTIONS, Ps2000FunctionName } from "../../ffi/ps2000/symbols.ts";
import { Queue } from "../../internal/queue.ts";
import type { Driver, NativeTypes } from "../driver.ts";
import { formatCall, reportOutcome } from "../trace.ts";

/** Every implementation of `Library.call` starts with this check. */
export { checkArguments } from "../../ffi/ps2000/arguments.ts";

/**
 * The streaming callback, `GetOverviewBuffersMaxMin`. `copyBuffer` works only until it returns. It
 * copies buffer 0 (A max), 1 (A min), 2 (B max) or 3 (B min), or returns null if that input is off.
 */
export type OverviewReady = (
  copyBuffer: (index: number) => Int16Array | null,
  overflow: number,
  triggeredAt: number,
  triggered: number,
  autoStop: number,
  count: number,
) => void;

/** The JavaScript type of each type in the symbol table. */
type ParameterTypes = NativeTypes & {
  "u8*": Uint8Array | null;
  "f64*": Float64Array | null;
  callback: OverviewReady;
};

/** Maps a row of the symbol table to a tuple of JavaScript types. */
type RowTypes<Row extends readonly string[]> = {
  -readonly [I in keyof Row]: Row[I] extends `${infer T extends keyof ParameterTypes} ${string}`
    ? ParameterTypes[T]
    : never;
};

/** The arguments of each function. */
export type Ps2000Signatures = { [N in Ps2000FunctionName]: RowTypes<(typeof FUNCTIONS)[N]> };

/** A function's arguments after the handle. */
export type Arguments<N extends Ps2000FunctionName> = Ps2000Signatures[N] extends
  [number, ...infer Rest] ? Rest
  : never;

/** Calls a function of the library, and resolves with its result. */
export type Call = <N extends Ps2000FunctionName>(
  name: N,
  ...args: Ps2000Signatures[N]
) => Promise<number>;

/** The ps2000 library, or a simulation of it. */
export interface Library extends Pick<Driver, "now" | "timer" | "survey"> {
  readonly call: Call;
}

/** Allows one call at a time over all units, since the library is not known to be thread-safe. */
export function serializeCalls(library: Library): Call {
  const queue = new Queue();
  return (name, ...args) => queue.run(() => library.call(name, ...args));
}

/** Writes a line after each call. It is indented, to set it apart from the ps2000a calls. */
export function traceLibraryCalls(call: Call, write: (line: string) => void): Call {
  return (name, ...args) =>
    reportOutcome(call(name, ...args), String, (outcome) => {
      write(`  ${formatCall(name, getParameters(name), args)} -> ${outcome}`);
    });
}
