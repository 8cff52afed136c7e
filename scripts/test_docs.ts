/**
 * `deno task test:docs [PATH...]` type-checks and runs the examples in Markdown and JSDoc, with no
 * permissions. An example that needs a file or a scope is fenced as `ts no-run`, and only checked.
 *
 * Deno can skip an example wholly, with `ignore`, but cannot check one without running it. So the
 * examples are checked in place, and run from a copy in which `no-run` has become `ignore`.
 */

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import denoManifest from "../deno.json" with { type: "json" };

const PAGES = ["README.md", "docs"];
/** The command and the viewer export nothing, and package.json would have Deno install packages. */
const NOT_LIBRARY = /^(cli|viewer|docs\/.*|README\.md|LICENSE|.*\.json)$/;
const LIBRARY = denoManifest.publish.include.filter((path) => !NOT_LIBRARY.test(path));
const NO_RUN_FENCE = /(```[jt]s) no-run/g;

function runDeno(args: string[], cwd = "."): boolean {
  const options = { args, cwd, stdout: "inherit", stderr: "inherit" } as const;
  return new Deno.Command(Deno.execPath(), options).outputSync().success;
}

/** Copies the pages and the library, as a package whose `no-run` examples are ignored. */
function copyForRunning(folder: string): void {
  for (const path of [...PAGES, ...LIBRARY]) cpSync(path, join(folder, path), { recursive: true });
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    if (!/\.(ts|md)$/.test(name)) continue;
    const path = join(folder, name);
    writeFileSync(path, readFileSync(path, "utf8").replace(NO_RUN_FENCE, "$1 ignore"));
  }
  const { name, version, exports } = denoManifest;
  const imports = { "@std/assert": import.meta.resolve("@std/assert") };
  writeFileSync(join(folder, "deno.json"), JSON.stringify({ name, version, exports, imports }));
}

function runExamples(paths: string[]): boolean {
  const folder = Deno.makeTempDirSync({ prefix: "ps2000a-docs-" });
  try {
    copyForRunning(folder);
    return runDeno(["test", "--doc", "--no-check", "--parallel", ...paths], folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const paths = Deno.args.length > 0 ? Deno.args : [...PAGES, ...LIBRARY];
const compiles = runDeno(["test", "--doc", "--no-run", "--ignore=wasm/assembly", ...paths]);
const runs = runExamples(paths);
Deno.exit(compiles && runs ? 0 : 1);
