/**
 * The `Driver` over the vendor's ps2000a library. Calls pass straight through. The work here is to
 * keep alive whatever the library may use after a call returns: arrays and callbacks.
 */

import { checkArguments, getParameters } from "../../ffi/ps2000a/arguments.ts";
import type { Backend, NativeFunctions, NativeSymbol } from "../../ffi/backend_types.ts";
import { callNative, openLibrary } from "../../ffi/library.ts";
import { getParameterTypes } from "../../ffi/signature.ts";
import { PICO_STATUS } from "../../ffi/ps2000a/status.ts";
import {
  type CallbackName,
  type FunctionName,
  FUNCTIONS,
  OPTIONAL_FUNCTIONS,
  SYNCHRONOUS_FUNCTIONS,
  takesHandle,
} from "../../ffi/ps2000a/symbols.ts";
import { unsupported } from "../../internal/errors.ts";
import type { Driver, Signatures, UsbSurvey } from "../driver.ts";
import { CallbackRouter, type Subscription } from "./callbacks.ts";

/** Stands for the handle in functions that take none. */
const NO_HANDLE = 0;

function declareSymbols(): Record<string, NativeSymbol> {
  const symbols: Record<string, NativeSymbol> = {};
  for (const name of Object.keys(FUNCTIONS) as FunctionName[]) {
    symbols[name] = {
      parameters: getParameterTypes(FUNCTIONS[name]),
      result: "u32",
      nonblocking: !SYNCHRONOUS_FUNCTIONS.includes(name),
    };
  }
  return symbols;
}

/**
 * Identifies the place where the library stores a call's pointers. It has one set of data buffers
 * for each channel, segment and downsampling mode, and one set for each other function.
 */
function getPointerSlot(name: FunctionName, args: readonly unknown[]): string {
  if (!name.includes("DataBuffer")) return name;
  const kind = name.includes("Unscaled") ? "unscaled" : "scaled";
  const channel = args[1];
  const segment = args.at(-2);
  const mode = args.at(-1);
  return `${kind}/${channel}/${segment}/${mode}`;
}

/** A loaded ps2000a library. It is never unloaded, because its threads may outlive a unit. */
export class NativeDriver implements Driver {
  readonly family = "ps2000a";
  readonly survey: () => Promise<UsbSurvey>;
  /** The path or name by which the library was loaded. */
  readonly path: string;
  readonly #functions: NativeFunctions;
  readonly #callbacks: CallbackRouter;
  /** For each handle, the arrays whose addresses the library may still hold. */
  readonly #retainedArrays = new Map<number, Map<string, unknown>>();
  /** The handles whose last run was a stream. */
  readonly #streamingHandles = new Set<number>();

  /** Loads the library. Throws the system loader's error, or a `MissingSymbolsError`. */
  constructor(backend: Backend, path: string, survey: () => Promise<UsbSurvey>) {
    this.#functions = openLibrary(backend, path, declareSymbols(), OPTIONAL_FUNCTIONS);
    this.#callbacks = new CallbackRouter(backend);
    this.path = path;
    this.survey = survey;
  }

  async call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    checkArguments(name, args);
    const nativeFunction = this.#functions[name];
    if (!nativeFunction) {
      throw unsupported(`The driver at ${this.path} has no ${name}.`, {
        remedy: "Install a newer PicoSDK.",
        functionName: name,
      });
    }
    const handle = takesHandle(name) ? args[0] as number : NO_HANDLE;
    const { nativeArgs, subscription } = this.#routeCallback(name, handle, args);
    let succeeded = false;
    try {
      const status = await callNative(nativeFunction, nativeArgs);
      succeeded = status === PICO_STATUS.PICO_OK;
      if (succeeded) this.#retainArrays(name, handle, args);
      if (succeeded && name === "ps2000aRunStreaming") this.#streamingHandles.add(handle);
      if (succeeded && name === "ps2000aRunBlock") this.#streamingHandles.delete(handle);
      return status;
    } finally {
      this.#dropObsoleteCallbacks(name, handle, succeeded, subscription);
    }
  }

  now(): number {
    return performance.now() / 1000;
  }

  /** Replaces a call's callback and context, if it has them, with a native pointer and a token. */
  #routeCallback(
    name: FunctionName,
    handle: number,
    args: readonly unknown[],
  ): { nativeArgs: readonly unknown[]; subscription?: Subscription } {
    // A callback and its context are always the last two parameters.
    const parameters = getParameters(name);
    if (parameters.at(-1)!.type !== "context") return { nativeArgs: args };
    const leadingArgs = args.slice(0, -2);
    const callback = args.at(-2) as Subscription["callback"] | null;
    if (!callback) return { nativeArgs: [...leadingArgs, null, 0n] };

    const declaredType = parameters.at(-2)!.type as CallbackName;
    // After a stream, `ps2000aGetValuesAsync` calls back with the streaming signature.
    const readsStream = declaredType === "DataReady" && this.#streamingHandles.has(handle);
    const type = readsStream ? "StreamingReady" : declaredType;
    const subscription = this.#callbacks.subscribe({
      handle,
      type,
      callback,
      context: args.at(-1),
      // A streaming poll that finds no samples need not call back.
      isPending: declaredType !== "StreamingReady",
    });
    const pointer = this.#callbacks.getPointer(type);
    return { nativeArgs: [...leadingArgs, pointer, BigInt(subscription.token)], subscription };
  }

  /** Keeps each array until a later call replaces it in the library, or the unit is closed. */
  #retainArrays(name: FunctionName, handle: number, args: readonly unknown[]): void {
    if (name === "ps2000aCloseUnit") {
      this.#retainedArrays.delete(handle);
      return;
    }
    const retained = this.#retainedArrays.get(handle) ?? new Map<string, unknown>();
    this.#retainedArrays.set(handle, retained);
    const slot = getPointerSlot(name, args);
    getParameters(name).forEach(({ type }, index) => {
      if (!type.endsWith("*")) return;
      const key = `${slot}/${index}`;
      if (args[index]) retained.set(key, args[index]);
      else retained.delete(key);
    });
  }

  /** Unsubscribes the callbacks that a finished call has made obsolete. `added` is its own. */
  #dropObsoleteCallbacks(
    name: FunctionName,
    handle: number,
    succeeded: boolean,
    added: Subscription | undefined,
  ): void {
    const isEarlier = (other: Subscription) => other.handle === handle && other !== added;
    // Even a failed Stop or CloseUnit ends the wait: an unplugged unit will never call back.
    const endsRun = name === "ps2000aStop" || name === "ps2000aCloseUnit";
    const startsRun = succeeded && (name === "ps2000aRunBlock" || name === "ps2000aRunStreaming");
    if (endsRun || startsRun) {
      this.#callbacks.unsubscribe(isEarlier);
    } else if (added?.isPending && !succeeded) {
      this.#callbacks.unsubscribe((other) => other === added);
    } else if (added) {
      this.#callbacks.unsubscribe((other) =>
        isEarlier(other) && other.type === added.type && !other.isPending
      );
    }
  }
}
