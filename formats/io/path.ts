/** The check of a `path` argument. */

import { fileURLToPath } from "node:url";
import { mustBe } from "../../internal/check.ts";

/** Converts a file's name or `file:` URL to a path. */
export function toFilePath(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw mustBe("path", "the name of a file", path);
}
