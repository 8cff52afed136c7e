/**
 * The `Driver` interface, which the ps2000a library, the ps2000 adapter and the simulator all
 * implement. Its argument types are derived from the symbol table.
 */

import { type FunctionName, FUNCTIONS } from "../ffi/ps2000a/symbols.ts";
import type { Family } from "./models.ts";

/** The callback `ps2000aBlockReady`. `context` is the `pParameter` that was passed with it. */
export type BlockReady = (handle: number, status: number, context: unknown) => void;

/** The callback `ps2000aStreamingReady`. Copy the samples before it returns. */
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

/** The callback `ps2000aDataReady`. */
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

/** The attached scopes as the operating system sees them, whatever the driver reports. */
export interface UsbSurvey {
  /** Whether a scope is attached that needs the vendor's other library. */
  readonly needsOtherDriver: boolean;
  /** The number of attached scopes of this driver's family, if the system lists its devices. */
  readonly attached?: number;
  /** The device files of attached scopes that this user may not open. */
  readonly forbidden: readonly string[];
}

/**
 * An implementation of the ps2000a API: the vendor's library, the adapter of the ps2000 library,
 * the simulator, or your own. Only `call` and `now` are required.
 *
 * @example Wrap a driver to count its calls
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 * import type { Driver } from "@scopekit/ps2000a/ffi";
 *
 * const simulator = new SimulatedDriver();
 * let calls = 0;
 * const driver: Driver = {
 *   call(name, ...args) {
 *     calls++;
 *     return simulator.call(name, ...args);
 *   },
 *   now: () => simulator.now(),
 * };
 * await using scope = await Scope.open({ driver });
 * console.log(scope.info.model, calls);
 * ```
 */
export interface Driver {
  /**
   * The vendor's library behind this driver.
   *
   * @default {"ps2000a"}
   */
  readonly family?: Family;
  /**
   * Calls a driver function.
   *
   * @param name The vendor's name of the function.
   * @param args Its arguments, in the order of the C declaration.
   * @returns Its `PICO_STATUS`. A status other than `PICO_OK` is not thrown.
   * @throws {PicoError} `INVALID_ARGUMENT` if an argument has the wrong type, or an array is too
   * short. `UNSUPPORTED` if the installed library lacks the function.
   */
  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number>;
  /**
   * Reads the clock against which samples are produced.
   *
   * @returns The time in seconds, from any origin.
   */
  now(): number;
  /**
   * Starts a timer in a unit's simulated time. A driver that runs in real time does not need it.
   *
   * @param handle The unit.
   * @param seconds How much longer the unit must sample before the timer expires.
   * @param onExpire Called when the timer expires.
   * @returns A function that cancels the timer, or undefined to have a real timer used instead.
   */
  timer?(handle: number, seconds: number, onExpire: () => void): (() => void) | undefined;
  /**
   * Lists the attached scopes. The SDK calls it to explain why no scope could be opened.
   *
   * @returns What the operating system shows.
   */
  survey?(): Promise<UsbSurvey>;
  /**
   * Explains a unit's last failed call.
   *
   * @param handle The unit.
   * @returns The error to throw, or undefined if nothing is known beyond the status.
   */
  reason?(handle: number): unknown;
  /**
   * Traces the library underneath an adapter.
   *
   * @param write Receives one line for each call of that library.
   * @returns A replacement for `call` that writes those lines, or undefined if there are none.
   */
  tracing?(write: (line: string) => void): Driver["call"] | undefined;
}

/** Every driver function under the vendor's name. Each resolves with its `PICO_STATUS`. */
export type Binding = { readonly [N in FunctionName]: (...args: Signatures[N]) => Promise<number> };

/**
 * Creates an object with a method for each driver function, for code that is ported from C.
 *
 * @example Open and close a unit
 * ```ts
 * import { SimulatedDriver } from "@scopekit/ps2000a";
 * import { bind } from "@scopekit/ps2000a/ffi";
 *
 * const ps = bind(new SimulatedDriver());
 * const handle = new Int16Array(1);
 * await ps.ps2000aOpenUnit(handle, null);
 * await ps.ps2000aCloseUnit(handle[0]);
 * ```
 *
 * @param driver A driver from `loadDriver`, or a `SimulatedDriver`.
 * @returns The functions, each of which behaves as {@linkcode Driver.call}.
 */
export function bind(driver: Driver): Binding {
  const names = Object.keys(FUNCTIONS) as FunctionName[];
  const methods = names.map((name) => {
    const method = (...args: Signatures[typeof name]) => driver.call(name, ...args);
    return [name, method];
  });
  return Object.fromEntries(methods) as Binding;
}
