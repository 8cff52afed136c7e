/** The back end for Node and Bun. Deno never imports this module. */

import { createRequire } from "node:module";
import process from "node:process";
import { getMessage } from "../internal/errors.ts";
import type { Backend, NativeFunction, NativeSymbol } from "./runtime.ts";
import { type Koffi, type KoffiFunction, loadKoffi } from "../internal/addon.ts";

/** That of the driver, its callbacks and Windows itself. koffi ignores it except on 32-bit x86. */
const CONVENTION = "__stdcall";

const TYPES: Record<string, string> = {
  i16: "int16_t",
  i32: "int32_t",
  u32: "uint32_t",
  u64: "uint64_t",
  f32: "float",
  f64: "double",
  context: "uintptr_t",
  address: "uintptr_t",
};
const koffiType = (type: string) => TYPES[type] ?? "void *";

// A library that is garbage-collected would be unloaded under the driver's threads.
const libraries: unknown[] = [];

function wrap(koffi: Koffi, fn: KoffiFunction, { nonblocking }: NativeSymbol): NativeFunction {
  return (...args) => {
    // koffi may copy an array for the call, but the driver keeps the address.
    const native = args.map((arg) => ArrayBuffer.isView(arg) ? koffi.address(arg) : arg);
    if (!nonblocking) return fn(...native);
    return new Promise((resolve, reject) =>
      fn.async(
        ...native,
        (error: unknown, result: number) => error ? reject(error) : resolve(result),
      )
    );
  };
}

/** Loads koffi, and gives the back end over it. */
export function koffiBackend(): Backend {
  const koffi = loadKoffi(createRequire);
  return {
    open(path, symbols) {
      const library = koffi.load(path, { global: false });
      libraries.push(library);
      return Object.fromEntries(
        Object.entries(symbols).map(([name, symbol]) => {
          try {
            const parameters = symbol.parameters.map(koffiType);
            const fn = library.func(CONVENTION, name, TYPES[symbol.result], parameters);
            return [name, wrap(koffi, fn, symbol)];
          } catch (error) {
            if (/Cannot find function/.test(getMessage(error))) return [name, null];
            throw error;
          }
        }),
      );
    },

    callback(parameters, fn) {
      const prototype = koffi.proto(CONVENTION, null, "void", parameters.map(koffiType));
      const pointer = koffi.register(fn, koffi.pointer(prototype));
      // A registered callback does not hold the event loop, so a timer does.
      let timer: ReturnType<typeof setInterval> | undefined;
      return {
        pointer,
        keepAlive(on) {
          clearInterval(timer);
          timer = on ? setInterval(() => {}, 2 ** 30) : undefined;
        },
      };
    },

    read(address, { buffer, byteOffset, byteLength }) {
      // A view of native memory would save a copy, but Electron allows none.
      new Uint8Array(buffer, byteOffset).set(koffi.decode(address, "uint8_t", byteLength));
    },

    env: (name) => process.env[name],
    mayReadEnv: () => true,
    mayRead: () => true,
  };
}
