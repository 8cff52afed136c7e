/** The npm build: its chunks, its declarations, and users' own bundles of it. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { cpSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { buildFixture, known } from "../support/fixture.ts";
import { bundle } from "../support/node.ts";
import { run, scratch, succeed } from "../support/process.ts";
import { installNpmBuild, linkPackage, PACKAGE, TSC } from "./npm_build.ts";
import { LIBRARY_ENTRY_POINTS } from "./public_api.ts";
import { bun } from "./tools.ts";

const SPECIFIERS = Object.keys(LIBRARY_ENTRY_POINTS).map((subpath) => PACKAGE + subpath.slice(1));

const user = scratch();
addEventListener("unload", user[Symbol.dispose]);
user.write("package.json", '{ "type": "module" }');
const installed = installNpmBuild(user.folder);

function evaluate(code) {
  return JSON.parse(succeed("node", [user.write("script.mjs", code)]));
}

Deno.test("each entry point exports the values of its source", async () => {
  const expected = [];
  for (const path of Object.values(LIBRARY_ENTRY_POINTS)) {
    expected.push(Object.keys(await import(`../../${path}`)));
  }
  const actual = evaluate(`
    const modules = await Promise.all(${JSON.stringify(SPECIFIERS)}.map((name) => import(name)));
    console.log(JSON.stringify(modules.map(Object.keys)));`);
  assertEquals(actual, expected);
});

Deno.test("the entry points share their classes and functions, which keep their names", () => {
  const { copies, names } = evaluate(`
    import * as root from "${PACKAGE}";
    const modules = await Promise.all(${JSON.stringify(SPECIFIERS)}.map((name) => import(name)));
    const copies = modules.flatMap(Object.entries)
      .filter(([name, value]) => name in root && root[name] !== value).map(([name]) => name);
    const names = [root.Scope.name, root.PicoError.name, root.SimulatedDriver.name];
    console.log(JSON.stringify({ copies, names }));`);
  assertEquals(copies, []);
  assertEquals(names, ["Scope", "PicoError", "SimulatedDriver"]);
});

/** Returns the source files in the chunks that a built file loads at once, with any repeats. */
function listLoadedSources(...entries) {
  const chunks = new Set(entries.map((entry) => resolve(installed, "dist", entry)));
  const sources = [];
  for (const chunk of chunks) {
    const code = readFileSync(chunk, "utf8");
    for (const [, path] of code.matchAll(/^(?:import|.* from) "(\.[^"]+)";$/gm)) {
      chunks.add(resolve(dirname(chunk), path));
    }
    // esbuild names the source above each module's code.
    sources.push(...new Set(code.match(/(?<=^\/\/ )\S+\.ts$/gm)));
  }
  return sources;
}

Deno.test("no module, and so no WASM memory, is in two chunks", () => {
  const entries = Object.values(LIBRARY_ENTRY_POINTS).map((path) => path.replace(/ts$/, "js"));
  const sources = listLoadedSources(...entries, "cli/main.js");
  assert(sources.includes("wasm/binary.generated.ts"));
  assertEquals(sources.filter((source, index) => sources.indexOf(source) !== index), []);
});

Deno.test("what the sources load lazily stays lazy", () => {
  const root = listLoadedSources("mod.js");
  assert(root.includes("scope/scope.ts"));
  const lazy = /^(viewer|cli|formats\/(text|mat)|procedures\/\w+)\/|^ffi\/(koffi|deno)\.ts/;
  assertEquals(root.filter((source) => lazy.test(source)), []);
  const otherSubjects = /^(decode|formats|sim|signal\/(measure|spectrum|math|limits))\//;
  assertEquals(listLoadedSources("scope/mod.js").filter((name) => otherSubjects.test(name)), []);
});

/** Returns the text of each script and declaration in a folder, by its path. */
function readBuild(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.[jt]s$/.test(name));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

Deno.test("a folder with a compiler's own JavaScript, as dnt leaves it, is finished alike", () => {
  using files = scratch();
  cpSync(join(installed, "dist"), files.path("esm"), { recursive: true });
  files.write("esm/mod.js", 'export { Scope } from "./scope/scope.js";');
  files.write("esm/scope/scope.js", "export class Scope {}");
  succeed("node", ["scripts/finish_npm.mjs", files.path("esm")]);
  assertEquals(readBuild(files.path("esm")), readBuild(join(installed, "dist")));
});

Deno.test("the build leaves a folder alone that has no declarations", () => {
  using files = scratch();
  files.write("mine.js", "");
  const { code, stderr } = run("node", ["scripts/finish_npm.mjs", files.folder]);
  assertEquals([code, readdirSync(files.folder)], [1, ["mine.js"]]);
  assertStringIncludes(stderr, "mod.d.ts is missing");
});

Deno.test("package.json is exported", () => {
  const name = evaluate(`
    import { createRequire } from "node:module";
    console.log(JSON.stringify(createRequire(import.meta.url)("${PACKAGE}/package.json").name));`);
  assertEquals(name, PACKAGE);
});

