/** The Deno back end: the only shipped code that touches the `Deno` global. */

import { PicoError } from "../internal/errors.ts";
import type { Backend, NativeFunction } from "./runtime.ts";

// Declared here so that the npm build compiles without Deno's types.
declare const Deno: {
  dlopen(
    path: string,
    symbols: Record<string, unknown>,
  ): { symbols: Record<string, NativeFunction | null> };
  UnsafeCallback: new (
    definition: { parameters: string[]; result: "void" },
    fn: (...args: (number | bigint)[]) => void,
  ) => { pointer: unknown; ref(): number; unref(): number };
  UnsafePointer: { create(address: bigint): unknown };
  UnsafePointerView: { copyInto(pointer: unknown, into: ArrayBufferView): void };
  permissions: { querySync(descriptor: Record<string, string>): { state: string } };
  env: { get(name: string): string | undefined };
};

function denoType(type: string): string {
  if (type.endsWith("*")) return "buffer";
  if (type.endsWith("Ready") || type === "callback") return "function";
  return type === "context" || type === "address" ? "usize" : type;
}

function granted(descriptor: Record<string, string>): boolean {
  return Deno.permissions.querySync(descriptor).state === "granted";
}

function explained(cause: unknown): unknown {
  if (!(cause instanceof Error) || cause.name !== "NotCapable") return cause;
  return new PicoError(
    "PERMISSION_DENIED",
    "Deno may not load the PicoScope driver. Run again with --allow-ffi, without a list of paths.",
    { cause },
  );
}

// A library that is garbage-collected must not be unloaded under the driver's threads.
const libraries: unknown[] = [];

/** `Deno.dlopen` and `Deno.UnsafeCallback`. */
export const backend: Backend = {
  open(path, symbols) {
    const load = (definitions: [string, unknown][]) => {
      const library = Deno.dlopen(path, Object.fromEntries(definitions));
      libraries.push(library);
      return library.symbols;
    };
    try {
      // Deno gives a function for a missing symbol that is nonblocking, so a plain one asks first.
      const probe = { parameters: [], result: "void", optional: true };
      const present = load(Object.keys(symbols).map((name) => [name, probe]));
      const definitions = Object.entries(symbols).filter(([name]) => present[name]).map((
        [name, symbol],
      ): [string, unknown] => [name, { ...symbol, parameters: symbol.parameters.map(denoType) }]);
      return { ...present, ...load(definitions) };
    } catch (cause) {
      throw explained(cause);
    }
  },

  callback(parameters, fn) {
    const definition = { parameters: parameters.map(denoType), result: "void" } as const;
    let callback: InstanceType<typeof Deno.UnsafeCallback>;
    try {
      callback = new Deno.UnsafeCallback(definition, fn);
    } catch (cause) {
      throw explained(cause);
    }
    let held = false;
    return {
      pointer: callback.pointer,
      keepAlive(on) {
        if (on && !held) callback.ref();
        if (!on && held) callback.unref();
        held = on;
      },
    };
  },

  read(address, into) {
    Deno.UnsafePointerView.copyInto(Deno.UnsafePointer.create(address), into);
  },

  env: (variable) => granted({ name: "env", variable }) ? Deno.env.get(variable) : undefined,
  mayReadEnv: (variable) => granted({ name: "env", variable }),
  mayRead: (path) => granted({ name: "read", path }),
};
