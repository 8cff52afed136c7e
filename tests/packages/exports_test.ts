/** The public surface changes only on purpose, and each entry point loads only its own subject. */

import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { DENO, succeed } from "../support/process.ts";
import { LIBRARY_ENTRY_POINTS, listExports } from "./public_api.ts";

/** Reads a file of lines such as "./scope type Trigger", and groups the names by subpath. */
function readExportList(name) {
  const lists = {};
  for (const line of readFileSync(`tests/packages/exports/${name}`, "utf8").trim().split("\n")) {
    const [subpath, ...words] = line.split(" ");
    lists[subpath] ??= [];
    lists[subpath].push(words.join(" "));
  }
  return lists;
}

const exported = {};
for (const [subpath, path] of Object.entries(LIBRARY_ENTRY_POINTS)) {
  exported[subpath] = await listExports(import.meta.resolve(`../../${path}`));
}

Deno.test("the exported values and types are those of exports/current.txt", () => {
  assertEquals(exported, readExportList("current.txt"));
});

// These lists were taken from the releases' own sources, and never change.
for (const release of ["9089f87", "176ba54"]) {
  Deno.test(`every value and type of release ${release} is still exported`, () => {
    for (const [subpath, names] of Object.entries(readExportList(`${release}.txt`))) {
      assertEquals(names.filter((name) => !exported[subpath].includes(name)), [], subpath);
    }
  });
}

Deno.test("the root exports everything of each subject", () => {
  const { "./ffi": _vendorNames, ...subjects } = exported;
  assertEquals(Object.values(subjects).flat().filter((name) => !exported["."].includes(name)), []);
});

Deno.test("each entry point lists its exports by name, and has PicoError", () => {
  for (const [subpath, path] of Object.entries(LIBRARY_ENTRY_POINTS)) {
    assertEquals(readFileSync(path, "utf8").match(/^export (type )?\*.*/gm), null, path);
    assert(exported[subpath].includes("PicoError"), path);
  }
});

/** Returns the modules that importing `path` loads at once: not types, and not lazy imports. */
function listLoadedModules(path) {
  const { modules, roots } = JSON.parse(succeed(DENO, ["info", "--json", path]));
  const loaded = new Set(roots);
  for (const specifier of loaded) {
    const { dependencies = [] } = modules.find((module) => module.specifier === specifier) ?? {};
    for (const { code, isDynamic } of dependencies) {
      if (code && !isDynamic) loaded.add(code.specifier);
    }
  }
  const root = import.meta.resolve("../../");
  return [...loaded].map((specifier) => specifier.replace(root, ""));
}

/** The folders from which each entry point may load modules at once, besides internal/. */
const LOADED_FOLDERS = {
  ".": ["scope", "procedures", "signal", "decode", "formats", "sim", "wasm", "drivers", "ffi"],
  "./scope": ["scope", "procedures", "signal", "wasm", "drivers", "ffi"],
  "./signal": ["signal", "wasm"],
  "./decode": ["decode", "signal", "wasm"],
  "./formats": ["formats"],
  "./sim": ["sim", "drivers", "ffi"],
};

/** File formats, procedures and the runtimes' back ends load on first use. */
const ALWAYS_LAZY = /^(formats|procedures)\/(?!(curves\/)?mod\.ts)|^ffi\/(deno|koffi)\.ts/;

for (const [subpath, folders] of Object.entries(LOADED_FOLDERS)) {
  const path = LIBRARY_ENTRY_POINTS[subpath];
  Deno.test(`importing ${path} loads no other subject, lazy module or dependency`, () => {
    const allowed = ["mod.ts", "internal", ...folders];
    const isNeedless = (name) => !allowed.includes(name.split("/")[0]) || ALWAYS_LAZY.test(name);
    assertEquals(listLoadedModules(path).filter(isNeedless), []);
  });
}

Deno.test("importing scope/mod.ts loads no analysis, library search or ps2000 adapter", () => {
  const loaded = listLoadedModules("scope/mod.ts");
  assert(loaded.includes("scope/scope.ts"));
  const needless =
    /^(signal\/(measure|edges|spectrum|math|limits)|wasm\/fft|(drivers|ffi)\/(loading|ps2000))\//;
  assertEquals(loaded.filter((name) => needless.test(name)), []);
});
