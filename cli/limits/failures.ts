/** The folder of --save-failures. */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { createError, hasCode } from "../../internal/errors.ts";
import { writeCapture } from "../../formats/mod.ts";
import type { Capture } from "../../signal/capture.ts";
import { Draft } from "../../formats/io/draft.ts";
import { fileError } from "../../formats/io/errors.ts";
import { withShutdownHandlers } from "../shutdown/shutdown.ts";

/** Creates the folder and tests it, since the first failure may come hours later. */
export async function prepareFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    if (error.code !== "EEXIST") throw fileError("write", folder, error);
    throw createError("FILE_ERROR", `--save-failures needs a folder, and ${folder} is a file.`, {
      path: ["--save-failures"],
      value: folder,
    });
  });
  new Draft(join(folder, "failure.npz")).discard();
}

/** Saves a capture under its clock time and its tags, with a name that no file has yet. */
export async function saveFailure(
  folder: string,
  capture: Capture<unknown>,
  tags: readonly string[],
): Promise<string> {
  const name = [capture.metadata.acquiredAt ?? [], tags].flat()
    .map((part) => part.replace(/[^\p{L}\p{N}._-]/gu, "-").slice(0, 60)).join("_") || "failure";
  for (let copy = 1;; copy++) {
    const path = join(folder, `${name}${copy > 1 ? `_${copy}` : ""}.npz`);
    try {
      await withShutdownHandlers(() => writeCapture(path, capture));
      return path;
    } catch (error) {
      if (!hasCode(error, "FILE_EXISTS")) throw error;
    }
  }
}
