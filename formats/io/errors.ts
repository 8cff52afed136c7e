/** Errors about files: failed system calls, and invalid content. */

import { constants } from "node:os";
import { describeValue } from "../../internal/check.ts";
import { createError, PicoError } from "../../internal/errors.ts";
import { hostProcess } from "../../internal/host.ts";
import { type MessageLike, msg, term } from "../../internal/message.ts";

/** What was being done to a file. */
export type FileAction = "read" | "write";

interface Explanation {
  readonly problem: string;
  readonly remedy?: string;
}

const FREE_SPACE = "Free some space, or choose another disk.";

/** The explanation of each common `errno`. */
const EXPLANATIONS: Readonly<Record<string, Explanation>> = {
  ENOENT: { problem: "there is no such file or folder.", remedy: "Check the path." },
  ENOTDIR: { problem: "a part of the path is not a folder.", remedy: "Check the path." },
  EISDIR: { problem: "it is a folder.", remedy: "Name a file." },
  ENAMETOOLONG: { problem: "its name is too long.", remedy: "Choose a shorter one." },
  EACCES: {
    problem: "permission is denied.",
    remedy: "Check the rights of the file and its folder.",
  },
  EPERM: {
    problem: "permission is denied.",
    remedy: "Close any program that has it open, and check its rights.",
  },
  EBUSY: { problem: "another program has it open.", remedy: "Close it there." },
  EROFS: { problem: "the disk is read-only.", remedy: "Choose another." },
  ENOSPC: { problem: "the disk is full.", remedy: FREE_SPACE },
  EDQUOT: { problem: "the disk quota is used up.", remedy: FREE_SPACE },
  EFBIG: {
    problem: "it has reached the largest size that the system allows.",
    remedy: "Choose another disk. FAT32 limits a file to 4 GiB.",
  },
  EIO: { problem: "the disk reported an I/O error.", remedy: "Check that it is still connected." },
};

/** The `errno` names of the Windows errors that Deno reports by number alone. */
const WINDOWS_ERRORS: Readonly<Record<number, string>> = {
  19: "EROFS", // ERROR_WRITE_PROTECT
  39: "ENOSPC", // ERROR_HANDLE_DISK_FULL
  112: "ENOSPC", // ERROR_DISK_FULL
  223: "EFBIG", // ERROR_FILE_TOO_LARGE
  1295: "EDQUOT", // ERROR_DISK_QUOTA_EXCEEDED
};

/** Returns the `errno` name of a failed system call, or undefined for any other error. */
export function getSystemCode(error: unknown): string | undefined {
  if (!(error instanceof Error) || error instanceof PicoError) return undefined;
  if ("code" in error && typeof error.code === "string") return error.code;
  // Deno sets `code` for common errors only. For the others, the number is only in the message.
  const match = /\(os error (\d+)\)/.exec(error.message);
  if (!match) return undefined;
  const errno = Number(match[1]);
  if (hostProcess().platform === "win32") return WINDOWS_ERRORS[errno] ?? "UNKNOWN";
  return Object.entries(constants.errno).find(([, number]) => number === errno)?.[0] ?? "UNKNOWN";
}

/** Creates the error for an `errno` name. */
export function systemError(
  action: FileAction,
  path: string,
  code: string,
  cause?: Error,
): PicoError {
  const { problem, remedy } = EXPLANATIONS[code] ?? { problem: cause?.message ?? code };
  const details = cause ? { remedy, cause } : { remedy };
  return createError("FILE_ERROR", `Cannot ${action} ${path}: ${problem}`, details);
}

/** Converts a failed system call to a PicoError. Any other error is returned unchanged. */
export function fileError(action: FileAction, path: string, cause: unknown): unknown {
  if (cause instanceof PicoError || !(cause instanceof Error)) return cause;
  if (cause.name === "NotCapable") {
    const flags = action === "read" ? "--allow-read" : "--allow-read --allow-write";
    return createError("PERMISSION_DENIED", `Deno may not ${action} ${path}.`, {
      remedy: `Run again with ${flags}.`,
      cause,
    });
  }
  const code = getSystemCode(cause);
  return code === undefined ? cause : systemError(action, path, code, cause);
}

/** Runs synchronous file operations, and converts their failures with {@linkcode fileError}. */
export function withFileErrors<T>(action: FileAction, path: string, operations: () => T): T {
  try {
    return operations();
  } catch (error) {
    throw fileError(action, path, error);
  }
}

/** Creates the error for an output file that exists. */
export function fileExists(path: string): PicoError {
  return createError("FILE_EXISTS", `${path} exists.`, {
    remedy: msg`Choose another name, or ${term("allowOverwrite")}.`,
  });
}

/** Creates the error for a file whose content cannot be read. `problem` is a whole sentence. */
export function badFile(path: string, problem: MessageLike, remedy?: MessageLike): PicoError {
  return createError("BAD_FILE", msg`${path}: ${problem}`, { remedy });
}

/**
 * Creates the error for a truncated or corrupt file. `evidence` is a sentence with no full stop.
 */
export function damagedFile(path: string, evidence: MessageLike): PicoError {
  const problem = msg`${evidence}, so the file is cut short or damaged.`;
  return badFile(path, problem, "Copy or save it again.");
}

/** Returns a file's format version, if it is from 1 to `newest`. */
export function requireVersion(path: string, version: unknown, newest: number): number {
  const isInteger = typeof version === "number" && Number.isInteger(version);
  if (isInteger && version >= 1 && version <= newest) return version;
  throw badFile(
    path,
    `Its format version is ${describeValue(version)}, and this release reads up to ${newest}.`,
    "Update @scopekit/ps2000a.",
  );
}
