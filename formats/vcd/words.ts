/** A VCD as the words of which it consists. */

import { damaged } from "../files.ts";
import type { TextFile } from "../text/lines.ts";

const SPACE = 32;
/** No section but a comment is longer. */
const LONGEST_SECTION = 64;

/** Reads a file from its start, word by word. */
export class Words {
  readonly path: string;
  readonly #file: TextFile;
  readonly #blocks: Iterator<Uint8Array>;
  #text = "";
  #at = 0;
  #wordStart = 0;

  constructor(file: TextFile) {
    this.path = file.path;
    this.#file = file;
    this.#blocks = file.blocks();
  }

  /** The next word, or undefined at the end. */
  next(): string | undefined {
    for (;;) {
      const text = this.#text;
      let at = this.#at;
      while (at < text.length && text.charCodeAt(at) <= SPACE) at++;
      if (at < text.length) {
        this.#wordStart = at;
        // Each block ends in a line end.
        while (text.charCodeAt(at) > SPACE) at++;
        this.#at = at;
        return text.slice(this.#wordStart, at);
      }
      const block = this.#blocks.next();
      if (block.done) return undefined;
      this.#text = this.#file.decode(block.value);
      this.#at = 0;
    }
  }

  /** Makes `next` give its last word again. */
  back(): void {
    this.#at = this.#wordStart;
  }

  /** The first words up to the next `$end`. */
  section(): string[] {
    const words = [];
    for (let word = this.next(); word !== "$end"; word = this.next()) {
      if (word === undefined) throw damaged(this.path, "A section has no $end");
      if (words.length < LONGEST_SECTION) words.push(word);
    }
    return words;
  }
}
