/** Installs the npm build of the working tree in a folder, without npm or a network. */

import { cpSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { succeed } from "../support/process.ts";

export const PACKAGE = "@scopekit/ps2000a";
export const TSC = realpathSync("node_modules/typescript/bin/tsc");

/** Makes one of the project's npm packages available to programs in `folder`. */
export function linkPackage(folder, name) {
  const link = join(folder, "node_modules", name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(realpathSync(join("node_modules", name)), link, "junction");
}

/** Takes the steps of package.json's `prepare`, and returns the installed package's folder. */
export function installNpmBuild(folder) {
  const installed = join(folder, "node_modules", PACKAGE);
  const dist = join(installed, "dist");
  succeed("node", [TSC, "-p", "tsconfig.build.json", "--outDir", dist]);
  succeed("node", ["scripts/finish_npm.mjs", dist]);
  cpSync("package.json", join(installed, "package.json"));
  for (const name of ["commander", "koffi"]) linkPackage(folder, name);
  return installed;
}
