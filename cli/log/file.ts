/** A log's file, which holds each row as soon as it is written. */

import { access, constants } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { createError, invalidArgument } from "../../internal/errors.ts";
import { closeSync, openSync, truncateSync } from "node:fs";
import { encodeUtf8 } from "../../formats/io/bytes.ts";
import { append, flush } from "../../formats/io/descriptor.ts";
import { checkWritable, tryToRemove } from "../../formats/io/draft.ts";
import { fileError } from "../../formats/io/errors.ts";
import { InputFile } from "../../formats/io/input_file.ts";

/** How an existing file is treated. */
export type OpenMode = "new" | "replace" | "append";

const OPEN_FLAGS = { new: "wx", replace: "w", append: "a" } as const;
const SYNC_MILLISECONDS = 1000;
const LINE_FEED = 10;
/** No row is longer than this. */
const TAIL_BYTES = 4096;

/** How a log that is appended to ends. */
interface ExistingLog {
  /** The bytes of its whole lines. A power cut can leave a part of one after them. */
  readonly wholeBytes: number;
  readonly hasRows: boolean;
}

function inspectExistingLog(file: InputFile, heading: string): ExistingLog {
  if (file.size === 0) return { wholeBytes: 0, hasRows: false };
  const { length } = encodeUtf8(heading);
  const first = new TextDecoder().decode(file.read(0, Math.min(file.size, length)));
  const tailStart = Math.max(0, file.size - TAIL_BYTES);
  const lastBreak = file.read(tailStart, file.size - tailStart).lastIndexOf(LINE_FEED);
  if (first !== heading || lastBreak < 0) {
    throw invalidArgument(
      `--append needs a log of the same channels, but ${file.path} does not begin ` +
        `with ${JSON.stringify(heading.trim())}.`,
      { path: ["--append"], remedy: "Give the same --channel flags, or another --out." },
    );
  }
  const wholeBytes = tailStart + lastBreak + 1;
  return { wholeBytes, hasRows: wholeBytes > length };
}

/** The output file of a log. It is not created or changed until the first row is written. */
export class LogFile {
  readonly #path: string;
  readonly #mode: OpenMode;
  readonly #heading: string;
  readonly #ending: ExistingLog | undefined;
  #descriptor: number | undefined;
  /** The bytes of the whole lines in the file. */
  #size: number;
  #syncedAt = -Infinity;

  private constructor(
    path: string,
    mode: OpenMode,
    heading: string,
    ending: ExistingLog | undefined,
  ) {
    this.#path = path;
    this.#mode = mode;
    this.#heading = heading;
    this.#ending = ending;
    this.#size = ending?.wholeBytes ?? 0;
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
    const continues = exists && mode === "append";
    const ending = continues
      ? InputFile.use(path, (file) => inspectExistingLog(file, heading))
      : undefined;
    return new LogFile(path, mode, heading, ending);
  }

  /** Whether rows of an earlier run come before this one's. */
  get continues(): boolean {
    return this.#ending?.hasRows ?? false;
  }

  /** Adds whole lines, or nothing if that fails. The disk is synced at most once a second. */
  async write(lines: string): Promise<void> {
    try {
      this.#descriptor ??= this.#open();
      const bytes = encodeUtf8(this.#size === 0 ? this.#heading + lines : lines);
      await append(this.#descriptor, bytes);
      this.#size += bytes.length;
      if (performance.now() - this.#syncedAt < SYNC_MILLISECONDS) return;
      this.#syncedAt = performance.now();
      await flush(this.#descriptor);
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
    // A number that was cut short would read as a plausible other one.
    if (this.#ending) truncateSync(this.#path, this.#size);
    return openSync(this.#path, OPEN_FLAGS[this.#mode]);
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
