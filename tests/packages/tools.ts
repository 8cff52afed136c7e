/** The programs and the clone that the tests of installing need. */

import { cpSync, existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import process from "node:process";
import { DENO, succeed } from "../support/process.ts";

export const WINDOWS = process.platform === "win32";
export const NPM = WINDOWS ? "npm.cmd" : "npm";
export const npm = (cwd, ...args) => succeed(NPM, [...args, "--no-audit", "--no-fund"], { cwd });

/** Installs a runtime from npm, and returns the path of its executable. */
function installRuntime(specifier, ...evaluate) {
  const args = ["exec", "--yes", "--", specifier, ...evaluate, "process.execPath"];
  return succeed(NPM, args).trim();
}

let bunPath;

export const bun = () => bunPath ??= installRuntime("bun@1", "--print");
export const denoOf = (version) =>
  installRuntime(`deno@${version}`, "eval", "--no-config", "--print");

/** Whether `deno compile` may download its runtime, so that what it makes can be started. */
export const REAL_EXECUTABLES = Boolean(process.env.PS2000A_TEST_EXECUTABLES);

/** Otherwise it adds the program to a copy of Deno. That takes every step, but will not start. */
export const COMPILE_ENV = REAL_EXECUTABLES ? {} : { DENORT_BIN: DENO };

/** Puts into `folder` what a fresh clone would have if the working tree were committed. */
export function copyWorkingTree(folder) {
  const listed = succeed("git", ["ls-files", "--cached", "--others", "--exclude-standard"]);
  for (const name of listed.trim().split("\n").filter(existsSync)) {
    mkdirSync(dirname(resolve(folder, name)), { recursive: true });
    cpSync(name, resolve(folder, name));
  }
  return folder;
}
