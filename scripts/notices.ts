/** Collects the licences of the software in the standalone executable, for its NOTICES.txt. */

import { readdirSync, readFileSync } from "node:fs";
import { run } from "./run.ts";

/** The packages that are bundled into the viewer's page. */
export const PAGE_PACKAGES = ["@preact/signals", "@preact/signals-core", "preact"];

/** Packages whose code is inside generated modules, and so is absent from the module graph. */
const EMBEDDED_PACKAGES = ["assemblyscript", "jsep", ...PAGE_PACKAGES];

const SEPARATOR = "=".repeat(80);

/** The part of the output of `deno info --json` that is used. */
interface ModuleGraph {
  modules: { kind: string; npmPackage?: string }[];
  npmPackages: Record<string, { name: string; dependencies: string[] }>;
}

/** Lists the npm packages that a module imports, with their transitive dependencies. */
async function listImportedPackages(entry: string): Promise<string[]> {
  const graph: ModuleGraph = JSON.parse(await run(Deno.execPath(), "info", "--json", entry));
  const ids = new Set(graph.modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  for (const id of ids) {
    for (const dependency of graph.npmPackages[id].dependencies) ids.add(dependency);
  }
  return [...ids].map((id) => graph.npmPackages[id].name);
}

function formatSection(title: string, text: string): string {
  return `${SEPARATOR}\n${title}\n${SEPARATOR}\n\n${text.replaceAll("\r", "").trim()}\n`;
}

function formatPackageSection(folder: string): string {
  const read = (name: string) => readFileSync(`${folder}/${name}`, "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file)).sort();
  if (files.length === 0) throw new Error(`${name} has no licence file to pass on.`);
  return formatSection(`${name} ${version}`, files.map(read).join("\n"));
}

function formatRuntimeSection(): string {
  const { deno, v8 } = Deno.version;
  const contents =
    `Deno contains V8 ${v8} and Rust crates under licences of their own. Its source ` +
    `names them:\nhttps://github.com/denoland/deno/tree/v${deno}\n`;
  const licence = readFileSync("scripts/deno_license.txt", "utf8");
  return formatSection(`Deno ${deno}`, `${licence.trim()}\n\n${contents}`);
}

/** Returns the notices for an executable that is compiled from `entry`. */
export async function createNotices(entry: string): Promise<string> {
  const packages = [...new Set([...await listImportedPackages(entry), ...EMBEDDED_PACKAGES])]
    .sort();
  return [
    "The ps2000a executable contains the software below. It does not contain the vendor's driver.\n",
    formatPackageSection("."),
    ...packages.map((name) => formatPackageSection(`node_modules/${name}`)),
    formatRuntimeSection(),
  ].join("\n");
}
