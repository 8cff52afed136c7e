/** Keeps a library loaded until the process exits. */

import { Buffer } from "node:buffer";
import process from "node:process";
import type { Backend } from "./backend_types.ts";

const RTLD_LAZY = 1;

function loadAgainOnWindows(backend: Backend, path: string): void {
  const { LoadLibraryW } = backend.open("kernel32.dll", {
    LoadLibraryW: { parameters: ["char*"], result: "u32", nonblocking: false },
  });
  LoadLibraryW?.(Buffer.from(`${path}\0`, "utf16le"));
}

function loadAgainOnUnix(backend: Backend, path: string): void {
  const loader = process.platform === "darwin" ? "/usr/lib/libSystem.B.dylib" : "libdl.so.2";
  const { dlopen } = backend.open(loader, {
    dlopen: { parameters: ["char*", "i32"], result: "u32", nonblocking: false },
  });
  dlopen?.(Buffer.from(`${path}\0`), RTLD_LAZY);
}

/**
 * Adds a reference to a library that the runtime does not know of. Deno and koffi unload their
 * libraries when a script ends, which would crash any driver thread that is still running.
 */
export function pinLibrary(backend: Backend, path: string): void {
  try {
    if (process.platform === "win32") loadAgainOnWindows(backend, path);
    else loadAgainOnUnix(backend, path);
  } catch {
    // On a system with another loader, the library still works without this safeguard.
  }
}
