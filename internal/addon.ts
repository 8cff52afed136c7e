/**
 * Loads koffi, the native addon through which Node and Bun call C. Deno has its own FFI.
 *
 * koffi is loaded with `require` on first use, which keeps it out of Deno's module graph and out of
 * users' bundles. Its default stack is too small for the driver, so the stack is enlarged first.
 */

import type { createRequire } from "node:module";
import { createError, getMessage, type PicoError } from "./errors.ts";
import { hostProcess } from "./host.ts";

/** A C function as koffi binds it. `async` runs it on a worker thread, and takes a callback. */
export type KoffiFunction = ((...args: unknown[]) => number) & { async(...args: unknown[]): void };

/** koffi's stack sizes, in bytes. */
interface StackSizes {
  sync_stack_size: number;
  async_stack_size: number;
}

/** The part of koffi's API that the package uses. */
export interface Koffi {
  /** The native addon that the JavaScript module wraps. It has the same functions. */
  default?: unknown;
  config(changes?: StackSizes): StackSizes;
  load(path: string, options: { global: boolean }): {
    func(convention: string, name: string, result: string, parameters: string[]): KoffiFunction;
  };
  proto(convention: string, name: null, result: string, parameters: string[]): unknown;
  pointer(type: unknown): unknown;
  register(fn: (...args: (number | bigint)[]) => void, type: unknown): unknown;
  address(array: ArrayBufferView): bigint;
  decode(address: bigint, type: "uint8_t", length: number): Uint8Array;
}

type Require = ReturnType<typeof createRequire>;

/** Defined only where a bundler has turned this module into CommonJS. */
declare const __filename: string | undefined;

/** The stack of Deno's worker threads. koffi's default, 128 KiB, is too small for a C library. */
const MIN_STACK_BYTES = 2 * 2 ** 20;

let loadedKoffi: Koffi | undefined;

/** Returns the URL or path of the running file. A CommonJS bundle has an empty `import.meta`. */
function locateThisModule(): string {
  const url: string | undefined = import.meta.url;
  if (url !== undefined) return url;
  if (typeof __filename === "string") return __filename;
  throw new Error("this bundle defines neither import.meta.url nor __filename");
}

/** Enlarges koffi's stacks. Returns false if it is too late, because koffi has loaded a library. */
function tryToEnlargeStacks(koffi: Koffi): boolean {
  const { sync_stack_size, async_stack_size } = koffi.config();
  if (Math.min(sync_stack_size, async_stack_size) >= MIN_STACK_BYTES) return true;
  try {
    koffi.config({
      sync_stack_size: Math.max(sync_stack_size, MIN_STACK_BYTES),
      async_stack_size: Math.max(async_stack_size, MIN_STACK_BYTES),
    });
    return true;
  } catch {
    return false;
  }
}

/** Initializes koffi's native addon again, which gives an instance with its own settings. */
function createSecondInstance(koffi: Koffi, modules: Require["cache"]): Koffi | undefined {
  const addonPath = Object.keys(modules).find((path) =>
    path.endsWith(".node") && modules[path]?.exports === koffi.default
  );
  if (addonPath === undefined) return undefined;
  const instance = { exports: {} };
  hostProcess().dlopen(instance, addonPath);
  return instance.exports as Koffi;
}

/** Returns the program's koffi if its stacks can be enlarged, and otherwise a private instance. */
function requireKoffi(requireModule: Require): Koffi {
  const sharedKoffi: Koffi = requireModule("koffi");
  if (tryToEnlargeStacks(sharedKoffi)) return sharedKoffi;
  const privateKoffi = createSecondInstance(sharedKoffi, requireModule.cache);
  if (privateKoffi && tryToEnlargeStacks(privateKoffi)) return privateKoffi;
  hostProcess().emitWarning(
    "koffi was in use before the PicoScope driver was loaded, so the driver has little stack and " +
      `may crash. Call koffi.config({ async_stack_size: ${MIN_STACK_BYTES} }) before koffi.load().`,
  );
  return sharedKoffi;
}

function isKoffiInstalled(requireModule: Require): boolean {
  try {
    requireModule.resolve("koffi");
    return true;
  } catch {
    return false;
  }
}

/** Advises an install only if koffi is absent. `requireModule` is undefined if no search began. */
function chooseRemedy(requireModule: Require | undefined): string {
  if (requireModule === undefined) return "Bundle the program as CommonJS or as an ES module.";
  if (!isKoffiInstalled(requireModule)) {
    return "Run `npm install koffi`. A bundle needs it in a node_modules folder beside or above it.";
  }
  const { platform, arch } = hostProcess();
  return `koffi is installed, but needs its addon for ${platform}-${arch}. ` +
    "Reinstall it on this computer, with its optional dependencies.";
}

function createKoffiLoadError(cause: unknown, requireModule: Require | undefined): PicoError {
  const [reason] = getMessage(cause).split("\n");
  return createError(
    "DRIVER_UNUSABLE",
    `Node and Bun reach the driver through koffi, which did not load: ${reason}.`,
    { remedy: chooseRemedy(requireModule), cause },
  );
}

/**
 * Returns koffi, loading it on the first call.
 *
 * @param makeRequire `createRequire`. The caller supplies it, since node:module slows Deno's start.
 * @throws {PicoError} `DRIVER_UNUSABLE` if koffi does not load.
 */
export function loadKoffi(makeRequire: typeof createRequire): Koffi {
  if (loadedKoffi) return loadedKoffi;
  let requireModule: Require | undefined;
  try {
    requireModule = makeRequire(locateThisModule());
    loadedKoffi = requireKoffi(requireModule);
    return loadedKoffi;
  } catch (cause) {
    throw createKoffiLoadError(cause, requireModule);
  }
}
