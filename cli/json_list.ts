/** A JSON array that is printed as it grows, so that a long run uses constant memory. */

const INDENT = "  ";

/** Prints what `JSON.stringify` would, for an array or for an object whose first key has one. */
export class JsonList {
  readonly #print: (lines: string) => Promise<void>;
  readonly #key: string | undefined;
  /** The closing line of the last object. It waits, since it needs a comma if another follows. */
  #pendingLine: string | undefined;

  constructor(print: (lines: string) => Promise<void>, key?: string) {
    this.#print = print;
    this.#key = key;
  }

  /** Adds an object. */
  add(value: object): Promise<void> {
    const indent = INDENT.repeat(this.#key === undefined ? 1 : 2);
    const lines = JSON.stringify(value, null, INDENT).split("\n").map((line) => indent + line);
    const before = this.#pendingLine === undefined
      ? this.#formatOpening()
      : `${this.#pendingLine},`;
    this.#pendingLine = lines.pop();
    return this.#print([before, ...lines].join("\n"));
  }

  /** Ends the list, and adds the other keys of its object. An empty bare list prints nothing. */
  async end(otherKeys: object = {}): Promise<void> {
    if (this.#key === undefined) {
      if (this.#pendingLine !== undefined) await this.#print(`${this.#pendingLine}\n]`);
      return;
    }
    const list = this.#pendingLine === undefined
      ? this.#formatOpening()
      : `${this.#pendingLine}\n${INDENT}`;
    const afterOpeningBrace = JSON.stringify(otherKeys, null, INDENT).slice(1);
    await this.#print(`${list}],${afterOpeningBrace}`);
  }

  #formatOpening(): string {
    return this.#key === undefined ? "[" : `{\n${INDENT}${JSON.stringify(this.#key)}: [`;
  }
}
