/** Zip archives. fflate writes them; the directory is read here, to check sizes and CRCs. */

// deno-lint-ignore no-import-prefix -- A script that imports mod.ts by path has no import map of ours.
import { Zip, ZipDeflate, ZipPassThrough } from "npm:fflate@^0.8.2";
import zlib from "node:zlib";
import { PicoError } from "../errors.ts";
import { badFile, damaged, type InputFile, viewOf } from "./files.ts";

/** Without the 64-bit extension, which fflate does not write, offsets end here. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
/** Deflate cannot shrink data by more than this. */
const MAX_RATIO = 1032;

let table: Int32Array | undefined;

function crc32(bytes: Uint8Array): number {
  // Node has this from 20.15 on. Deno 2.2 gives it with a sign.
  if (typeof zlib.crc32 === "function") return zlib.crc32(bytes) >>> 0;
  const steps = table ??= new Int32Array(256).map((_, crc) => {
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]) & 255] ^ crc >>> 8;
  return ~crc >>> 0;
}

/** Unpacks at most `size` bytes. The runtime's zlib is several times as fast at this as fflate. */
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
}

function memberAt(file: InputFile, name: string, entry: DataView): Member {
  const [method, crc] = [entry.getUint16(10, true), entry.getUint32(16, true)];
  const [packed, size, offset] = [20, 24, 42].map((at) => entry.getUint32(at, true));
  if (offset + packed > file.size || size > packed * (method === 0 ? 1 : MAX_RATIO)) {
    throw damaged(file.path, `Its member ${name} claims ${size} bytes, more than it can hold`);
  }
  const read = () => {
    if ((method !== 0 && method !== 8) || entry.getUint16(8, true) & 1) {
      throw badFile(
        file.path,
        `Its member ${name} is encrypted or packed in an unknown way. Save it again.`,
      );
    }
    const local = viewOf(file.read(offset, 30));
    const start = offset + 30 + local.getUint16(26, true) + local.getUint16(28, true);
    let bytes = file.read(start, packed, `Its member ${name}`);
    try {
      if (method === 8) bytes = inflate(bytes, size);
    } catch {
      throw damaged(file.path, `Its member ${name} cannot be unpacked`);
    }
    if (bytes.length === size && crc32(bytes) === crc) return bytes;
    throw damaged(file.path, `Its member ${name} does not match its size and checksum`);
  };
  return { size, read };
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
  while (end >= 0 && tail.getUint32(end, true) !== 0x06054b50) end--;
  if (end < 0) throw damaged(file.path, "The zip has no directory");
  const bytes = file.read(
    tail.getUint32(end + 16, true),
    tail.getUint32(end + 12, true),
    "The directory",
  );
  const members = new Map<string, Member>();
  for (let at = 0; at < bytes.length;) {
    const entry = viewOf(bytes.subarray(at));
    if (entry.byteLength < 46 || entry.getUint32(0, true) !== 0x02014b50) {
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

/** The bytes of an archive of these members. */
export function* writeZip(
  members: Iterable<[name: string, pieces: Iterable<Uint8Array>]>,
  deflate: boolean,
): Generator<Uint8Array> {
  const ready: Uint8Array[] = [];
  let size = 0;
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
    size += bytes.length;
  });
  for (const [name, pieces] of members) {
    const member = deflate ? new ZipDeflate(name, { level: 1 }) : new ZipPassThrough(name);
    zip.add(member);
    for (const piece of pieces) {
      member.push(piece);
      if (size > MAX_BYTES) throw tooLarge();
      yield* ready.splice(0);
    }
    member.push(new Uint8Array(), true);
  }
  zip.end();
  yield* ready;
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
