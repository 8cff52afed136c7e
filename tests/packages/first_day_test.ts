/** docs/install.md and the README, followed to the letter in a folder outside the clone. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readFileSync, rmSync } from "node:fs";
import { DENO, succeed } from "../support/process.ts";
import { assertMeasured, block, commands, newcomer, PAGE, SCRIPT } from "./newcomer.ts";
import { bun, denoOf, REAL_EXECUTABLES, WINDOWS } from "./tools.ts";

/** In the layout of the PicoScope application. tests/reference does the same with real exports. */
const EXPORT = "Time,Channel A\r\n(ms),(mV)\r\n\r\n0.0,-250.0\r\n0.1,750.0\r\n0.2,100.0\r\n";
const EXPORTED = [{ name: "Channel A", min: -0.25, max: 0.75, mean: 0.2 }];

const README = readFileSync("README.md", "utf8");
const OLDEST = /Deno (\d+\.\d+) or later/.exec(PAGE)[1];
const BY_PATH = SCRIPT.replace("@scopekit/ps2000a", /import from `"(.+?)"`/.exec(PAGE)[1]);

const denos = { "this Deno": () => DENO, [`Deno ${OLDEST}.0`]: () => denoOf(`${OLDEST}.0`) };
const routes = {
  "through deno.json": { "first.ts": SCRIPT, "deno.json": block("Deno", "json") },
  "by its path": { "first.ts": BY_PATH },
};

for (const [version, deno] of Object.entries(denos)) {
  for (const [route, saved] of Object.entries(routes)) {
    Deno.test(`${version} checks, runs, compiles and bundles a script that imports the clone ${route}`, () => {
      using user = newcomer({ deno: deno() });
      for (const [name, text] of Object.entries(saved)) user.save(name, text);
      user.save("export.csv", EXPORT);
      assertMeasured(user.type(...commands("Deno")), EXPORTED);

      user.type(...commands("Make an executable of your script"));
      const executable = user.path(WINDOWS ? "first.exe" : "first");
      // They are imported only when a file is written.
      const content = readFileSync(executable);
      assert(content.includes("export function* writeZip"), "The file formats are not embedded");

      const [bundle, runBundle] = commands("Make one file of your script");
      user.type(bundle);
      const needless = [user.clone, ...["deno.json", "deno.lock", "node_modules"].map(user.path)];
      for (const path of needless) rmSync(path, { recursive: true, force: true });
      assertMeasured(user.type(runBundle), EXPORTED);
      if (REAL_EXECUTABLES) assertMeasured(user.type(`${executable} export.csv`), EXPORTED);
    });
  }

  Deno.test(`${version} installs the command`, () => {
    using user = newcomer({ deno: deno() });
    user.type(...commands("Install the command"));
    const command = user.installed(WINDOWS ? "ps2000a.cmd" : "ps2000a");
    user.type(`${command} capture --samples 1234 --out a.npz`);
    assertEquals(JSON.parse(user.type(`${command} measure a.npz --json`)).samples, 1234);
  });
}

Deno.test("Deno 2.2, whose crc32 has a sign, does not call a valid file damaged", () => {
  using user = newcomer({ deno: denoOf("2.2.15") });
  user.save("first.ts", BY_PATH);
  user.save("export.csv", EXPORT);
  assertMeasured(user.type(commands("Deno").at(-1)), EXPORTED);
});

Deno.test("Node and Bun run the first script, the command, and the README's script", () => {
  using user = newcomer({ bun: bun() });
  // The README's commands come first, and leave Deno's node_modules in the clone.
  succeed(DENO, ["task", "demo"], { cwd: user.clone });
  user.save("first.mjs", SCRIPT);
  user.save("export.csv", EXPORT);
  assertMeasured(user.type(...commands("Node and Bun")), EXPORTED);
  rmSync(user.clone, { recursive: true });
  assertMeasured(user.type(/`(bun .+?)`/.exec(PAGE)[1]), EXPORTED);
  assertEquals(JSON.parse(user.type("npx ps2000a measure first.npz --json")).samples, 10_000);

  const [, script] = /```ts.*\n([^]*?)```/.exec(README);
  const [, opening, ending] = /Write\s+`(.+?)`\s+instead[^`]+`(.+?)`/.exec(README);
  user.save("readme.mjs", script.replace("await using scope", opening) + ending);
  assertMatch(user.type("node readme.mjs"), /Float64Array\(10000\)[^]*Array\(10000\)/);
});

Deno.test("the README and package.json name the oldest runtimes as the install page does", () => {
  const node = /Node (\d+\.\d+) or later/.exec(PAGE)[1];
  assertStringIncludes(README.replace(/\s+/g, " "), `Deno ${OLDEST}+, Node ${node}+`);
  assertEquals(JSON.parse(readFileSync("package.json", "utf8")).engines.node, `>=${node}`);
});
