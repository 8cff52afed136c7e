/** The part of the `Deno` global that this folder uses, typed so that it compiles for Node too. */

/** Permission queries, reading a file, and enough FFI to call `madvise`. */
export interface DenoApi {
  build: { os: string };
  permissions: { querySync(permission: { name: "ffi" | "read" }): { state: string } };
  readTextFileSync(path: string): string;
  UnsafePointer: { of(view: ArrayBufferView): unknown; value(pointer: unknown): bigint };
  dlopen(path: string, symbols: object): {
    symbols: { madvise(address: bigint, bytes: bigint, advice: number): number };
    close(): void;
  };
}

/** Returns the `Deno` global, or undefined on another runtime, even one with a shim of it. */
export function getDeno(): DenoApi | undefined {
  const { Deno: deno } = globalThis as unknown as { Deno?: DenoApi };
  return typeof deno?.dlopen === "function" ? deno : undefined;
}
