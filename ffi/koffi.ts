/** The back end for Node and Bun. Deno never imports this module. */

import { createRequire } from "node:module";
import process from "node:process";
import { messageOf, PicoError } from "../errors.ts";
import type { Backend, NativeFunction, NativeSymbol } from "./backend.ts";

type KoffiFunction = ((...args: unknown[]) => number) & { async(...args: unknown[]): void };

/** The part of koffi that is used. It is required, not imported, to stay out of Deno's graph. */
interface Koffi {
  load(
    path: string,
    options: { global: boolean },
  ): { func(name: string, result: string, parameters: string[]): KoffiFunction };
  proto(result: string, parameters: string[]): unknown;
  pointer(type: unknown): unknown;
  register(fn: (...args: (number | bigint)[]) => void, type: unknown): unknown;
  address(array: ArrayBufferView): bigint;
}

const TYPES: Record<string, string> = {
  i16: "int16_t",
  i32: "int32_t",
  u32: "uint32_t",
  u64: "uint64_t",
  f32: "float",
  f64: "double",
  context: "uintptr_t",
};
const koffiType = (type: string) => TYPES[type] ?? "void *";

// A library that is garbage-collected would be unloaded under the driver's threads.
const libraries: unknown[] = [];

function loadKoffi(): Koffi {
  try {
    return createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw new PicoError(
      "DRIVER_UNUSABLE",
      `Node and Bun reach the driver through koffi, which did not load: ${
        messageOf(cause).split("\n")[0]
      }. ` +
        "Run `npm install koffi`.",
      { cause },
    );
  }
}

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
  const koffi = loadKoffi();
  return {
    open(path, symbols) {
      const library = koffi.load(path, { global: false });
      libraries.push(library);
      return Object.fromEntries(
        Object.entries(symbols).map(([name, symbol]) => {
          try {
            return [
              name,
              wrap(
                koffi,
                library.func(name, TYPES[symbol.result], symbol.parameters.map(koffiType)),
                symbol,
              ),
            ];
          } catch (error) {
            if (/Cannot find function/.test(messageOf(error))) return [name, null];
            throw error;
          }
        }),
      );
    },

    callback(parameters, fn) {
      const pointer = koffi.register(
        fn,
        koffi.pointer(koffi.proto("void", parameters.map(koffiType))),
      );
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

    env: (name) => process.env[name],
    mayRead: () => true,
  };
}
