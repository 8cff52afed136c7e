/** Files that a page opens. They go to a temporary folder, so that a large one needs no memory. */

import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { fileError } from "../../formats/io/errors.ts";
import { printable } from "../../formats/names.ts";
import type { History } from "../scene/history.ts";
import type { Session } from "../session.ts";

const MOST_BYTES = 2 ** 33;
const LONGEST_NAME = 255;
/** Of a file's name, only the extension reaches the disk. */
const STEM = "opened";

async function store(path: string, body: AsyncIterable<Uint8Array>): Promise<void> {
  const file = await open(path, "w");
  let size = 0;
  try {
    for await (const piece of body) {
      size += piece.length;
      if (size <= MOST_BYTES) await file.writeFile(piece);
    }
  } finally {
    await file.close();
  }
  if (size <= MOST_BYTES) return;
  throw new PicoError("TOO_LARGE", "The page opens up to 8 GiB. Run `ps2000a view FILE` instead.");
}

/** The folders of one viewer. */
export class Uploads {
  readonly #session: Session;
  /** The captures in each folder, which are read from it as they are shown. */
  readonly #folders = new Map<string, History | undefined>();
  /** The folder that has the data of a SigMF recording, and waits for its description. */
  #waiting: string | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Takes a file, and shows it unless `more` is to follow. */
  async take(given: string, body: AsyncIterable<Uint8Array>, more: boolean): Promise<void> {
    const name = printable(given).slice(-LONGEST_NAME);
    if (name === "") throw invalidArgument("The file needs a name.");
    const extension = /\.[\w-]{1,12}$/.exec(name)?.[0] ?? "";
    let folder = this.#waiting;
    this.#waiting = undefined;
    try {
      folder ??= await mkdtemp(join(tmpdir(), "ps2000a-view-"));
      this.#folders.set(folder, undefined);
      const path = join(folder, STEM + extension);
      await store(path, body);
      if (more) this.#waiting = folder;
      else await this.#show(name, path, folder);
    } catch (cause) {
      if (folder) await this.#remove(folder);
      const error = fileError("write", "a temporary copy of the file", cause);
      if (!(error instanceof PicoError) || !folder) throw error;
      const stem = name.slice(0, name.length - extension.length);
      throw new PicoError("BAD_FILE", error.message.replaceAll(join(folder, STEM), () => stem));
    }
  }

  /** Removes every folder. */
  async close(): Promise<void> {
    for (const folder of this.#folders.keys()) await this.#remove(folder);
  }

  async #show(name: string, path: string, folder: string): Promise<void> {
    const { readCaptures } = await import("../../formats/read_capture.ts");
    await this.#session.open({
      title: name,
      origin: { path: name },
      captures: await readCaptures(path),
    });
    const { history, reference, mask } = this.#session.stage;
    this.#folders.set(folder, history);
    // A mask's good capture may be in any of them.
    if (mask) return;
    for (const [other, held] of this.#folders) {
      if (held && held !== history && held !== reference?.history) await this.#remove(other);
    }
  }

  async #remove(folder: string): Promise<void> {
    this.#folders.delete(folder);
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}
