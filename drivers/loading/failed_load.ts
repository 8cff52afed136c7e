/** Collects the evidence about a library that did not load. load_failure.ts interprets it. */

import process from "node:process";
import type { Backend } from "../../ffi/backend_types.ts";
import type { Family } from "../models.ts";
import type { DllState } from "./dll.ts";
import { ELF_HEADER_BYTES } from "./library_header.ts";
import { getFolder } from "./locations.ts";

/** One path that did not load. */
export interface FailedLoad {
  readonly path: string;
  /** The system loader's error, or a `MissingSymbolsError`. */
  readonly error: unknown;
  /** The library that was expected there. Absent if the user gave the path. */
  readonly family?: Family;
  /** On Linux and macOS: the file's first bytes, if it exists and may be read. */
  readonly header?: Uint8Array;
  /** On Windows: what is at the path. */
  readonly dll?: DllState;
}

async function readHeader(backend: Backend, path: string): Promise<Uint8Array | undefined> {
  // Only the system loader knows which file a bare name stands for.
  if (getFolder(path) === "" || !backend.mayRead(path)) return undefined;
  const { open } = await import("node:fs/promises");
  try {
    const file = await open(path);
    const header = new Uint8Array(ELF_HEADER_BYTES);
    await file.read(header, 0, header.length, 0).finally(() => file.close());
    return header;
  } catch {
    return undefined;
  }
}

/** Combines the loader's error with what the file itself shows. */
export async function inspectFailedLoad(
  backend: Backend,
  path: string,
  error: unknown,
): Promise<FailedLoad> {
  if (process.platform !== "win32") return { path, error, header: await readHeader(backend, path) };
  const { inspectDll } = await import("./dll.ts");
  return { path, error, dll: inspectDll(backend, path) };
}
