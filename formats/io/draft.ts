/**
 * Atomic writing. A file is written as a hidden draft in its target's folder, and renamed when it
 * is complete. A write that fails or is aborted leaves no draft, and leaves the old target whole.
 */

import fs from "node:fs";
import { dirname, resolve } from "node:path";
import { setImmediate } from "node:timers";
import { append, flush } from "./descriptor.ts";
import { fileError, fileExists, getSystemCode, systemError, withFileErrors } from "./errors.ts";

/** Shorter pieces are collected in a buffer, to save system calls. */
const MIN_DIRECT_WRITE_BYTES = 2 ** 16;
const BUFFER_BYTES = 2 ** 18;
/** Longer pieces are split, so that an abort is noticed on a slow disk. */
const MAX_WRITE_BYTES = 2 ** 23;
/** How long a write may run before it lets timers and signal handlers run. */
const MAX_BLOCKING_MS = 20;

const PERMISSION_BITS = 0o777;
const DEFAULT_PERMISSIONS = 0o666;

/** The paths of the drafts that now exist. */
const draftPaths = new Set<string>();

/** Removes a file if that is possible. It is for cleaning up after another error. */
export function tryToRemove(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch {
    // The caller reports the earlier error, which is the cause.
  }
}

/** Removes every unfinished draft. It is synchronous and never throws, to suit an exit handler. */
export function removeDrafts(): void {
  for (const path of draftPaths) tryToRemove(path);
  draftPaths.clear();
}

/** Throws if `path` is a folder, is in a missing folder, or exists and may not be replaced. */
export function checkWritable(path: string, overwrite: boolean): void {
  withFileErrors("write", path, () => {
    let status: fs.Stats;
    try {
      status = fs.lstatSync(path);
    } catch (error) {
      if (getSystemCode(error) !== "ENOENT") throw error;
      fs.statSync(dirname(path));
      return;
    }
    if (status.isDirectory()) throw systemError("write", path, "EISDIR");
    if (!overwrite) throw fileExists(path);
  });
}

/** What a write to some path replaces. */
export interface Target {
  /** The path after following symbolic links. */
  readonly path: string;
  readonly exists: boolean;
  /** Whether it is a device or a pipe, which must be written directly instead of replaced. */
  readonly isSpecial: boolean;
  /** The permissions for the new file: those of the old one, if there is one. */
  readonly mode: number;
}

/** Finds out what a write to `path` replaces. */
export function findTarget(path: string): Target {
  try {
    const status = fs.statSync(path);
    const isSpecial = !status.isFile();
    const mode = status.mode & PERMISSION_BITS;
    return { path: isSpecial ? path : fs.realpathSync(path), exists: true, isSpecial, mode };
  } catch {
    // If the cause is more than a missing file, creating the new file reports it.
    return { path: resolve(path), exists: false, isSpecial: false, mode: DEFAULT_PERMISSIONS };
  }
}

/** Options of {@linkcode Draft.write}. */
export interface DraftOptions {
  readonly signal?: AbortSignal | undefined;
  /** Called with the number of bytes so far. */
  readonly onProgress?: ((bytes: number) => void) | undefined;
}

/**
 * Regroups pieces into blocks of a good size for writing, each valid until the next is taken. Every
 * piece yields at least one block, which may be empty, so that the consumer can pause between any.
 */
function* regroup(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  const buffer = new Uint8Array(BUFFER_BYTES);
  let buffered = 0;
  for (const piece of pieces) {
    const isShort = piece.length < MIN_DIRECT_WRITE_BYTES;
    const mustDrain = !isShort || buffered + piece.length > buffer.length;
    yield buffer.subarray(0, mustDrain ? buffered : 0);
    if (mustDrain) buffered = 0;
    if (isShort) {
      buffer.set(piece, buffered);
      buffered += piece.length;
      continue;
    }
    for (let start = 0; start < piece.length; start += MAX_WRITE_BYTES) {
      yield piece.subarray(start, start + MAX_WRITE_BYTES);
    }
  }
  yield buffer.subarray(0, buffered);
}

