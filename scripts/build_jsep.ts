/**
 * Copies the expression parser jsep into signal/math/jsep.generated.ts.
 *
 * An `npm:` import would fail in a script that imports mod.ts by its path, if that script has a
 * package.json beside it or no network.
 */

import { writeOrCheck } from "./generated.ts";

const JSEP_FOLDER = new URL("../node_modules/jsep/", import.meta.url);
const SOURCE_MAP_COMMENT = /^\/\/# sourceMappingURL=.*\n?/m;

async function readJsepFile(name: string): Promise<string> {
  const text = await Deno.readTextFile(new URL(name, JSEP_FOLDER));
  return text.replaceAll("\r", "");
}

const { version } = JSON.parse(await readJsepFile("package.json"));
const code = (await readJsepFile("dist/jsep.min.js")).replace(SOURCE_MAP_COMMENT, "");
const body = `// @ts-nocheck: It is JavaScript. syntax.ts declares what is used of it.

/*! Includes jsep ${version}. ${await readJsepFile("LICENSE")}*/
${code}`;
await writeOrCheck({
  path: "signal/math/jsep.generated.ts",
  task: "build:jsep",
  origin: "the package jsep",
  body,
});
