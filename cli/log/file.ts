/** A log's file, which holds each row as soon as it is written. */

import { access, constants, type FileHandle, open, truncate } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { checkWritable, fileError, InputFile, utf8, writeAll } from "../../formats/files.ts";

/** What to do with a file that is there. */
export type Mode = "new" | "replace" | "append";

const OPEN_FLAGS = { new: "wx", replace: "w", append: "a" } as const;
const SYNC_MILLISECONDS = 1000;
const LINE_FEED = 10;
/** No row is longer than this. */
const TAIL_BYTES = 4096;

/** How a log that is appended to ends. */
interface Ending {
  /** The bytes of its whole lines. A power cut can leave a part of one after them. */
  readonly wholeBytes: number;
  readonly hasRows: boolean;
}

function endingOf(file: InputFile, heading: string): Ending {
  if (file.size === 0) return { wholeBytes: 0, hasRows: false };
  const { length } = utf8(heading);
  const first = new TextDecoder().decode(file.read(0, Math.min(file.size, length)));
  const tailStart = Math.max(0, file.size - TAIL_BYTES);
  const lastBreak = file.read(tailStart, file.size - tailStart).lastIndexOf(LINE_FEED);
  if (first !== heading || lastBreak < 0) {
    throw invalidArgument(
      `--append needs a log of the same channels, but ${file.path} does not begin with ` +
        `${JSON.stringify(heading.trim())}. Give the same --channel flags, or another --out.`,
    );
  }
  const wholeBytes = tailStart + lastBreak + 1;
  return { wholeBytes, hasRows: wholeBytes > length };
}

/** Takes a log's lines. The file is not touched before the first of them. */
export class LogFile {
  readonly #path: string;
  readonly #mode: Mode;
  readonly #heading: string;
  readonly #ending: Ending | undefined;
  #handle: FileHandle | undefined;
  #syncedAt = -Infinity;

  private constructor(path: string, mode: Mode, heading: string, ending: Ending | undefined) {
    this.#path = path;
    this.#mode = mode;
    this.#heading = heading;
    this.#ending = ending;
  }

  /** Throws now what the first row would throw, which may be an hour away. */
  static async prepare(path: string, mode: Mode, heading: string): Promise<LogFile> {
    if (extname(path).toLowerCase() !== ".csv") {
      throw invalidArgument(
        `A log is a .csv file, but --out is ${JSON.stringify(path)}. ` +
          "To keep every sample, use `ps2000a record`.",
      );
    }
    await checkWritable(path, true);
    const exists = await access(path).then(() => true, () => false);
    if (exists && mode === "new") {
      throw new PicoError(
        "FILE_EXISTS",
        `${path} exists. Choose another name, add to it with --append, or replace it with --force.`,
      );
    }
    await access(exists ? path : dirname(path), constants.W_OK).catch((error) => {
      throw fileError("write", path, error);
    });
    const continues = exists && mode === "append";
    const ending = continues ? InputFile.use(path, (file) => endingOf(file, heading)) : undefined;
    return new LogFile(path, mode, heading, ending);
  }

  /** Whether rows of an earlier run come before this one's. */
  get continues(): boolean {
    return this.#ending?.hasRows ?? false;
  }

  /** Adds whole lines. The disk is synced at most once a second. */
  async write(lines: string): Promise<void> {
    try {
      const handle = this.#handle ?? await this.#open();
      await writeAll(handle, utf8(lines));
      if (performance.now() - this.#syncedAt < SYNC_MILLISECONDS) return;
      this.#syncedAt = performance.now();
      await handle.datasync();
    } catch (error) {
      throw fileError("write", this.#path, error);
    }
  }

  async #open(): Promise<FileHandle> {
    // Half a number would read as a believable other one.
    if (this.#ending) await truncate(this.#path, this.#ending.wholeBytes);
    this.#handle = await open(this.#path, OPEN_FLAGS[this.#mode]);
    if (!this.#ending?.wholeBytes) await writeAll(this.#handle, utf8(this.#heading));
    return this.#handle;
  }

  /** Closes the file, if it was opened. */
  async close(): Promise<void> {
    await this.#handle?.close();
  }
}
