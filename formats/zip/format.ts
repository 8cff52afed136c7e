/** What reading and writing zip archives share. */

import zlib from "node:zlib";

/** The signatures of a member's header, its sizes, its entry in the directory, and the end. */
export const LOCAL = 0x04034b50, DESCRIPTOR = 0x08074b50, ENTRY = 0x02014b50, END = 0x06054b50;
/** The ways in which a member is packed. */
export const STORED = 0, DEFLATED = 8;
/** Deflate cannot shrink data by more than this. */
export const MAX_RATIO = 1032;

let table: Int32Array | undefined;

/** The checksum of `bytes`, after those whose checksum was `before`. */
export function crc32(bytes: Uint8Array, before = 0): number {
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
