/** Reads a text file as blocks of whole lines, in an encoding that extends ASCII. */

import { createError } from "../../internal/errors.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { badFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import {
  CARRIAGE_RETURN,
  detectByteEncoding,
  detectUtf16,
  isLineEnd,
  isText,
  LINE_FEED,
} from "./encoding.ts";

/** Enough for 2^28 values of 60 characters each. */
const MAX_FILE_BYTES = 2 ** 34;
/** The size of one read, which is also the limit on a line. */
const BLOCK_BYTES = 2 ** 18;
/** The bytes that are searched for UTF-16 or binary data, and for a code page. */
const SIGNATURE_BYTES = 512;
const ENCODING_SAMPLE_BYTES = 2 ** 14;
const UTF8_BOM = [0xef, 0xbb, 0xbf];
/** DOS programs end a file with Ctrl-Z. */
const CTRL_Z = 26;

/** Matches any line end. */
export const LINE_END = /\r\n|\n|\r/;

/** Finds the end of the line at `start` in a block, and the start of the next line. */
export function findLineEnd(block: Uint8Array, start: number): { end: number; next: number } {
  let end = start;
  while (!isLineEnd(block[end])) end++;
  const isCrLf = block[end] === CARRIAGE_RETURN && block[end + 1] === LINE_FEED;
  return { end, next: end + (isCrLf ? 2 : 1) };
}

/** Returns the length of the whole lines among the first `length` bytes. */
function measureWholeLines(buffer: Uint8Array, length: number): number {
  // A final CR may be the first half of a CR LF.
  let end = buffer[length - 1] === CARRIAGE_RETURN ? length - 1 : length;
  while (end > 0 && !isLineEnd(buffer[end - 1])) end--;
  return end;
}

/** Returns `length` less a final Ctrl-Z, and less the NULs that a power cut can leave. */
function trimPadding(buffer: Uint8Array, length: number): number {
  let end = length;
  while (end > 0 && (buffer[end - 1] === 0 || buffer[end - 1] === CTRL_Z)) end--;
  return end;
}

/** The text of a file. UTF-16 is converted to UTF-8, so that parsers can work on ASCII bytes. */
export class TextFile {
  readonly path: string;
  /** The approximate number of bytes in all blocks. */
  readonly size: number;
  /** Becomes true as the last block is yielded, if the file does not end in a line end. */
  isUnterminated = false;
  readonly #file: InputFile;
  readonly #utf16: string | undefined;
  readonly #decoder: TextDecoder;

  constructor(file: InputFile) {
    if (file.size > MAX_FILE_BYTES) {
      throw createError("TOO_LARGE", `${file.path} is over the limit of 16 GiB for text.`, {
        remedy: "Split it, or use a binary format.",
      });
    }
    const sample = file.read(0, Math.min(file.size, ENCODING_SAMPLE_BYTES));
    const signature = sample.subarray(0, SIGNATURE_BYTES);
    this.path = file.path;
    this.#file = file;
    this.#utf16 = detectUtf16(signature);
    this.size = this.#utf16 ? file.size / 2 : file.size;
    this.#decoder = new TextDecoder(this.#utf16 ? "utf-8" : detectByteEncoding(sample));
    if (!isText(signature)) throw badFile(file.path, "It is not a text file.");
  }

  /** Converts a part of a block to text. */
  decode(bytes: Uint8Array): string {
    return this.#decoder.decode(bytes);
  }

  /** Converts one line of a block to text, without a leading NUL. */
  decodeLine(block: Uint8Array, start: number, end: number): string {
    return this.decode(block.subarray(block[start] === 0 ? start + 1 : start, end));
  }

  /** Yields blocks that each end in a line end. A block is valid until the next is requested. */
  *blocks(): Generator<Uint8Array> {
    const { size } = this.#file;
    const utf16Decoder = this.#utf16 ? new TextDecoder(this.#utf16) : undefined;
    // An unfinished line, and one read that grows by half from UTF-16 to UTF-8.
    const buffer = new Uint8Array(3 * Math.min(BLOCK_BYTES, size));
    let filled = 0;
    for (let position = 0; position < size; position += BLOCK_BYTES) {
      filled += this.#readInto(buffer.subarray(filled), position, utf16Decoder);
      const hasBom = position === 0 && UTF8_BOM.every((byte, i) => buffer[i] === byte);
      const start = hasBom ? UTF8_BOM.length : 0;
      if (position + BLOCK_BYTES >= size) {
        yield buffer.subarray(start, this.#endLastLine(buffer, filled));
        return;
      }
      const end = measureWholeLines(buffer, filled);
      if (end === 0 || filled - end > BLOCK_BYTES) {
        throw badFile(this.path, "It has a line of over 256 KiB, so it is not a table or a VCD.");
      }
      yield buffer.subarray(start, end);
      buffer.copyWithin(0, end, filled);
      filled -= end;
    }
  }

  /** Yields every line as text. */
  *lines(): Generator<string> {
    for (const block of this.blocks()) yield* this.decode(block).split(LINE_END).slice(0, -1);
  }

  /** Reads one block into `target`, and returns the number of bytes stored. */
  #readInto(target: Uint8Array, position: number, utf16Decoder?: TextDecoder): number {
    const length = Math.min(BLOCK_BYTES, this.#file.size - position);
    if (!utf16Decoder) return this.#file.readInto(target.subarray(0, length), position).length;
    const bytes = encodeUtf8(
      utf16Decoder.decode(this.#file.read(position, length), { stream: true }),
    );
    target.set(bytes);
    return bytes.length;
  }

  /** Makes the last block end in a line feed, and returns its length. */
  #endLastLine(buffer: Uint8Array, filled: number): number {
    const end = trimPadding(buffer, filled);
    this.isUnterminated = end > 0 && !isLineEnd(buffer[end - 1]);
    if (buffer[end - 1] === LINE_FEED) return end;
    buffer[end] = LINE_FEED;
    return end + 1;
  }
}
