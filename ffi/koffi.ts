/** The FFI back end for Node and Bun, over the koffi package. Deno never imports this module. */

import { createRequire } from "node:module";
import process from "node:process";
import { type Koffi, type KoffiFunction, loadKoffi } from "../internal/addon.ts";
import { getMessage } from "../internal/errors.ts";
import type { Backend, NativeFunction, NativeSymbol } from "./backend_types.ts";

type KoffiLibrary = ReturnType<Koffi["load"]>;

/** Used by the driver, its callbacks and Windows itself. koffi ignores it except on 32-bit x86. */
const CALLING_CONVENTION = "__stdcall";

/** The period of a timer that exists only to keep the event loop alive: about 12 days. */
const KEEP_ALIVE_MS = 2 ** 30;

const SCALAR_TYPES: Record<string, string> = {
  i16: "int16_t",
  i32: "int32_t",
  u32: "uint32_t",
  u64: "uint64_t",
  f32: "float",
  f64: "double",
  context: "uintptr_t",
  address: "uintptr_t",
};

/** Every opened library. One that is garbage-collected would be unloaded while its threads run. */
const libraries: KoffiLibrary[] = [];

/** Converts a type of the symbol tables to koffi's name for it. */
function toKoffiType(type: string): string {
  return SCALAR_TYPES[type] ?? "void *";
}

function findFunction(
  library: KoffiLibrary,
  name: string,
  { result, parameters }: NativeSymbol,
): KoffiFunction | undefined {
  try {
    return library.func(CALLING_CONVENTION, name, toKoffiType(result), parameters.map(toKoffiType));
  } catch (error) {
    // koffi's errors have no codes.
    if (/Cannot find function/.test(getMessage(error))) return undefined;
    throw error;
  }
}

function callOnWorkerThread(fn: KoffiFunction, args: unknown[]): Promise<number> {
  return new Promise((resolve, reject) => {
    fn.async(...args, (error: unknown, result: number) => error ? reject(error) : resolve(result));
  });
}

function wrapFunction(koffi: Koffi, fn: KoffiFunction, nonblocking: boolean): NativeFunction {
  return (...args) => {
    // koffi may pass a temporary copy of an array, but the driver keeps the address it is given.
    const nativeArgs = args.map((arg) => ArrayBuffer.isView(arg) ? koffi.address(arg) : arg);
    return nonblocking ? callOnWorkerThread(fn, nativeArgs) : fn(...nativeArgs);
  };
}

/** Loads koffi, and creates the back end. */
export function createKoffiBackend(): Backend {
  const koffi = loadKoffi(createRequire);
  return {
    open(path, symbols) {
      const library = koffi.load(path, { global: false });
      libraries.push(library);
      const entries = Object.entries(symbols).map(([name, symbol]) => {
        const fn = findFunction(library, name, symbol);
        return [name, fn ? wrapFunction(koffi, fn, symbol.nonblocking) : null];
      });
      return Object.fromEntries(entries);
    },

    callback(parameters, fn) {
      const prototype = koffi.proto(CALLING_CONVENTION, null, "void", parameters.map(toKoffiType));
      const pointer = koffi.register(fn, koffi.pointer(prototype));
      // A registered callback does not keep the event loop alive, so a timer does.
      let timer: ReturnType<typeof setInterval> | undefined;
      return {
        pointer,
        keepAlive(on) {
          clearInterval(timer);
          timer = on ? setInterval(() => {}, KEEP_ALIVE_MS) : undefined;
        },
      };
    },

    read(address, { buffer, byteOffset, byteLength }) {
      // A view of native memory would save a copy, but Electron forbids such views.
      new Uint8Array(buffer, byteOffset).set(koffi.decode(address, "uint8_t", byteLength));
    },

    env: (name) => process.env[name],
    mayReadEnv: () => true,
    mayRead: () => true,
  };
}
