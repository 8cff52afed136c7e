/** Zip archives, on the runtime's zlib. Sizes and CRCs are checked. */

import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { PicoError } from "../errors.ts";
import { badFile, damaged, type InputFile, utf8, viewOf } from "./files.ts";

/** Without the 64-bit extension, which is not written, offsets end here. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
/** Deflate cannot shrink data by more than this. */
const MAX_RATIO = 1032;
/** The signatures of a member's header, its sizes, its entry in the directory, and the end. */
const LOCAL = 0x04034b50, DESCRIPTOR = 0x08074b50, ENTRY = 0x02014b50, END = 0x06054b50;
const STORED = 0, DEFLATED = 8;
const ZIP_VERSION = 20;
/** The sizes follow the data, and the name is UTF-8. */
const WRITTEN_FLAGS = 0x0808;
/** 1 January 1980, so that equal captures give equal files. */
const FIRST_DATE = 0x0021_0000;

/** So many bytes are checked at a time, while they are still in the cache. */
const CHECKED_BYTES = 2 ** 19;

let table: Int32Array | undefined;

/** The checksum of `bytes`, after those whose checksum was `before`. */
function crc32(bytes: Uint8Array, before = 0): number {
  // An empty array without memory would make zlib start afresh.
  if (bytes.length === 0) return before;
  // Node has this from 20.15 on. Deno 2.2 gives it with a sign.
  if (typeof zlib.crc32 === "function") return zlib.crc32(bytes, before) >>> 0;
  const steps = table ??= new Int32Array(256).map((_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });
  let crc = ~before;
  for (let i = 0; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]) & 255] ^ crc >>> 8;
  return ~crc >>> 0;
}

/** Unpacks at most `size` bytes. */
function inflate(packed: Uint8Array, size: number): Uint8Array {
  const limits = { chunkSize: Math.max(size + 1, 64), maxOutputLength: Math.max(size, 1) };
  const bytes = zlib.inflateRawSync(packed, limits);
  // A small Buffer may lie anywhere in a shared pool.
  return bytes.byteOffset ? new Uint8Array(bytes) : new Uint8Array(bytes.buffer, 0, bytes.length);
}

/** One file in an archive. */
export interface Member {
  /** Its size, which the archive has been checked to be able to hold. */
  readonly size: number;
  read(): Uint8Array;
  /** Fills `parts` in turn, which together must have its size. */
  readInto(parts: readonly Uint8Array[]): void;
  /** Its first bytes, unchecked. */
  peek(length: number): Uint8Array;
  /** Reads it as it is packed, and gives what unpacks it, also once the file is closed. */
  load(): () => Uint8Array;
}

function memberAt(file: InputFile, name: string, entry: DataView): Member {
  const [method, crc] = [entry.getUint16(10, true), entry.getUint32(16, true)];
  const [packed, size, offset] = [20, 24, 42].map((at) => entry.getUint32(at, true));
  if (offset + packed > file.size || size > packed * (method === STORED ? 1 : MAX_RATIO)) {
    throw damaged(file.path, `Its member ${name} claims ${size} bytes, more than it can hold`);
  }
  const mismatch = () =>
    damaged(file.path, `Its member ${name} does not match its size and checksum`);
  const unpack = (bytes: Uint8Array) => {
    try {
      if (method === DEFLATED) bytes = inflate(bytes, size);
    } catch {
      throw damaged(file.path, `Its member ${name} cannot be unpacked`);
    }
    if (bytes.length === size && crc32(bytes) === crc) return bytes;
    throw mismatch();
  };
  const locate = () => {
    if ((method !== STORED && method !== DEFLATED) || entry.getUint16(8, true) & 1) {
      throw badFile(
        file.path,
        `Its member ${name} is encrypted or packed in an unknown way. Save it again.`,
      );
    }
    const local = viewOf(file.read(offset, 30));
    return offset + 30 + local.getUint16(26, true) + local.getUint16(28, true);
  };
  const load = () => {
    const bytes = file.read(locate(), packed, `Its member ${name}`);
    return () => unpack(bytes);
  };
  const read = () => load()();
  let unpacked: Uint8Array | undefined;
  const peek = (length: number) =>
    method === STORED
      ? file.read(locate(), Math.min(length, size))
      : (unpacked ??= read()).slice(0, length);
  const readInto = (parts: readonly Uint8Array[]) => {
    const bytes = method === STORED ? undefined : unpacked ?? read();
    let position = bytes ? 0 : locate();
    let sum = 0;
    for (const part of parts) {
      if (bytes) part.set(bytes.subarray(position, position + part.length));
      for (let at = 0; !bytes && at < part.length; at += CHECKED_BYTES) {
        sum = crc32(file.readInto(part.subarray(at, at + CHECKED_BYTES), position + at), sum);
      }
      position += part.length;
    }
    if (!bytes && (sum !== crc || packed !== size)) throw mismatch();
  };
  return { size, load, read, peek, readInto };
}

