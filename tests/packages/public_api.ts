/** Reads the package's public surface from its sources. */

import { readFileSync } from "node:fs";
import { DENO, succeed } from "../support/process.ts";

const { "./cli": _command, ...library } = JSON.parse(readFileSync("deno.json", "utf8")).exports;

/** The source file of each subpath but the command, which exports nothing. */
export const LIBRARY_ENTRY_POINTS = library;

/** Returns the exports of a module as `deno doc` describes them, each with its `declarations`. */
export function readSymbols(path) {
  const { nodes } = JSON.parse(succeed(DENO, ["doc", "--json", path]));
  return Object.values(nodes).flatMap(({ symbols }) => symbols);
}

/** Returns the sorted names that a module exports. One that is only a type begins with "type ". */
export async function listExports(url) {
  const values = Object.keys(await import(url));
  const names = readSymbols(url).map(({ name }) => name).sort();
  return names.map((name) => values.includes(name) ? name : `type ${name}`);
}
