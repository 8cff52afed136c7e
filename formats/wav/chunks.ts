/**
 * Finds the RIFF chunks of a WAV file, including one that was written to a pipe and has no sizes.
 */

import { decodeLatin1, toDataView } from "../io/bytes.ts";
import { damagedFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";

/** The location of a chunk's content. */
export interface RiffChunk {
  readonly position: number;
  readonly size: number;
  /** False if the writer could not seek back to state the size, so that it was inferred. */
  readonly hasStatedSize: boolean;
}

/** The structure of a WAV file. */
export interface RiffLayout {
  readonly format: RiffChunk;
  readonly data: RiffChunk;
  /** Our own chunk. */
  readonly note: RiffChunk | undefined;
  readonly isLittleEndian: boolean;
}

/** The ID of our own chunk. */
export const NOTE_ID = "scpk";

/** A chunk's header is a four-character ID and a 32-bit size. */
const ID_BYTES = 4;
const HEADER_BYTES = 8;
/** The first chunk follows the RIFF header and the form type "WAVE". */
const FIRST_CHUNK_OFFSET = HEADER_BYTES + ID_BYTES;
/** The offset of the 64-bit data size in RF64's ds64 chunk. */
const DS64_DATA_SIZE_OFFSET = 8;

const MAX_CHUNKS = 1000;
const MAX_TRAILING_TAG_BYTES = 2 ** 12;
/**
 * Writers lower a placeholder size by up to this, to leave room for headers or fit whole frames.
 */
const MAX_PLACEHOLDER_SHORTFALL_BYTES = 2 ** 17;

/** Returns whether a size is what programs write for an unknown one: just under 2^31 or 2^32. */
function isPlaceholder(size: number): boolean {
  return [2 ** 31, 2 ** 32].some((limit) => {
    return size <= limit && size >= limit - MAX_PLACEHOLDER_SHORTFALL_BYTES;
  });
}

/** Finds where data of no stated size ends: at the end of the file, or at a final chunk of tags. */
function findEndOfData(file: InputFile, position: number): number {
  const tailStart = Math.max(position, file.size - MAX_TRAILING_TAG_BYTES);
  const tail = file.read(tailStart, file.size - tailStart);
  for (const { index } of decodeLatin1(tail).matchAll(/LIST(?=[^]{4}INFO)/g)) {
    const size = toDataView(tail).getUint32(index + ID_BYTES, true);
    if (index + HEADER_BYTES + size === tail.length) return tailStart + index;
  }
  return file.size;
}

/** Reads the chunk headers up to where both the format and the data have been found. */
export function readRiffLayout(file: InputFile): RiffLayout {
  const isLittleEndian = decodeLatin1(file.read(0, ID_BYTES)) !== "RIFX";
  const readHeader = (offset: number) => {
    const bytes = file.read(offset, HEADER_BYTES, "A chunk's header");
    const size = toDataView(bytes).getUint32(ID_BYTES, isLittleEndian);
    return { id: decodeLatin1(bytes.subarray(0, ID_BYTES)), size };
  };
  const riffSize = readHeader(0).size;
  const chunks = new Map<string, RiffChunk>();

  /** Returns the size of the data, or undefined if the file does not state it. */
  const resolveDataSize = (headerSize: number, position: number): number | undefined => {
    if (isPlaceholder(headerSize)) {
      const ds64 = chunks.get("ds64");
      if (!ds64) return undefined;
      const field = file.read(ds64.position + DS64_DATA_SIZE_OFFSET, 8);
      return Number(toDataView(field).getBigUint64(0, true)) || undefined;
    }
    // Some writers leave both sizes as they were before the first sample.
    const isRiffSizeUnset = HEADER_BYTES + riffSize <= position || isPlaceholder(riffSize);
    return headerSize === 0 && isRiffSizeUnset ? undefined : headerSize;
  };

  let offset = FIRST_CHUNK_OFFSET;
  for (let count = 0; count <= MAX_CHUNKS && offset < file.size; count++) {
    const header = readHeader(offset);
    const position = offset + HEADER_BYTES;
    const statedSize = header.id === "data" ? resolveDataSize(header.size, position) : header.size;
    const size = statedSize ?? findEndOfData(file, position) - position;
    if (position + size > file.size) {
      throw damagedFile(file.path, `A chunk claims ${size} bytes, more than the file holds`);
    }
    chunks.set(header.id, { position, size, hasStatedSize: statedSize !== undefined });
    const format = chunks.get("fmt ");
    const data = chunks.get("data");
    if (format && data) return { format, data, note: chunks.get(NOTE_ID), isLittleEndian };
    // A chunk of odd size is followed by a padding byte.
    offset = position + size + size % 2;
  }
  throw damagedFile(file.path, `It has no ${chunks.has("data") ? "format" : "data"} chunk`);
}