/** An archive's members by name. Nothing is unpacked yet. */
export function readZip(file: InputFile): Map<string, Member> {
  if (file.size >= 2 ** 32) {
    throw new PicoError(
      "TOO_LARGE",
      `${file.path} is over the limit of 4 GiB for a zip. Split it.`,
    );
  }
  const length = Math.min(file.size, 2 ** 16 + 22);
  const tail = viewOf(file.read(file.size - length, length));
  let end = length - 22;
  while (end >= 0 && tail.getUint32(end, true) !== END) end--;
  if (end < 0) throw damaged(file.path, "The zip has no directory");
  const bytes = file.read(
    tail.getUint32(end + 16, true),
    tail.getUint32(end + 12, true),
    "The directory",
  );
  const members = new Map<string, Member>();
  for (let at = 0; at < bytes.length;) {
    const entry = viewOf(bytes.subarray(at));
    if (entry.byteLength < 46 || entry.getUint32(0, true) !== ENTRY) {
      throw damaged(file.path, "The zip's directory is not valid");
    }
    const [name, extra, comment] = [28, 30, 32].map((field) => entry.getUint16(field, true));
    const text = new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + name));
    members.set(text, memberAt(file, JSON.stringify(text), entry));
    at += 46 + name + extra + comment;
  }
  // A count of 65535 stands for any larger one.
  const count = tail.getUint16(end + 10, true);
  if (count < 0xffff && count !== members.size) {
    throw damaged(file.path, "The zip's directory is not whole");
  }
  return members;
}

/** Little-endian numbers, each given with its size in bytes. */
function fields(...list: (readonly [size: 2 | 4, value: number])[]): number[] {
  return list.flatMap(([size, value]) =>
    Array.from({ length: size }, (_, byte) => value >>> 8 * byte & 0xff)
  );
}

/** The bytes of an archive of these members. One that is deflated is held in memory whole. */
export function* writeZip(
  members: Iterable<[name: string, pieces: Iterable<Uint8Array>]>,
  deflate: boolean,
): Generator<Uint8Array> {
  const directory: number[] = [];
  let at = 0, count = 0;
  const counted = (bytes: Uint8Array) => {
    at += bytes.length;
    checkUnder4GiB(at);
    return bytes;
  };
  const method = deflate ? DEFLATED : STORED;
  const kind = fields([2, ZIP_VERSION], [2, WRITTEN_FLAGS], [2, method], [4, FIRST_DATE]);
  for (const [text, pieces] of members) {
    const name = utf8(text), offset = at;
    const lengths = fields([2, name.length], [2, 0]);
    const unknown = fields([4, 0], [4, 0], [4, 0]);
    yield counted(Uint8Array.of(...fields([4, LOCAL]), ...kind, ...unknown, ...lengths, ...name));
    const start = at;
    let crc = 0, size = 0;
    for (const piece of deflate ? [Buffer.concat([...pieces])] : pieces) {
      crc = crc32(piece, crc);
      size += piece.length;
      yield counted(deflate ? zlib.deflateRawSync(piece) : piece);
    }
    const sums = fields([4, crc], [4, at - start], [4, size]);
    yield counted(Uint8Array.of(...fields([4, DESCRIPTOR]), ...sums));
    // No comment, the first disk, and no attributes.
    const place = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, offset]);
    directory.push(...fields([4, ENTRY], [2, ZIP_VERSION]), ...kind, ...sums);
    directory.push(...lengths, ...place, ...name);
    count++;
  }
  yield Uint8Array.from(directory);
  yield Uint8Array.from(
    fields([4, END], [4, 0], [2, count], [2, count], [4, directory.length], [4, at], [2, 0]),
  );
}

function tooLarge(): PicoError {
  return new PicoError(
    "TOO_LARGE",
    "This format ends at 4 GiB. Write a slice, or .sigmf-meta or .csv, which have no limit.",
  );
}

/** Refuses at once what would not fit a 32-bit size. */
export function checkUnder4GiB(bytes: number): void {
  if (bytes > MAX_BYTES) throw tooLarge();
}
