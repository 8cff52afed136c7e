/**
 * The `ps2000a` command. Run it with `--help`.
 *
 * @module
 */

import process from "node:process";
import { run } from "./program.ts";

process.exitCode = await run(process.argv.slice(2));
