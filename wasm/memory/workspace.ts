/**
 * Workspaces: kernel memory for one thread, into which ordinary arrays are copied.
 *
 * A workspace is normally a private WebAssembly memory, because copies to and from a shared memory
 * are slower. But V8 reserves about 10 GiB of addresses for each memory, so under `ulimit -v` only
 * one or two may exist. Once a private memory is refused, workspaces are blocks of the arena.
 */

import { createError, getMessage, type PicoError, unsupported } from "../../internal/errors.ts";
import {
  type Address,
  compileKernels,
  instantiateKernels,
  type Kernels,
  PAGE_BYTES,
} from "../kernels.ts";
import { readFreeAddressSpace } from "./address_space.ts";
import { getArena, retryArena } from "./arena.ts";
import { placeRegions, type RegionSizes, sumRegions, type Workspace } from "./layout.ts";
import { preferHugePages } from "./pages.ts";

/** Consecutive bytes of a WebAssembly memory, which are freed when `buffer` is collected. */
export interface KernelMemory {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  readonly start: Address;
  readonly bytes: number;
}

const MEBIBYTE = 2 ** 20;
/** Keeps every address of a private memory positive as a signed 32-bit integer. */
const MAX_WORKSPACE_BYTES = 2048 * MEBIBYTE;
/** Borrowed memory is at least this large, so that one memory serves all the small operations. */
const MIN_BORROWED_BYTES = MEBIBYTE;
/** Larger borrowed memory is reused only until the garbage collector frees it. */
const MAX_CACHED_BYTES = 16 * MEBIBYTE;

let privateModule: WebAssembly.Module | undefined;
/** Whether a private memory has been refused. Each refusal costs several garbage collections. */
let prefersArena = false;

/** The small memories that nobody has borrowed: one for each depth of nested calls so far. */
const idleSmall: KernelMemory[] = [];
let idleLarge: WeakRef<KernelMemory> | undefined;

function createPrivateMemory(minBytes: number): KernelMemory {
  const pages = Math.ceil(minBytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const buffer = memory.buffer as ArrayBuffer;
  preferHugePages(new Uint8Array(buffer));
  privateModule ??= compileKernels("private");
  const kernels = instantiateKernels(privateModule, memory);
  return { kernels, buffer, start: 0, bytes: buffer.byteLength };
}

function reserveArenaMemory(bytes: number): KernelMemory | undefined {
  const arena = getArena();
  const view = arena?.reserveCollectable(bytes);
  if (!arena || !view) return undefined;
  view.fill(0);
  return { kernels: arena.kernels, buffer: view.buffer, start: view.byteOffset, bytes };
}

function explainFailure(bytes: number, cause: unknown): PicoError {
  const reason = getMessage(cause).replace(/\.$/, "");
  if (!(cause instanceof RangeError)) {
    return unsupported(`Cannot run WebAssembly with SIMD instructions here: ${reason}.`, {
      remedy: "Use a runtime and a processor that support it, and do not disable it.",
      cause,
    });
  }
  const problem = `Cannot allocate ${Math.ceil(bytes / MEBIBYTE)} MiB of WebAssembly memory`;
  if (readFreeAddressSpace() === Infinity) {
    return createError("TOO_LARGE", `${problem}.`, {
      remedy: "Free some memory, or use fewer samples. If the address space is limited, raise " +
        "the limit, or start Node with --disable-wasm-trap-handler.",
      cause,
    });
  }
  return createError("TOO_LARGE", `${problem}: the address space of this process is limited.`, {
    remedy: "Raise `ulimit -v`, or start Node with --disable-wasm-trap-handler, which also works " +
      "in NODE_OPTIONS. Without it, each WebAssembly memory reserves about 10 GiB of addresses.",
    cause,
  });
}

/** Allocates memory that is filled with zeros, from whichever source can provide it. */
function allocate(bytes: number): KernelMemory {
  if (bytes > MAX_WORKSPACE_BYTES) {
    throw createError(
      "TOO_LARGE",
      `This needs ${Math.ceil(bytes / MEBIBYTE)} MiB of working memory, and the limit is ` +
        `${MAX_WORKSPACE_BYTES / MEBIBYTE} MiB.`,
      { remedy: "Use fewer samples." },
    );
  }
  const preferred = prefersArena ? reserveArenaMemory(bytes) : undefined;
  if (preferred) return preferred;
  try {
    return createPrivateMemory(bytes);
  } catch {
    // V8 collects garbage before it refuses a memory, so dropping these can make room for another.
    idleSmall.length = 0;
    idleLarge = undefined;
  }
  prefersArena = retryArena() !== undefined;
  try {
    return reserveArenaMemory(bytes) ?? createPrivateMemory(bytes);
  } catch (cause) {
    throw explainFailure(bytes, cause);
  }
}

/** Removes an idle memory of at least `bytes` from the cache. One that is too small is dropped. */
function takeIdle(bytes: number): KernelMemory | undefined {
  let memory;
  if (bytes <= MAX_CACHED_BYTES) {
    memory = idleSmall.pop();
  } else {
    memory = idleLarge?.deref();
    idleLarge = undefined;
  }
  return memory && memory.bytes >= bytes ? memory : undefined;
}

/** Rounds a small size up to a power of two, so that growing requests replace a memory rarely. */
function roundUpSize(bytes: number): number {
  if (bytes > MAX_CACHED_BYTES) return bytes;
  return Math.max(MIN_BORROWED_BYTES, 2 ** Math.ceil(Math.log2(bytes)));
}

/**
 * Lends at least `bytes` of memory, with arbitrary contents, to `work` until it returns. The loan
 * is exclusive: if `work` calls other kernels, directly or through a callback, they get other
 * memory.
 */
export function withMemory<T>(bytes: number, work: (memory: KernelMemory) => T): T {
  const memory = takeIdle(bytes) ?? allocate(roundUpSize(bytes));
  try {
    return work(memory);
  } finally {
    if (memory.bytes <= MAX_CACHED_BYTES) idleSmall.push(memory);
    else idleLarge = new WeakRef(memory);
  }
}

function toWorkspace<Name extends string>(
  { kernels, buffer, start }: KernelMemory,
  sizes: RegionSizes<Name>,
): Workspace<Name> {
  return { kernels, buffer, at: placeRegions(sizes, start) };
}

/** Like {@linkcode withMemory}, with the memory divided into regions. */
export function withWorkspace<Name extends string, T>(
  sizes: RegionSizes<Name>,
  work: (workspace: Workspace<Name>) => T,
): T {
  return withMemory(sumRegions(sizes), (memory) => work(toWorkspace(memory, sizes)));
}

/** Creates a workspace of zeros for the caller to keep. It lives as long as any view of it. */
export function createWorkspace<Name extends string>(sizes: RegionSizes<Name>): Workspace<Name> {
  return toWorkspace(allocate(sumRegions(sizes)), sizes);
}
