/** Files: reading by position, writing whole or not at all, and errors that name the way out. */

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { link, lstat, open, realpath, rename, rm, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { show } from "../check.ts";
import { invalid, messageOf, PicoError } from "../errors.ts";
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

/** A path as text. */
export function pathOf(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && /^[^\0]+$/.test(path)) return path;
  throw invalid(`path must be the name of a file, but is ${show(path)}.`);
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
    `Cannot ${action} ${path}: ${ADVICE[code] ?? messageOf(cause)}`,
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
      show(version)
    }, and this release reads up to ${newest}. Update @scopekit/ps2000a.`,
  );
}

/** The one file that is kept open between reads, and whose it is. */
let lingering: { owner: object; file: InputFile } | undefined;

/** A file that is open for reading. */
export class InputFile {
  readonly path: string;
  readonly size: number;
  readonly #descriptor: number;

  private constructor(path: string, descriptor: number, size: number) {
    this.path = path;
    this.#descriptor = descriptor;
    this.size = size;
  }

  /** Opens a file for as long as `work` runs. */
  static use<T>(path: string, work: (file: InputFile) => T): T {
    let file: InputFile | undefined;
    try {
      file = InputFile.#open(path);
      return work(file);
    } catch (error) {
      throw fileError("read", path, error);
    } finally {
      if (file) closeSync(file.#descriptor);
    }
  }

  /**
   * Gives a way to use a file that is read in many small parts. It stays open until another is
   * used or the running code ends, so nobody has to close it.
   */
  static lazily(path: string): (work: (file: InputFile) => void) => void {
    const owner = {};
    return (work) => {
      try {
        if (lingering?.owner !== owner) {
          InputFile.#closeLingering();
          lingering = { owner, file: InputFile.#open(path) };
          queueMicrotask(InputFile.#closeLingering);
        }
        work(lingering.file);
      } catch (error) {
        throw fileError("read", path, error);
      }
    };
  }

  static #closeLingering(): void {
    if (lingering) closeSync(lingering.file.#descriptor);
    lingering = undefined;
  }

  static #open(path: string): InputFile {
    const descriptor = openSync(path, "r");
    try {
      const status = fstatSync(descriptor);
      if (status.isFile()) return new InputFile(path, descriptor, status.size);
      const kind = status.isDirectory() ? "a folder" : "a pipe or a device";
      throw new PicoError("FILE_ERROR", `Cannot read ${path}: it is ${kind}. Name a file.`);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  /** Fills `bytes` from `position`. */
  readInto(bytes: Uint8Array, position: number): Uint8Array {
    for (let done = 0; done < bytes.length;) {
      const length = Math.min(bytes.length - done, 2 ** 28);
      const count = readSync(this.#descriptor, bytes, done, length, position + done);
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

/** Writes a draft beside where it belongs, so that a failure leaves what is there whole. */
export async function draft(path: string, pieces: Iterable<Uint8Array>): Promise<Draft> {
  const target = await realpath(path).catch(() => path);
  const temporary = resolve(target, `../.ps2000a-${crypto.randomUUID().slice(0, 8)}.tmp`);
  const discard = () => rm(temporary, { force: true }).catch(() => {});
  try {
    const replaced = await stat(target).catch(() => undefined);
    const file = await open(temporary, "wx", replaced ? replaced.mode & 0o777 : 0o666);
    try {
      for (const piece of pieces) await writeAll(file, piece);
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
    done += (await file.write(bytes.subarray(done, done + 2 ** 28))).bytesWritten;
  }
}
