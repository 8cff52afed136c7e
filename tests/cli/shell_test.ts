/** Pipes and Ctrl-C, on Deno. */

import { CLI, DENO } from "../support/process.ts";
import { SHELL_CHECKS } from "../support/shell.ts";

for (const [name, check] of Object.entries(SHELL_CHECKS)) {
  Deno.test(name, () => check([DENO, ...CLI]));
}
