/** The library that older drivers load when a scope is opened, and crash without. */

import process from "node:process";
import type { Backend } from "../../ffi/runtime.ts";
import { attemptOf } from "./load.ts";
import { reasonOf } from "./load_failure.ts";
import { fileNames } from "./locations.ts";

/**
 * What is wrong with the helper, such as "libpicoipp.so was not found", if it loads neither from
 * beside the driver nor by the system's search.
 */
export async function helperFault(backend: Backend, driver: string): Promise<string | undefined> {
  const name = fileNames(process.platform).helpers.find((helper) => helper.includes("picoipp"))!;
  const folder = /^.*[\\/]/.exec(driver)?.[0] ?? "";
  let fault: string | undefined;
  for (const path of [folder + name, name]) {
    try {
      backend.open(path, {});
      return undefined;
    } catch (error) {
      const reason = reasonOf(await attemptOf(backend, path, error));
      if (reason) fault ??= `${path} did not load (${reason})`;
    }
  }
  return fault ?? `${name} was not found`;
}
