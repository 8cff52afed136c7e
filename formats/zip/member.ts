/**
 * Reads one member of a zip archive, and checks its size and CRC. A small member is decompressed
 * whole by zlib. A large one is read in pieces, each of which starts from a saved checkpoint.
 */

import zlib from "node:zlib";
import type { PicoError } from "../../internal/errors.ts";
import { toDataView } from "../io/bytes.ts";
import { crc32 } from "../io/crc32.ts";
import { badFile, damagedFile } from "../io/errors.ts";
import type { FileRange, InputFile } from "../io/input_file.ts";
import { METHODS } from "./format.ts";
import {
  type Checkpoint,
  type Inflated,
  InflateError,
  inflateFrom,
  START_OF_STREAM,
} from "./inflate.ts";

/** The largest member that is one piece. sigrok's chunks have up to 10 MiB. */
const MAX_SINGLE_PIECE_BYTES = 2 ** 24;
/** The size of the pieces of a larger member. */
const PIECE_BYTES = 2 ** 22;
/** A stored member is read in blocks that are still in the CPU's cache when their CRC is taken. */
const CRC_BLOCK_BYTES = 2 ** 19;
/** The fixed length of a local header in bytes, and the offsets of its fields. */
const LOCAL_HEADER = { length: 30, nameLength: 26, extraLength: 28 };
/** The smallest `chunkSize` that zlib accepts. */
const MIN_ZLIB_CHUNK_BYTES = 64;

/** What the central directory states about a member. */
export interface DirectoryEntry {
  readonly name: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly headerOffset: number;
}

/** Decompresses a whole stream of at most `size` bytes with one of zlib's functions. */
export function inflateWhole(
  inflate: typeof zlib.inflateSync,
  compressed: Uint8Array,
  size: number,
): Uint8Array {
  let buffer: Uint8Array;
  try {
    // With a chunk that is longer than the result, zlib need not join chunks.
    const chunkSize = Math.max(size + 1, MIN_ZLIB_CHUNK_BYTES);
    buffer = inflate(compressed, { chunkSize, maxOutputLength: Math.max(size, 1) });
  } catch {
    throw new InflateError();
  }
  // A small Buffer may lie at any offset in Node's pool, and callers need aligned bytes.
  if (buffer.byteOffset > 0) return new Uint8Array(buffer);
  return new Uint8Array(buffer.buffer, 0, buffer.length);
}

/** A member of an archive, which is decompressed on demand. */
export class ZipMember {
  /** The decompressed size in bytes. */
  readonly size: number;
  /** The size of each piece but the last. */
  readonly pieceSize: number;
  readonly #file: InputFile;
  readonly #entry: DirectoryEntry;
  readonly #isSinglePiece: boolean;
  /** The checkpoint at the start of each piece that has been reached. */
  readonly #checkpoints: Checkpoint[] = [START_OF_STREAM];
  /** The CRC of the data before the last checkpoint. */
  #partialCrc = 0;
  #isVerified = false;

  constructor(file: InputFile, entry: DirectoryEntry) {
    this.#file = file;
    this.#entry = entry;
    this.size = entry.size;
    this.#isSinglePiece = Math.max(entry.size, entry.compressedSize) <= MAX_SINGLE_PIECE_BYTES;
    this.pieceSize = this.#isSinglePiece ? MAX_SINGLE_PIECE_BYTES : PIECE_BYTES;
  }

