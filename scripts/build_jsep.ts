/**
 * Copies jsep into signal/math/jsep.generated.ts. As an npm import it would stop a script that
 * imports mod.ts by its path, if that has a package.json beside it or no network.
 */

import { emit } from "./generated.ts";

const folder = new URL("../node_modules/jsep/", import.meta.url);
const read = async (name: string) =>
  (await Deno.readTextFile(new URL(name, folder))).replaceAll("\r", "");

const { version } = JSON.parse(await read("package.json"));
const code = (await read("dist/jsep.min.js")).replace(/^\/\/# sourceMappingURL=.*\n?/m, "");
const body = `// @ts-nocheck: It is JavaScript. syntax.ts declares what is used of it.

/*! Includes jsep ${version}. ${await read("LICENSE")}*/
${code}`;
await emit("signal/math/jsep.generated.ts", "build:jsep", "the package jsep", body);
