/** Saves the captures that fail, in the folder of --save-failures. */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { createError, hasCode } from "../../internal/errors.ts";
import { writeCapture } from "../../formats/mod.ts";
import type { Capture } from "../../signal/capture.ts";
import { Draft } from "../../formats/io/draft.ts";
import { fileError } from "../../formats/io/errors.ts";
import { withShutdownHandlers } from "../shutdown/shutdown.ts";

/** What is replaced in a file name: all but letters, digits, dots, underscores and hyphens. */
const UNSAFE_CHARACTERS = /[^\p{L}\p{N}._-]/gu;
const MAX_NAME_PART_LENGTH = 60;
const DEFAULT_NAME = "failure";

/** Creates the folder and checks that it is writable, since a failure may come hours later. */
export async function prepareFailureFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    if (error.code !== "EEXIST") throw fileError("write", folder, error);
    throw createError("FILE_ERROR", `--save-failures needs a folder, and ${folder} is a file.`, {
      path: ["--save-failures"],
      value: folder,
    });
  });
  const trialFile = new Draft(join(folder, `${DEFAULT_NAME}.npz`));
  trialFile.discard();
}

/** Joins a capture's clock time and its tags into a file name, without an extension. */
function buildFileName({ metadata }: Capture<unknown>, tags: readonly string[]): string {
  const parts = typeof metadata.acquiredAt === "string" ? [metadata.acquiredAt, ...tags] : tags;
  const safeParts = parts.map((part) =>
    part.replace(UNSAFE_CHARACTERS, "-").slice(0, MAX_NAME_PART_LENGTH)
  );
  return safeParts.join("_") || DEFAULT_NAME;
}

/** Saves a capture, and returns its path. A number is added to a name that is taken. */
export async function saveFailure(
  folder: string,
  capture: Capture<unknown>,
  tags: readonly string[],
): Promise<string> {
  const name = buildFileName(capture, tags);
  for (let copy = 1;; copy++) {
    const suffix = copy === 1 ? "" : `_${copy}`;
    const path = join(folder, `${name}${suffix}.npz`);
    try {
      await withShutdownHandlers(() => writeCapture(path, capture));
      return path;
    } catch (error) {
      if (!hasCode(error, "FILE_EXISTS")) throw error;
    }
  }
}
