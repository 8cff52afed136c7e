/**
 * Advice to Linux about large arrays. The first write to new memory costs more than any kernel, and
 * huge pages take most of that away. It needs FFI, which is used where allowed and never asked for.
 */

import { hostProcess } from "../../internal/host.ts";
import { loadKoffi } from "../../internal/addon.ts";
import { adviseLater } from "./ahead.ts";

/** Calls `madvise` on a view's memory, at once or on another thread. */
type Advise = (view: ArrayBufferView, advice: number, nonblocking: boolean) => void;

/** The part of Deno that is used, so that this also compiles without its types. */
interface DenoFfi {
  build: { os: string };
  permissions: { querySync(permission: { name: "ffi" }): { state: string } };
  UnsafePointer: { of(view: ArrayBufferView): unknown; value(pointer: unknown): bigint };
  dlopen(path: string, symbols: object): {
    symbols: { madvise(address: bigint, bytes: bigint, advice: number): number };
    close(): void;
  };
}

const MADV_DONTNEED = 4, MADV_HUGEPAGE = 14, MADV_POPULATE_WRITE = 23;
const LIBC = "libc.so.6";
/** Advice starts and ends on a page. This is the largest that Linux has. */
const PAGE = 65536n;
/** Below this, an array may not hold one whole huge page. NumPy draws the same line. */
const LEAST_BYTES = 4 * 2 ** 20;

/** From this size on, another thread makes pages ready ahead of the one that fills them. */
const LEAST_AHEAD_BYTES = 32 * 2 ** 20;

/** The whole pages within some bytes. */
function pagesWithin(address: bigint, bytes: number): [address: bigint, bytes: bigint] {
  const start = (address + PAGE - 1n) / PAGE * PAGE;
  const end = (address + BigInt(bytes)) / PAGE * PAGE;
  return [start, end - start];
}

function denoAdvice(deno: DenoFfi): Advise {
  return (view, advice, nonblocking) => {
    if (deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
    const address = deno.UnsafePointer.value(deno.UnsafePointer.of(view));
    const pages = pagesWithin(address, view.byteLength);
    if (nonblocking) return adviseLater(LIBC, ...pages, advice);
    // It is closed at once, so that a test of the user's sees no resource left open.
    const libc = deno.dlopen(LIBC, {
      madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
    });
    libc.symbols.madvise(...pages, advice);
    libc.close();
  };
}

function koffiAdvice(): Advise {
  const koffi = loadKoffi(hostProcess().getBuiltinModule("node:module").createRequire);
  const madvise = koffi.load(LIBC, { global: false })
    .func("__cdecl", "madvise", "int", ["uintptr_t", "size_t", "int"]);
  return (view, advice, nonblocking) => {
    const pages = pagesWithin(koffi.address(view), view.byteLength);
    if (nonblocking) madvise.async(...pages, advice, () => {});
    else madvise(...pages, advice);
  };
}

const NO_ADVICE: Advise = () => {};
let chosen: Advise | undefined;

function advise(view: ArrayBufferView, advice: number, nonblocking = false): void {
  if (view.byteLength < LEAST_BYTES) return;
  try {
    const { Deno: deno } = globalThis as unknown as { Deno?: DenoFfi };
    const system = deno?.build.os ?? hostProcess().platform;
    chosen ??= system !== "linux" ? NO_ADVICE : deno ? denoAdvice(deno) : koffiAdvice();
    chosen(view, advice, nonblocking);
  } catch {
    // Without koffi or glibc, memory is only slower.
    chosen = NO_ADVICE;
  }
}

/** Asks for huge pages under memory that has not been written to yet. */
export function preferHugePages(view: ArrayBufferView): void {
  advise(view, MADV_HUGEPAGE);
}

/** Lets the system have memory whose contents are not needed. It stays usable. */
export function giveBack(view: ArrayBufferView): void {
  advise(view, MADV_DONTNEED);
}

/** A new ordinary array, on huge pages if it is large. */
export function newArray<T extends ArrayBufferView>(
  type: new (length: number) => T,
  length: number,
): T {
  const array = new type(length);
  preferHugePages(array);
  return array;
}

/** Asks for huge pages under new memory that is about to be filled whole, from its start. */
export function prepareToFill(view: ArrayBufferView): void {
  preferHugePages(view);
  if (view.byteLength < LEAST_AHEAD_BYTES) return;
  // The other thread gets a lead, so that the two do not clear the same page.
  const lead = view.byteLength / 4 | 0;
  const rest = new Uint8Array(view.buffer, view.byteOffset + lead, view.byteLength - lead);
  advise(rest, MADV_POPULATE_WRITE, true);
}
