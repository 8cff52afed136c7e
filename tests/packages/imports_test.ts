/** Imports point one way, and never in a circle. Imports of types count too. */

import { assert, assertEquals } from "@std/assert";
import { mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DENO, succeed } from "../support/process.ts";

/** The folders that each may import from, besides internal/. */
const MAY_IMPORT = {
  cli: [
    "viewer",
    "procedures",
    "scope",
    "formats",
    "decode",
    "signal",
    "wasm",
    "sim",
    "drivers",
    "ffi",
  ],
  viewer: ["procedures", "scope", "formats", "decode", "signal", "wasm", "drivers"],
  procedures: ["scope", "formats", "signal", "wasm"],
  scope: ["signal", "wasm", "drivers"],
  formats: ["signal", "wasm"],
  decode: ["signal", "wasm"],
  signal: ["wasm"],
  sim: ["drivers", "ffi"],
  drivers: ["ffi"],
  wasm: [],
  ffi: [],
  internal: [],
};

/** All that scope/ may know of drivers/. */
const DRIVER_INTERFACE = ["drivers/mod.ts", "drivers/load.ts"];

/** Each of `files`, which are within `root`, with those of them that it imports. */
function graphOf(root, files) {
  const base = pathToFileURL(`${realpathSync(root)}/`).href;
  const folder = mkdtempSync(join(tmpdir(), "imports-"));
  try {
    const entry = join(folder, "all.ts");
    writeFileSync(entry, files.map((file) => `import "${base}${file}";`).join("\n"));
    const { modules } = JSON.parse(succeed(DENO, ["info", "--json", entry]));
    // AssemblyScript leaves the extension out.
    const nameOf = (specifier) =>
      files.find((file) => [specifier, `${specifier}.ts`].includes(base + file)) ?? [];
    const graph = new Map();
    for (const { specifier, dependencies = [], error } of modules) {
      if (!files.some((file) => base + file === specifier)) continue;
      assert(!error, error);
      const imported = dependencies.flatMap(({ code, type }) => nameOf((code ?? type)?.specifier));
      graph.set(specifier.slice(base.length), imported);
    }
    assertEquals(files.filter((file) => !graph.has(file)), []);
    return graph;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** One circle for each import that leads back to a file on the way to it. */
function circlesIn(graph) {
  const circles = [];
  const done = new Set();
  const visit = (file, way) => {
    if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(" -> "));
    else if (!done.has(file)) {
      for (const next of graph.get(file)) visit(next, [...way, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

function breachesIn(graph) {
  const layerOf = (file) => file.includes("/") ? file.split("/")[0] : "top";
  const allowed = (from, to) => {
    if (from === "mod.ts") return !["cli", "viewer"].includes(layerOf(to));
    // The public entry points gather what their signatures refer to.
    if (from === "ffi/mod.ts") return ["ffi", "drivers", "internal"].includes(layerOf(to));
    if (from === "scope/mod.ts") return !["cli", "viewer", "sim", "decode"].includes(layerOf(to));
    if (layerOf(from) === "scope" && layerOf(to) === "drivers") {
      return DRIVER_INTERFACE.includes(to);
    }
    return ["internal", layerOf(from), ...MAY_IMPORT[layerOf(from)] ?? []].includes(layerOf(to));
  };
  return [...graph].flatMap(([from, imported]) =>
    imported.filter((to) => !allowed(from, to)).map((to) => `${from} -> ${to}`)
  );
}

function sourceFiles() {
  const within = (folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);
  return [...readdirSync("."), ...Object.keys(MAY_IMPORT).flatMap(within)]
    .filter((name) => name.endsWith(".ts")).map((name) => name.replaceAll("\\", "/"));
}

Deno.test("no source files import each other in a circle", () => {
  assertEquals(circlesIn(graphOf(".", sourceFiles())), []);
});

Deno.test("no source file imports against the layers", () => {
  assertEquals(breachesIn(graphOf(".", sourceFiles())), []);
});

Deno.test("the checks see imports of types, lazy imports and re-exports", () => {
  const folder = mkdtempSync(join(tmpdir(), "circle-"));
  try {
    writeFileSync(join(folder, "a.ts"), 'import type { B } from "./b.ts"; export type A = B;');
    writeFileSync(join(folder, "b.ts"), 'export type B = 1; await import("./c.ts");');
    writeFileSync(join(folder, "c.ts"), 'export * from "./a.ts";');
    const graph = graphOf(folder, ["a.ts", "b.ts", "c.ts"]);
    assertEquals(circlesIn(graph), ["a.ts -> b.ts -> c.ts -> a.ts"]);
  } finally {
    rmSync(folder, { recursive: true });
  }
  const layered = new Map([["scope/a.ts", ["sim/b.ts", "drivers/mod.ts", "internal/check.ts"]]]);
  assertEquals(breachesIn(layered), ["scope/a.ts -> sim/b.ts"]);
});
