/** Runs code that is written for Deno's test runner on Node or Bun. */

import { basename, resolve } from "node:path";
import { succeed } from "./process.ts";

/** The part of `Deno` that the tests use. */
const DENO_SHIM = `import { test as nodeTest } from "node:test";
globalThis.Deno ??= { test: (name, ...rest) => nodeTest(name, () => rest.at(-1)()), args: process.argv.slice(2) };`;

/** Runs esbuild with the options in its argument. The plugin resolves imports of file: URLs. */
const BUILD_SCRIPT = `
const { fileURLToPath } = require("node:url");
const setup = (build) =>
  build.onResolve({ filter: /^file:/ }, ({ path }) => ({ path: fileURLToPath(path) }));
const plugins = [{ name: "file URLs", setup }];
require("esbuild").build({ ...JSON.parse(process.argv[1]), plugins }).catch(() => process.exit(1));`;

/** Bundles for Node 20 with esbuild's `options`. It waits, so that tests can be synchronous. */
export function bundle(options) {
  const all = { bundle: true, platform: "node", target: "node20", ...options };
  succeed("node", ["--eval", BUILD_SCRIPT, JSON.stringify(all)]);
}

/** Bundles a module into build/, from where it finds the npm packages, and returns the path. */
export function bundleForNode(path) {
  const outfile = resolve("build", basename(path).replace(/\.ts$/, ".mjs"));
  bundle({
    entryPoints: [resolve(path)],
    outfile,
    format: "esm",
    packages: "external",
    alias: { "@std/assert": "./tests/support/assert.ts" },
    banner: { js: DENO_SHIM },
  });
  return outfile;
}
