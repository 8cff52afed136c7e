/** `deno task soak [operations] [seed]`: runs the soak on Deno and on Node at once. */

import { buildFixture } from "../support/fixture.ts";
import { bundleForNode } from "../support/node.ts";

const [operations = "100000", seed = "1"] = Deno.args;
buildFixture();
const runtimes = {
  Deno: [Deno.execPath(), "run", "-A", "--v8-flags=--expose-gc", "tests/soak/soak.ts"],
  Node: ["node", "--expose-gc", bundleForNode("tests/soak/soak.ts")],
};
const passed = await Promise.all(
  Object.entries(runtimes).map(async ([name, [command, ...args]]) => {
    const { success, signal, stdout } = await new Deno.Command(command, {
      args: [...args, operations, seed],
      stderr: "inherit",
    }).output();
    console.log(
      `${name}: ${success ? "" : `FAILED ${signal ?? ""} `}${
        new TextDecoder().decode(stdout).trim()
      }`,
    );
    return success;
  }),
);
Deno.exit(passed.every(Boolean) ? 0 : 1);
