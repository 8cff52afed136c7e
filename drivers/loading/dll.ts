/**
 * Inspects a DLL that Windows did not load.
 *
 * The loader's error does not identify the cause: it is in the user's language and has no number,
 * and the runtime may overwrite `GetLastError` before JavaScript can call it. So the file itself is
 * read. That goes through kernel32, which needs no Deno permission beyond `--allow-ffi`.
 */

import { Buffer } from "node:buffer";
import type { Backend, NativeSymbol } from "../../ffi/backend_types.ts";

/** What is at a DLL's path. */
export type DllState =
  | { readonly state: "absent" }
  /** Windows loads it, so the fault is in what it exports. */
  | { readonly state: "loads" }
  /** It exists, but Windows does not load it. `header` is its first bytes, if they can be read. */
  | { readonly state: "refused"; readonly header?: Uint8Array };

/** A handle has the size of a pointer. Only 32 bits are significant, so it is returned as a u32. */
const HANDLE = "address";

const KERNEL32_PARAMETERS = {
  SearchPathW: ["char*", "char*", "char*", "u32", "char*", "char*"],
  CreateFileW: ["char*", "u32", "u32", "char*", "u32", "u32", HANDLE],
  ReadFile: [HANDLE, "char*", "u32", "u32*", "char*"],
  CloseHandle: [HANDLE],
};

type Kernel32 = Record<keyof typeof KERNEL32_PARAMETERS, (...args: unknown[]) => number>;

const GENERIC_READ = 0x80000000;
const FILE_SHARE_READ_WRITE_DELETE = 7;
const OPEN_EXISTING = 3;
const INVALID_HANDLE_VALUE = 0xffffffff;
const MAX_PATH_CHARACTERS = 32768;
/** Linkers put the PE header well within this many bytes of the start. */
const HEADER_BYTES = 4096;

function toWideString(text: string): Uint8Array {
  return Buffer.from(`${text}\0`, "utf16le");
}

function openKernel32(backend: Backend): Kernel32 {
  const symbols: Record<string, NativeSymbol> = {};
  for (const [name, parameters] of Object.entries(KERNEL32_PARAMETERS)) {
    symbols[name] = { parameters, result: "u32", nonblocking: false };
  }
  return backend.open("kernel32.dll", symbols) as Kernel32;
}

/** Returns the file's full path as a wide string. A bare name is sought in the system's folders. */
function findFile(kernel32: Kernel32, path: string): Uint16Array | undefined {
  const fullPath = new Uint16Array(MAX_PATH_CHARACTERS);
  const name = toWideString(path);
  const extension = toWideString(".dll");
  const length = kernel32.SearchPathW(null, name, extension, fullPath.length, fullPath, null);
  return length > 0 ? fullPath : undefined;
}

function readHeader(kernel32: Kernel32, fullPath: Uint16Array): Uint8Array | undefined {
  const file = kernel32.CreateFileW(
    fullPath,
    GENERIC_READ,
    FILE_SHARE_READ_WRITE_DELETE,
    null, // No security attributes.
    OPEN_EXISTING,
    0, // No flags.
    0n, // No template file.
  );
  if (file === INVALID_HANDLE_VALUE) return undefined;
  const header = new Uint8Array(HEADER_BYTES);
  const bytesRead = new Uint32Array(1);
  const succeeded = kernel32.ReadFile(BigInt(file), header, header.length, bytesRead, null);
  kernel32.CloseHandle(BigInt(file));
  return succeeded ? header.subarray(0, bytesRead[0]) : undefined;
}

function canLoad(backend: Backend, path: string): boolean {
  try {
    backend.open(path, {});
    return true;
  } catch {
    return false;
  }
}

/** Determines the state of a DLL that could not be used. Call it only on Windows. */
export function inspectDll(backend: Backend, path: string): DllState {
  if (canLoad(backend, path)) return { state: "loads" };
  const kernel32 = openKernel32(backend);
  const fullPath = findFile(kernel32, path);
  if (!fullPath) return { state: "absent" };
  return { state: "refused", header: readHeader(kernel32, fullPath) };
}
