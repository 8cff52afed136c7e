/**
 * Builds the npm release in npm/. dnt type-checks the sources for Node, and writes the declarations
 * and package.json. finish_npm.mjs then replaces dnt's JavaScript with bundles, as it does for an
 * install from git.
 */

// deno-lint-ignore no-import-prefix -- In the import map, JSR would be needed for every task.
import { build, emptyDir } from "jsr:@deno/dnt@^0.43.2";
import { cpSync } from "node:fs";
import denoManifest from "../deno.json" with { type: "json" };
import {
  COPIED_PATHS,
  createReleaseManifest,
  createReleaseReadme,
  getRepositoryUrl,
} from "./npm_release.ts";
import { run } from "./run.ts";

const repository = getRepositoryUrl(Deno.env.toObject());

await emptyDir("npm");
await build({
  entryPoints: Object.entries(denoManifest.exports).map(([name, path]) => ({ name, path })),
  outDir: "npm",
  // The code uses web APIs and node: modules, and declares what its Deno back end needs.
  shims: {},
  // It uses nothing that Node 20 lacks, and dnt's polyfill of import.meta has broken builds.
  polyfills: false,
  scriptModule: false,
  skipSourceOutput: true,
  // The tests are written for Deno; tests/packages runs them on Node.
  test: false,
  compilerOptions: { target: "ES2022", lib: ["ESNext", "DOM", "DOM.Iterable"] },
  package: createReleaseManifest(repository),
  async postBuild() {
    for (const name of COPIED_PATHS) cpSync(name, `npm/${name}`, { recursive: true });
    const readme = await Deno.readTextFile("README.md");
    await Deno.writeTextFile("npm/README.md", createReleaseReadme(readme, repository));
    await run("node", "scripts/finish_npm.mjs", "npm/esm");
  },
});
