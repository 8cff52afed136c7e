/** Finds and loads the driver. */

import process from "node:process";
import { describeValue } from "../../internal/check.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { loadBackend } from "../../ffi/backend.ts";
import { type Backend, MissingSymbols } from "../../ffi/runtime.ts";
import type { Driver } from "../driver.ts";
import type { Attempt } from "./load_failure.ts";
import { candidates, fileNames } from "./locations.ts";
import type { Family } from "../models.ts";
import { NativeDriver } from "../ps2000a/native.ts";
import type { Ps2000Driver } from "../ps2000/driver.ts";

/** The environment variable that gives the library's path. */
export const LIBRARY_VARIABLE = "PS2000A_LIBRARY";

/** A library that is loaded. */
export interface Loaded {
  readonly family: Family;
  /** The path or name by which it was loaded. */
  readonly path: string;
  readonly driver: NativeDriver | Ps2000Driver;
}

/** A library that was looked for, and did not load. */
export interface Missing {
  readonly family: Family;
  readonly error: PicoError;
}

/** In the order of the search. */
const FAMILIES: readonly Family[] = ["ps2000a", "ps2000"];

const loaded = new Map<string, Loaded>();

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
  if (process.platform !== "win32") return { path, error, header: await readHeader(backend, path) };
  const { inspectDll } = await import("../../ffi/dll.ts");
  return { path, error, dll: inspectDll(backend, path) };
}

function isPs2000(backend: Backend, path: string): boolean {
  const symbol = { parameters: [], result: "i16", nonblocking: false } as const;
  return Boolean(backend.open(path, { ps2000_open_unit: symbol }).ps2000_open_unit);
}

function bindPs2000a(backend: Backend, path: string): Loaded {
  // Once the other library is in use, nothing but its adapter may call it.
  const isAlone = () => [...loaded.values()].every(({ family }) => family === "ps2000a");
  const survey = async () =>
    (await import("./usb.ts")).surveyUsb(backend, "ps2000a", isAlone() ? path : undefined);
  return { family: "ps2000a", path, driver: new NativeDriver(backend, path, survey) };
}

async function bindPs2000(backend: Backend, path: string): Promise<Loaded> {
  const { NativeLibrary } = await import("../ps2000/native.ts");
  const { Ps2000Driver } = await import("../ps2000/driver.ts");
  // Another search may have got here in the meantime, and a library has one adapter.
  if (!loaded.has(path)) {
    const driver = new Ps2000Driver(new NativeLibrary(backend, path));
    loaded.set(path, { family: "ps2000", path, driver });
  }
  return loaded.get(path)!;
}

/** Loads whichever library is at `path`, as its symbols tell. */
async function loadPath(backend: Backend, path: string): Promise<Loaded> {
  if (loaded.has(path)) return loaded.get(path)!;
  preloadHelpers(backend, path);
  try {
    loaded.set(path, bindPs2000a(backend, path));
    return loaded.get(path)!;
  } catch (error) {
    if (!(error instanceof MissingSymbols && isPs2000(backend, path))) throw error;
    return await bindPs2000(backend, path);
  }
}

/** The first of `paths` that loads, or what became of each. */
async function loadFirst(backend: Backend, paths: readonly string[]): Promise<Loaded | Attempt[]> {
  const attempts: Attempt[] = [];
  for (const path of paths) {
    try {
      return await loadPath(backend, path);
    } catch (error) {
      if (error instanceof PicoError) throw error;
      attempts.push(await attemptOf(backend, path, error));
    }
  }
  return attempts;
}

/** The code that explains a failure is loaded only for one, to keep opening quick. */
async function failureOf(attempts: readonly Attempt[], note?: string): Promise<PicoError> {
  return (await import("./load_failure.ts")).loadFailure(attempts, note);
}

/** What else is known when neither library has loaded. */
async function notesOnSearch(backend: Backend): Promise<string> {
  const { listedUsb } = await import("./usb.ts");
  const notes: string[] = [];
  for (const family of FAMILIES) {
    if ((await listedUsb(backend, family))?.attached) {
      notes.push(`The USB list shows a scope that needs the ${family} driver.`);
    }
  }
  if (!backend.mayReadEnv(LIBRARY_VARIABLE)) {
    notes.push(`${LIBRARY_VARIABLE} was not read: Deno needs --allow-env=${LIBRARY_VARIABLE}.`);
  }
  return notes.join(" ");
}

/**
 * The library that was asked for, or else each of the two, which is loaded only when its turn comes.
 * It ends with an error if none loads.
 */
export async function* searchDrivers(library?: string): AsyncGenerator<Loaded | Missing> {
  if (library !== undefined && (typeof library !== "string" || library === "")) {
    throw invalidArgument(
      `library must be the path of the driver, but is ${describeValue(library)}.`,
    );
  }
  const backend = await loadBackend();
  // A path that was asked for is never swapped for another driver.
  const chosen = library ?? (backend.env(LIBRARY_VARIABLE) || undefined);
  if (chosen) {
    const result = await loadFirst(backend, [chosen]);
    if (Array.isArray(result)) throw await failureOf(result);
    return yield result;
  }
  const failures: Attempt[][] = [];
  for (const family of FAMILIES) {
    const result = await loadFirst(backend, candidates(process.platform, backend.env, family));
    if (!Array.isArray(result)) yield result;
    else {
      const attempts = result.map((attempt) => ({ ...attempt, family }));
      failures.push(attempts);
      if (failures.length < FAMILIES.length) yield { family, error: await failureOf(attempts) };
    }
  }
  if (failures.length < FAMILIES.length) return;
  throw await failureOf(failures.flat(), await notesOnSearch(backend));
}

async function firstDriver(library: string | undefined): Promise<Driver> {
  for await (const found of searchDrivers(library)) {
    if ("driver" in found) return found.driver;
  }
  throw new Error("Unreachable: a search in which nothing loads throws.");
}

/**
 * Loads the vendor's driver: from `library`, else from `PS2000A_LIBRARY` where the environment may
 * be read, else from the vendor's folders, where ps2000a comes before ps2000. The ps2000 library
 * answers to the ps2000a calls that its scopes can do. Each library is loaded once and stays loaded.
 */
export function loadDriver(options: { library?: string } = {}): Promise<Driver> {
  return firstDriver(options.library);
}
