/** An input that is changed during a run. */

import { latest, meanOf, type Source } from "./source.ts";

interface Piece {
  readonly since: number;
  readonly source: Source;
}

const sinceOf = ({ since }: Piece) => since;

/**
 * One source after another. A sample at the very time of a change has the old value, so that a
 * change at the start of a run is an edge that can trigger.
 */
export class Timeline implements Source {
  readonly #pieces: Piece[];
  readonly #interval: number;
  #last: Piece;

  constructor(source: Source, interval: number) {
    this.#last = { since: -Infinity, source };
    this.#pieces = [this.#last];
    this.#interval = interval;
  }

  at(time: number): number {
    const piece = time > this.#last.since ? this.#last : this.#pieces[this.#indexAt(time)];
    return piece.source.at(time);
  }

  until(time: number, margin: number): number {
    const index = this.#indexAt(time);
    const change = this.#pieces[index + 1]?.since ?? Infinity;
    return Math.min(change, this.#pieces[index].source.until(time, margin));
  }

  mean(): number {
    return meanOf(this.#last.source);
  }

  /** Goes on with `source` after `since`. A piece that no sample falls in is dropped. */
  change(since: number, source: Source): void {
    const sampleOf = (time: number) => Math.floor(time / this.#interval);
    if (sampleOf(since) === sampleOf(this.#last.since)) this.#pieces.pop();
    this.#last = { since, source };
    this.#pieces.push(this.#last);
  }

  /** Drops the pieces that lie wholly between two times, which will not be asked for again. */
  forget(from: number, to: number): void {
    if (this.#pieces.length < 3) return;
    const first = this.#indexAt(from) + 1;
    this.#pieces.splice(first, this.#indexAt(to) - first);
  }

  #indexAt(time: number): number {
    const index = latest(this.#pieces, sinceOf, time);
    return index > 0 && this.#pieces[index].since === time ? index - 1 : index;
  }
}
