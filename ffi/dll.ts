/**
 * Finds out why Windows did not load a DLL.
 *
 * The loader's error cannot tell: it is in the user's language and has no number, and by the time
 * that JavaScript could call `GetLastError`, the runtime may have overwritten it. So the file is
 * looked at. That is done through kernel32, which needs no permission beyond that to load a library.
 */

import { Buffer } from "node:buffer";
import type { Backend, NativeSymbol } from "./runtime.ts";

/** What is at a DLL's path. */
export type DllState =
  | { readonly state: "absent" }
  /** Windows loads it, so the fault is in what it exports. */
  | { readonly state: "loads" }
  /** It is there, and Windows does not load it. `header` is its start, if it can be read. */
  | { readonly state: "refused"; readonly header?: Uint8Array };

/** A handle has the size of a pointer, but only 32 bits of it count, so it is returned as a u32. */
const HANDLE = "context";
const KERNEL32 = {
  SearchPathW: ["char*", "char*", "char*", "u32", "char*", "char*"],
  CreateFileW: ["char*", "u32", "u32", "char*", "u32", "u32", HANDLE],
  ReadFile: [HANDLE, "char*", "u32", "u32*", "char*"],
  CloseHandle: [HANDLE],
};
type Kernel32 = Record<keyof typeof KERNEL32, (...args: unknown[]) => number>;

const GENERIC_READ = 0x80000000;
const SHARE_EVERYTHING = 7;
const OPEN_EXISTING = 3;
const INVALID_HANDLE = 0xffffffff;
const MAX_PATH_CHARACTERS = 32768;
/** Linkers put the PE header well within this. */
const HEADER_BYTES = 4096;

const wide = (text: string) => Buffer.from(`${text}\0`, "utf16le");

function bindKernel32(backend: Backend): Kernel32 {
  const symbols = Object.entries(KERNEL32).map((
    [name, parameters],
  ): [string, NativeSymbol] => [name, { parameters, result: "u32", nonblocking: false }]);
  return backend.open("kernel32.dll", Object.fromEntries(symbols)) as Kernel32;
}

/** The file's full path, as a wide string. A bare name is looked for in the system's folders. */
function locate(kernel32: Kernel32, path: string): Uint16Array | undefined {
  const found = new Uint16Array(MAX_PATH_CHARACTERS);
  const length = kernel32.SearchPathW(null, wide(path), wide(".dll"), found.length, found, null);
  return length > 0 ? found : undefined;
}

function readHeader(kernel32: Kernel32, path: Uint16Array): Uint8Array | undefined {
  const file = kernel32.CreateFileW(
    path,
    GENERIC_READ,
    SHARE_EVERYTHING,
    null,
    OPEN_EXISTING,
    0,
    0n,
  );
  if (file === INVALID_HANDLE) return undefined;
  const header = new Uint8Array(HEADER_BYTES);
  const count = new Uint32Array(1);
  const read = kernel32.ReadFile(BigInt(file), header, header.length, count, null);
  kernel32.CloseHandle(BigInt(file));
  return read ? header.subarray(0, count[0]) : undefined;
}

function loads(backend: Backend, path: string): boolean {
  try {
    backend.open(path, {});
    return true;
  } catch {
    return false;
  }
}

/** Looks at a DLL that could not be used. Only for Windows. */
export function inspectDll(backend: Backend, path: string): DllState {
  if (loads(backend, path)) return { state: "loads" };
  const kernel32 = bindKernel32(backend);
  const found = locate(kernel32, path);
  return found ? { state: "refused", header: readHeader(kernel32, found) } : { state: "absent" };
}
