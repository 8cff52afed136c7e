/**
 * Detects that a file has changed since it was opened, for samples that are read on demand.
 *
 * A snapshot holds the file's status and the CRCs of 64 windows of its content. The status alone is
 * not enough: a recording that has grown and one that was rewritten at a greater length look alike.
 * The content is checked only when the status differs from that of the last check.
 *
 * - In a file of up to 16 MiB the windows cover every byte. A read is valid if the windows that it
 *   touches are unchanged.
 * - A larger file would take too long to open, so the windows are 4 KiB each, spread evenly from
 *   its first byte to its last. A read is valid if it is still the same file, all the windows are
 *   unchanged, and it has either not been written to, or has grown and is of a kind that may grow.
 */

import { fstatSync, type Stats } from "node:fs";
import { crc32 } from "./crc32.ts";
import { readAt } from "./descriptor.ts";

const WINDOW_COUNT = 64;
const MAX_FULLY_COVERED_BYTES = 2 ** 24;
const SPARSE_WINDOW_BYTES = 2 ** 12;

/** File times mostly advance with the kernel's tick. FAT's and Deno's `ctime` are whole seconds. */
const FINE_TIME_RESOLUTION_MS = 20;
const COARSE_TIME_RESOLUTION_MS = 2000;

interface Window {
  readonly position: number;
  readonly length: number;
  readonly crc: number;
  /** The file's revision when the CRC last matched. */
  verifiedRevision: string | undefined;
}

/** Returns whether a change at this moment could get the same file time as an earlier one has. */
function isRecent(timeMs: number): boolean {
  const isCoarse = timeMs % 1000 === 0;
  const resolution = isCoarse ? COARSE_TIME_RESOLUTION_MS : FINE_TIME_RESOLUTION_MS;
  return Math.abs(Date.now() - timeMs) <= resolution;
}

/** Returns a key that any later change to the file alters. Just after a change there is none. */
function getRevision({ dev, ino, size, mtimeMs, ctimeMs }: Stats): string | undefined {
  if (isRecent(mtimeMs) || isRecent(ctimeMs)) return undefined;
  return `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

function isSameFile(before: Stats, after: Stats): boolean {
  if (before.dev !== after.dev || before.ino !== after.ino) return false;
  // A deleted file's inode number is reused, but its birth time is not. Where the file system has
  // no birth time, the runtime reports the change time instead.
  const hasBirthTime = after.birthtimeMs !== after.ctimeMs;
  return !hasBirthTime || before.birthtimeMs === after.birthtimeMs;
}

function placeWindows(size: number): { position: number; length: number }[] {
  return Array.from({ length: WINDOW_COUNT }, (_, index) => {
    if (size > MAX_FULLY_COVERED_BYTES) {
      const position = Math.floor((size - SPARSE_WINDOW_BYTES) * index / (WINDOW_COUNT - 1));
      return { position, length: SPARSE_WINDOW_BYTES };
    }
    const position = Math.floor(size * index / WINDOW_COUNT);
    return { position, length: Math.floor(size * (index + 1) / WINDOW_COUNT) - position };
  }).filter(({ length }) => length > 0);
}

/** The buffer for reading a window. */
let scratch: Uint8Array | undefined;

/** Returns the CRC of a range of a file, or NaN if the file ends within it. */
function computeCrc(descriptor: number, position: number, length: number): number {
  scratch ??= new Uint8Array(MAX_FULLY_COVERED_BYTES / WINDOW_COUNT);
  const bytes = scratch.subarray(0, length);
  return readAt(descriptor, bytes, position) === length ? crc32(bytes) : NaN;
}

/** The state of a file at the time when it was opened. */
export class Snapshot {
  readonly #status: Stats;
  readonly #mayGrow: boolean;
  readonly #windows: readonly Window[];

  /** Takes a snapshot of an open file, whose `status` was read first. */
  constructor(descriptor: number, status: Stats, mayGrow: boolean) {
    const verifiedRevision = getRevision(status);
    this.#status = status;
    this.#mayGrow = mayGrow;
    this.#windows = placeWindows(status.size).map(({ position, length }) => {
      return { position, length, crc: computeCrc(descriptor, position, length), verifiedRevision };
    });
  }

  /** Returns whether the bytes from `start` up to `end`, which were just read, are the original. */
  isUnchanged(descriptor: number, start: number, end: number): boolean {
    const status = fstatSync(descriptor);
    const isFullyCovered = this.#status.size <= MAX_FULLY_COVERED_BYTES;
    if (!isFullyCovered && !this.#isUntouchedOrGrown(descriptor, status)) return false;
    const revision = getRevision(status);
    for (const window of this.#windows) {
      const { position, length } = window;
      if (isFullyCovered && (position >= end || position + length <= start)) continue;
      if (revision !== undefined && revision === window.verifiedRevision) continue;
      if (computeCrc(descriptor, position, length) !== window.crc) return false;
      window.verifiedRevision = revision;
    }
    return true;
  }

  #isUntouchedOrGrown(descriptor: number, status: Stats): boolean {
    const original = this.#status;
    if (!isSameFile(original, status)) return false;
    if (status.size === original.size && status.mtimeMs === original.mtimeMs) return true;
    if (!this.#mayGrow || status.size < original.size) return false;
    // An append sets the modification time before the size, so one may be under way.
    const deadline = performance.now() + FINE_TIME_RESOLUTION_MS;
    let { size } = status;
    while (size === original.size && performance.now() < deadline) {
      size = fstatSync(descriptor).size;
    }
    return size > original.size;
  }
}
