/** Checks picoipp, a library that older drivers load when a scope is opened, and crash without. */

import process from "node:process";
import type { Backend } from "../../ffi/backend_types.ts";
import { inspectFailedLoad } from "./failed_load.ts";
import { diagnoseLoad } from "./load_failure.ts";
import { getFolder, getLibraryFileNames } from "./locations.ts";

/**
 * Tries to load picoipp from the driver's folder, then by the system's search. Returns undefined
 * if it loads, or else a clause such as "libpicoipp.so was not found".
 */
export async function findHelperProblem(
  backend: Backend,
  driverPath: string,
): Promise<string | undefined> {
  const name = getLibraryFileNames(process.platform).helpers.find((helper) =>
    helper.includes("picoipp")
  )!;
  let problem: string | undefined;
  for (const path of [getFolder(driverPath) + name, name]) {
    try {
      backend.open(path, {});
      return undefined;
    } catch (error) {
      const { cause, detail } = diagnoseLoad(await inspectFailedLoad(backend, path, error));
      if (cause !== "notFound") problem ??= `${path} did not load (${detail})`;
    }
  }
  return problem ?? `${name} was not found`;
}
