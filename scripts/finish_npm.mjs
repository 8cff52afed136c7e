/**
 * Turns a folder of declarations into the npm package's code: `node scripts/finish_npm.mjs FOLDER`.
 *
 * tsc (for an install from git) or dnt (for a release) writes the declarations. This script then
 * bundles the sources, so both builds have the same JavaScript. With code splitting, each module
 * is in exactly one file. All entry points therefore share one PicoError class and one WASM memory,
 * and what the sources import lazily stays lazy. It runs on Node, as a git install has no Deno.
 */

import { build } from "esbuild";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const COMMAND = "cli/main.js";
const SHEBANG = "#!/usr/bin/env node\n";

/** Declares `Symbol.asyncDispose` for users whose `lib` lacks it. JSR forbids it in the sources. */
const DISPOSABLE_REFERENCE = '/// <reference lib="esnext.disposable" />\n';

/** The first line of a class that esbuild has renamed from `X` to `_X`, as it refers to itself. */
const RENAMED_CLASS = /^var (\w+) = class _\1\b.*\{$/gm;

function readManifest(name) {
  return JSON.parse(readFileSync(join(ROOT, name), "utf8"));
}

/** Removes the compiler's unbundled output, and the chunks of an earlier build. */
function removeJavaScript(folder) {
  for (const name of readdirSync(folder, { recursive: true })) {
    if (name.endsWith(".js")) rmSync(join(folder, name));
  }
}

/**
 * Restores the names that `console.log` and stack traces show. esbuild's own `keepNames` would add
 * a call to the creation of every closure, in hot loops too.
 */
function restoreClassNames(code) {
  const setName = 'static { Object.defineProperty(this, "name", { value: "$1" }); }';
  return code.replace(RENAMED_CLASS, `$&\n  ${setName}`);
}

async function writeBundles(entryPoints, folder) {
  const oldestNode = readManifest("package.json").engines.node.replace(">=", "node");
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints,
    outbase: ".",
    outdir: folder,
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: oldestNode,
    packages: "external",
    // A tsconfig.json above the clone must not change the output.
    tsconfigRaw: {},
    logLevel: "warning",
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, restoreClassNames(text));
  }
}

function prependOnce(path, line) {
  const text = readFileSync(path, "utf8");
  if (!text.startsWith(line)) writeFileSync(path, line + text);
}

const folder = resolve(process.argv[2] ?? "dist");
const entryPoints = Object.values(readManifest("deno.json").exports);
const declarations = entryPoints.map((path) => join(folder, path.replace(/\.ts$/, ".d.ts")));
const missing = declarations.find((path) => !existsSync(path));
if (missing) {
  console.error(
    `${missing} is missing. Write the declarations first, as \`npm run prepare\` does.`,
  );
  process.exit(1);
}

removeJavaScript(folder);
await writeBundles(entryPoints, folder);
prependOnce(join(folder, COMMAND), SHEBANG);
for (const path of declarations) prependOnce(path, DISPOSABLE_REFERENCE);