  /** Reads up to `length` bytes from the start, without checking the CRC. */
  peek(length: number): Uint8Array {
    return this.#withInflateErrors(() => {
      return this.#readFrom(START_OF_STREAM, 0, Math.min(length, this.size)).bytes;
    });
  }

  /** Reads the whole member. */
  read(): Uint8Array {
    const bytes = new Uint8Array(this.size);
    this.readInto([bytes]);
    return bytes;
  }

  /** Fills each of `targets` in turn. Their lengths must add up to the member's size. */
  readInto(targets: readonly Uint8Array[]): void {
    if (this.#entry.method === METHODS.stored) return this.#readStoredInto(targets);
    let pieceIndex = 0;
    let unread = this.readPiece(pieceIndex);
    for (const target of targets) {
      for (let done = 0; done < target.length;) {
        if (unread.length === 0) unread = this.readPiece(++pieceIndex);
        const count = Math.min(unread.length, target.length - done);
        target.set(unread.subarray(0, count), done);
        unread = unread.subarray(count);
        done += count;
      }
    }
  }

  /** Reads one piece. One CRC covers all pieces, so damage may be reported only at the last. */
  readPiece(index: number): Uint8Array {
    return this.#withInflateErrors(() => {
      if (this.#isSinglePiece) return this.#readSinglePiece();
      while (this.#checkpoints.length <= index) this.#readReached(this.#checkpoints.length - 1);
      return this.#readReached(index);
    });
  }

  /** Checks the CRC of a member of several pieces. A single piece is checked when it is read. */
  verify(): void {
    if (this.#isSinglePiece || this.#isVerified) return;
    this.readPiece(Math.max(0, Math.ceil(this.size / PIECE_BYTES) - 1));
  }

  #readSinglePiece(): Uint8Array {
    const { file, position, length } = this.#locateData();
    const data = file.read(position, length);
    const isStored = this.#entry.method === METHODS.stored;
    const bytes = isStored ? data : inflateWhole(zlib.inflateRawSync, data, this.size);
    // Bytes in memory cannot change, so they are checked only once.
    const mayHaveChanged = file.location !== undefined;
    if (mayHaveChanged || !this.#isVerified) this.#checkSizeAndCrc(bytes.length, crc32(bytes));
    return bytes;
  }

  /** Reads a piece that has a checkpoint. Reading the last such piece adds the next checkpoint. */
  #readReached(index: number): Uint8Array {
    const start = index * PIECE_BYTES;
    const length = Math.min(PIECE_BYTES, this.size - start);
    const { bytes, next } = this.#readFrom(this.#checkpoints[index], start, length);
    if (bytes.length < length) throw this.#mismatchError();
    if (index < this.#checkpoints.length - 1) return bytes;
    const crc = crc32(bytes, this.#partialCrc);
    if (start + length === this.size) this.#checkSizeAndCrc(this.size, crc);
    this.#partialCrc = crc;
    this.#checkpoints.push(next);
    return bytes;
  }

  /** Reads from the decompressed offset `start`, which is where `checkpoint` was saved. */
  #readFrom(checkpoint: Checkpoint, start: number, length: number): Inflated {
    const data = this.#locateData();
    if (this.#entry.method === METHODS.deflated) return inflateFrom(data, checkpoint, length);
    return { bytes: data.file.read(data.position + start, length), next: checkpoint };
  }

  #readStoredInto(targets: readonly Uint8Array[]): void {
    const data = this.#locateData();
    let { position } = data;
    let crc = 0;
    for (const target of targets) {
      for (let start = 0; start < target.length; start += CRC_BLOCK_BYTES) {
        const block = target.subarray(start, start + CRC_BLOCK_BYTES);
        this.#file.readInto(block, position);
        crc = crc32(block, crc);
        position += block.length;
      }
    }
    this.#checkSizeAndCrc(data.length, crc);
  }

  /** Finds the compressed data, which follows the local header's name and extra fields. */
  #locateData(): FileRange {
    const file = this.#file;
    const { method, isEncrypted, headerOffset, compressedSize } = this.#entry;
    if (isEncrypted || (method !== METHODS.stored && method !== METHODS.deflated)) {
      const problem = `${this.#subject} is encrypted or compressed in an unknown way.`;
      throw badFile(file.path, problem, "Save it again.");
    }
    const header = toDataView(file.read(headerOffset, LOCAL_HEADER.length, this.#subject));
    const position = headerOffset + LOCAL_HEADER.length +
      header.getUint16(LOCAL_HEADER.nameLength, true) +
      header.getUint16(LOCAL_HEADER.extraLength, true);
    if (position + compressedSize > file.size) throw this.#mismatchError();
    return { file, position, length: compressedSize };
  }

  #withInflateErrors<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InflateError)) throw error;
      throw damagedFile(this.#file.path, `${this.#subject} cannot be decompressed`);
    }
  }

  #checkSizeAndCrc(size: number, crc: number): void {
    if (size !== this.size || crc !== this.#entry.crc) throw this.#mismatchError();
    this.#isVerified = true;
  }

  #mismatchError(): PicoError {
    return damagedFile(this.#file.path, `${this.#subject} does not match its size and checksum`);
  }

  get #subject(): string {
    return `Its member ${JSON.stringify(this.#entry.name)}`;
  }
}
