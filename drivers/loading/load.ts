/**
 * Finds and loads the vendor's libraries.
 *
 * A path from the user is the only one tried. Otherwise each family's usual locations are tried in
 * order. A library is identified by its symbols, not by its name, and is loaded once. The ps2000
 * adapter and the code that diagnoses failures are imported only when needed, to keep opening quick.
 */

import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";
import type { Backend } from "../../ffi/backend_types.ts";
import { MissingSymbolsError } from "../../ffi/library.ts";
import { mustBe } from "../../internal/check.ts";
import { PicoError } from "../../internal/errors.ts";
import type { Driver } from "../driver.ts";
import type { Family, MissingLibrary } from "../models.ts";
import { NativeDriver } from "../ps2000a/native.ts";
import { type FailedLoad, inspectFailedLoad } from "./failed_load.ts";
import { getFolder, getLibraryFileNames, listSearchPaths } from "./locations.ts";

/** The environment variable that gives the library's path. */
export const LIBRARY_VARIABLE = "PS2000A_LIBRARY";

/** A library that is loaded. */
export interface LoadedLibrary {
  readonly family: Family;
  /** The path or name by which it was loaded. */
  readonly path: string;
  readonly driver: Driver;
}

const SEARCH_ORDER: readonly Family[] = ["ps2000a", "ps2000"];

/** Every loaded library, by path. */
const libraries = new Map<string, LoadedLibrary>();

/** Older drivers load their helpers by bare name, which fails outside the system's own folders. */
function preloadHelpers(backend: Backend, path: string): void {
  const folder = getFolder(path);
  if (folder === "") return;
  for (const helper of getLibraryFileNames(process.platform).helpers) {
    try {
      backend.open(folder + helper, {});
    } catch {
      // Newer drivers have no helpers.
    }
  }
}

function isPs2000Library(backend: Backend, path: string): boolean {
  const { ps2000_open_unit } = backend.open(path, {
    ps2000_open_unit: { parameters: [], result: "i16", nonblocking: false },
  });
  return Boolean(ps2000_open_unit);
}

function loadPs2000a(backend: Backend, path: string): LoadedLibrary {
  const survey = async () => {
    const { detectScopes } = await import("./usb.ts");
    // Once the ps2000 library is loaded, only its adapter may call it.
    const hasAdapter = [...libraries.values()].some(({ family }) => family === "ps2000");
    return await detectScopes(backend, "ps2000a", hasAdapter ? undefined : path);
  };
  const driver = new NativeDriver(backend, path, survey);
  libraries.set(path, { family: "ps2000a", path, driver });
  return libraries.get(path)!;
}

async function loadPs2000(backend: Backend, path: string): Promise<LoadedLibrary> {
  const { NativeLibrary } = await import("../ps2000/native.ts");
  const { Ps2000Driver } = await import("../ps2000/driver.ts");
  // Another search may have loaded it during the imports, and a library must have one adapter.
  if (!libraries.has(path)) {
    const driver = new Ps2000Driver(new NativeLibrary(backend, path));
    libraries.set(path, { family: "ps2000", path, driver });
  }
  return libraries.get(path)!;
}

/** Loads the library at `path`, whichever family it is. */
async function loadPath(backend: Backend, path: string): Promise<LoadedLibrary> {
  const known = libraries.get(path);
  if (known) return known;
  preloadHelpers(backend, path);
  try {
    return loadPs2000a(backend, path);
  } catch (error) {
    if (!(error instanceof MissingSymbolsError && isPs2000Library(backend, path))) throw error;
    return await loadPs2000(backend, path);
  }
}

/** Loads the first of `paths` that loads. `failures` describes the paths before it. */
async function loadFirst(
  backend: Backend,
  paths: readonly string[],
  family?: Family,
): Promise<{ loaded?: LoadedLibrary; failures: FailedLoad[] }> {
  const failures: FailedLoad[] = [];
  for (const path of paths) {
    try {
      return { loaded: await loadPath(backend, path), failures };
    } catch (error) {
      // A missing permission would be the same for every path.
      if (error instanceof PicoError) throw error;
      failures.push({ ...await inspectFailedLoad(backend, path, error), family });
    }
  }
  return { failures };
}

