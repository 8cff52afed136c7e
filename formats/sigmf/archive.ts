/** A .sigmf archive, which is a tar file with both parts of a recording. */

import { badFile, damaged, type InputFile } from "../files.ts";
import type { Extent } from "./dataset.ts";
import { sigmfPaths } from "./paths.ts";

const BLOCK = 512;
const MOST_ENTRIES = 10_000;
/** A longer header of extended attributes has more than a name and a size. */
const MOST_ATTRIBUTES = 2 ** 16;
/** Where a header has each field. */
const FIELDS = {
  name: { start: 0, end: 100 },
  size: { start: 124, end: 136 },
  kind: { start: 156, end: 157 },
};
/** The kinds of entry that give the next one's attributes, and its long name. */
const ATTRIBUTES = "x", LONG_NAME = "L";

/** Whether these first bytes are those of a tar file. */
export function isTar(start: string): boolean {
  return start.startsWith("ustar", 257) && start.includes("\0");
}

function textOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split("\0")[0];
}

/** A size is octal text, or a big-endian number if its first bit is set. */
function sizeOf(field: Uint8Array): number {
  if (field[0] < 0x80) return parseInt(textOf(field), 8);
  return field.subarray(1).reduce((size, byte) => 256 * size + byte, 0);
}

function entriesOf(file: InputFile): Map<string, Extent> {
  const entries = new Map<string, Extent>();
  let next: { name?: string; size?: string } = {};
  for (let at = 0, seen = 0; at < file.size; seen++) {
    const header = file.read(at, BLOCK, "An entry's header");
    if (header.every((byte) => byte === 0)) break;
    const field = (key: keyof typeof FIELDS) => header.subarray(FIELDS[key].start, FIELDS[key].end);
    const position = at + BLOCK;
    const size = next.size === undefined ? sizeOf(field("size")) : Number(next.size);
    if (!(size >= 0 && position + size <= file.size) || seen > MOST_ENTRIES) {
      throw damaged(file.path, `There is no valid entry at byte ${at}`);
    }
    const kind = textOf(field("kind"));
    const content = () => textOf(file.read(position, Math.min(size, MOST_ATTRIBUTES)));
    if (kind === LONG_NAME) next = { name: content() };
    else if (kind === ATTRIBUTES) {
      const text = content();
      next = { name: /^\d+ path=(.*)/m.exec(text)?.[1], size: /^\d+ size=(\d+)/m.exec(text)?.[1] };
    } else {
      entries.set(next.name ?? textOf(field("name")), { file, position, size });
      next = {};
    }
    at = position + BLOCK * Math.ceil(size / BLOCK);
  }
  return entries;
}

/** The two parts of the archive's one recording. */
export function partsOfArchive(file: InputFile): { meta: Extent; data: Extent } {
  const entries = entriesOf(file);
  // macOS puts a file of attributes beside each one.
  const names = [...entries.keys()]
    .filter((name) => sigmfPaths(name)?.meta === name && !/(^|\/)\._/.test(name));
  const data = names.length === 1 && entries.get(sigmfPaths(names[0])!.data);
  if (data) return { meta: entries.get(names[0])!, data };
  const found = names.length > 1 ? `${names.length} SigMF recordings` : "no whole SigMF recording";
  throw badFile(file.path, `This tar archive holds ${found}. Unpack it, and name a file.`);
}
