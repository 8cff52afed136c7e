/**
 * Allocates large ordinary arrays, and advises Linux about their pages with `madvise`.
 *
 * The page faults of the first write to new memory cost more than any kernel, and huge pages remove
 * most of them. The advice needs FFI, which is used if it is already permitted and never requested.
 */

import { loadKoffi } from "../../internal/addon.ts";
import { createError } from "../../internal/errors.ts";
import { hostProcess } from "../../internal/host.ts";
import { adviseLater } from "./advice_thread.ts";
import { type DenoApi, getDeno } from "./deno.ts";

/** Calls `madvise` on the memory of a view, on this thread or in the background. */
type Adviser = (view: ArrayBufferView, advice: number, inBackground: boolean) => void;

const LIBC = "libc.so.6";
const MADV_DONTNEED = 4;
const MADV_HUGEPAGE = 14;
const MADV_POPULATE_WRITE = 23;

/** Advice must start on a page boundary. This is the largest base page size that Linux uses. */
const MAX_OS_PAGE_BYTES = 65536n;
/** A smaller array may not contain a whole 2 MiB huge page. NumPy has the same threshold. */
const MIN_HUGE_PAGE_ARRAY_BYTES = 4 * 2 ** 20;
/** From this size on, another thread faults pages in ahead of the thread that fills them. */
const MIN_PREFAULT_BYTES = 32 * 2 ** 20;
/**
 * Prefaulting skips this fraction of an array, so that the two threads never clear the same page.
 */
const PREFAULT_LEAD_FRACTION = 0.25;

/** Returns the whole pages that lie within a range of addresses. */
function findWholePages(address: bigint, bytes: number): { start: bigint; bytes: bigint } {
  const roundDown = (value: bigint) => value - value % MAX_OS_PAGE_BYTES;
  const start = roundDown(address + MAX_OS_PAGE_BYTES - 1n);
  const end = roundDown(address + BigInt(bytes));
  return { start, bytes: end > start ? end - start : 0n };
}

function createDenoAdviser(deno: DenoApi): Adviser {
  return (view, advice, inBackground) => {
    if (deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
    const address = deno.UnsafePointer.value(deno.UnsafePointer.of(view));
    const { start, bytes } = findWholePages(address, view.byteLength);
    if (inBackground) return adviseLater(LIBC, start, bytes, advice);
    // The library is closed at once, since Deno fails a user's test that leaves a resource open.
    const libc = deno.dlopen(LIBC, {
      madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
    });
    libc.symbols.madvise(start, bytes, advice);
    libc.close();
  };
}

function createKoffiAdviser(): Adviser {
  const koffi = loadKoffi(hostProcess().getBuiltinModule("node:module").createRequire);
  const madvise = koffi.load(LIBC, { global: false })
    .func("__cdecl", "madvise", "int", ["uintptr_t", "size_t", "int"]);
  return (view, advice, inBackground) => {
    const { start, bytes } = findWholePages(koffi.address(view), view.byteLength);
    if (inBackground) madvise.async(start, bytes, advice, () => {});
    else madvise(start, bytes, advice);
  };
}

const NO_ADVISER: Adviser = () => {};

function createAdviser(): Adviser {
  const deno = getDeno();
  const platform = deno?.build.os ?? hostProcess().platform;
  if (platform !== "linux") return NO_ADVISER;
  return deno ? createDenoAdviser(deno) : createKoffiAdviser();
}

let adviser: Adviser | undefined;

function advise(view: ArrayBufferView, advice: number, { inBackground = false } = {}): void {
  try {
    adviser ??= createAdviser();
    adviser(view, advice, inBackground);
  } catch {
    // Without koffi, glibc or `process`, memory is slower but works.
    adviser = NO_ADVISER;
  }
}

/** Asks for huge pages for a large view that has not been written to yet. */
export function preferHugePages(view: ArrayBufferView): void {
  if (view.byteLength >= MIN_HUGE_PAGE_ARRAY_BYTES) advise(view, MADV_HUGEPAGE);
}

/** Returns a view's physical memory to the system. It stays usable, but its contents are lost. */
export function discardPages(view: ArrayBufferView): void {
  advise(view, MADV_DONTNEED);
}

/** Allocates an ordinary array of zeros, on huge pages if it is large. */
export function allocateArray<T extends ArrayBufferView>(
  type: new (length: number) => T,
  length: number,
): T {
  const array = allocateOrExplain(type, length);
  preferHugePages(array);
  return array;
}

/** Like `new type(length)`, but throws `TOO_LARGE` if there is not enough memory. */
export function allocateOrExplain<T>(type: new (length: number) => T, length: number): T {
  try {
    return new type(length);
  } catch (cause) {
    if (!(cause instanceof RangeError) || length < 0) throw cause;
    throw createError("TOO_LARGE", `There is not enough memory for an array of ${length} values.`, {
      remedy: "Use fewer samples, free some memory, or raise the limit on this process's memory.",
      cause,
    });
  }
}

/** Speeds up the first write to a new array that is about to be filled from start to end. */
export function prepareToFill(view: ArrayBufferView): void {
  preferHugePages(view);
  if (view.byteLength < MIN_PREFAULT_BYTES) return;
  const leadBytes = Math.floor(view.byteLength * PREFAULT_LEAD_FRACTION);
  const ahead = new Uint8Array(
    view.buffer,
    view.byteOffset + leadBytes,
    view.byteLength - leadBytes,
  );
  advise(ahead, MADV_POPULATE_WRITE, { inBackground: true });
}
