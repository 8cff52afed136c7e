/** One file in a zip archive. Its size and checksum are checked. */

import zlib from "node:zlib";
import type { PicoError } from "../../internal/errors.ts";
import { badFile, damaged, type InputFile, viewOf } from "../files.ts";
import { crc32, DEFLATED, STORED } from "./format.ts";
import { InflateError, inflateFrom, type Mark, type Packed, START } from "./inflate.ts";

/** A member up to this size is unpacked in one piece. sigrok's chunks have up to 10 MiB. */
const WHOLE_BYTES = 2 ** 24;
/** A larger one is unpacked in pieces of this size. */
const PIECE_BYTES = 2 ** 22;
/** So many bytes are checked at a time, while they are still in the cache. */
const CHECKED_BYTES = 2 ** 19;
const LOCAL_HEADER = 30;

/** What the archive's directory says of a member. */
export interface Entry {
  readonly name: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  /** Where its header is. */
  readonly offset: number;
}

/** Unpacks a whole stream of at most `size` bytes with one of zlib's functions. */
export function inflateWhole(
  inflate: typeof zlib.inflateSync,
  packed: Uint8Array,
  size: number,
): Uint8Array {
  let bytes;
  try {
    bytes = inflate(packed, { chunkSize: Math.max(size + 1, 64), maxOutputLength: size || 1 });
  } catch {
    throw new InflateError();
  }
  // A small Buffer may lie anywhere in a shared pool.
  return bytes.byteOffset ? new Uint8Array(bytes) : new Uint8Array(bytes.buffer, 0, bytes.length);
}

/** A member, which is unpacked as it is asked for. */
export class Member {
  /** Its size, which the archive has been checked to be able to hold. */
  readonly size: number;
  /** The size of each piece but the last. */
  readonly pieceSize: number;
  readonly #file: InputFile;
  readonly #entry: Entry;
  readonly #isWhole: boolean;
  /** Where each piece begins that has been reached, and the checksum of those before the last. */
  readonly #marks: Mark[] = [START];
  #crc = 0;
  #isChecked = false;

  constructor(file: InputFile, entry: Entry) {
    this.#file = file;
    this.#entry = entry;
    this.size = entry.size;
    this.#isWhole = Math.max(entry.size, entry.packedSize) <= WHOLE_BYTES;
    this.pieceSize = this.#isWhole ? WHOLE_BYTES : PIECE_BYTES;
  }

  /** Its first bytes, unchecked. */
  peek(length: number): Uint8Array {
    return this.#unpacking(() => this.#from(START, 0, Math.min(length, this.size)).bytes);
  }

  /** All of it. */
  read(): Uint8Array {
    const bytes = new Uint8Array(this.size);
    this.readInto([bytes]);
    return bytes;
  }

  /** Fills `parts` in turn, which together must have its size. */
  readInto(parts: readonly Uint8Array[]): void {
    if (this.#entry.method === STORED) return this.#copyInto(parts);
    let held = this.piece(0);
    let next = 1;
    for (const part of parts) {
      for (let at = 0; at < part.length;) {
        if (held.length === 0) held = this.piece(next++);
        const count = Math.min(held.length, part.length - at);
        part.set(held.subarray(0, count), at);
        held = held.subarray(count);
        at += count;
      }
    }
  }

  /** One piece. The checksum covers them all, so damage may show only in the last. */
  piece(index: number): Uint8Array {
    return this.#unpacking(() => {
      if (this.#isWhole) return this.#whole();
      while (this.#marks.length <= index) this.#pieceAtMark(this.#marks.length - 1);
      return this.#pieceAtMark(index);
    });
  }

  /** Makes sure that no piece will have given wrong bytes before the last shows it. */
  check(): void {
    if (this.#isWhole || this.#isChecked) return;
    this.piece(Math.max(0, Math.ceil(this.size / PIECE_BYTES) - 1));
  }

  #whole(): Uint8Array {
    const { file, position, length } = this.#packed();
    const packed = file.read(position, length);
    const isStored = this.#entry.method === STORED;
    const bytes = isStored ? packed : inflateWhole(zlib.inflateRawSync, packed, this.size);
    // What is in memory cannot change between one reading and the next.
    if (file.isOnDisk || !this.#isChecked) this.#checkSum(bytes.length, crc32(bytes));
    return bytes;
  }

  #pieceAtMark(index: number): Uint8Array {
    const start = index * PIECE_BYTES;
    const length = Math.min(PIECE_BYTES, this.size - start);
    const { bytes, next } = this.#from(this.#marks[index], start, length);
    if (bytes.length < length) throw this.#mismatch();
    if (index < this.#marks.length - 1) return bytes;
    const crc = crc32(bytes, this.#crc);
    if (start + length === this.size) this.#checkSum(this.size, crc);
    this.#crc = crc;
    this.#marks.push(next);
    return bytes;
  }

  #from(mark: Mark, start: number, length: number): { bytes: Uint8Array; next: Mark } {
    const packed = this.#packed();
    if (this.#entry.method === DEFLATED) return inflateFrom(packed, mark, length);
    return { bytes: packed.file.read(packed.position + start, length), next: mark };
  }

  /** Reads a stored member straight to where it is wanted. */
  #copyInto(parts: readonly Uint8Array[]): void {
    const { file, position: start, length } = this.#packed();
    let position = start;
    let crc = 0;
    for (const part of parts) {
      for (let at = 0; at < part.length; at += CHECKED_BYTES) {
        crc = crc32(file.readInto(part.subarray(at, at + CHECKED_BYTES), position + at), crc);
      }
      position += part.length;
    }
    this.#checkSum(length, crc);
  }

  #packed(): Packed {
    const file = this.#file;
    const { method, isEncrypted, offset, packedSize } = this.#entry;
    if ((method !== STORED && method !== DEFLATED) || isEncrypted) {
      throw badFile(
        file.path,
        `${this.#label} is encrypted or packed in an unknown way. Save it again.`,
      );
    }
    const header = viewOf(file.read(offset, LOCAL_HEADER, this.#label));
    const nameAndExtra = header.getUint16(26, true) + header.getUint16(28, true);
    const position = offset + LOCAL_HEADER + nameAndExtra;
    if (position + packedSize > file.size) throw this.#mismatch();
    return { file, position, length: packedSize };
  }

  #unpacking<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InflateError)) throw error;
      throw damaged(this.#file.path, `${this.#label} cannot be unpacked`);
    }
  }

  #checkSum(size: number, crc: number): void {
    if (size !== this.size || crc !== this.#entry.crc) throw this.#mismatch();
    this.#isChecked = true;
  }

  #mismatch(): PicoError {
    return damaged(this.#file.path, `${this.#label} does not match its size and checksum`);
  }

  get #label(): string {
    return `Its member ${JSON.stringify(this.#entry.name)}`;
  }
}
