/** The two manifests describe one package. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { cli } from "../support/process.ts";

Deno.test("the command, deno.json and package.json agree on name, version and entry points", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((name) =>
    JSON.parse(readFileSync(name, "utf8"))
  );
  assertEquals([npm.name, npm.version, npm.license, cli("--version").stdout.trim()], [
    deno.name,
    deno.version,
    deno.license,
    deno.version,
  ]);
  const built = (path, extension) => path.replace("./", "./dist/").replace(/ts$/, extension);
  const entries = Object.entries(deno.exports).map((
    [name, path],
  ) => [name, { types: built(path, "d.ts"), default: built(path, "js") }]);
  assertEquals(npm.exports, Object.fromEntries(entries));
  assertEquals(`./${npm.bin.ps2000a}`, npm.exports["./cli"].default);
  // Deno reads its dependencies from package.json, so there is one list.
  assertEquals(Object.keys(deno.imports), ["@std/assert"]);
});
