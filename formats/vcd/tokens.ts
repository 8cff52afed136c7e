/** Splits a VCD into its tokens, which white space separates. */

import { damagedFile } from "../io/errors.ts";
import type { TextFile } from "../text/lines.ts";

const SPACE = 32;
/** Only a comment has more tokens than this. */
const MAX_SECTION_TOKENS = 64;

/** Reads a file from its start, one token at a time. */
export class Tokenizer {
  readonly path: string;
  readonly #file: TextFile;
  readonly #blocks: Iterator<Uint8Array>;
  #text = "";
  #offset = 0;
  #tokenStart = 0;

  constructor(file: TextFile) {
    this.path = file.path;
    this.#file = file;
    this.#blocks = file.blocks();
  }

  /** Returns the next token, or undefined at the end of the file. */
  next(): string | undefined {
    for (;;) {
      const text = this.#text;
      let offset = this.#offset;
      while (offset < text.length && text.charCodeAt(offset) <= SPACE) offset++;
      if (offset < text.length) {
        this.#tokenStart = offset;
        // Each block ends in a line end, so no token spans two.
        while (text.charCodeAt(offset) > SPACE) offset++;
        this.#offset = offset;
        return text.slice(this.#tokenStart, offset);
      }
      const block = this.#blocks.next();
      if (block.done) return undefined;
      this.#text = this.#file.decode(block.value);
      this.#offset = 0;
    }
  }

  /** Makes `next` return its last token again. */
  unread(): void {
    this.#offset = this.#tokenStart;
  }

  /** Consumes the tokens through the next `$end`, and returns the first of them. */
  readSection(): string[] {
    const tokens = [];
    for (let token = this.next(); token !== "$end"; token = this.next()) {
      if (token === undefined) throw damagedFile(this.path, "A section has no $end");
      if (tokens.length < MAX_SECTION_TOKENS) tokens.push(token);
    }
    return tokens;
  }
}
