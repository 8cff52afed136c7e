/** Builds the npm release into npm/ with dnt. Everything that describes it comes from package.json. */

// deno-lint-ignore no-import-prefix -- In the import map, JSR would be needed for every task.
import { build, emptyDir } from "jsr:@deno/dnt@^0.42.0";
import jsr from "../deno.json" with { type: "json" };
import npm from "../package.json" with { type: "json" };

const { name, version, description, keywords, license, engines, dependencies, devDependencies } =
  npm;

await emptyDir("npm");
await build({
  entryPoints: [
    ...Object.entries(jsr.exports).map(([name, path]) => ({ name, path })),
    ...Object.keys(npm.bin).map((name) => ({
      kind: "bin" as const,
      name,
      path: jsr.exports["./cli"],
    })),
  ],
  outDir: "npm",
  // The code uses web APIs and node: modules, and declares what its Deno back end needs.
  shims: {},
  scriptModule: false,
  skipSourceOutput: true,
  // The tests are written for Deno; tests/packages runs them on Node.
  test: false,
  compilerOptions: { target: "ES2022", lib: ["ESNext", "DOM", "DOM.Iterable"] },
  package: {
    ...{ name, version, description, keywords, license, engines, dependencies },
    type: "module",
    devDependencies: { "@types/node": devDependencies["@types/node"] },
  },
  async postBuild() {
    for (const file of ["LICENSE", "README.md"]) await Deno.copyFile(file, `npm/${file}`);
    const finish = new Deno.Command("node", {
      args: ["scripts/finish_npm.mjs", "npm/esm"],
      stderr: "inherit",
    });
    if (!(await finish.output()).success) Deno.exit(1);
  },
});
