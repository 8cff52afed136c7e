/** The history of one input during a run, through the calls of `setInput`. */

import { computeMean, findLastStarted, type Source } from "./source.ts";

/** A source, and the time at which it was connected. */
interface Entry {
  readonly start: number;
  readonly source: Source;
}

/**
 * A sequence of sources. A sample at the exact time of a change has the old value, so that a change
 * at the start of a run is an edge that can trigger.
 */
export class Timeline implements Source {
  readonly #entries: Entry[];
  readonly #sampleInterval: number;
  #newest: Entry;

  constructor(source: Source, sampleInterval: number) {
    this.#newest = { start: -Infinity, source };
    this.#entries = [this.#newest];
    this.#sampleInterval = sampleInterval;
  }

  at(time: number): number {
    const entry = time > this.#newest.start ? this.#newest : this.#entries[this.#findIndex(time)];
    return entry.source.at(time);
  }

  stableUntil(time: number, margin: number): number {
    const index = this.#findIndex(time);
    const nextChange = this.#entries[index + 1]?.start ?? Infinity;
    return Math.min(nextChange, this.#entries[index].source.stableUntil(time, margin));
  }

  mean(): number {
    return computeMean(this.#newest.source);
  }

  /** Switches to `source` after `time`. The previous entry is dropped if no sample falls in it. */
  change(time: number, source: Source): void {
    const sample = Math.floor(time / this.#sampleInterval);
    if (sample === Math.floor(this.#newest.start / this.#sampleInterval)) this.#entries.pop();
    this.#newest = { start: time, source };
    this.#entries.push(this.#newest);
  }

  /** Frees the entries that lie wholly between two times, which will not be read again. */
  discard(from: number, to: number): void {
    if (this.#entries.length < 3) return;
    const first = this.#findIndex(from) + 1;
    this.#entries.splice(first, this.#findIndex(to) - first);
  }

  #findIndex(time: number): number {
    const index = findLastStarted(this.#entries, time);
    return index > 0 && this.#entries[index].start === time ? index - 1 : index;
  }
}
