/** The native tests, hazards included, on Node through koffi. */

import { assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import { bundleForNode } from "../support/node.ts";
import { buildFixture, known } from "../support/fixture.ts";
import { DENO, scratch, succeed } from "../support/process.ts";
import { bun } from "./tools.ts";

for (const name of ["native_binding", "native_capture", "native_stream", "ps2000_native"]) {
  Deno.test(`${name} on Node`, () => {
    const output = succeed("node", [
      "--expose-gc",
      "--test-reporter=tap",
      bundleForNode(`tests/ffi/${name}_test.ts`),
    ]);
    assertMatch(output, /# pass [1-9]\d*\r?\n# fail 0\r?\n# cancelled 0/);
  });
}

Deno.test("the README's script runs on Node and Bun with only the ps2000 library", () => {
  using files = scratch();
  const [, script] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const code = `${script.replace("@scopekit/ps2000a", import.meta.resolve("../../mod.ts"))}
    let streamed = 0;
    const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 20_000 };
    for await (const chunk of scope.stream(settings)) streamed += chunk.length;
    console.log(scope.info.model, capture.length, capture.channels.A.counts[0], streamed);`;
  const program = bundleForNode(files.write("readme_ps2000.ts", code));
  const env = { PS2000A_LIBRARY: buildFixture({ family: "ps2000" }) };
  for (const runtime of ["node", bun()]) {
    // 0.5 V of 2 V is 8128 counts.
    assertMatch(succeed(runtime, [program], { env }), /^2204A 10000 8128 20000$/m);
  }
});

Deno.test("Node ends cleanly while a driver's thread still runs", () => {
  using files = scratch();
  const code = `import { Scope } from "${import.meta.resolve("../../mod.ts")}";
    await Scope.open({ library: Deno.args[0] });`;
  succeed("node", [bundleForNode(files.write("restless.ts", code)), buildFixture()], {
    env: { FIXTURE_OPTIONS: "restless=1" },
  });
});

Deno.test("a library may use 1.7 MiB of stack on each runtime, also after others have used koffi", () => {
  const used = "140 1700 140 1700";
  const source = "tests/packages/stack.ts";
  assertEquals(succeed(DENO, ["run", "-A", source, buildFixture()]).trim(), used);
  const program = bundleForNode(source);
  for (const runtime of ["node", bun()]) {
    assertEquals(succeed(runtime, [program, buildFixture()]).trim(), used);
    assertEquals(succeed(runtime, [program, buildFixture(), "koffi-in-use"]).trim(), `${used} 1`);
  }
});

Deno.test("captures and callbacks work through a second instance of koffi", () => {
  using files = scratch();
  const code = `import { createRequire } from "node:module";
    import { Scope } from "${import.meta.resolve("../../mod.ts")}";
    const koffi = createRequire(import.meta.url)("koffi");
    koffi.load(Deno.args[0]);
    const before = JSON.stringify(koffi.config());
    await using scope = await Scope.open({ library: Deno.args[0] });
    const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1000 };
    const { counts } = (await scope.capture(settings)).channels.A;
    let streamed = 0;
    for await (const chunk of scope.stream(settings)) streamed += chunk.length;
    const untouched = JSON.stringify(koffi.config()) === before;
    console.log(counts[999], streamed, untouched);`;
  const program = bundleForNode(files.write("second_koffi.ts", code));
  for (const runtime of ["node", bun()]) {
    assertEquals(succeed(runtime, [program, buildFixture()]).trim(), `${known(999)} 1000 true`);
  }
});

// Only a 32-bit Windows process would show the difference, so this watches what koffi is told.
Deno.test("functions and callbacks are declared as stdcall", () => {
  using files = scratch();
  const code = `import { createRequire } from "node:module";
    import { loadDriver } from "${import.meta.resolve("../../ffi/mod.ts")}";
    const koffi = createRequire(import.meta.url)("koffi");
    const seen = new Set();
    const watched = (kind, declare) => (...args) => {
      seen.add(kind + " " + args[0]);
      return declare(...args);
    };
    const { load, proto } = koffi;
    koffi.proto = watched("callback", proto);
    koffi.load = (...args) => {
      const library = load(...args);
      return { func: watched("function", (...args) => library.func(...args)) };
    };
    await loadDriver({ library: Deno.args[0] });
    console.log([...seen].join());`;
  const output = succeed("node", [bundleForNode(files.write("stdcall.ts", code)), buildFixture()]);
  assertEquals(output.trim(), "function __stdcall,callback __stdcall");
});
