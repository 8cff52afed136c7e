/** What a runtime must offer for the driver to be bound. */

/** A C function, in the symbol table's types. */
export interface NativeSymbol {
  readonly parameters: readonly string[];
  readonly result: "u32" | "i16" | "i32" | "u64";
  /** Run it on a worker thread, and return a promise. */
  readonly nonblocking: boolean;
}

/** A bound C function. */
export type NativeFunction = (...args: unknown[]) => number | Promise<number>;

/** A JavaScript function that C may call from any thread. It is never freed. */
export interface NativeCallback {
  readonly pointer: unknown;
  /** Whether waiting for this callback keeps the process alive. */
  keepAlive(on: boolean): void;
}

/** A runtime's foreign function interface. */
export interface Backend {
  /** Loads a library for good. A function that it lacks is `null`. */
  open(path: string, symbols: Record<string, NativeSymbol>): Record<string, NativeFunction | null>;
  callback(
    parameters: readonly string[],
    fn: (...args: (number | bigint)[]) => void,
  ): NativeCallback;
  /** Fills an array from native memory. */
  read(address: bigint, into: ArrayBufferView): void;
  /** An environment variable, if it is set and may be read without a prompt. */
  env(name: string): string | undefined;
  /** Whether an environment variable may be read without a prompt. */
  mayReadEnv(name: string): boolean;
  /** Whether `path` may be read without a prompt. */
  mayRead(path: string): boolean;
}

/** A library loaded, but lacks functions. */
export class MissingSymbols extends Error {}

/** Throws unless a library that has been opened has each of these functions. */
export function requireSymbols(
  functions: Record<string, NativeFunction | null>,
  names: readonly string[],
): void {
  const missing = names.filter((name) => !functions[name]);
  if (missing.length === 0) return;
  const others = missing.length > 1 ? ` and ${missing.length - 1} more functions` : "";
  throw new MissingSymbols(
    `it lacks ${
      missing[0]
    }${others}, so it is too old, or neither the ps2000a nor the ps2000 driver`,
  );
}
