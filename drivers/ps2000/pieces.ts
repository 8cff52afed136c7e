/** Stretches of a stream: cutting them, and keeping the newest. */

import { FULL_SCALE, LOST } from "./counts.ts";
import type { Samples, Stored } from "./state.ts";

/** So many samples on end were lost. */
export interface Loss {
  readonly length: number;
  readonly lanes?: undefined;
}

/** What a stream brings next. */
export type Piece = Samples | Loss;

const touchesEnd = (counts: Int16Array) =>
  counts.includes(FULL_SCALE) || counts.includes(-FULL_SCALE);

/** A part of some samples, not copied. It is over range unless the clipping is seen elsewhere. */
export function partOf(whole: Samples, start: number, end: number): Samples {
  if (start === 0 && end === whole.length) return whole;
  const lanes = new Map<number, Int16Array>();
  let { overflow } = whole;
  for (const [channel, counts] of whole.lanes) {
    const part = counts.subarray(start, end);
    lanes.set(channel, part);
    const bit = 1 << channel;
    if (overflow & bit && !touchesEnd(part) && touchesEnd(counts)) overflow &= ~bit;
  }
  return { length: end - start, lanes, overflow };
}

/** Whether any channel has lost this sample. */
export function isLost(lanes: readonly Int16Array[], index: number): boolean {
  return lanes.some((counts) => counts[index] === LOST);
}

/** Cuts samples that may have marks into those that arrived and those that did not. */
export function splitAtLosses(marked: Samples): Piece[] {
  const lanes = [...marked.lanes.values()];
  if (marked.length === 0) return [];
  if (!lanes.some((counts) => counts.includes(LOST))) return [marked];
  const pieces: Piece[] = [];
  for (let start = 0, end = 1; start < marked.length; start = end++) {
    const lost = isLost(lanes, start);
    while (end < marked.length && isLost(lanes, end) === lost) end++;
    pieces.push(lost ? { length: end - start } : partOf(marked, start, end));
  }
  return pieces;
}

/** The newest samples since the last loss. */
export class History {
  readonly #most: number;
  #pieces: Samples[] = [];
  /** The first of those that is still needed. */
  #oldest = 0;
  #length = 0;

  constructor(most: number) {
    this.#most = most;
  }

  add(piece: Piece): void {
    if (!piece.lanes) {
      this.#pieces = [];
      this.#oldest = 0;
      this.#length = 0;
      return;
    }
    this.#pieces.push(piece);
    this.#length += piece.length;
    while (this.#length - this.#pieces[this.#oldest].length >= this.#most) {
      this.#length -= this.#pieces[this.#oldest++].length;
    }
    if (this.#oldest * 2 < this.#pieces.length) return;
    this.#pieces.splice(0, this.#oldest);
    this.#oldest = 0;
  }

  /** They as one capture, or undefined if there are none. */
  join(): Stored | undefined {
    const [oldest, ...rest] = this.#pieces.slice(this.#oldest);
    if (!oldest) return undefined;
    const length = Math.min(this.#length, this.#most);
    const lanes = new Map([...oldest.lanes.keys()].map((key) => [key, new Int16Array(length)]));
    let [at, overflow] = [0, 0];
    for (const piece of [partOf(oldest, this.#length - length, oldest.length), ...rest]) {
      for (const [channel, counts] of piece.lanes) lanes.get(channel)!.set(counts, at);
      at += piece.length;
      overflow |= piece.overflow;
    }
    return { length, lanes, overflow, lateness: 0 };
  }
}
