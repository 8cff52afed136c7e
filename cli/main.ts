/**
 * The `ps2000a` command. Run it with `--help`.
 *
 * @module
 */

import process from "node:process";
import { run } from "./program.ts";
import { flush } from "./terminal.ts";

const code = await run(process.argv.slice(2));
// A read of standard input that is under way would keep Deno alive, so the end is made explicit.
await flush();
process.exit(code);
