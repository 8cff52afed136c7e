/** Opens a driver library, and calls its functions without letting their arguments move. */

import type { Backend, NativeFunction, NativeFunctions, NativeSymbol } from "./backend_types.ts";
import { pinLibrary } from "./pin.ts";

/** Thrown when a library loads, but does not export every required function. */
export class MissingSymbolsError extends Error {
  /** The names of the functions that it lacks. */
  readonly symbols: readonly string[];

  constructor(symbols: readonly string[]) {
    super(`The library lacks ${symbols.join(", ")}.`);
    this.symbols = symbols;
  }
}

/**
 * Loads a library for the life of the process. Throws the system loader's error, or a
 * {@linkcode MissingSymbolsError} if a function is missing that is not `optional`.
 */
export function openLibrary(
  backend: Backend,
  path: string,
  symbols: Record<string, NativeSymbol>,
  optional: readonly string[] = [],
): NativeFunctions {
  const functions = backend.open(path, symbols);
  const required = Object.keys(symbols).filter((name) => !optional.includes(name));
  const missing = required.filter((name) => !functions[name]);
  if (missing.length > 0) throw new MissingSymbolsError(missing);
  pinLibrary(backend, path);
  return functions;
}

/** The arguments of calls in progress on worker threads, kept from the garbage collector. */
const pendingArguments = new Set<readonly unknown[]>();

/** Calls a C function. Its arrays stay alive, at fixed addresses, until it returns. */
export async function callNative(fn: NativeFunction, args: readonly unknown[]): Promise<number> {
  for (const arg of args) {
    // V8 keeps a small typed array on its moving heap until `buffer` is first read.
    if (ArrayBuffer.isView(arg)) void arg.buffer;
  }
  pendingArguments.add(args);
  try {
    return await fn(...args);
  } finally {
    pendingArguments.delete(args);
  }
}
