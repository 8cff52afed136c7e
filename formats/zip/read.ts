/** Reads the directory of a zip archive, with or without the 64-bit extension. */

import { describeValue } from "../../internal/check.ts";
import { PicoError } from "../../internal/errors.ts";
import { damaged, type InputFile, viewOf } from "../files.ts";
import { END, ENTRY, MAX_RATIO, STORED } from "./format.ts";
import { type Entry, Member } from "./member.ts";

const END_BYTES = 22, ENTRY_BYTES = 46, LONGEST_COMMENT = 2 ** 16;
/** The record that tells where the 64-bit end is, and the length of that end. */
const LOCATOR = 0x07064b50, LOCATOR_BYTES = 20, WIDE_END_BYTES = 56;
/** A size or an offset with this value is in the entry's extra field of that id. */
const WIDE = 0xffffffff, WIDE_FIELD = 1;
/** Without the extension, this count stands for any larger one. */
const MANY = 0xffff;

const MOST_MEMBERS = 2 ** 18;
const MOST_DIRECTORY_BYTES = 2 ** 26;
/** Going back into a member needs memory in proportion: 128 MiB for this much. */
const MOST_MEMBER_BYTES = 2 ** 34;

function wideAt(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

function directoryOf(file: InputFile): { position: number; length: number; count: number } {
  const length = Math.min(file.size, LOCATOR_BYTES + END_BYTES + LONGEST_COMMENT);
  const tail = viewOf(file.read(file.size - length, length));
  let end = length - END_BYTES;
  while (end >= 0 && tail.getUint32(end, true) !== END) end--;
  if (end < 0) throw damaged(file.path, "The zip has no directory");
  const locator = end - LOCATOR_BYTES;
  if (locator >= 0 && tail.getUint32(locator, true) === LOCATOR) {
    const wide = viewOf(file.read(wideAt(tail, locator + 8), WIDE_END_BYTES, "The directory"));
    return { position: wideAt(wide, 48), length: wideAt(wide, 40), count: wideAt(wide, 32) };
  }
  return {
    position: tail.getUint32(end + 16, true),
    length: tail.getUint32(end + 12, true),
    count: tail.getUint16(end + 10, true),
  };
}

/** The 64-bit numbers among an entry's extra fields. */
function wideValuesOf(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength;) {
    const length = Math.min(extra.getUint16(at + 2, true), extra.byteLength - at - 4);
    if (extra.getUint16(at, true) === WIDE_FIELD) {
      return Array.from({ length: length >> 3 }, (_, i) => wideAt(extra, at + 4 + 8 * i));
    }
    at += 4 + length;
  }
  return [];
}

function* entriesOf(path: string, directory: Uint8Array): Generator<Entry> {
  const decoder = new TextDecoder();
  for (let at = 0; at < directory.length;) {
    const rest = directory.subarray(at);
    const view = viewOf(rest);
    if (rest.length < ENTRY_BYTES || view.getUint32(0, true) !== ENTRY) {
      throw damaged(path, "The zip's directory is not valid");
    }
    const nameEnd = ENTRY_BYTES + view.getUint16(28, true);
    const extraEnd = nameEnd + view.getUint16(30, true);
    const wide = wideValuesOf(viewOf(rest.subarray(nameEnd, extraEnd)));
    const [size, packedSize, offset] = [24, 20, 42].map((field) => view.getUint32(field, true))
      .map((value) => value === WIDE ? wide.shift() ?? value : value);
    yield {
      name: decoder.decode(rest.subarray(ENTRY_BYTES, nameEnd)),
      method: view.getUint16(10, true),
      isEncrypted: (view.getUint16(8, true) & 1) === 1,
      crc: view.getUint32(16, true),
      size,
      packedSize,
      offset,
    };
    at += extraEnd + view.getUint16(32, true);
  }
}

/** An archive's members by name. Nothing is unpacked yet. */
export function readZip(file: InputFile): Map<string, Member> {
  const { path } = file;
  const tooLarge = (what: string) =>
    new PicoError("TOO_LARGE", `${path} has ${what}. Save a part of it.`);
  const tooMany = () => tooLarge(`more than ${MOST_MEMBERS} members`);
  const { position, length, count } = directoryOf(file);
  if (length > MOST_DIRECTORY_BYTES && length < file.size) throw tooMany();
  const members = new Map<string, Member>();
  let packed = 0;
  for (const entry of entriesOf(path, file.read(position, length, "The directory"))) {
    const { name, method, size, packedSize, offset } = entry;
    // Members that share their bytes would multiply what a small file unpacks to.
    packed += packedSize;
    const fits = Math.max(packed, offset + packedSize) <= file.size;
    if (!fits || size > packedSize * (method === STORED ? 1 : MAX_RATIO)) {
      throw damaged(
        path,
        `Its member ${describeValue(name)} claims ${size} bytes, more than it can hold`,
      );
    }
    if (size > MOST_MEMBER_BYTES) throw tooLarge("a member of over 16 GiB");
    if (members.size === MOST_MEMBERS) throw tooMany();
    members.set(name, new Member(file, entry));
  }
  if (count !== MANY && count !== members.size) {
    throw damaged(path, "The zip's directory is not whole");
  }
  return members;
}
