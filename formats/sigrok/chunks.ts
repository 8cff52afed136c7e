/** The data of a .sr file, which lies in numbered members, as runs of bytes that can be read anywhere. */

import { describeValue } from "../../internal/check.ts";
import { bisect } from "../../internal/search.ts";
import { damaged } from "../files.ts";
import type { Member } from "../zip/member.ts";

/** What each run may keep unpacked: enough to read back and forth across two of sigrok's chunks. */
const KEPT_BYTES = 24 * 2 ** 20;
/** The same for all the runs of a file together. */
const MOST_KEPT_BYTES = 256 * 2 ** 20;
const MOST_KEPT_PIECES = 4096;

/** The pieces of a file that were unpacked last. */
class Pieces {
  readonly #kept = new Map<string, Uint8Array>();
  #bytes = 0;
  #room = 0;

  /** Makes room for one more run. */
  widen(): void {
    this.#room = Math.min(MOST_KEPT_BYTES, this.#room + KEPT_BYTES);
  }

  get(key: string, unpack: () => Uint8Array): Uint8Array {
    const piece = this.#kept.get(key) ?? unpack();
    if (!this.#kept.delete(key)) this.#bytes += piece.length;
    this.#kept.set(key, piece);
    for (const [oldest, { length }] of this.#kept) {
      if (this.#bytes <= this.#room && this.#kept.size <= MOST_KEPT_PIECES) break;
      this.#kept.delete(oldest);
      this.#bytes -= length;
    }
    return piece;
  }
}

/** The members of one channel, or of the logic data, end to end. */
export class Chunks {
  readonly size: number;
  readonly #base: string;
  readonly #members: readonly Member[];
  readonly #starts = [0];
  readonly #pieces: Pieces;
  #checksFirst = false;

  constructor(base: string, members: readonly Member[], pieces: Pieces) {
    for (const { size } of members) this.#starts.push(this.#starts.at(-1)! + size);
    this.size = this.#starts.at(-1)!;
    this.#base = base;
    this.#members = members;
    this.#pieces = pieces;
    pieces.widen();
  }

  /** From now on gives no byte of a large member until all of that has been checked. */
  checkFirst(): void {
    this.#checksFirst = true;
  }

  /** Checks the large members that were not read to their end. */
  check(): void {
    for (const member of this.#members) member.check();
  }

  /** Gives `take` the bytes from `start` up to `end`, in parts, with each one's place among them. */
  each(start: number, end: number, take: (bytes: Uint8Array, at: number) => void): void {
    for (let position = start; position < end;) {
      const index = bisect(this.#members.length, (i) => this.#starts[i + 1] > position);
      const member = this.#members[index];
      const within = position - this.#starts[index];
      const number = Math.floor(within / member.pieceSize);
      if (this.#checksFirst) member.check();
      const piece = this.#pieces.get(
        `${this.#base}/${index}/${number}`,
        () => member.piece(number),
      );
      const from = within % member.pieceSize;
      const part = piece.subarray(from, from + end - position);
      take(part, position - start);
      position += part.length;
    }
  }

  /** Fills `target` with one element for each byte from `start` on. */
  readInto<T extends Uint8Array | Uint16Array>(target: T, start: number): T {
    this.each(start, start + target.length, (bytes, at) => target.set(bytes, at));
    return target;
  }
}

/** Gives what finds the member `base`, or else `base-1` and on. */
export function chunksIn(
  path: string,
  members: ReadonlyMap<string, Member>,
): (base: string) => Chunks {
  const counts = new Map<string, number>();
  for (const name of members.keys()) {
    const base = name.slice(0, Math.max(0, name.lastIndexOf("-")));
    counts.set(base, (counts.get(base) ?? 0) + 1);
  }
  const named = (name: string) => {
    const member = members.get(name);
    if (!member) throw damaged(path, `Its member ${describeValue(name)} is missing`);
    return member;
  };
  const pieces = new Pieces();
  return (base) => {
    const names = members.has(base)
      ? [base]
      : Array.from({ length: counts.get(base) ?? 1 }, (_, i) => `${base}-${i + 1}`);
    return new Chunks(base, names.map(named), pieces);
  };
}