const STRICTEST = "--exactOptionalPropertyTypes --verbatimModuleSyntax";

const COMPILER_FLAGS = [
  "--module nodenext --lib es2022 --types node",
  `--module node16 --lib es2022 --types node ${STRICTEST}`,
  `--module esnext --moduleResolution bundler --lib es2022,dom --typeRoots none ${STRICTEST}`,
];

linkPackage(user.folder, "@types/node");

function assertCompiles(files, flags) {
  const args = [TSC, "--strict", "--noEmit", "--target", "es2022", ...flags.split(" "), ...files];
  succeed("node", args, { cwd: user.folder });
}

for (const flags of COMPILER_FLAGS) {
  Deno.test(`the declarations compile under tsc --strict ${flags}`, () => {
    const imports = [...SPECIFIERS, `${PACKAGE}/cli`].map((name, index) =>
      `export * as entry${index} from "${name}";\n`
    );
    const program = user.write("program.ts", readFileSync("tests/packages/types.ts.txt"));
    assertCompiles([user.write("all.ts", imports.join("")), program], flags);
  });
}

// @types/node and the other entry points would hide a missing reference to a library of types.
for (const specifier of SPECIFIERS) {
  Deno.test(`the declarations of ${specifier} compile alone`, () => {
    const file = user.write("alone.ts", `export * from "${specifier}";`);
    assertCompiles(
      [file],
      "--module nodenext --lib es2022,dom --typeRoots none --skipDefaultLibCheck",
    );
  });
}

/** Loads koffi, the lazy file formats and the worker threads. */
const BUNDLED_PROGRAM = `
import { measure, PicoError, readCapture, writeCapture } from "${PACKAGE}";
import { Scope } from "${PACKAGE}/scope";

let hasWorkers = false;
process.on("worker", (worker) => {
  hasWorkers = true;
  worker.on("error", console.log);
});

async function main() {
  const scope = await Scope.open({ library: process.argv[2] });
  const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 2 ** 22 };
  const capture = await scope.capture(settings);
  let streamed = 0;
  for await (const chunk of scope.stream({ ...settings, samples: 1000 })) streamed += chunk.length;
  await scope.close();
  // Workers start only once there has been much to do.
  for (let i = 0; i < 16; i++) measure(capture.channels.A);
  const max = Math.round(measure(capture.channels.A).max / 2 * 32512);
  await writeCapture("a.npz", capture, { overwrite: true });
  const { counts } = (await readCapture("a.npz")).channels.A;
  console.log(JSON.stringify({ max, streamed, sample: counts[999], hasWorkers }));
}
main().catch((error) => console.log(error instanceof PicoError, error.code, error.message));`;

function bundleProgram(entry, format, options = {}) {
  const outfile = user.path(`out/program.${format === "esm" ? "mjs" : "cjs"}`);
  bundle({ entryPoints: [entry], outfile, format, external: ["koffi"], ...options });
  return outfile;
}

const BUNDLES = [
  { format: "cjs", minify: false },
  { format: "cjs", minify: true },
  { format: "esm", minify: false },
  { format: "esm", minify: true },
  { format: "iife", minify: true },
];

for (const { format, minify } of BUNDLES) {
  Deno.test(`a user's ${minify ? "minified " : ""}${format} bundle captures on Node and Bun`, () => {
    const program = bundleProgram(user.write("user.js", BUNDLED_PROGRAM), format, { minify });
    for (const runtime of ["node", bun()]) {
      // koffi must be found from the bundle's folder, not from the working directory.
      using elsewhere = scratch();
      const output = succeed(runtime, [program, buildFixture()], { cwd: elsewhere.folder });
      const hasWorkers = navigator.hardwareConcurrency > 1;
      // The test driver's ramp peaks at 32501 counts.
      assertEquals(
        output.trim(),
        JSON.stringify({ max: 32501, streamed: 1000, sample: known(999), hasWorkers }),
      );
    }
  });
}

Deno.test("a CommonJS bundle of the command captures", () => {
  const command = bundleProgram(join(installed, "dist/cli/main.js"), "cjs", { minify: true });
  const args = [command, "capture", "--library", buildFixture(), "--samples", "1234", "--json"];
  assertEquals(JSON.parse(succeed("node", args)).samples, 1234);
});

Deno.test("a bundle advises installing koffi only where koffi is absent", () => {
  using files = scratch();
  const program = files.path("program.cjs");
  cpSync(bundleProgram(user.write("user.js", BUNDLED_PROGRAM), "cjs"), program);
  const absent = run("node", [program, buildFixture()]).stdout;
  assertMatch(absent, /^true DRIVER_UNUSABLE .*Run `npm install koffi`/);

  mkdirSync(files.path("node_modules/koffi"), { recursive: true });
  files.write("node_modules/koffi/index.js", 'throw new Error("No addon");');
  const broken = run("node", [program, buildFixture()]).stdout;
  assertStringIncludes(broken, "No addon. koffi is installed, but");
  assert(!broken.includes("npm install koffi"), broken);
});
