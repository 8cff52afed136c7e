/** Reads the central directory of a zip archive, with or without the ZIP64 extension. */

import { describeValue } from "../../internal/check.ts";
import { createError, type PicoError } from "../../internal/errors.ts";
import { toDataView } from "../io/bytes.ts";
import { damagedFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { MAX_DEFLATE_RATIO, METHODS, SIGNATURES } from "./format.ts";
import { type DirectoryEntry, ZipMember } from "./member.ts";

/** The members of an archive, by name. */
export type ZipMembers = ReadonlyMap<string, ZipMember>;

// The fixed length of each record in bytes, and the offsets of its fields.
const END = { length: 22, count: 10, directoryLength: 12, directoryOffset: 16 };
const ZIP64_LOCATOR = { length: 20, endOffset: 8 };
const ZIP64_END = { length: 56, count: 32, directoryLength: 40, directoryOffset: 48 };
const ENTRY = {
  length: 46,
  flags: 8,
  method: 10,
  crc: 16,
  compressedSize: 20,
  size: 24,
  nameLength: 28,
  extraLength: 30,
  commentLength: 32,
  headerOffset: 42,
};
const EXTRA_FIELD = { length: 4, id: 0, dataLength: 2 };

const ENCRYPTED_FLAG = 1;
const ZIP64_FIELD_ID = 1;
/** A 32-bit size or offset with this value is stored in the ZIP64 extra field instead. */
const ZIP64_PLACEHOLDER = 0xffffffff;
/** A 16-bit count with this value stands for any larger count. */
const COUNT_PLACEHOLDER = 0xffff;

const MAX_COMMENT_BYTES = 2 ** 16;
const MAX_MEMBERS = 2 ** 18;
const MAX_DIRECTORY_BYTES = 2 ** 26;
/** Seeking in a member needs checkpoints, which take 128 MiB for a member of this size. */
const MAX_MEMBER_BYTES = 2 ** 34;

interface DirectoryLocation {
  readonly position: number;
  readonly length: number;
  readonly count: number;
}

function getUint64(view: DataView, offset: number): number {
  return Number(view.getBigUint64(offset, true));
}

function locateDirectory(file: InputFile): DirectoryLocation {
  // The end record is followed by a comment of unknown length, so it is searched for backwards.
  const tailLength = Math.min(file.size, ZIP64_LOCATOR.length + END.length + MAX_COMMENT_BYTES);
  const tail = toDataView(file.read(file.size - tailLength, tailLength));
  let end = tailLength - END.length;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURES.directoryEnd) end--;
  if (end < 0) throw damagedFile(file.path, "The zip has no directory");

  const locator = end - ZIP64_LOCATOR.length;
  if (locator < 0 || tail.getUint32(locator, true) !== SIGNATURES.zip64Locator) {
    return {
      position: tail.getUint32(end + END.directoryOffset, true),
      length: tail.getUint32(end + END.directoryLength, true),
      count: tail.getUint16(end + END.count, true),
    };
  }
  const zip64Position = getUint64(tail, locator + ZIP64_LOCATOR.endOffset);
  const zip64End = toDataView(file.read(zip64Position, ZIP64_END.length, "The directory"));
  return {
    position: getUint64(zip64End, ZIP64_END.directoryOffset),
    length: getUint64(zip64End, ZIP64_END.directoryLength),
    count: getUint64(zip64End, ZIP64_END.count),
  };
}

/** Returns the numbers in the ZIP64 field among an entry's extra fields. */
function parseZip64Values(extra: DataView): number[] {
  let offset = 0;
  while (offset + EXTRA_FIELD.length <= extra.byteLength) {
    const start = offset + EXTRA_FIELD.length;
    const statedLength = extra.getUint16(offset + EXTRA_FIELD.dataLength, true);
    const length = Math.min(statedLength, extra.byteLength - start);
    if (extra.getUint16(offset + EXTRA_FIELD.id, true) === ZIP64_FIELD_ID) {
      const count = Math.floor(length / 8);
      return Array.from({ length: count }, (_, index) => getUint64(extra, start + 8 * index));
    }
    offset = start + length;
  }
  return [];
}

function* parseDirectory(path: string, directory: Uint8Array): Generator<DirectoryEntry> {
  const decoder = new TextDecoder();
  let offset = 0;
  while (offset < directory.length) {
    const bytes = directory.subarray(offset);
    const view = toDataView(bytes);
    if (bytes.length < ENTRY.length || view.getUint32(0, true) !== SIGNATURES.directoryEntry) {
      throw damagedFile(path, "The zip's directory is not valid");
    }
    const nameEnd = ENTRY.length + view.getUint16(ENTRY.nameLength, true);
    const extraEnd = nameEnd + view.getUint16(ENTRY.extraLength, true);
    const zip64Values = parseZip64Values(toDataView(bytes.subarray(nameEnd, extraEnd)));
    const takeField = (field: number) => {
      const value = view.getUint32(field, true);
      return value === ZIP64_PLACEHOLDER ? zip64Values.shift() ?? value : value;
    };
    yield {
      name: decoder.decode(bytes.subarray(ENTRY.length, nameEnd)),
      method: view.getUint16(ENTRY.method, true),
      isEncrypted: (view.getUint16(ENTRY.flags, true) & ENCRYPTED_FLAG) !== 0,
      crc: view.getUint32(ENTRY.crc, true),
      // The ZIP64 field lists its values in this order.
      size: takeField(ENTRY.size),
      compressedSize: takeField(ENTRY.compressedSize),
      headerOffset: takeField(ENTRY.headerOffset),
    };
    offset += extraEnd + view.getUint16(ENTRY.commentLength, true);
  }
}

function tooLarge(path: string, excess: string): PicoError {
  return createError("TOO_LARGE", `${path} has ${excess}.`, { remedy: "Save a part of it." });
}

/** Lists an archive's members, and checks that it can hold them. Nothing is decompressed yet. */
export function readZip(file: InputFile): ZipMembers {
  const { path } = file;
  const tooManyMembers = () => tooLarge(path, `more than ${MAX_MEMBERS} members`);
  const { position, length, count } = locateDirectory(file);
  if (length > MAX_DIRECTORY_BYTES && length < file.size) throw tooManyMembers();
  const members = new Map<string, ZipMember>();
  // Members that overlap would multiply what a small file expands to, so their sum is checked too.
  let totalCompressedSize = 0;
  for (const entry of parseDirectory(path, file.read(position, length, "The directory"))) {
    const { name, method, size, compressedSize, headerOffset } = entry;
    totalCompressedSize += compressedSize;
    const fitsFile = Math.max(totalCompressedSize, headerOffset + compressedSize) <= file.size;
    const maxSize = compressedSize * (method === METHODS.stored ? 1 : MAX_DEFLATE_RATIO);
    if (!fitsFile || size > maxSize) {
      const evidence = `Its member ${describeValue(name)} claims ${size} bytes`;
      throw damagedFile(path, `${evidence}, more than it can hold`);
    }
    if (size > MAX_MEMBER_BYTES) throw tooLarge(path, "a member of over 16 GiB");
    if (members.size === MAX_MEMBERS) throw tooManyMembers();
    members.set(name, new ZipMember(file, entry));
  }
  if (count !== COUNT_PLACEHOLDER && count !== members.size) {
    throw damagedFile(path, "The zip's directory is not whole");
  }
  return members;
}
