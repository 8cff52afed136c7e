/** Chooses the FFI back end for the runtime: Deno's own FFI, or koffi on Node and Bun. */

import process from "node:process";
import type { Backend } from "./backend_types.ts";

/** Loads the back end of this runtime. The other one is never imported. */
export async function loadBackend(): Promise<Backend> {
  if (process.versions.deno) return (await import("./deno.ts")).denoBackend;
  return (await import("./koffi.ts")).createKoffiBackend();
}
