/** The runtime's own objects, for code that `mod.ts` imports. Importing node:process slows Deno's start. */

import type nodeProcess from "node:process";

/** `process`, which Deno, Node and Bun all have as a global. */
export function hostProcess(): typeof nodeProcess {
  return (globalThis as unknown as { process: typeof nodeProcess }).process;
}
