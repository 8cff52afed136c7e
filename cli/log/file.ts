/** A log's file. Each row is written at once, and the file always ends with a complete line. */

import { closeSync, openSync, truncateSync } from "node:fs";
import { access, constants } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { createError, invalidArgument } from "../../internal/errors.ts";
import { encodeUtf8 } from "../../formats/io/bytes.ts";
import { append, flush } from "../../formats/io/descriptor.ts";
import { checkWritable, tryToRemove } from "../../formats/io/draft.ts";
import { fileError } from "../../formats/io/errors.ts";
import { InputFile } from "../../formats/io/input_file.ts";

/** How an existing file is treated. */
export type OpenMode = "new" | "replace" | "append";

const OPEN_FLAGS = { new: "wx", replace: "w", append: "a" } as const;
const MIN_SYNC_INTERVAL_MS = 1000;
const LINE_FEED = 10;
const MAX_ROW_BYTES = 4096;

/** The state of a log that is to be appended to. */
interface ExistingLog {
  /** The size of its complete lines. A power cut can leave a partial line after them. */
  readonly completeBytes: number;
  readonly hasRows: boolean;
}

function inspectExistingLog(file: InputFile, heading: string): ExistingLog {
  if (file.size === 0) return { completeBytes: 0, hasRows: false };
  const headingBytes = encodeUtf8(heading).length;
  const start = file.read(0, Math.min(file.size, headingBytes));
  const hasSameHeading = new TextDecoder().decode(start) === heading;
  const tailStart = Math.max(0, file.size - MAX_ROW_BYTES);
  const tail = file.read(tailStart, file.size - tailStart);
  const lastBreak = tail.lastIndexOf(LINE_FEED);
  if (!hasSameHeading || lastBreak < 0) {
    throw invalidArgument(
      `--append needs a log of the same channels, but ${file.path} does not begin ` +
        `with ${JSON.stringify(heading.trim())}.`,
      { path: ["--append"], remedy: "Give the same --channel flags, or another --out." },
    );
  }
  const completeBytes = tailStart + lastBreak + 1;
  return { completeBytes, hasRows: completeBytes > headingBytes };
}

/** The output file of a log. It is not created or changed until the first row is written. */
export class LogFile {
  readonly #path: string;
  readonly #mode: OpenMode;
  readonly #heading: string;
  readonly #existing: ExistingLog | undefined;
  #descriptor: number | undefined;
  /** The size in bytes of the complete lines in the file. */
  #size: number;
  #syncedAt = -Infinity;

  private constructor(
    path: string,
    mode: OpenMode,
    heading: string,
    existing: ExistingLog | undefined,
  ) {
    this.#path = path;
    this.#mode = mode;
    this.#heading = heading;
    this.#existing = existing;
    this.#size = existing?.completeBytes ?? 0;
  }

  /** Checks that the file can be written, since the first row may be an hour away. */
  static async prepare(path: string, mode: OpenMode, heading: string): Promise<LogFile> {
    if (extname(path).toLowerCase() !== ".csv") {
      throw invalidArgument(`A log is a .csv file, but --out is ${JSON.stringify(path)}.`, {
        path: ["--out"],
        value: path,
        remedy: "To keep every sample, use `ps2000a record`.",
      });
    }
    checkWritable(path, true);
    const exists = await access(path).then(() => true, () => false);
    if (exists && mode === "new") {
      throw createError("FILE_EXISTS", `${path} exists.`, {
        path: ["--out"],
        value: path,
        remedy: "Choose another name, add to it with --append, or replace it with --force.",
      });
    }
    await access(exists ? path : dirname(path), constants.W_OK).catch((error) => {
      throw fileError("write", path, error);
    });
    const isAppending = exists && mode === "append";
    const existing = isAppending
      ? InputFile.use(path, (file) => inspectExistingLog(file, heading))
      : undefined;
    return new LogFile(path, mode, heading, existing);
  }

  /** Whether the file already holds rows of an earlier run. */
  get hasEarlierRows(): boolean {
    return this.#existing?.hasRows ?? false;
  }

  /** Adds complete lines, or nothing if that fails. The disk is synced at most once a second. */
  async write(lines: string): Promise<void> {
    try {
      this.#descriptor ??= this.#open();
      const heading = this.#size === 0 ? this.#heading : "";
      const bytes = encodeUtf8(heading + lines);
      await append(this.#descriptor, bytes);
      this.#size += bytes.length;
      await this.#syncIfDue(this.#descriptor);
    } catch (error) {
      this.#removePartialLine();
      throw fileError("write", this.#path, error);
    }
  }

  /** Closes the file, if it was opened. */
  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #open(): number {
    // A partial last line is dropped, since a truncated number would look like a valid one.
    if (this.#existing) truncateSync(this.#path, this.#size);
    return openSync(this.#path, OPEN_FLAGS[this.#mode]);
  }

  async #syncIfDue(descriptor: number): Promise<void> {
    if (performance.now() - this.#syncedAt < MIN_SYNC_INTERVAL_MS) return;
    this.#syncedAt = performance.now();
    await flush(descriptor);
  }

  #removePartialLine(): void {
    if (this.#descriptor === undefined) return;
    try {
      truncateSync(this.#path, this.#size);
      if (this.#size === 0) tryToRemove(this.#path);
    } catch {
      // The write's error is reported. A reader and --append both drop a partial last line.
    }
  }
}
