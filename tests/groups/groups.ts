/**
 * Runs the tests of whole folders in one isolate. Deno gives each test file an isolate of its own,
 * where loading the SDK and warming it up takes longer than most files' tests. `deno task test` runs
 * these groups, and `deno task test:full` runs every file separately.
 */

import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** The folders that have a group of their own. */
const GROUPED = ["cli", "decode", "formats", "signal", "viewer"];
/** Each file here needs a fresh native library or thread pool, so the task lists them itself. */
const ISOLATED = ["ffi", "wasm"];
/** The folders that other tasks run. */
const OTHER_TASKS = ["groups", "packages", "reference", "tools", "windows"];

/** Registers the tests of every file in a folder of tests/. */
export async function importFolder(folder) {
  const names = readdirSync(`tests/${folder}`, { recursive: true }).sort();
  for (const name of names.filter((each) => each.endsWith("_test.ts"))) {
    await import(pathToFileURL(resolve("tests", folder, name)).href);
  }
}

/** Registers the tests of all remaining folders, so that a new folder is not missed. */
export async function importRemainingFolders() {
  const excluded = [...GROUPED, ...ISOLATED, ...OTHER_TASKS];
  for (const entry of readdirSync("tests", { withFileTypes: true })) {
    if (entry.isDirectory() && !excluded.includes(entry.name)) await importFolder(entry.name);
  }
}
