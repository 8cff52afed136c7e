/** `deno task soak [operations] [seed]`: runs the soak of each library, on Deno and on Node at once. */

import { buildFixture } from "../support/fixture.ts";
import { bundleForNode } from "../support/node.ts";

const [operations = "100000", seed = "1"] = Deno.args;
const SOAKS = { ps2000a: "tests/soak/soak.ts", ps2000: "tests/soak/ps2000.ts" };

async function passes(name, [command, ...args]) {
  const options = { args: [...args, operations, seed], stderr: "inherit" };
  const { success, signal, stdout } = await new Deno.Command(command, options).output();
  const outcome = success ? "" : `FAILED ${signal ?? ""} `;
  console.log(`${name}: ${outcome}${new TextDecoder().decode(stdout).trim()}`);
  return success;
}

const passed = [];
for (const [family, script] of Object.entries(SOAKS)) {
  buildFixture({ family });
  const deno = [Deno.execPath(), "run", "-A", "--v8-flags=--expose-gc", script];
  const node = ["node", "--expose-gc", bundleForNode(script)];
  const runs = [passes(`${family} on Deno`, deno), passes(`${family} on Node`, node)];
  passed.push(...await Promise.all(runs));
}
Deno.exit(passed.every(Boolean) ? 0 : 1);
