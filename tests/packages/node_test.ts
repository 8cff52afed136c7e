/** The native tests, hazards included, on Node through koffi. */

import { assertMatch } from "@std/assert";
import { bundleForNode } from "../support/node.ts";
import { buildFixture } from "../support/fixture.ts";
import { scratch, succeed } from "../support/process.ts";

for (const name of ["native_binding", "native_capture", "native_stream"]) {
  Deno.test(`${name} on Node`, () => {
    const output = succeed("node", [
      "--expose-gc",
      "--test-reporter=tap",
      bundleForNode(`tests/ffi/${name}_test.ts`),
    ]);
    assertMatch(output, /# pass [1-9]\d*\r?\n# fail 0\r?\n# cancelled 0/);
  });
}

Deno.test("Node ends cleanly while a driver's thread still runs", () => {
  using files = scratch();
  const code = `import { Scope } from "${import.meta.resolve("../../mod.ts")}";
    await Scope.open({ library: Deno.args[0] });`;
  succeed("node", [bundleForNode(files.write("restless.ts", code)), buildFixture()], {
    env: { FIXTURE_OPTIONS: "restless=1" },
  });
});