async function explainFailures(failures: FailedLoad[], hints?: string[]): Promise<PicoError> {
  const { createLoadError } = await import("./load_failure.ts");
  return createLoadError(failures, hints);
}

/** Collects further hints for the error that neither library has loaded. */
async function collectHints(backend: Backend): Promise<string[]> {
  const { scanUsbDevices: listedUsb } = await import("./usb.ts");
  const hints: string[] = [];
  for (const family of SEARCH_ORDER) {
    const usb = await listedUsb(backend, family);
    if (usb?.attached) hints.push(`The USB list shows a scope that needs the ${family} driver.`);
  }
  if (!backend.mayReadEnv(LIBRARY_VARIABLE)) {
    hints.push(`${LIBRARY_VARIABLE} was not read: Deno needs --allow-env=${LIBRARY_VARIABLE}.`);
  }
  return hints;
}

/**
 * Yields the library at `library` or `PS2000A_LIBRARY`. If neither is given, it yields each family
 * in turn, loaded or missing, and loads the second only if the caller continues. Throws if nothing
 * loads.
 */
export async function* searchDrivers(
  library?: string,
): AsyncGenerator<LoadedLibrary | MissingLibrary> {
  if (library !== undefined && (typeof library !== "string" || library === "")) {
    throw mustBe("library", "the path of the driver", library);
  }
  const backend = await loadBackend();
  const givenPath = library ?? backend.env(LIBRARY_VARIABLE);
  if (givenPath) {
    const { loaded, failures } = await loadFirst(backend, [givenPath]);
    if (!loaded) throw await explainFailures(failures);
    yield loaded;
    return;
  }

  const failuresByFamily: FailedLoad[][] = [];
  for (const family of SEARCH_ORDER) {
    const paths = listSearchPaths(process.platform, backend.env, family);
    const { loaded, failures } = await loadFirst(backend, paths, family);
    if (loaded) {
      yield loaded;
      continue;
    }
    failuresByFamily.push(failures);
    if (failuresByFamily.length === SEARCH_ORDER.length) {
      throw await explainFailures(failuresByFamily.flat(), await collectHints(backend));
    }
    yield { family, error: await explainFailures(failures) };
  }
}

async function loadFirstDriver(library: string | undefined): Promise<Driver> {
  for await (const found of searchDrivers(library)) {
    if ("driver" in found) return found.driver;
  }
  throw new Error("Unreachable: a search in which nothing loads throws.");
}

/**
 * Loads the vendor's driver. Each library is loaded once, and stays loaded.
 *
 * The path comes from `options.library`, or else from `PS2000A_LIBRARY` if the environment may be
 * read. Without either, the vendor's folders are searched, for ps2000a first and then for ps2000.
 * The ps2000 library is wrapped in an adapter, so it takes the same calls.
 *
 * @example Count the attached scopes
 * ```ts
 * import { bind, loadDriver } from "@scopekit/ps2000a/ffi";
 *
 * async function countScopes(): Promise<number> {
 *   const ps = bind(await loadDriver());
 *   const count = new Int16Array(1);
 *   await ps.ps2000aEnumerateUnits(count, null, null);
 *   return count[0];
 * }
 * ```
 *
 * @param options `library` is the path of a ps2000a or ps2000 library. No other is then tried.
 * @returns The driver, for `bind` or `Scope.open`.
 * @throws {PicoError} `DRIVER_NOT_FOUND`, `DRIVER_UNUSABLE` or `WRONG_ARCHITECTURE` if no library
 * loads. `PERMISSION_DENIED` on Deno without `--allow-ffi`. `INVALID_ARGUMENT` if `library` is not
 * a path.
 */
export function loadDriver(options: { library?: string } = {}): Promise<Driver> {
  return loadFirstDriver(options.library);
}
