/** Writes zip archives, on the runtime's zlib. */

import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { utf8 } from "../files.ts";
import { checkUnder4GiB } from "../limits.ts";
import { crc32, DEFLATED, DESCRIPTOR, END, ENTRY, LOCAL, STORED } from "./format.ts";

const ZIP_VERSION = 20;
/** The sizes follow the data, and the name is UTF-8. */
const WRITTEN_FLAGS = 0x0808;
/** 1 January 1980, so that equal captures give equal files. */
const FIRST_DATE = 0x0021_0000;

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
