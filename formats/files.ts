/** Files: reading by position, writing whole or not at all, and errors that name the way out. */

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { link, lstat, open, realpath, rename, rm, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { describeValue } from "../internal/check.ts";
import { getMessage, invalidArgument, PicoError } from "../internal/errors.ts";
import { bisect } from "../internal/search.ts";
import { newArray } from "../wasm/memory/pages.ts";

const ADVICE: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder. Check the path.",
  ENOTDIR: "a part of the path is not a folder. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  EACCES: "permission is denied. Check the rights of the file and its folder.",
  EPERM: "permission is denied. Close any program that has it open, and check its rights.",
  EBUSY: "another program has it open. Close it there.",
  EROFS: "the disk is read-only. Choose another.",
  ENOSPC: "the disk is full. Free some space, or choose another disk.",
  EDQUOT: "the disk quota is used up. Free some space, or choose another disk.",
  EFBIG: "it has reached the largest size that the system allows. Choose another disk.",
};

const NO_FILE = "it is a pipe or a device. Name a file, or on the command line - for a pipe.";

/** A path as text. */
export function pathOf(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && /^[^\0]+$/.test(path)) return path;
  throw invalidArgument(`path must be the name of a file, but is ${describeValue(path)}.`);
}

/** The error for a failure of the system. Any other error is passed on as it is. */
export function fileError(action: "read" | "write", path: string, cause: unknown): unknown {
  if (cause instanceof PicoError || !(cause instanceof Error)) return cause;
  if (cause.name === "NotCapable" || /Requires \w+ access/.test(cause.message)) {
    const flags = action === "read" ? "--allow-read" : "--allow-read --allow-write";
    return new PicoError(
      "PERMISSION_DENIED",
      `Deno may not ${action} ${path}. Run again with ${flags}.`,
      { cause },
    );
  }
  const { code } = cause as { code?: unknown };
  if (typeof code !== "string") return cause;
  return new PicoError(
    "FILE_ERROR",
    `Cannot ${action} ${path}: ${ADVICE[code] ?? getMessage(cause)}`,
    { cause },
  );
}

/** The error for a file whose content is wrong. */
export function badFile(path: string, problem: string): PicoError {
  return new PicoError("BAD_FILE", `${path}: ${problem}`);
}

/** The error for a file that is cut short or damaged. */
export function damaged(path: string, problem: string): PicoError {
  return badFile(path, `${problem}, so the file is cut short or damaged. Copy or save it again.`);
}

/** The error for a file of a format version that this release does not know. */
export function checkVersion(path: string, version: unknown, newest: number): void {
  if (Number.isInteger(version) && (version as number) >= 1 && (version as number) <= newest) {
    return;
  }
  throw badFile(
    path,
    `its format version is ${
      describeValue(version)
    }, and this release reads up to ${newest}. Update @scopekit/ps2000a.`,
  );
}

/** The one file that is kept open between reads, and whose it is. */
let lingering: { owner: InputFile; descriptor: number } | undefined;

function closeLingering(): void {
  if (lingering) closeSync(lingering.descriptor);
  lingering = undefined;
}

/** Copies the bytes at `position` into the start of `bytes`, and tells how many it copied. */
type Source = (bytes: Uint8Array, position: number) => number;

/** The system takes no more than this in one call. */
const MOST_AT_ONCE = 2 ** 28;

function readSome(descriptor: number, bytes: Uint8Array, position: number): number {
  return readSync(descriptor, bytes, 0, Math.min(bytes.length, MOST_AT_ONCE), position);
}

/** A file that is open for reading, or bytes that stand for one. */
export class InputFile {
  readonly path: string;
  readonly size: number;
  /** False for bytes in memory, whose `path` is only what messages call them. */
  readonly isOnDisk: boolean;
  readonly #source: Source;

  private constructor(path: string, size: number, isOnDisk: boolean, source: Source) {
    this.path = path;
    this.size = size;
    this.isOnDisk = isOnDisk;
    this.#source = source;
  }

