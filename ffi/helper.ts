/** The library that older drivers load when a scope is opened, and crash without. */

import process from "node:process";
import type { Backend } from "./backend.ts";
import { fileNames } from "./locations.ts";

/** The helper's file name, if it loads neither from beside the driver nor by the system's search. */
export function missingHelper(backend: Backend, driver: string): string | undefined {
  const name = fileNames(process.platform).helpers.find((helper) => helper.includes("picoipp"))!;
  const folder = /^.*[\\/]/.exec(driver)?.[0] ?? "";
  for (const path of [folder + name, name]) {
    try {
      backend.open(path, {});
      return undefined;
    } catch {
      // The next place may have it.
    }
  }
  return name;
}
