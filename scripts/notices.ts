/** The licences of what the standalone command contains. */

import { readdirSync, readFileSync } from "node:fs";
import { run } from "./run.ts";

/** What the viewer's page is built with. */
export const PAGE_PACKAGES = ["@preact/signals", "@preact/signals-core", "preact"];

/** These are in the generated modules: the kernels, the parser of maths and the viewer's page. */
const EMBEDDED = ["assemblyscript", "jsep", ...PAGE_PACKAGES];

const RULE = "=".repeat(80);

interface ModuleGraph {
  modules: { kind: string; npmPackage?: string }[];
  npmPackages: Record<string, { name: string; dependencies: string[] }>;
}

/** The npm packages that a module imports, and those that they need in turn. */
async function importedPackages(entry: string): Promise<string[]> {
  const graph: ModuleGraph = JSON.parse(await run(Deno.execPath(), "info", "--json", entry));
  const ids = new Set(graph.modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  for (const id of ids) {
    for (const dependency of graph.npmPackages[id].dependencies) ids.add(dependency);
  }
  return [...ids].map((id) => graph.npmPackages[id].name);
}

function section(title: string, text: string): string {
  return `${RULE}\n${title}\n${RULE}\n\n${text.replaceAll("\r", "").trim()}\n`;
}

function packageSection(folder: string): string {
  const read = (name: string) => readFileSync(`${folder}/${name}`, "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file)).sort();
  if (files.length === 0) throw new Error(`${name} has no licence file to pass on.`);
  return section(`${name} ${version}`, files.map(read).join("\n"));
}

function runtimeSection(): string {
  const { deno, v8 } = Deno.version;
  const contents =
    `Deno contains V8 ${v8} and Rust crates under licences of their own. Its source ` +
    `names them:\nhttps://github.com/denoland/deno/tree/v${deno}\n`;
  const licence = readFileSync("scripts/deno_license.txt", "utf8");
  return section(`Deno ${deno}`, `${licence.trim()}\n\n${contents}`);
}

/** The text that goes with an executable made from `entry`. */
export async function notices(entry: string): Promise<string> {
  const packages = [...new Set([...await importedPackages(entry), ...EMBEDDED])].sort();
  return [
    "The ps2000a executable contains the software below. It does not contain the vendor's driver.\n",
    packageSection("."),
    ...packages.map((name) => packageSection(`node_modules/${name}`)),
    runtimeSection(),
  ].join("\n");
}