  /** Opens a file for as long as `work` runs. */
  static use<T>(path: string, work: (file: InputFile) => T): T {
    try {
      const descriptor = openSync(path, "r");
      try {
        const status = fstatSync(descriptor);
        if (!status.isFile()) {
          const advice = status.isDirectory() ? ADVICE.EISDIR : NO_FILE;
          throw new PicoError("FILE_ERROR", `Cannot read ${path}: ${advice}`);
        }
        const source: Source = (bytes, position) => readSome(descriptor, bytes, position);
        return work(new InputFile(path, status.size, true, source));
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      throw fileError("read", path, error);
    }
  }

  /** A file whose content is these pieces, end to end. */
  static ofBytes(name: string, pieces: readonly Uint8Array[]): InputFile {
    const starts = [0];
    for (const piece of pieces) starts.push(starts.at(-1)! + piece.length);
    return new InputFile(name, starts.at(-1)!, false, (bytes, position) => {
      const index = bisect(pieces.length, (i) => starts[i + 1] > position);
      if (index === pieces.length) return 0;
      const from = position - starts[index];
      const part = pieces[index].subarray(from, from + bytes.length);
      bytes.set(part);
      return part.length;
    });
  }

  /**
   * The same file, to be read after `use` has ended. It is opened when needed, and stays open until
   * another is or the running code ends, so nobody has to close it.
   */
  lasting(): InputFile {
    if (!this.isOnDisk) return this;
    const absolute = resolve(this.path);
    const owner: InputFile = new InputFile(this.path, this.size, true, (bytes, position) => {
      try {
        if (lingering?.owner !== owner) {
          closeLingering();
          lingering = { owner, descriptor: openSync(absolute, "r") };
          queueMicrotask(closeLingering);
        }
        return readSome(lingering.descriptor, bytes, position);
      } catch (error) {
        throw fileError("read", this.path, error);
      }
    });
    return owner;
  }

  /** Fills `bytes` from `position`. */
  readInto(bytes: Uint8Array, position: number): Uint8Array {
    for (let done = 0; done < bytes.length;) {
      const count = this.#source(bytes.subarray(done), position + done);
      if (count === 0) throw damaged(this.path, "It has become shorter");
      done += count;
    }
    return bytes;
  }

  /** The bytes at `position`. A header's claim is checked before anything is allocated for it. */
  read(position: number, length: number, what = "A part"): Uint8Array {
    if (!(position >= 0 && length >= 0 && position + length <= this.size)) {
      throw damaged(
        this.path,
        `${what} claims ${length} bytes at ${position}, but there are ${this.size} in all`,
      );
    }
    return this.readInto(newArray(Uint8Array, length), position);
  }
}

/** A view of bytes for reading numbers. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The bytes of a typed array, not copied. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Text as UTF-8. */
export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

function exists(path: string): PicoError {
  return new PicoError(
    "FILE_EXISTS",
    `${path} exists. Choose another name, or replace it with --force or { overwrite: true }.`,
  );
}

/** Throws if the file cannot be written, or is there and may not be replaced. */
export async function checkWritable(path: string, overwrite: boolean): Promise<void> {
  try {
    const status = await lstat(path).catch(async (error) => {
      if (error.code !== "ENOENT") throw error;
      await stat(resolve(path, ".."));
    });
    if (status?.isDirectory()) throw Object.assign(new Error("Is a folder"), { code: "EISDIR" });
    if (status && !overwrite) throw exists(path);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** A finished file under a temporary name. */
export interface Draft {
  /** Gives it its name. */
  publish(overwrite: boolean): Promise<void>;
  /** Removes it, if it has not been published. */
  discard(): Promise<void>;
}

/** Smaller pieces than this are joined, since each write has its cost. */
const GATHERED_BYTES = 2 ** 16;

/** The same bytes in fewer pieces, each of which is good until the next is taken. */
function* gathered(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  const buffer = new Uint8Array(4 * GATHERED_BYTES);
  let held = 0;
  for (const piece of pieces) {
    const isSmall = piece.length < GATHERED_BYTES;
    if (!isSmall || held + piece.length > buffer.length) {
      yield buffer.subarray(0, held);
      held = 0;
    }
    if (isSmall) {
      buffer.set(piece, held);
      held += piece.length;
    } else yield piece;
  }
  yield buffer.subarray(0, held);
}

/** Writes a draft beside where it belongs, so that a failure leaves what is there whole. */
export async function draft(path: string, pieces: Iterable<Uint8Array>): Promise<Draft> {
  const target = await realpath(path).catch(() => path);
  const temporary = resolve(target, `../.ps2000a-${crypto.randomUUID().slice(0, 8)}.tmp`);
  const discard = () => rm(temporary, { force: true }).catch(() => {});
  try {
    const replaced = await stat(target).catch(() => undefined);
    const file = await open(temporary, "wx", replaced ? replaced.mode & 0o777 : 0o666);
    try {
      for (const piece of gathered(pieces)) await writeAll(file, piece);
      // A file that takes the place of another must be on the disk before that one is gone.
      if (replaced) await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    await discard();
    throw fileError("write", path, error);
  }
  return {
    discard,
    async publish(overwrite) {
      try {
        // A link fails if the name was taken meanwhile. Some file systems have no links.
        const linked = !overwrite && await link(temporary, target).then(() => true, (error) => {
          if (error.code === "EEXIST") throw exists(path);
        });
        if (!linked) await rename(temporary, target);
      } catch (error) {
        throw fileError("write", path, error);
      } finally {
        await discard();
      }
    },
  };
}

/** Appends all of `bytes`. One write may take only a part. */
export async function writeAll(
  file: { write(bytes: Uint8Array): Promise<{ bytesWritten: number }> },
  bytes: Uint8Array,
): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes.subarray(done, done + MOST_AT_ONCE))).bytesWritten;
  }
}
