/** Finds and loads the driver. */

import process from "node:process";
import { show } from "../check.ts";
import { invalid, PicoError } from "../errors.ts";
import { loadBackend } from "./backend.ts";
import type { Backend } from "./runtime.ts";
import { inspectDll } from "./dll.ts";
import type { Driver } from "./driver.ts";
import { type Attempt, loadFailure } from "./load_failure.ts";
import { candidates, fileNames } from "./locations.ts";
import { NativeDriver } from "./native.ts";

/** The environment variable that gives the library's path. */
export const LIBRARY_VARIABLE = "PS2000A_LIBRARY";

const loaded = new Map<string, NativeDriver>();

/** Older drivers load these by bare name, which fails outside the system's own folders. */
function preloadHelpers(backend: Backend, path: string): void {
  const folder = /^.*[\\/]/.exec(path)?.[0];
  if (!folder) return;
  for (const helper of fileNames(process.platform).helpers) {
    try {
      backend.open(folder + helper, {});
    } catch {
      // Newer drivers have no helpers.
    }
  }
}

async function readHeader(backend: Backend, path: string): Promise<Uint8Array | undefined> {
  if (!/[\\/]/.test(path) || !backend.mayRead(path)) return undefined;
  const { open } = await import("node:fs/promises");
  try {
    const file = await open(path);
    const header = new Uint8Array(20);
    await file.read(header, 0, header.length, 0).finally(() => file.close());
    return header;
  } catch {
    return undefined;
  }
}

/** Adds to the loader's error what the file itself tells. */
export async function attemptOf(backend: Backend, path: string, error: unknown): Promise<Attempt> {
  if (process.platform === "win32") return { path, error, dll: inspectDll(backend, path) };
  return { path, error, header: await readHeader(backend, path) };
}

/** {@linkcode loadDriver}, with the path that the search settled on. */
export async function loadNativeDriver(library?: string): Promise<NativeDriver> {
  if (library !== undefined && (typeof library !== "string" || library === "")) {
    throw invalid(`library must be the path of the driver, but is ${show(library)}.`);
  }
  const backend = await loadBackend();
  // A path that was asked for is never swapped for another driver.
  const chosen = library ?? (backend.env(LIBRARY_VARIABLE) || undefined);
  const attempts: Attempt[] = [];
  for (const path of chosen ? [chosen] : candidates(process.platform, backend.env)) {
    try {
      if (!loaded.has(path)) {
        preloadHelpers(backend, path);
        loaded.set(path, new NativeDriver(backend, path));
      }
      return loaded.get(path)!;
    } catch (error) {
      if (error instanceof PicoError) throw error;
      attempts.push(await attemptOf(backend, path, error));
    }
  }
  const unread = !chosen && !backend.mayReadEnv(LIBRARY_VARIABLE);
  const note = `${LIBRARY_VARIABLE} was not read: Deno needs --allow-env=${LIBRARY_VARIABLE}.`;
  throw loadFailure(attempts, unread ? note : undefined);
}

/**
 * Loads the vendor's driver: from `library`, else from `PS2000A_LIBRARY` where the environment may
 * be read, else from the vendor's folders. Each library is loaded once and stays loaded.
 */
export function loadDriver(options: { library?: string } = {}): Promise<Driver> {
  return loadNativeDriver(options.library);
}
