/** A text file as blocks of whole lines, in an encoding in which ASCII is itself. */

import { PicoError } from "../../internal/errors.ts";
import { badFile, type InputFile, utf8 } from "../files.ts";

/** Room for 2^28 values of 60 characters each. */
const MAX_BYTES = 2 ** 34;
const BLOCK = 2 ** 18;
const [LF, CR] = [10, 13];

/** How the application and spreadsheets write "time" and "channel" in other scripts. */
const LEGACY: [encoding: string, words: RegExp][] = [
  ["gbk", /时间|通道/],
  ["big5", /時間|通道/],
  ["shift_jis", /時間|チャン?ネル/],
  ["euc-kr", /시간|채널/],
  ["windows-1251", /Время|Канал/],
];

function decoderFor(bytes: Uint8Array): (bytes: Uint8Array) => string {
  const attempt = (encoding: string) => {
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      return undefined; // The bytes do not fit the encoding, or the runtime lacks it.
    }
  };
  const encoding = attempt("utf-8") !== undefined
    ? "utf-8"
    : LEGACY.find(([encoding, words]) => words.test(attempt(encoding) ?? ""))?.[0] ??
      "windows-1252";
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes);
}

function utf16Of(head: Uint8Array): string | undefined {
  const zeros = (parity: number) => head.filter((byte, i) => i % 2 === parity && byte === 0).length;
  if (
    (head[0] === 0xff && head[1] === 0xfe) ||
    (zeros(1) > head.length / 4 && zeros(0) < head.length / 16)
  ) return "utf-16le";
  if (
    (head[0] === 0xfe && head[1] === 0xff) ||
    (zeros(0) > head.length / 4 && zeros(1) < head.length / 16)
  ) return "utf-16be";
  return undefined;
}

/** Text has no NUL, except the stray one that PicoLog puts before a line. */
function isBinary(head: Uint8Array): boolean {
  return head.some((byte, i) => byte === 0 && head[i - 1] !== LF && head[i - 1] !== CR);
}

/** The text of a file. */
export class TextFile {
  readonly path: string;
  /** About how many bytes the blocks have in all. */
  readonly size: number;
  /** Turns a part of a block into text. */
  readonly decode: (bytes: Uint8Array) => string;
  /** Whether the file's last line had its end, once all blocks have been read. */
  hasLastLineEnd = true;
  readonly #file: InputFile;
  readonly #utf16: string | undefined;

  constructor(file: InputFile) {
    if (file.size > MAX_BYTES) {
      throw new PicoError(
        "TOO_LARGE",
        `${file.path} is over the limit of 16 GiB for text. Split it, or use a binary format.`,
      );
    }
    const head = file.read(0, Math.min(file.size, 2 ** 14));
    this.path = file.path;
    this.#file = file;
    this.#utf16 = utf16Of(head.subarray(0, 512));
    this.size = file.size / (this.#utf16 ? 2 : 1);
    this.decode = decoderFor(this.#utf16 ? new Uint8Array() : head);
    if (!this.#utf16 && isBinary(head.subarray(0, 512))) {
      throw badFile(
        file.path,
        "This is no format that can be read. Those are PicoScope's .csv, .txt and .mat, sigrok's " +
          ".sr, SigMF, .npz, .vcd and .wav.",
      );
    }
  }

  /** Each block ends in a line end, and is valid until the next is taken. */
  *blocks(): Generator<Uint8Array> {
    const file = this.#file;
    const wide = this.#utf16 ? new TextDecoder(this.#utf16) : undefined;
    const buffer = new Uint8Array(3 * Math.min(BLOCK, file.size));
    let held = 0;
    for (let position = 0; position < file.size; position += BLOCK) {
      const length = Math.min(BLOCK, file.size - position);
      if (wide) {
        const bytes = utf8(wide.decode(file.read(position, length), { stream: true }));
        buffer.set(bytes, held);
        held += bytes.length;
      } else held += file.readInto(buffer.subarray(held, held + length), position).length;
      const start = position === 0 && buffer[0] === 0xef && buffer[1] === 0xbb ? 3 : 0;
      let end = held;
      if (position + length === file.size) {
        // Old DOS programs end a file with Ctrl-Z.
        if (buffer[end - 1] === 26) end--;
        this.hasLastLineEnd = buffer[end - 1] === LF || buffer[end - 1] === CR;
        if (buffer[end - 1] !== LF) buffer[end++] = LF;
        return yield buffer.subarray(start, end);
      }
      // A CR at the very end may be the first half of a line end.
      while (end > 0 && buffer[end - 1] !== LF && (buffer[end - 1] !== CR || end === held)) end--;
      if (held - end > BLOCK || end === 0) {
        throw badFile(
          this.path,
          "It has a line of over 256 KiB, which no table of samples or VCD has.",
        );
      }
      yield buffer.subarray(start, end);
      buffer.copyWithin(0, end, held);
      held -= end;
    }
  }

  /** The line of a block from `start` up to `end`, as text. */
  line(block: Uint8Array, start: number, end: number): string {
    return this.decode(block.subarray(block[start] === 0 ? start + 1 : start, end));
  }

  /** Every line, as text. */
  *lines(): Generator<string> {
    for (const block of this.blocks()) yield* this.decode(block).split(/\r\n|\n|\r/).slice(0, -1);
  }
}

/** Where the line at `start` ends, and where the next begins. */
export function lineEnd(block: Uint8Array, start: number): [end: number, next: number] {
  let end = start;
  while (block[end] !== LF && block[end] !== CR) end++;
  return [end, end + (block[end] === CR && block[end + 1] === LF ? 2 : 1)];
}
