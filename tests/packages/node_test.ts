/** The native tests, hazards included, on Node through koffi. */

import { assertMatch } from "@std/assert";
import { bundleForNode } from "../support/node.ts";
import { succeed } from "../support/process.ts";

for (const name of ["native_binding", "native_capture", "native_stream"]) {
  Deno.test(`${name} on Node`, () => {
    const output = succeed("node", [
      "--expose-gc",
      "--test-reporter=tap",
      bundleForNode(`tests/${name}_test.ts`),
    ]);
    assertMatch(output, /# pass [1-9]\d*\r?\n# fail 0\r?\n# cancelled 0/);
  });
}
