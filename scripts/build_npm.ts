/** Builds the npm release into npm/ with dnt. */

// deno-lint-ignore no-import-prefix -- In the import map, JSR would be needed for every task.
import { build, emptyDir } from "jsr:@deno/dnt@^0.43.2";
import { cpSync } from "node:fs";
import jsr from "../deno.json" with { type: "json" };
import { COPIED, releaseManifest, releaseReadme, repositoryUrl } from "./npm_release.ts";
import { run } from "./run.ts";

const repository = repositoryUrl(Deno.env.toObject());

await emptyDir("npm");
await build({
  entryPoints: Object.entries(jsr.exports).map(([name, path]) => ({ name, path })),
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
  package: releaseManifest(repository),
  async postBuild() {
    for (const name of COPIED) cpSync(name, `npm/${name}`, { recursive: true });
    const readme = await Deno.readTextFile("README.md");
    await Deno.writeTextFile("npm/README.md", releaseReadme(readme, repository));
    await run("node", "scripts/finish_npm.mjs", "npm/esm");
  },
});
