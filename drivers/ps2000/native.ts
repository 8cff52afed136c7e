/** The ps2000 library in this process. */

import process from "node:process";
import { Queue } from "../../internal/queue.ts";
import type { UsbSurvey } from "../driver.ts";
import { pin } from "../../ffi/pin.ts";
import {
  type Backend,
  type NativeCallback,
  type NativeFunction,
  type NativeSymbol,
  requireSymbols,
} from "../../ffi/runtime.ts";
import { parameter } from "../../ffi/symbols.ts";
import { surveyUsb } from "../loading/usb.ts";
import {
  checkArguments,
  type Library,
  type OverviewReady,
  parametersOf,
  type Signatures,
} from "./library.ts";
import { CALLBACK, type FunctionName, FUNCTIONS, resultOf } from "../../ffi/ps2000/symbols.ts";

const Addresses = ["ia32", "arm"].includes(process.arch) ? Uint32Array : BigUint64Array;

/** A loaded library. Every call runs on a worker thread, since each may wait for USB. */
export class NativeLibrary implements Library {
  readonly #backend: Backend;
  readonly #functions: Record<string, NativeFunction | null>;
  /** It lives for good, because a call to a freed callback kills the process. */
  readonly #callback: NativeCallback;
  /** The callback names no unit, so it belongs to the one poll that is under way. */
  readonly #polls = new Queue();
  #listener: OverviewReady | undefined;
  /** What the listener threw, which must not unwind through the library. */
  #thrown: { error: unknown } | undefined;
  /** The arguments of calls that are under way. */
  readonly #inFlight = new Set<unknown[]>();

  /** Loads the library, or throws the loader's error. */
  constructor(backend: Backend, path: string) {
    const names = Object.keys(FUNCTIONS) as FunctionName[];
    const symbols = names.map((name): [string, NativeSymbol] => [name, {
      parameters: parametersOf(name).map(({ type }) => type),
      result: resultOf(name),
      nonblocking: true,
    }]);
    this.#functions = backend.open(path, Object.fromEntries(symbols));
    requireSymbols(this.#functions, names);
    pin(backend, path);
    this.#backend = backend;
    const types = CALLBACK.map((entry) => parameter(entry).type);
    this.#callback = backend.callback(types, (...args) => this.#dispatch(args));
  }

  async call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    checkArguments(name, args);
    if (name !== "ps2000_get_streaming_last_values") return await this.#invoke(name, args);
    const [handle, listener] = args as Signatures["ps2000_get_streaming_last_values"];
    return await this.#polls.run(() => this.#poll(handle, listener));
  }

  now(): number {
    return performance.now() / 1000;
  }

  survey(): Promise<UsbSurvey> {
    return surveyUsb(this.#backend, "ps2000");
  }

  async #invoke(name: FunctionName, args: unknown[]): Promise<number> {
    // V8 keeps a small typed array on its moving heap until its buffer is asked for.
    for (const arg of args) if (ArrayBuffer.isView(arg)) void arg.buffer;
    this.#inFlight.add(args);
    try {
      return await this.#functions[name]!(...args);
    } finally {
      this.#inFlight.delete(args);
    }
  }

  async #poll(handle: number, listener: OverviewReady): Promise<number> {
    this.#listener = listener;
    try {
      const args = [handle, this.#callback.pointer];
      const result = await this.#invoke("ps2000_get_streaming_last_values", args);
      if (this.#thrown) throw this.#thrown.error;
      return result;
    } finally {
      this.#listener = undefined;
      this.#thrown = undefined;
    }
  }

  #dispatch([table, ...rest]: (number | bigint)[]): void {
    const [overflow, triggeredAt, triggered, autoStop, count] = rest.map(Number);
    const copy = (index: number) => this.#copy(BigInt(table), index, count);
    try {
      this.#listener?.(copy, overflow, triggeredAt, triggered, autoStop, count);
    } catch (error) {
      this.#thrown ??= { error };
    }
  }

  /** The values behind one of a table's pointers. */
  #copy(table: bigint, index: number, count: number): Int16Array | null {
    if (table === 0n) return null;
    const pointer = new Addresses(1);
    this.#backend.read(table + BigInt(index * pointer.byteLength), pointer);
    const address = BigInt(pointer[0]);
    if (address === 0n) return null;
    const values = new Int16Array(count);
    if (count > 0) this.#backend.read(address, values);
    return values;
  }
}
