/** Pipes and Ctrl-C, on Node. */

import { bundleForNode } from "../support/node.ts";
import { SHELL_CHECKS } from "../support/shell.ts";

let bundle;

for (const [name, check] of Object.entries(SHELL_CHECKS)) {
  Deno.test(`${name}, on Node`, () => check(["node", bundle ??= bundleForNode("cli/main.ts")]));
}
