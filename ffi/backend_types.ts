/** The interface of a back end: the part of a runtime's FFI that this package needs. */

/** The declaration of a C function. */
export interface NativeSymbol {
  /** The type of each parameter, as written in the symbol tables. */
  readonly parameters: readonly string[];
  readonly result: "u32" | "i16" | "i32" | "u64";
  /** Whether the function runs on a worker thread and returns a promise. */
  readonly nonblocking: boolean;
}

/** A C function that JavaScript can call. */
export type NativeFunction = (...args: unknown[]) => number | Promise<number>;

/** A library's functions by name. A function that the library does not export is `null`. */
export type NativeFunctions = Record<string, NativeFunction | null>;

/** A JavaScript function that C may call from any thread. It is never freed. */
export interface NativeCallback {
  /** The function pointer to pass to C. */
  readonly pointer: unknown;
  /** Sets whether the process stays alive to wait for this callback. */
  keepAlive(on: boolean): void;
}

/** A runtime's foreign function interface, and its view of the process's permissions. */
export interface Backend {
  /** Loads a library, which is never closed. Throws the system loader's error. */
  open(path: string, symbols: Record<string, NativeSymbol>): NativeFunctions;
  /** Makes `fn` callable from C as a function that returns void. */
  callback(
    parameters: readonly string[],
    fn: (...args: (number | bigint)[]) => void,
  ): NativeCallback;
  /** Fills an array from native memory. */
  read(address: bigint, into: ArrayBufferView): void;
  /** Returns an environment variable, if it is set and may be read without a prompt. */
  env(name: string): string | undefined;
  /** Returns whether an environment variable may be read without a prompt. */
  mayReadEnv(name: string): boolean;
  /** Returns whether `path` may be read without a prompt. */
  mayRead(path: string): boolean;
}
