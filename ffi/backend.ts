/** The choice among runtimes. */

import process from "node:process";
import type { Backend } from "./runtime.ts";

/** Loads the back end of the running runtime, and no other. */
export async function loadBackend(): Promise<Backend> {
  if (process.versions.deno) return (await import("./deno.ts")).backend;
  return (await import("./koffi.ts")).koffiBackend();
}
