/** The two manifests describe one package. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { cli, DENO, succeed } from "../support/process.ts";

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
  const built = (path) => path.replace("./", "./dist/").replace(/ts$/, "js");
  const entries = Object.entries(deno.exports).map(([name, path]) => [name, built(path)]);
  assertEquals(npm.exports, { ...Object.fromEntries(entries), "./package.json": "./package.json" });
  assertEquals(`./${npm.bin.ps2000a}`, npm.exports["./cli"]);
});

/** The specifiers of the packages that an entry point's modules import, as they are written. */
function packageImports(entry) {
  const { modules } = JSON.parse(succeed(DENO, ["info", "--json", entry]));
  return modules.flatMap(({ dependencies = [] }) => dependencies.map(({ specifier }) => specifier))
    .filter((specifier) => !/^(\.|node:)/.test(specifier));
}

Deno.test("Deno finds each dependency without package.json, in the range that is given there", () => {
  const { imports } = JSON.parse(readFileSync("deno.json", "utf8"));
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  // mod.ts may be imported by its path, and then not even deno.json is read.
  const found = new Set([
    ...packageImports("mod.ts"),
    ...packageImports("cli/main.ts").map((specifier) => imports[specifier] ?? specifier),
  ]);
  const listed = Object.entries(dependencies).filter(([name]) => name !== "koffi")
    .map(([name, range]) => `npm:${name}@${range}`);
  assertEquals([...found].sort(), listed.sort());
});

Deno.test("the lock file names no registry", () => {
  assertEquals(readFileSync("deno.lock", "utf8").match(/https?:\S+/g), null);
});
