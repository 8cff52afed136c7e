/** Reads a file, or bytes in memory that stand for one, by position. */

import { closeSync, fstatSync, openSync, type Stats } from "node:fs";
import { resolve } from "node:path";
import { createError, type PicoError } from "../../internal/errors.ts";
import { bisect } from "../../internal/search.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { readAt } from "./descriptor.ts";
import {
  badFile,
  damagedFile,
  fileError,
  getSystemCode,
  systemError,
  withFileErrors,
} from "./errors.ts";
import { Snapshot } from "./snapshot.ts";

/** Fills `bytes` with the content at `position`, or throws. */
type ByteSource = (bytes: Uint8Array, position: number) => void;

/**
 * The one descriptor that is kept open between on-demand reads, and the snapshot that it serves.
 */
let cached: { readonly owner: Snapshot; readonly descriptor: number } | undefined;

function closeCachedDescriptor(): void {
  const descriptor = cached?.descriptor;
  cached = undefined;
  if (descriptor !== undefined) closeSync(descriptor);
}

const KEEP_FILE =
  "Its samples are read on demand, so keep the file until they are no longer needed.";

/** Returns a descriptor that stays open until another is needed, or the running code returns. */
function openOnDemand(owner: Snapshot, absolutePath: string, path: string): number {
  if (cached?.owner === owner) return cached.descriptor;
  closeCachedDescriptor();
  try {
    cached = { owner, descriptor: openSync(absolutePath, "r") };
  } catch (cause) {
    if (getSystemCode(cause) !== "ENOENT") throw cause;
    const problem = `Cannot read ${path}: it was deleted or moved after it was opened.`;
    throw createError("FILE_ERROR", problem, { remedy: KEEP_FILE, cause });
  }
  queueMicrotask(closeCachedDescriptor);
  return cached.descriptor;
}

function fileChanged(path: string, change: string): PicoError {
  const problem = `It has ${change} since it was opened, so its original samples are gone.`;
  return badFile(path, problem, "Open it again to read what it holds now.");
}

function readFully(path: string, descriptor: number, bytes: Uint8Array, position: number): void {
  if (readAt(descriptor, bytes, position) < bytes.length) throw fileChanged(path, "become shorter");
}

function checkRegularFile(path: string, status: Stats): void {
  if (status.isFile()) return;
  if (status.isDirectory()) throw systemError("read", path, "EISDIR");
  throw createError("FILE_ERROR", `Cannot read ${path}: it is a pipe or a device.`, {
    remedy: "Name a file, or on the command line - for a pipe.",
  });
}

/** A file that is open for reading, or bytes that stand for one. */
export class InputFile {
  /** The name for messages, which need not be where the file is. */
  readonly path: string;
  /** The path on disk, or undefined for bytes in memory. */
  readonly location: string | undefined;
  /** The size in bytes when the file was opened. */
  readonly size: number;
  readonly #source: ByteSource;
  /** Set for a file that `use` or `useAsync` has opened. */
  #opened: { readonly descriptor: number; readonly status: Stats } | undefined;
  /** Set by `forLaterReads`. It runs after a read, to find a change during the read as well. */
  #checkUnchanged: ((start: number, end: number) => void) | undefined;

  private constructor(
    path: string,
    size: number,
    location: string | undefined,
    source: ByteSource,
  ) {
    this.path = path;
    this.size = size;
    this.location = location;
    this.#source = source;
  }

