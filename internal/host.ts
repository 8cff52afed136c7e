/** Access to the runtime's globals, for the modules that an entry point loads at once. */

import type nodeProcess from "node:process";

/**
 * Returns the global `process`, which Deno, Node and Bun all have. Importing node:process instead
 * would slow Deno's start.
 */
export function hostProcess(): typeof nodeProcess {
  return (globalThis as unknown as { process: typeof nodeProcess }).process;
}
