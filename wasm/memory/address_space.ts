/**
 * Reads the limit that `ulimit -v` puts on the address space. Threads and WebAssembly memories
 * reserve far more addresses than they use, and V8 aborts the process if a new thread or the
 * JavaScript heap finds none. That cannot be caught, so the limit has to be known beforehand.
 */

import { hostProcess } from "../../internal/host.ts";
import { getDeno } from "./deno.ts";

/** Returns the bytes of address space that remain, or Infinity if no limit is known. */
export function readFreeAddressSpace(): number {
  try {
    // Deno would prompt for a permission that has not been granted.
    const deno = getDeno();
    if (deno && deno.permissions.querySync({ name: "read" }).state !== "granted") return Infinity;
    if (hostProcess().platform !== "linux") return Infinity;
    const readText = (path: string) =>
      deno?.readTextFileSync(path) ??
        hostProcess().getBuiltinModule("node:fs").readFileSync(path, "utf8");
    const limitBytes = /^Max address space +(\d+)/m.exec(readText("/proc/self/limits"));
    if (!limitBytes) return Infinity;
    const usedKibibytes = /^VmSize:\s+(\d+)/m.exec(readText("/proc/self/status"));
    return Math.max(0, Number(limitBytes[1]) - 1024 * Number(usedKibibytes?.[1] ?? 0));
  } catch {
    // A browser has no `process`, and a sandbox may refuse access to /proc.
    return Infinity;
  }
}
