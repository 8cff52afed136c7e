/** Keeps a library loaded until the process is gone. */

import { Buffer } from "node:buffer";
import process from "node:process";
import type { Backend } from "./runtime.ts";

const RTLD_LAZY = 1;

/**
 * Deno and koffi unload their libraries as a script ends, which crashes any thread that is still in
 * the driver. One more load, which they know nothing of, keeps the library in place.
 */
export function pin(backend: Backend, path: string): void {
  const load = (system: string, name: string, ...args: unknown[]) => {
    const parameters = ["char*", "i32"].slice(0, args.length);
    const symbol = { parameters, result: "u32", nonblocking: false } as const;
    backend.open(system, { [name]: symbol })[name]?.(...args);
  };
  try {
    if (process.platform === "win32") {
      load("kernel32.dll", "LoadLibraryW", Buffer.from(`${path}\0`, "utf16le"));
    } else {
      const system = process.platform === "darwin" ? "/usr/lib/libSystem.B.dylib" : "libdl.so.2";
      load(system, "dlopen", Buffer.from(`${path}\0`), RTLD_LAZY);
    }
  } catch {
    // A system with another loader loses only this safeguard.
  }
}
