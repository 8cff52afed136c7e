/** Runs code that is written for Deno's test runner on Node or Bun. */

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { DENO, succeed } from "./process.ts";

/** What the tests use of Deno and of newer engines, on Node 20. */
const PRELUDE = `import { test } from "node:test";
globalThis.Deno ??= { test: (name, fn) => test(name, () => fn()), args: process.argv.slice(2) };
`;

/** Bundles a module into build/, where koffi can be found, and gives the path. */
export function bundleForNode(path) {
  mkdirSync("build", { recursive: true });
  const source = succeed(DENO, ["bundle", "--quiet", "--platform=deno", path]);
  // The bundler leaves `await using` as it is, and Node 20 lacks it.
  const output = resolve("build", basename(path).replace(/\.ts$/, ".mjs"));
  const draft = output.replace(/\.mjs$/, ".mts");
  writeFileSync(draft, source);
  succeed("node", [
    "node_modules/typescript/bin/tsc",
    "--noCheck",
    "--target",
    "es2022",
    "--module",
    "nodenext",
    draft,
  ]);
  writeFileSync(output, PRELUDE + readFileSync(output, "utf8"));
  return output;
}
