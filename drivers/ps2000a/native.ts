/** The `Driver` interface over a loaded library: keeps callbacks and registered memory alive. */

import { PicoError } from "../../internal/errors.ts";
import { checkArguments, parametersOf } from "../../ffi/arguments.ts";
import {
  type Backend,
  type NativeFunction,
  type NativeSymbol,
  requireSymbols,
} from "../../ffi/runtime.ts";
import { Callbacks, type Subscription } from "../../ffi/callbacks.ts";
import type { Driver, Signatures, UsbSurvey } from "../driver.ts";
import { pin } from "../../ffi/pin.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import {
  type CallbackName,
  type FunctionName,
  FUNCTIONS,
  IMMEDIATE,
  OPTIONAL,
} from "../../ffi/symbols.ts";

/** Stands for the handle in functions that take none. */
const NO_HANDLE = 0;

/** A ps2000a library in this process. It is never unloaded, since its threads may outlive a unit. */
export class NativeDriver implements Driver {
  readonly family = "ps2000a";
  readonly survey: () => Promise<UsbSurvey>;
  /** The path or name by which the library was loaded. */
  readonly path: string;
  readonly #functions: Record<string, NativeFunction | null>;
  readonly #callbacks: Callbacks;
  /** For each handle, the arrays whose addresses the driver may still hold. */
  readonly #held = new Map<number, Map<string, unknown>>();
  /** The arguments of calls that are under way on worker threads. */
  readonly #inFlight = new Set<unknown[]>();
  /** Handles whose last run was a streaming one. */
  readonly #streamed = new Set<number>();

  /** Loads the library, or throws the loader's error. */
  constructor(backend: Backend, path: string, survey: () => Promise<UsbSurvey>) {
    const names = Object.keys(FUNCTIONS) as FunctionName[];
    const symbols = names.map((name): [string, NativeSymbol] => [name, {
      parameters: parametersOf(name).map(({ type }) => type),
      result: "u32",
      nonblocking: !IMMEDIATE.includes(name),
    }]);
    this.#functions = backend.open(path, Object.fromEntries(symbols));
    requireSymbols(this.#functions, names.filter((name) => !OPTIONAL.includes(name)));
    pin(backend, path);
    this.path = path;
    this.survey = survey;
    this.#callbacks = new Callbacks(backend);
  }

  async call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    checkArguments(name, args);
    const fn = this.#functions[name];
    if (!fn) {
      throw new PicoError(
        "UNSUPPORTED",
        `The driver at ${this.path} has no ${name}. Install a newer PicoSDK.`,
        { functionName: name },
      );
    }
    const parameters = parametersOf(name);
    const handle = parameters[0].type === "i16" ? args[0] as number : NO_HANDLE;
    const native: unknown[] = [...args];
    // V8 keeps a small typed array on its moving heap until its buffer is asked for.
    for (const arg of native) if (ArrayBuffer.isView(arg)) void arg.buffer;

    // A function that takes a callback ends with it and its context.
    let subscription: Subscription | undefined;
    if (parameters.at(-1)!.type === "context") {
      const [callback, context] = native.splice(-2) as [Subscription["fn"] | null, unknown];
      const declared = parameters.at(-2)!.type as CallbackName;
      const type = declared === "DataReady" && this.#streamed.has(handle)
        ? "StreamingReady"
        : declared;
      if (callback) {
        const waiting = declared !== "StreamingReady";
        subscription = this.#callbacks.add({ handle, type, fn: callback, context, waiting });
      }
      native.push(
        subscription ? this.#callbacks.pointer(type) : null,
        BigInt(subscription?.token ?? 0),
      );
    }

    let status: number | undefined;
    this.#inFlight.add(native);
    try {
      status = await fn(...native);
      if (status === PICO_STATUS.PICO_OK) this.#hold(name, handle, args);
      return status;
    } finally {
      this.#inFlight.delete(native);
      this.#retire(name, handle, status === PICO_STATUS.PICO_OK, subscription);
    }
  }

  now(): number {
    return performance.now() / 1000;
  }

  /** Keeps each array until a later call replaces it in the driver, or the unit is closed. */
  #hold(name: FunctionName, handle: number, args: readonly unknown[]): void {
    if (name === "ps2000aCloseUnit") return void this.#held.delete(handle);
    const held = this.#held.get(handle) ?? new Map<string, unknown>();
    this.#held.set(handle, held);
    const slot = name.includes("DataBuffer")
      ? `${name.includes("Unscaled")}/${args[1]}/${args.at(-2)}/${args.at(-1)}`
      : name;
    parametersOf(name).forEach(({ type }, index) => {
      if (!type.endsWith("*")) return;
      if (args[index]) held.set(`${slot}/${index}`, args[index]);
      else held.delete(`${slot}/${index}`);
    });
  }

  /** Drops the callbacks that this call has made obsolete. */
  #retire(name: FunctionName, handle: number, ok: boolean, added: Subscription | undefined): void {
    if (ok && name === "ps2000aRunStreaming") this.#streamed.add(handle);
    if (ok && name === "ps2000aRunBlock") this.#streamed.delete(handle);
    // Even a failed Stop or CloseUnit ends the wait: an unplugged unit will never call back.
    const ends = name === "ps2000aStop" || name === "ps2000aCloseUnit" ||
      (ok && (name === "ps2000aRunBlock" || name === "ps2000aRunStreaming"));
    if (ends) this.#callbacks.remove((entry) => entry.handle === handle && entry !== added);
    else if (added && !ok && added.waiting) this.#callbacks.remove((entry) => entry === added);
    else if (added) {
      this.#callbacks.remove((entry) =>
        entry.handle === handle && entry.type === added.type && entry !== added && !entry.waiting
      );
    }
  }
}
