/**
 * Advice to Linux about large arrays. The first write to new memory costs more than any kernel, and
 * huge pages take most of that away. It needs FFI, which is used where allowed and never asked for.
 */

import process from "node:process";
import { loadKoffi } from "../../koffi.ts";

/** Calls `madvise` on a view's memory. */
type Advise = (view: ArrayBufferView, advice: number) => void;

/** The part of Deno that is used, so that this also compiles without its types. */
interface DenoFfi {
  permissions: { querySync(permission: { name: "ffi" }): { state: string } };
  UnsafePointer: { of(view: ArrayBufferView): unknown; value(pointer: unknown): bigint };
  dlopen(path: string, symbols: object): {
    symbols: { madvise(address: bigint, bytes: bigint, advice: number): number };
    close(): void;
  };
}

const MADV_DONTNEED = 4, MADV_HUGEPAGE = 14;
const LIBC = "libc.so.6";
/** Advice starts and ends on a page. This is the largest that Linux has. */
const PAGE = 65536n;
/** Below this, an array may not hold one whole huge page. NumPy draws the same line. */
const LEAST_BYTES = 4 * 2 ** 20;

/** The whole pages within some bytes. */
function pagesWithin(address: bigint, bytes: number): [address: bigint, bytes: bigint] {
  const start = (address + PAGE - 1n) / PAGE * PAGE;
  const end = (address + BigInt(bytes)) / PAGE * PAGE;
  return [start, end - start];
}

function denoAdvice(deno: DenoFfi): Advise {
  return (view, advice) => {
    if (deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
    // It is closed at once, so that a test of the user's sees no resource left open.
    const libc = deno.dlopen(LIBC, {
      madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
    });
    const address = deno.UnsafePointer.value(deno.UnsafePointer.of(view));
    libc.symbols.madvise(...pagesWithin(address, view.byteLength), advice);
    libc.close();
  };
}

function koffiAdvice(): Advise {
  const koffi = loadKoffi(process.getBuiltinModule("node:module").createRequire);
  const madvise = koffi.load(LIBC, { global: false })
    .func("__cdecl", "madvise", "int", ["uintptr_t", "size_t", "int"]);
  return (view, advice) => madvise(...pagesWithin(koffi.address(view), view.byteLength), advice);
}

const NO_ADVICE: Advise = () => {};
let chosen: Advise | undefined;

function advise(view: ArrayBufferView, advice: number): void {
  if (view.byteLength < LEAST_BYTES || process.platform !== "linux") return;
  try {
    const { Deno: deno } = globalThis as unknown as { Deno?: DenoFfi };
    chosen ??= deno ? denoAdvice(deno) : koffiAdvice();
    chosen(view, advice);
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
