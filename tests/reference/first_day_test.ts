/** The first script of docs/install.md measures the application's real exports. */

import { assert } from "@std/assert";
import { readFileSync } from "node:fs";
import { assertMeasured, block, commands, newcomer, SCRIPT } from "../packages/newcomer.ts";
import { shared, sharedJson } from "./shared.ts";

const EXPORTS = sharedJson("data/manifest.json").files.filter(({ kind, reference }) =>
  kind === "time" && reference.over_range_cells === 0
);

const routes = {
  "Deno": { "first.ts": SCRIPT, "deno.json": block("Deno", "json") },
  "Node and Bun": { "first.mjs": SCRIPT },
};

for (const [heading, saved] of Object.entries(routes)) {
  Deno.test(`the steps under "${heading}" capture, save, and measure real exports`, () => {
    assert(EXPORTS.length > 0);
    using user = newcomer();
    for (const [name, text] of Object.entries(saved)) user.save(name, text);
    const steps = commands(heading);
    const runScript = steps.pop();
    user.type(...steps);
    for (const { name, reference } of EXPORTS) {
      user.save("export.csv", readFileSync(shared(`data/${name}`)));
      assertMeasured(user.type(runScript), reference.channels);
    }
  });
}
