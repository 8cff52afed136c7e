/** Pipes and Ctrl-C, on Deno. */

import { CLI, DENO } from "../support/process.ts";
import { SHELL_CHECKS } from "../support/shell.ts";
import { slowTest } from "../support/effort.ts";

const slowest =
  SHELL_CHECKS["a reader that leaves early is no error, and costs no file and no verdict"];

for (const [name, check] of Object.entries(SHELL_CHECKS)) {
  const register = check === slowest ? slowTest : Deno.test;
  register(name, () => check([DENO, ...CLI]));
}
