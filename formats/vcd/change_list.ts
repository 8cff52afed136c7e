/** Stores samples as their changes, so that memory depends on the file's size and not its duration. */

import { bisect } from "../../internal/search.ts";

/** A list is sparse if it has more than this many samples for each change, plus the minimum. */
const SPARSE_SAMPLES_PER_CHANGE = 4;
const MIN_SPARSE_SAMPLES = 1024;

/** Values that each hold from one sample until the next change. */
export class ChangeList<T extends Float64Array | Uint16Array> {
  readonly #arrayType: new (length: number) => T;
  /** The index of the first sample of each value. */
  readonly #starts: Uint32Array;
  readonly #values: T;
  #count = 1;
  #hasInfinity: boolean | undefined;

  constructor(arrayType: new (length: number) => T, maxChanges: number, initialValue: number) {
    this.#arrayType = arrayType;
    this.#starts = new Uint32Array(maxChanges + 1);
    this.#values = new arrayType(maxChanges + 1);
    this.#values[0] = initialValue;
  }

  /** Sets the value from sample `index` on. The index must not be less than the previous one. */
  set(index: number, value: number): void {
    if (index > this.#starts[this.#count - 1]) this.#count++;
    this.#starts[this.#count - 1] = index;
    this.#values[this.#count - 1] = value;
  }

  /** Whether an array of `length` samples would be much larger than this list. */
  isSparse(length: number): boolean {
    return length > SPARSE_SAMPLES_PER_CHANGE * this.#count + MIN_SPARSE_SAMPLES;
  }

  /** Whether any value is infinite. Call it only after the last `set`. */
  hasInfinity(): boolean {
    this.#hasInfinity ??= this.#values.some((value) => Math.abs(value) === Infinity);
    return this.#hasInfinity;
  }

  /** Returns the samples from `start` up to `end`, in a new array. */
  read(start: number, end: number): T {
    const starts = this.#starts;
    const samples = new this.#arrayType(end - start);
    let change = bisect(this.#count, (i) => starts[i] > start) - 1;
    for (let index = start; index < end; change++) {
      const until = change + 1 < this.#count ? Math.min(starts[change + 1], end) : end;
      if (until === index + 1) samples[index - start] = this.#values[change];
      else samples.fill(this.#values[change], index - start, until - start);
      index = until;
    }
    return samples;
  }
}
