/** Reads a .sigmf archive, which is a tar file that holds both files of a recording. */

import { badFile, damagedFile } from "../io/errors.ts";
import type { FileRange, InputFile } from "../io/input_file.ts";
import { splitSigmfPath } from "./paths.ts";

const BLOCK_BYTES = 512;
const MAX_ENTRIES = 10_000;
/** Only a name and a size are needed from an extended header, so no more than this is read. */
const MAX_EXTENDED_HEADER_BYTES = 2 ** 16;

/** The fields of an entry's header. */
const FIELDS = {
  name: { start: 0, end: 100 },
  size: { start: 124, end: 136 },
  type: { start: 156, end: 157 },
};
const MAGIC_OFFSET = 257;

/** The types of entry whose content describes the next entry. */
const PAX_HEADER = "x";
const GNU_LONG_NAME = "L";

/** The attributes of macOS, which its tar stores beside each file. */
const APPLE_DOUBLE_NAME = /(^|\/)\._/;

/** Returns whether a file's first bytes are a tar header. */
export function isTar(head: string): boolean {
  return head.startsWith("ustar", MAGIC_OFFSET) && head.includes("\0");
}

function decodeCString(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split("\0")[0];
}

/** A size is octal text, or a big-endian number if the field's first bit is set. */
function parseSize(field: Uint8Array): number {
  if (field[0] < 0x80) return parseInt(decodeCString(field), 8);
  return field.subarray(1).reduce((size, byte) => 256 * size + byte, 0);
}

/** What an extended header overrides in the next entry. */
interface Overrides {
  readonly name?: string | undefined;
  readonly size?: string | undefined;
}

function parsePaxHeader(text: string): Overrides {
  return { name: /^\d+ path=(.*)/m.exec(text)?.[1], size: /^\d+ size=(\d+)/m.exec(text)?.[1] };
}

function listEntries(file: InputFile): Map<string, FileRange> {
  const entries = new Map<string, FileRange>();
  let overrides: Overrides = {};
  for (let offset = 0, count = 0; offset < file.size; count++) {
    const header = file.read(offset, BLOCK_BYTES, "An entry's header");
    if (header.every((byte) => byte === 0)) break;
    const field = (key: keyof typeof FIELDS) => header.subarray(FIELDS[key].start, FIELDS[key].end);
    const position = offset + BLOCK_BYTES;
    const length = overrides.size === undefined ? parseSize(field("size")) : Number(overrides.size);
    if (!(length >= 0 && position + length <= file.size) || count > MAX_ENTRIES) {
      throw damagedFile(file.path, `There is no valid entry at byte ${offset}`);
    }
    const readText = () =>
      decodeCString(file.read(position, Math.min(length, MAX_EXTENDED_HEADER_BYTES)));
    const type = decodeCString(field("type"));
    if (type === GNU_LONG_NAME) {
      overrides = { name: readText() };
    } else if (type === PAX_HEADER) {
      overrides = parsePaxHeader(readText());
    } else {
      entries.set(overrides.name ?? decodeCString(field("name")), { file, position, length });
      overrides = {};
    }
    offset = position + BLOCK_BYTES * Math.ceil(length / BLOCK_BYTES);
  }
  return entries;
}

/** Finds the metadata and the dataset of an archive's one recording. */
export function findRecordingInArchive(file: InputFile): { meta: FileRange; data: FileRange } {
  const entries = listEntries(file);
  const recordings = [...entries].flatMap(([name, meta]) => {
    const paths = splitSigmfPath(name);
    const isMeta = paths?.meta === name && !APPLE_DOUBLE_NAME.test(name);
    return isMeta ? [{ meta, data: entries.get(paths.data) }] : [];
  });
  const { meta, data } = recordings[0] ?? {};
  if (recordings.length === 1 && data) return { meta, data };
  const found = recordings.length > 1
    ? `${recordings.length} SigMF recordings`
    : "no whole SigMF recording";
  throw badFile(file.path, `This tar archive holds ${found}.`, "Unpack it, and name a file.");
}
