/** The `Library` over the vendor's ps2000 library. */

import process from "node:process";
import type {
  Backend,
  NativeCallback,
  NativeFunctions,
  NativeSymbol,
} from "../../ffi/backend_types.ts";
import { callNative, openLibrary } from "../../ffi/library.ts";
import { checkArguments } from "../../ffi/ps2000/arguments.ts";
import {
  CALLBACK,
  FUNCTIONS,
  getResultType,
  type Ps2000FunctionName,
} from "../../ffi/ps2000/symbols.ts";
import { getParameterTypes } from "../../ffi/signature.ts";
import { Queue } from "../../internal/queue.ts";
import type { UsbSurvey } from "../driver.ts";
import { detectScopes } from "../loading/usb.ts";
import type { Library, OverviewReady, Ps2000Signatures } from "./library.ts";

const POLL_FUNCTION = "ps2000_get_streaming_last_values";

/** The typed array whose elements have the size of a pointer. */
const PointerArray = ["ia32", "arm"].includes(process.arch) ? Uint32Array : BigUint64Array;

/** A streaming poll that is in progress. */
interface ActivePoll {
  readonly listener: OverviewReady;
  /** What the listener threw. An exception must not unwind through the library. */
  readonly errors: unknown[];
}

function declareSymbols(): Record<string, NativeSymbol> {
  const symbols: Record<string, NativeSymbol> = {};
  for (const name of Object.keys(FUNCTIONS) as Ps2000FunctionName[]) {
    symbols[name] = {
      parameters: getParameterTypes(FUNCTIONS[name]),
      result: getResultType(name),
      // Any function may wait for USB.
      nonblocking: true,
    };
  }
  return symbols;
}

/** A loaded ps2000 library. */
export class NativeLibrary implements Library {
  readonly #backend: Backend;
  readonly #functions: NativeFunctions;
  /** Never freed, because a call to a freed callback kills the process. */
  readonly #callback: NativeCallback;
  /** The callback is given no handle, so only one poll may be in progress. */
  readonly #pollQueue = new Queue();
  #activePoll: ActivePoll | undefined;

  /** Loads the library. Throws the system loader's error, or a `MissingSymbolsError`. */
  constructor(backend: Backend, path: string) {
    this.#backend = backend;
    this.#functions = openLibrary(backend, path, declareSymbols());
    const callbackTypes = getParameterTypes(CALLBACK);
    this.#callback = backend.callback(callbackTypes, (...args) => this.#onCallback(args));
  }

  async call<N extends Ps2000FunctionName>(name: N, ...args: Ps2000Signatures[N]): Promise<number> {
    checkArguments(name, args);
    if (name !== POLL_FUNCTION) return await callNative(this.#functions[name]!, args);
    const [handle, listener] = args as Ps2000Signatures[typeof POLL_FUNCTION];
    return await this.#pollQueue.run(() => this.#poll(handle, listener));
  }

  now(): number {
    return performance.now() / 1000;
  }

  survey(): Promise<UsbSurvey> {
    return detectScopes(this.#backend, "ps2000");
  }

  async #poll(handle: number, listener: OverviewReady): Promise<number> {
    const poll: ActivePoll = { listener, errors: [] };
    this.#activePoll = poll;
    try {
      const args = [handle, this.#callback.pointer];
      const result = await callNative(this.#functions[POLL_FUNCTION]!, args);
      if (poll.errors.length > 0) throw poll.errors[0];
      return result;
    } finally {
      this.#activePoll = undefined;
    }
  }

  #onCallback([bufferTable, ...scalars]: (number | bigint)[]): void {
    const poll = this.#activePoll;
    if (!poll) return;
    const [overflow, triggeredAt, triggered, autoStop, count] = scalars.map(Number);
    const copyBuffer = (index: number) => this.#copyBuffer(BigInt(bufferTable), index, count);
    try {
      poll.listener(copyBuffer, overflow, triggeredAt, triggered, autoStop, count);
    } catch (error) {
      poll.errors.push(error);
    }
  }

  /** Copies `count` samples from `table[index]`, where `table` is an `int16_t **`. */
  #copyBuffer(table: bigint, index: number, count: number): Int16Array | null {
    if (table === 0n) return null;
    const pointer = new PointerArray(1);
    this.#backend.read(table + BigInt(index * pointer.byteLength), pointer);
    const address = BigInt(pointer[0]);
    if (address === 0n) return null;
    const samples = new Int16Array(count);
    if (count > 0) this.#backend.read(address, samples);
    return samples;
  }
}
