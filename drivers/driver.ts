/** The interface that the native driver and the simulator share, typed from the symbol table. */

import type { Family } from "./models.ts";
import { type FunctionName, FUNCTIONS } from "../ffi/symbols.ts";

export { fromCString, toCString } from "./pointers.ts";

/** `ps2000aBlockReady`. `context` is the `pParameter` given with it. */
export type BlockReady = (handle: number, status: number, context: unknown) => void;

/** `ps2000aStreamingReady`. Copy the samples before returning. */
export type StreamingReady = (
  handle: number,
  noOfSamples: number,
  startIndex: number,
  overflow: number,
  triggerAt: number,
  triggered: number,
  autoStop: number,
  context: unknown,
) => void;

/** `ps2000aDataReady`. */
export type DataReady = (
  handle: number,
  status: number,
  noOfSamples: number,
  overflow: number,
  context: unknown,
) => void;

/** The JavaScript type of each type in the symbol table. A pointer is a typed array, or `null`. */
export type NativeTypes = {
  i16: number;
  i32: number;
  u32: number;
  u64: bigint;
  f32: number;
  f64: number;
  "char*": Uint8Array | Int8Array | null;
  "i16*": Int16Array | null;
  "i32*": Int32Array | null;
  "u32*": Uint32Array | null;
  "i64*": BigInt64Array | null;
  "f32*": Float32Array | null;
  "struct*": Uint8Array | null;
  BlockReady: BlockReady | null;
  StreamingReady: StreamingReady | null;
  /** `ps2000aGetValuesAsync` calls back with the streaming signature after a streaming run. */
  DataReady: DataReady | StreamingReady | null;
  context: unknown;
};

/** Maps a row of the symbol table to a tuple of JavaScript types. */
export type TypesOf<Row extends readonly string[]> = {
  -readonly [I in keyof Row]: Row[I] extends `${infer T extends keyof NativeTypes} ${string}`
    ? NativeTypes[T]
    : never;
};

/** The arguments of each driver function. */
export type Signatures = { [N in FunctionName]: TypesOf<(typeof FUNCTIONS)[N]> };

/** What the system shows of attached scopes, apart from what the driver says. */
export interface UsbSurvey {
  /** A scope is attached that needs the vendor's other library. */
  readonly needsOtherDriver: boolean;
  /** How many scopes of this family are attached, if the system tells. */
  readonly attached?: number;
  /** Device files of attached scopes that this user may not open. */
  readonly forbidden: readonly string[];
}

/** The ps2000a driver, or a stand-in for it: the simulator, or the adapter of the ps2000 library. */
export interface Driver {
  /** The vendor's library behind it. The default is "ps2000a". */
  readonly family?: Family;
  /** Calls a driver function, and resolves with its `PICO_STATUS`. */
  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number>;
  /** The time in seconds on the clock that paces the samples, from any origin. */
  now(): number;
  /**
   * Calls `ring` once the unit has sampled for `seconds` more, and gives the function that cancels
   * that. A driver that samples in the computer's time leaves it out, or gives undefined.
   */
  timer?(handle: number, seconds: number, ring: () => void): (() => void) | undefined;
  /** Looks for the reason why no scope could be opened. */
  survey?(): Promise<UsbSurvey>;
  /** The error behind a unit's last failed call, where that tells more than its status. */
  reason?(handle: number): unknown;
  /** A `call` that also describes the calls that it makes of another library, if it makes any. */
  tracing?(write: (line: string) => void): Driver["call"] | undefined;
}

/** Every driver function under the vendor's name. Each resolves with its `PICO_STATUS`. */
export type Binding = { readonly [N in FunctionName]: (...args: Signatures[N]) => Promise<number> };

/** Gives a driver the vendor's function names, for code that is ported from C. */
export function bind(driver: Driver): Binding {
  const names = Object.keys(FUNCTIONS) as FunctionName[];
  return Object.fromEntries(
    names.map((name) => [name, (...args: Signatures[typeof name]) => driver.call(name, ...args)]),
  ) as Binding;
}
