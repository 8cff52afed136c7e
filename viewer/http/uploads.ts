/**
 * Files that are opened in the page. Each is copied to its own temporary folder, so that a large one
 * can be read on demand. The folder is removed once nothing displays its samples.
 */

import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { fileError } from "../../formats/io/errors.ts";
import { InputFile } from "../../formats/io/input_file.ts";
import { toPrintable } from "../../formats/names.ts";
import { readCaptures } from "../../formats/read_capture.ts";
import { createError, invalidArgument } from "../../internal/errors.ts";
import type { Session } from "../session.ts";
import type { History } from "../view/history.ts";

const MAX_UPLOAD_BYTES = 2 ** 33;
const MAX_NAME_CHARACTERS = 255;
const EXTENSION = /\.[\w-]{1,12}$/;

/** The name of every copy. Of the name that the page gives, only the extension reaches the disk. */
const COPY_STEM = "opened";

async function writeCopy(path: string, body: Readable, signal: AbortSignal): Promise<void> {
  const file = await open(path, "w");
  let byteCount = 0;
  try {
    signal.throwIfAborted();
    // A body that is too long is still read to its end, so that the page receives the refusal.
    for await (const chunk of addAbortSignal(signal, body)) {
      byteCount += chunk.length;
      if (byteCount <= MAX_UPLOAD_BYTES) await file.writeFile(chunk);
    }
  } finally {
    await file.close();
  }
  if (byteCount <= MAX_UPLOAD_BYTES) return;
  throw createError("TOO_LARGE", "The page opens files of up to 8 GiB.", {
    remedy: "Run `ps2000a view FILE` instead.",
  });
}

/** The temporary folders of one server. */
export class UploadStore {
  readonly #session: Session;
  /** Each folder, with the history that reads from it once it has been opened. */
  readonly #folders = new Map<string, History | undefined>();
  /** The folder that has the dataset of a SigMF recording, and awaits its metadata. */
  #incompleteFolder: string | undefined;
  readonly #inProgress = new Set<Promise<void>>();
  readonly #closing = new AbortController();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Stores a file and shows it. If `hasMore`, it waits instead for the file that goes with it. */
  async receive(givenName: string, body: Readable, hasMore: boolean): Promise<void> {
    this.#closing.signal.throwIfAborted();
    const name = toPrintable(givenName).slice(-MAX_NAME_CHARACTERS);
    if (name === "") throw invalidArgument("The file needs a name.");
    const upload = this.#store(name, body, hasMore);
    this.#inProgress.add(upload);
    try {
      await upload;
    } finally {
      this.#inProgress.delete(upload);
    }
  }

  /** Aborts the uploads in progress, and removes every folder. */
  async close(): Promise<void> {
    this.#closing.abort();
    // An upload may still be creating its folder, and Windows cannot remove a file that is open.
    await Promise.allSettled(this.#inProgress);
    for (const folder of this.#folders.keys()) await this.#remove(folder);
  }

  async #store(name: string, body: Readable, hasMore: boolean): Promise<void> {
    let folder = this.#incompleteFolder;
    this.#incompleteFolder = undefined;
    try {
      folder ??= await mkdtemp(join(tmpdir(), "ps2000a-view-"));
      this.#folders.set(folder, undefined);
      const path = join(folder, COPY_STEM + (EXTENSION.exec(name)?.[0] ?? ""));
      await writeCopy(path, body, this.#closing.signal);
      if (hasMore) this.#incompleteFolder = folder;
      else await this.#show(name, path, folder);
    } catch (error) {
      if (folder) await this.#remove(folder);
      throw fileError("write", `a temporary copy of ${name}`, error);
    }
  }

  async #show(name: string, path: string, folder: string): Promise<void> {
    const captures = await InputFile.useAsync(path, (file) => readCaptures(file), name);
    await this.#session.open({ title: name, origin: { path: name }, captures });
    this.#folders.set(folder, this.#session.display.history);
    await this.#removeUnused();
  }

  async #removeUnused(): Promise<void> {
    const { history, reference, mask } = this.#session.display;
    // The mask's golden waveform may be in any of the folders.
    if (mask) return;
    for (const [folder, reader] of this.#folders) {
      const isUnused = reader && reader !== history && reader !== reference?.history;
      if (isUnused) await this.#remove(folder);
    }
  }

  /** A folder that cannot be removed stays listed, so that `close` tries it again. */
  async #remove(folder: string): Promise<void> {
    const removal = rm(folder, { recursive: true, force: true });
    await removal.then(() => this.#folders.delete(folder), () => {});
  }
}
