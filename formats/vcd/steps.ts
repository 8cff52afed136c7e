/** Samples that are kept as their changes, so that memory follows the file and not its length. */

import { bisect } from "../../internal/search.ts";

/** Values that each hold from one sample until the next change. */
export class Steps<T extends Float64Array | Uint16Array> {
  readonly #make: new (length: number) => T;
  readonly #starts: Uint32Array;
  readonly #values: T;
  #count = 1;
  #hasInfinity: boolean | undefined;

  /** Makes room for `most` changes. `first` is the value before any of them. */
  constructor(make: new (length: number) => T, most: number, first: number) {
    this.#make = make;
    this.#starts = new Uint32Array(most + 1);
    this.#values = new make(most + 1);
    this.#values[0] = first;
  }

  /** Sets the value from the sample `index` on, which is not before that of the last change. */
  set(index: number, value: number): void {
    if (index > this.#starts[this.#count - 1]) this.#count++;
    this.#starts[this.#count - 1] = index;
    this.#values[this.#count - 1] = value;
  }

  /** Whether an array of `length` samples would be much larger than the changes. */
  isSparseIn(length: number): boolean {
    return length > 4 * this.#count + 1024;
  }

  /** Whether a value is an infinity, once all have been set. */
  hasInfinity(): boolean {
    return this.#hasInfinity ??= this.#values.some((value) => Math.abs(value) === Infinity);
  }

  /** The samples from `start` up to `end`, in a new array. */
  read(start: number, end: number): T {
    const starts = this.#starts;
    const samples = new this.#make(end - start);
    let step = bisect(this.#count, (i) => starts[i] > start) - 1;
    for (let at = start; at < end; step++) {
      const until = step + 1 < this.#count ? Math.min(starts[step + 1], end) : end;
      if (until === at + 1) samples[at - start] = this.#values[step];
      else samples.fill(this.#values[step], at - start, until - start);
      at = until;
    }
    return samples;
  }
}
