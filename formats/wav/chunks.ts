/** The chunks of a WAV file, also of one that was written to a pipe. */

import { damaged, type InputFile, viewOf } from "../files.ts";

/** Where a chunk's content is. */
export interface Chunk {
  readonly position: number;
  readonly size: number;
  /** Its writer could not go back to say how long it is, so it runs to the end of the file. */
  readonly isOpen: boolean;
}

const FIRST_CHUNK = 12, HEADER = 8;
const MOST_CHUNKS = 1000;
const MOST_TAG_BYTES = 2 ** 12;
/** Writers round the largest size down by up to this, to leave room or to fit whole frames. */
const ROUNDING = 2 ** 17;

/** Whether these first bytes are those of a WAV file: plain, big-endian or with 64-bit sizes. */
export function isWav(start: string): boolean {
  return /^(RIFF|RIFX|RF64|BW64)[^]{4}WAVE/.test(start);
}

/** What programs write for a size that they do not know: about the most that 31 or 32 bits hold. */
function isPlaceholder(size: number): boolean {
  return [2 ** 31, 2 ** 32].some((most) => size <= most && size >= most - ROUNDING);
}

/** Where data of no stated size ends: before any tags that were added when the pipe was closed. */
function endOfOpenData(file: InputFile, position: number): number {
  const start = Math.max(position, file.size - MOST_TAG_BYTES);
  const tail = file.read(start, file.size - start);
  for (const { index } of String.fromCharCode(...tail).matchAll(/LIST(?=[^]{4}INFO)/g)) {
    const size = viewOf(tail).getUint32(index + 4, true);
    if (index + HEADER + size === tail.length) return start + index;
  }
  return file.size;
}

/** The chunks by id, up to where both the format and the data have been found. */
export function chunksOf(file: InputFile): { chunks: Map<string, Chunk>; isLittle: boolean } {
  const headerAt = (at: number) => file.read(at, HEADER, "A chunk's header");
  const idOf = (header: Uint8Array) => String.fromCharCode(...header.subarray(0, 4));
  const isLittle = idOf(headerAt(0)) !== "RIFX";
  const sizeOf = (header: Uint8Array) => viewOf(header).getUint32(4, isLittle);
  const claimedEnd = HEADER + sizeOf(headerAt(0));
  const chunks = new Map<string, Chunk>();

  const dataSize = (claimed: number, position: number): number | undefined => {
    const wide = chunks.get("ds64");
    if (wide && isPlaceholder(claimed)) {
      return Number(viewOf(file.read(wide.position + 8, 8)).getBigUint64(0, true)) || undefined;
    }
    // Others leave the sizes as they were before the first sample.
    const isUnset = claimed === 0 && (claimedEnd <= position || isPlaceholder(claimedEnd - HEADER));
    return isUnset || isPlaceholder(claimed) ? undefined : claimed;
  };

  for (let at = FIRST_CHUNK, seen = 0; !(chunks.has("data") && chunks.has("fmt ")); seen++) {
    if (at >= file.size || seen > MOST_CHUNKS) {
      throw damaged(file.path, `It has no ${chunks.has("data") ? "format" : "data"} chunk`);
    }
    const header = headerAt(at);
    const id = idOf(header);
    const position = at + HEADER;
    const known = id === "data" ? dataSize(sizeOf(header), position) : sizeOf(header);
    const size = known ?? endOfOpenData(file, position) - position;
    if (position + size > file.size) {
      throw damaged(file.path, `A chunk claims ${size} bytes, more than the file holds`);
    }
    chunks.set(id, { position, size, isOpen: known === undefined });
    at = position + size + size % 2;
  }
  return { chunks, isLittle };
}
