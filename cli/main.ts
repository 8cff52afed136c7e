/**
 * The `ps2000a` command. Run it with `--help`.
 *
 * @module
 */

import process from "node:process";
import { run } from "./program.ts";
import { flush } from "./terminal.ts";

// A function, since a CommonJS bundle cannot have a top-level await.
async function main(): Promise<void> {
  const code = await run(process.argv.slice(2));
  // A pending read of standard input would keep Deno alive, so the exit is explicit.
  await flush();
  process.exit(code);
}

main();