/** A file that is being written. Always call `discard` at the end, also after `publish`. */
export class Draft {
  readonly #path: string;
  readonly #target: Target;
  /** Undefined if the target is written directly. */
  readonly #draftPath: string | undefined;
  readonly #descriptor: number;
  #isOpen = true;

  /** Creates an empty draft for `path`. It is synchronous, so `removeDrafts` cannot miss one. */
  constructor(path: string) {
    const target = findTarget(path);
    this.#path = path;
    this.#target = target;
    if (target.isSpecial) {
      this.#descriptor = this.#attempt(() => fs.openSync(path, "w"));
      return;
    }
    const name = `.ps2000a-${crypto.randomUUID().slice(0, 8)}.tmp`;
    const draftPath = resolve(dirname(target.path), name);
    this.#descriptor = this.#attempt(() => fs.openSync(draftPath, "wx", target.mode));
    this.#draftPath = draftPath;
    draftPaths.add(draftPath);
  }

  /** Writes the whole content, and closes the file. An abort throws the signal's reason. */
  async write(pieces: Iterable<Uint8Array>, options: DraftOptions = {}): Promise<void> {
    const { signal, onProgress } = options;
    const fail = (error: unknown) => Promise.reject(fileError("write", this.#path, error));
    let bytes = 0;
    let lastPause = performance.now();
    for (const block of regroup(pieces)) {
      if (block.length > 0) {
        await append(this.#descriptor, block).catch(fail);
        bytes += block.length;
        onProgress?.(bytes);
      }
      // Awaiting the write is not enough: Deno may finish it without turning the event loop.
      if (performance.now() - lastPause > MAX_BLOCKING_MS) {
        await new Promise((resume) => setImmediate(resume));
        lastPause = performance.now();
      }
      signal?.throwIfAborted();
    }
    if (this.#needsFlush) await flush(this.#descriptor).catch(fail);
    signal?.throwIfAborted();
    this.#attempt(() => this.#close());
  }

  /** Gives the written file its target's name. */
  publish(overwrite: boolean): void {
    const draftPath = this.#draftPath;
    if (draftPath === undefined) return;
    if (!overwrite && this.#tryToLink(draftPath)) return;
    this.#attempt(() => fs.renameSync(draftPath, this.#target.path));
    draftPaths.delete(draftPath);
  }

  /** Closes and removes the draft. It never throws. */
  discard(): void {
    try {
      this.#close();
    } catch {
      // The content is being thrown away, so it does not matter that some was not stored.
    }
    const draftPath = this.#draftPath;
    if (draftPath !== undefined && draftPaths.delete(draftPath)) tryToRemove(draftPath);
  }

  /** A replacement must be on the disk before the rename, or a power failure could lose both. */
  get #needsFlush(): boolean {
    return this.#target.exists && !this.#target.isSpecial;
  }

  /** Unlike a rename, a hard link fails if another program has taken the name in the meantime. */
  #tryToLink(draftPath: string): boolean {
    try {
      fs.linkSync(draftPath, this.#target.path);
      return true;
    } catch (error) {
      if (getSystemCode(error) === "EEXIST") throw fileExists(this.#path);
      // FAT and some network file systems have no hard links.
      checkWritable(this.#path, false);
      return false;
    }
  }

  #close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    fs.closeSync(this.#descriptor);
  }

  #attempt<T>(operations: () => T): T {
    return withFileErrors("write", this.#path, operations);
  }
}

/**
 * Writes a file atomically. The event loop can turn between any two pieces, so a generator that
 * computes for a long time should yield an empty piece every few milliseconds.
 */
export async function writeAtomically(
  path: string,
  pieces: Iterable<Uint8Array>,
  options: DraftOptions & { readonly overwrite: boolean },
): Promise<void> {
  options.signal?.throwIfAborted();
  const draft = new Draft(path);
  try {
    await draft.write(pieces, options);
    draft.publish(options.overwrite);
  } finally {
    draft.discard();
  }
}
