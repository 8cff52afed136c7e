/** Writes a zip archive in one pass, with each member's CRC and sizes after its data. */

import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { encodeUtf8 } from "../io/bytes.ts";
import { crc32 } from "../io/crc32.ts";
import { checkUnder4GiB } from "../limits.ts";
import { METHODS, SIGNATURES } from "./format.ts";

/** A member to write. */
export interface NewMember {
  readonly name: string;
  readonly pieces: Iterable<Uint8Array>;
}

/** Version 2.0, which introduced deflate. */
const ZIP_VERSION = 20;
const DATA_DESCRIPTOR_FLAG = 0x0008;
const UTF8_NAME_FLAG = 0x0800;
/**
 * 1 January 1980 as an MS-DOS time and date. It is fixed so that equal captures give equal files.
 */
const TIMESTAMP = 0x0021_0000;

function uint16(value: number): number[] {
  return [value & 0xff, (value >>> 8) & 0xff];
}

function uint32(value: number): number[] {
  return [...uint16(value), ...uint16(value >>> 16)];
}

/** The fields that a local header and a directory entry have in common. */
interface MemberFields {
  readonly name: Uint8Array;
  readonly method: number;
  readonly crc: number;
  readonly compressedSize: number;
  readonly size: number;
}

function encodeSums({ crc, compressedSize, size }: MemberFields): number[] {
  return [...uint32(crc), ...uint32(compressedSize), ...uint32(size)];
}

function encodeCommonFields(fields: MemberFields): number[] {
  return [
    ...uint16(ZIP_VERSION),
    ...uint16(DATA_DESCRIPTOR_FLAG | UTF8_NAME_FLAG),
    ...uint16(fields.method),
    ...uint32(TIMESTAMP),
    ...encodeSums(fields),
    ...uint16(fields.name.length),
    ...uint16(0), // The length of the extra fields
  ];
}

function encodeDirectoryEntry(fields: MemberFields, headerOffset: number): number[] {
  return [
    ...uint32(SIGNATURES.directoryEntry),
    ...uint16(ZIP_VERSION),
    ...encodeCommonFields(fields),
    ...uint16(0), // The length of the comment
    ...uint16(0), // The disk number
    ...uint16(0), // The internal attributes
    ...uint32(0), // The external attributes
    ...uint32(headerOffset),
    ...fields.name,
  ];
}

function encodeDirectoryEnd(count: number, length: number, offset: number): number[] {
  return [
    ...uint32(SIGNATURES.directoryEnd),
    ...uint32(0), // The numbers of this disk and of the directory's disk
    ...uint16(count), // The entries on this disk
    ...uint16(count), // The entries in all
    ...uint32(length),
    ...uint32(offset),
    ...uint16(0), // The length of the comment
  ];
}

/** Encodes an archive. A member that is deflated is held in memory whole, so keep those short. */
export function* writeZip(
  members: Iterable<NewMember>,
  method: keyof typeof METHODS,
): Generator<Uint8Array> {
  const isDeflated = method === "deflated";
  const directory: number[] = [];
  let count = 0;
  let offset = 0;
  function* emit(bytes: Uint8Array) {
    offset += bytes.length;
    checkUnder4GiB(offset);
    yield bytes;
  }

  for (const member of members) {
    const headerOffset = offset;
    const name = encodeUtf8(member.name);
    const fields = { name, method: METHODS[method], crc: 0, compressedSize: 0, size: 0 };
    yield* emit(
      Uint8Array.of(...uint32(SIGNATURES.localHeader), ...encodeCommonFields(fields), ...name),
    );
    for (const piece of isDeflated ? [Buffer.concat([...member.pieces])] : member.pieces) {
      const compressed = isDeflated ? zlib.deflateRawSync(piece) : piece;
      fields.crc = crc32(piece, fields.crc);
      fields.size += piece.length;
      fields.compressedSize += compressed.length;
      yield* emit(compressed);
    }
    yield* emit(Uint8Array.of(...uint32(SIGNATURES.dataDescriptor), ...encodeSums(fields)));
    directory.push(...encodeDirectoryEntry(fields, headerOffset));
    count++;
  }
  yield Uint8Array.from(directory);
  yield Uint8Array.from(encodeDirectoryEnd(count, directory.length, offset));
}
