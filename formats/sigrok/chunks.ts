/**
 * sigrok splits each channel, and the logic data, into numbered zip members called chunks. This
 * module joins them into streams of bytes that can be read at any offset, through a shared cache.
 */

import { describeValue } from "../../internal/check.ts";
import { bisect } from "../../internal/search.ts";
import { damagedFile } from "../io/errors.ts";
import type { ZipMember } from "../zip/member.ts";
import type { ZipMembers } from "../zip/read.ts";

/** Enough for reading back and forth across two of sigrok's chunks. */
const CACHE_BYTES_PER_STREAM = 24 * 2 ** 20;
const MAX_CACHE_BYTES = 256 * 2 ** 20;
const MAX_CACHED_PIECES = 4096;

/** Keeps the decompressed pieces that were used most recently. */
class PieceCache {
  /** In order of use, oldest first. */
  readonly #pieces = new Map<string, Uint8Array>();
  #bytes = 0;
  #capacity = 0;

  addStream(): void {
    this.#capacity = Math.min(MAX_CACHE_BYTES, this.#capacity + CACHE_BYTES_PER_STREAM);
  }

  get(key: string, decompress: () => Uint8Array): Uint8Array {
    const cached = this.#pieces.get(key);
    const piece = cached ?? decompress();
    if (cached) this.#pieces.delete(key);
    else this.#bytes += piece.length;
    this.#pieces.set(key, piece);
    for (const [oldestKey, oldest] of this.#pieces) {
      if (this.#bytes <= this.#capacity && this.#pieces.size <= MAX_CACHED_PIECES) break;
      this.#pieces.delete(oldestKey);
      this.#bytes -= oldest.length;
    }
    return piece;
  }
}

/** The chunks of one channel, or of the logic data, end to end. */
export class ChunkStream {
  /** The length in bytes. */
  readonly size: number;
  readonly #name: string;
  readonly #chunks: readonly ZipMember[];
  /** The offset of each chunk in the stream, followed by the stream's size. */
  readonly #offsets = [0];
  readonly #cache: PieceCache;
  #verifiesBeforeReading = false;

  constructor(name: string, chunks: readonly ZipMember[], cache: PieceCache) {
    for (const [index, { size }] of chunks.entries()) {
      this.#offsets.push(this.#offsets[index] + size);
    }
    this.size = this.#offsets[chunks.length];
    this.#name = name;
    this.#chunks = chunks;
    this.#cache = cache;
    cache.addStream();
  }

  /** Makes later reads check the CRC of a large chunk before they return any of its bytes. */
  verifyBeforeReading(): void {
    this.#verifiesBeforeReading = true;
  }

  /** Checks the CRC of each large chunk that has not been read to its end. */
  verify(): void {
    for (const chunk of this.#chunks) chunk.verify();
  }

  /** Fills `target` with one element for each byte from the offset `start` on. */
  readInto(target: Uint8Array | Uint16Array, start: number): void {
    for (let done = 0; done < target.length;) {
      const part = this.#readToEndOfPiece(start + done).subarray(0, target.length - done);
      target.set(part, done);
      done += part.length;
    }
  }

  #readToEndOfPiece(offset: number): Uint8Array {
    const chunkIndex = bisect(this.#chunks.length, (i) => this.#offsets[i + 1] > offset);
    const chunk = this.#chunks[chunkIndex];
    if (this.#verifiesBeforeReading) chunk.verify();
    const offsetInChunk = offset - this.#offsets[chunkIndex];
    const pieceIndex = Math.floor(offsetInChunk / chunk.pieceSize);
    const key = `${this.#name}/${chunkIndex}/${pieceIndex}`;
    const piece = this.#cache.get(key, () => chunk.readPiece(pieceIndex));
    return piece.subarray(offsetInChunk % chunk.pieceSize);
  }
}

/** The streams of one file. */
export class ChunkStreams {
  readonly #path: string;
  readonly #members: ZipMembers;
  /** The number of members that are called NAME-1, NAME-2 and so on, by NAME. */
  readonly #chunkCounts = new Map<string, number>();
  readonly #cache = new PieceCache();

  constructor(path: string, members: ZipMembers) {
    this.#path = path;
    this.#members = members;
    for (const memberName of members.keys()) {
      const name = memberName.slice(0, Math.max(0, memberName.lastIndexOf("-")));
      this.#chunkCounts.set(name, (this.#chunkCounts.get(name) ?? 0) + 1);
    }
  }

  /** Opens the member `name` as in version 1 of the format, or else its numbered chunks. */
  open(name: string): ChunkStream {
    const chunkNames = this.#members.has(name)
      ? [name]
      : Array.from({ length: this.#chunkCounts.get(name) ?? 1 }, (_, i) => `${name}-${i + 1}`);
    const chunks = chunkNames.map((chunkName) => {
      const chunk = this.#members.get(chunkName);
      if (chunk) return chunk;
      throw damagedFile(this.#path, `Its member ${describeValue(chunkName)} is missing`);
    });
    return new ChunkStream(name, chunks, this.#cache);
  }
}