  /** Wraps an open descriptor, which the caller closes. */
  static #fromDescriptor(path: string, location: string, descriptor: number): InputFile {
    const status = fstatSync(descriptor);
    checkRegularFile(path, status);
    const file = new InputFile(path, status.size, location, (bytes, position) => {
      readFully(path, descriptor, bytes, position);
    });
    file.#opened = { descriptor, status };
    return file;
  }

  /** Opens a file for as long as the synchronous function `work` runs. Messages use `name`. */
  static use<T>(path: string, work: (file: InputFile) => T, name = path): T {
    return withFileErrors("read", name, () => {
      const descriptor = openSync(path, "r");
      try {
        return work(InputFile.#fromDescriptor(name, path, descriptor));
      } finally {
        closeSync(descriptor);
      }
    });
  }

  /** Opens a file until the promise that `work` returns has settled. */
  static async useAsync<T>(
    path: string,
    work: (file: InputFile) => Promise<T>,
    name = path,
  ): Promise<T> {
    const descriptor = withFileErrors("read", name, () => openSync(path, "r"));
    try {
      return await work(InputFile.#fromDescriptor(name, path, descriptor));
    } catch (error) {
      throw fileError("read", name, error);
    } finally {
      closeSync(descriptor);
    }
  }

  /** Makes a file whose content is `pieces`, end to end. */
  static fromBytes(name: string, pieces: readonly Uint8Array[]): InputFile {
    const starts = [0];
    for (const [index, piece] of pieces.entries()) starts.push(starts[index] + piece.length);
    return new InputFile(name, starts[pieces.length], undefined, (bytes, position) => {
      let index = bisect(pieces.length, (i) => starts[i + 1] > position);
      for (let done = 0; done < bytes.length; index++) {
        if (index === pieces.length) throw damagedFile(name, "It ends early");
        const offset = position + done - starts[index];
        const part = pieces[index].subarray(offset, offset + bytes.length - done);
        bytes.set(part, done);
        done += part.length;
      }
    });
  }

  /**
   * Returns the same file for reading after `use` has returned. Every such read gives the original
   * bytes or throws: see snapshot.ts. It keeps no descriptor, so it need not be closed.
   *
   * @param mayGrow Whether another program may still be appending to the file.
   */
  forLaterReads({ mayGrow }: { readonly mayGrow: boolean }): InputFile {
    const { path, size, location } = this;
    if (!this.#opened || location === undefined) return this;
    const absolutePath = resolve(location);
    const snapshot = new Snapshot(this.#opened.descriptor, this.#opened.status, mayGrow);
    const withDescriptor = (work: (descriptor: number) => void) =>
      withFileErrors("read", path, () => work(openOnDemand(snapshot, absolutePath, path)));
    const file = new InputFile(path, size, location, (bytes, position) => {
      withDescriptor((descriptor) => readFully(path, descriptor, bytes, position));
    });
    file.#checkUnchanged = (start, end) => {
      withDescriptor((descriptor) => {
        if (snapshot.isUnchanged(descriptor, start, end)) return;
        throw fileChanged(path, "been changed or replaced");
      });
    };
    return file;
  }

  /**
   * Reads `length` bytes at `position` through `buffer`, and passes each block to `consume`. It is
   * faster than a `readInto` for each block, but what was consumed is valid only once it returns.
   */
  readBlocks(
    { position, length }: Omit<FileRange, "file">,
    buffer: Uint8Array,
    consume: (block: Uint8Array) => void,
  ): void {
    for (let done = 0; done < length; done += buffer.length) {
      const block = buffer.subarray(0, length - done);
      this.#source(block, position + done);
      consume(block);
    }
    this.#checkUnchanged?.(position, position + length);
  }

  /** Fills `bytes` from `position`, and returns them. */
  readInto(bytes: Uint8Array, position: number): Uint8Array {
    this.#source(bytes, position);
    this.#checkUnchanged?.(position, position + bytes.length);
    return bytes;
  }

  /**
   * Reads `length` bytes at `position`. The range is checked before memory is allocated, so it may
   * come from an untrusted header. `subject` names the range in the error.
   */
  read(position: number, length: number, subject = "A part"): Uint8Array {
    const isWithinFile = position >= 0 && length >= 0 && position + length <= this.size;
    if (isWithinFile) return this.readInto(allocateArray(Uint8Array, length), position);
    throw damagedFile(
      this.path,
      `${subject} claims ${length} bytes at ${position}, but there are ${this.size} in all`,
    );
  }
}

/** A range of bytes in a file. */
export interface FileRange {
  readonly file: InputFile;
  readonly position: number;
  readonly length: number;
}
