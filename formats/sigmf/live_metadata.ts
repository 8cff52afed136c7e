/**
 * The .sigmf-meta file of a recording in progress, which is valid JSON at every moment.
 *
 * Rewriting the file for each gap would take quadratic time. Instead, `captures` and `annotations`
 * each end in a reserve of spaces, and a new entry overwrites some of those. An entry never crosses
 * a disk sector, so a crash stores either all of it or none. When a reserve runs out, the file is
 * replaced atomically by one with reserves as long as its lists, so the total time is linear.
 */

import { closeSync, fstatSync, openSync, statSync } from "node:fs";
import { createError } from "../../internal/errors.ts";
import type { Json } from "../description.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { flush, writeAllSync } from "../io/descriptor.ts";
import { writeAtomically } from "../io/draft.ts";
import { fileError, withFileErrors } from "../io/errors.ts";
import {
  createTriggerAnnotation,
  describeGlobal,
  describeRecording,
  describeSegment,
  encodeMetadata,
  type RecordingSummary,
} from "./metadata.ts";

const SECTOR_BYTES = 512;
const MIN_RESERVE_BYTES = 2048;

/** The end of a JSON list in the file. */
interface ListTail {
  /** The number of entries in the list. */
  count: number;
  /** The offsets of the unused part of the reserve. */
  start: number;
  readonly end: number;
}

/** What the open file holds. */
interface OpenFile {
  readonly descriptor: number;
  /** The status of the channels as JSON, to detect a change. */
  readonly channels: string;
  readonly captures: ListTail;
  readonly annotations: ListTail;
}

/** Entries are ASCII, so their length in characters is their length in bytes. */
function formatEntry(entry: Json, index: number): string {
  return `${index > 0 ? "," : ""}\n${JSON.stringify(entry)}`;
}

/** Encodes the metadata with a reserve at the end of each list. */
function layOut(summary: RecordingSummary) {
  const { captures, annotations } = describeRecording(summary);
  const pieces: Uint8Array[] = [];
  let offset = 0;
  const add = (text: string) => {
    const bytes = encodeUtf8(text);
    pieces.push(bytes);
    offset += bytes.length;
  };
  const addList = (key: string, entries: readonly Json[]): ListTail => {
    const text = entries.map(formatEntry).join("");
    add(`,\n"${key}": [${text}`);
    const start = offset;
    add(" ".repeat(Math.max(MIN_RESERVE_BYTES, text.length)));
    const end = offset;
    add("\n]");
    return { count: entries.length, start, end };
  };
  add(`{\n"global": ${JSON.stringify(describeGlobal(summary), null, 2)}`);
  const tails = {
    captures: addList("captures", captures),
    annotations: addList("annotations", annotations),
  };
  add("\n}\n");
  return { pieces, tails };
}

/** Writes an entry into a list's reserve. Returns false if it does not fit. */
function tryToAppend(descriptor: number, tail: ListTail, entry: Json): boolean {
  const bytes = encodeUtf8(formatEntry(entry, tail.count));
  const leftInSector = SECTOR_BYTES - tail.start % SECTOR_BYTES;
  const position = bytes.length <= leftInSector ? tail.start : tail.start + leftInSector;
  if (position + bytes.length > tail.end) return false;
  writeAllSync(descriptor, bytes, position);
  tail.start = position + bytes.length;
  tail.count++;
  return true;
}

/** Appends the gaps and triggers that the file lacks. Returns false if it must be rewritten. */
function tryToUpdateInPlace(file: OpenFile, summary: RecordingSummary): boolean {
  if (JSON.stringify(summary.channels) !== file.channels) return false;
  const { descriptor, captures, annotations } = file;
  // The first entry of `captures` is the start of the recording, not a gap.
  const newGaps = summary.gaps.slice(captures.count - 1);
  const newTriggers = summary.triggers.slice(annotations.count);
  return newGaps.every((gap) => tryToAppend(descriptor, captures, describeSegment(summary, gap))) &&
    newTriggers.every((index) =>
      tryToAppend(descriptor, annotations, createTriggerAnnotation(index))
    );
}

/** Keeps a .sigmf-meta file up to date with a recording. */
export class LiveMetadata {
  readonly #path: string;
  #file: OpenFile | undefined;
  /** The descriptor must stay open until this has settled. */
  #flushing: Promise<unknown> | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** Creates or updates the file. Between calls, the lists of `summary` may only grow. */
  async update(summary: RecordingSummary): Promise<void> {
    const file = this.#file;
    if (file && this.#attempt(() => tryToUpdateInPlace(file, summary))) return;
    const { pieces, tails } = layOut(summary);
    await this.#replace(pieces);
    const descriptor = this.#attempt(() => openSync(this.#path, "r+"));
    this.#file = { descriptor, channels: JSON.stringify(summary.channels), ...tails };
  }

  /** Waits until the entries so far are on the disk itself. */
  async flush(): Promise<void> {
    if (!this.#file) return;
    const flushing = flush(this.#file.descriptor);
    this.#flushing = flushing.catch(() => {});
    await flushing.catch((error) => Promise.reject(fileError("write", this.#path, error)));
  }

  /** Closes the file, and replaces it with one that has no reserves. */
  async finish(summary: RecordingSummary): Promise<void> {
    if (!this.#file) return;
    await this.#replace([encodeMetadata(summary)]).catch(() => {
      // The file with reserves describes the same recording, so a full disk does no harm here.
    });
  }

  async #replace(pieces: readonly Uint8Array[]): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    if (file) {
      await this.#flushing;
      this.#attempt(() => this.#closeIfStillOurs(file.descriptor));
    }
    await writeAtomically(this.#path, pieces, { overwrite: true });
  }

  /** Closes the file. It throws if a later recording has taken the name, which we must not undo. */
  #closeIfStillOurs(descriptor: number): void {
    try {
      if (fstatSync(descriptor).ino === statSync(this.#path).ino) return;
    } finally {
      closeSync(descriptor);
    }
    throw createError("FILE_ERROR", `Cannot write ${this.#path}: another program replaced it.`, {
      remedy: "Give each recording its own name.",
    });
  }

  #attempt<T>(operations: () => T): T {
    return withFileErrors("write", this.#path, operations);
  }
}
