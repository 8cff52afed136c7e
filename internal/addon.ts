/** Loads the koffi addon on first need, with enough stack for the driver. Deno never calls it. */

import type { createRequire } from "node:module";
import { getMessage, PicoError } from "./errors.ts";
import { hostProcess } from "./host.ts";

/** A C function as koffi binds it. */
export type KoffiFunction = ((...args: unknown[]) => number) & { async(...args: unknown[]): void };

interface StackSizes {
  sync_stack_size: number;
  async_stack_size: number;
}

/** The part of koffi that is used. It is required, not imported, to stay out of Deno's graph. */
export interface Koffi {
  /** The native addon, which has the same functions. */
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

/** What Deno's worker threads have. koffi's own 128 KiB is too little for an ordinary library. */
const STACK_BYTES = 2 * 2 ** 20;

let loaded: Koffi | undefined;

/** Raises the stack sizes where needed. koffi refuses that once it has loaded any library. */
function tryToRaiseStacks(koffi: Koffi): boolean {
  const { sync_stack_size, async_stack_size } = koffi.config();
  if (Math.min(sync_stack_size, async_stack_size) >= STACK_BYTES) return true;
  try {
    koffi.config({
      sync_stack_size: Math.max(sync_stack_size, STACK_BYTES),
      async_stack_size: Math.max(async_stack_size, STACK_BYTES),
    });
    return true;
  } catch {
    return false;
  }
}

/** Starts koffi's addon once more. Each start has settings of its own, as in a worker thread. */
function secondInstance(
  koffi: Koffi,
  modules: Record<string, { exports: unknown } | undefined>,
): Koffi | undefined {
  const addon = Object.keys(modules).find((path) =>
    path.endsWith(".node") && modules[path]?.exports === koffi.default
  );
  if (!addon) return undefined;
  const instance = { exports: {} };
  hostProcess().dlopen(instance, addon);
  return instance.exports as Koffi;
}

function requireKoffi(makeRequire: typeof createRequire): Koffi {
  const requireModule = makeRequire(import.meta.url);
  const shared: Koffi = requireModule("koffi");
  if (tryToRaiseStacks(shared)) return shared;
  const own = secondInstance(shared, requireModule.cache);
  if (own && tryToRaiseStacks(own)) return own;
  hostProcess().emitWarning(
    "koffi was in use before the PicoScope driver was loaded, so the driver has little stack and " +
      `may crash. Call koffi.config({ async_stack_size: ${STACK_BYTES} }) before koffi.load().`,
  );
  return shared;
}

/** The koffi through which C is called. The caller gives node:module's part, which Deno loads slowly. */
export function loadKoffi(makeRequire: typeof createRequire): Koffi {
  try {
    loaded ??= requireKoffi(makeRequire);
    return loaded;
  } catch (cause) {
    const [reason] = getMessage(cause).split("\n");
    throw new PicoError(
      "DRIVER_UNUSABLE",
      `Node and Bun reach the driver through koffi, which did not load: ${reason}. ` +
        "Run `npm install koffi`.",
      { cause },
    );
  }
}
