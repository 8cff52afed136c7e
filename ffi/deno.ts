/** The FFI back end for Deno, over `Deno.dlopen` and `Deno.UnsafeCallback`. */

import { createError } from "../internal/errors.ts";
import type { Backend, NativeFunctions } from "./backend_types.ts";

// Declared here so that the npm build compiles without Deno's types.
declare const Deno: {
  dlopen(path: string, symbols: Record<string, unknown>): { symbols: NativeFunctions };
  UnsafeCallback: new (
    definition: { parameters: string[]; result: "void" },
    fn: (...args: (number | bigint)[]) => void,
  ) => { pointer: unknown; ref(): number; unref(): number };
  UnsafePointer: { create(address: bigint): unknown };
  UnsafePointerView: { copyInto(pointer: unknown, into: ArrayBufferView): void };
  permissions: { querySync(descriptor: Record<string, string>): { state: string } };
  env: { get(name: string): string | undefined };
};

/** A declaration that only tests whether a library exports a symbol. */
const PROBE = { parameters: [], result: "void", optional: true };

/** Every opened library. One that is garbage-collected would be unloaded while its threads run. */
const libraries: unknown[] = [];

/** Converts a type of the symbol tables to Deno's name for it. */
function toDenoType(type: string): string {
  if (type.endsWith("*")) return "buffer";
  if (type.endsWith("Ready") || type === "callback") return "function";
  if (type === "context" || type === "address") return "usize";
  return type;
}

function isGranted(permission: Record<string, string>): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

/** Runs an FFI operation, and turns a missing permission into a `PERMISSION_DENIED` error. */
function withPermissionError<T>(operation: () => T): T {
  try {
    return operation();
  } catch (cause) {
    if (!(cause instanceof Error && cause.name === "NotCapable")) throw cause;
    throw createError("PERMISSION_DENIED", "Deno may not load the PicoScope driver.", {
      remedy: "Run again with --allow-ffi, without a list of paths.",
      cause,
    });
  }
}

function openSymbols(path: string, definitions: Record<string, unknown>): NativeFunctions {
  const library = withPermissionError(() => Deno.dlopen(path, definitions));
  libraries.push(library);
  return library.symbols;
}

/** The back end. */
export const denoBackend: Backend = {
  open(path, symbols) {
    // Deno returns a function even for a missing symbol if that is declared nonblocking, so
    // blocking declarations find out first which symbols exist.
    const probes = Object.fromEntries(Object.keys(symbols).map((name) => [name, PROBE]));
    const probed = openSymbols(path, probes);
    const definitions: Record<string, unknown> = {};
    for (const [name, symbol] of Object.entries(symbols)) {
      if (!probed[name]) continue;
      definitions[name] = { ...symbol, parameters: symbol.parameters.map(toDenoType) };
    }
    return { ...probed, ...openSymbols(path, definitions) };
  },

  callback(parameters, fn) {
    const definition = { parameters: parameters.map(toDenoType), result: "void" } as const;
    const callback = withPermissionError(() => new Deno.UnsafeCallback(definition, fn));
    let isReferenced = false;
    return {
      pointer: callback.pointer,
      keepAlive(on) {
        if (on && !isReferenced) callback.ref();
        if (!on && isReferenced) callback.unref();
        isReferenced = on;
      },
    };
  },

  read(address, into) {
    Deno.UnsafePointerView.copyInto(Deno.UnsafePointer.create(address), into);
  },

  env: (variable) => isGranted({ name: "env", variable }) ? Deno.env.get(variable) : undefined,
  mayReadEnv: (variable) => isGranted({ name: "env", variable }),
  mayRead: (path) => isGranted({ name: "read", path }),
};
