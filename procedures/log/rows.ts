/** Reduces a stream to one row for each interval of the computer's clock. */

import type { Chunk } from "../../scope/results.ts";
import type { Capture } from "../../signal/capture.ts";
import { Drift, leapt, type Now } from "./drift.ts";
import { Interval } from "./row_accumulator.ts";
import type { LogRow } from "./options.ts";

/** A piece of a stream. */
export type Piece = Capture<unknown> & Chunk;

/** A part of a sample or of a row that is only rounding. */
const NUDGE = 1e-6;

/** The rows of one log. All times are seconds from its first sample. */
export class Rows {
  readonly #every: number;
  readonly #duration: number;
  readonly #names: readonly string[];
  /** The milliseconds of the computer's clock at time 0. */
  readonly #origin: number;
  readonly #drift = new Drift();
  #interval: Interval;
  #index = 0;
  /** Rows up to this time were given out as missing. */
  #givenUp = -Infinity;
  #lastArrival: Now | undefined;

  constructor(first: Piece, every: number, duration: number) {
    this.#every = every;
    this.#duration = duration;
    this.#names = first.waveforms.map(({ name }) => name);
    this.#origin = Date.parse(first.metadata.acquiredAt!);
    this.#interval = new Interval(this.#names);
  }

  /** Whether the row that holds the end of the duration has been given. */
  get isDone(): boolean {
    return this.#index >= this.#duration / this.#every - NUDGE;
  }

  get #rowEnd(): number {
    return Math.min((this.#index + 1) * this.#every, this.#duration);
  }

  /** The rows that a chunk completes, which has come just now. */
  *add(chunk: Piece, now: Now): Generator<LogRow<string>> {
    const { length, sampleInterval, startTime } = chunk;
    const afterGap = chunk.gap !== undefined || leapt(this.#lastArrival ?? now, now);
    this.#lastArrival = now;
    const end = startTime + length * sampleInterval;
    const jumped = this.#drift.note(end, (now.wall - this.#origin) / 1000, afterGap);
    const indexAt = (time: number) =>
      Math.ceil((time - this.#drift.correction - startTime) / sampleInterval - NUDGE);
    let missing = afterGap || jumped;
    let start = Math.max(0, indexAt(this.#givenUp));
    while (start < length && !this.isDone) {
      this.#interval.gap ||= missing;
      const reach = indexAt(this.#rowEnd);
      if (reach > start) {
        this.#interval.add(chunk, start, Math.min(length, reach));
        start = reach;
        missing = false;
      }
      if (reach <= length) yield this.#finish();
    }
  }

  /** The rows that ended before `now` milliseconds, and whose samples have not come. */
  *giveUp(now: number): Generator<LogRow<string>> {
    while (this.#rowEnd < (now - this.#origin) / 1000 && !this.isDone) {
      this.#givenUp = this.#rowEnd;
      this.#interval.gap = true;
      yield this.#finish();
    }
  }

  /** The row that is begun, if any. An hour's row may hold the very spike that was looked for. */
  *cutShort(): Generator<LogRow<string>> {
    if (this.#interval.isEmpty) return;
    this.#interval.gap = true;
    yield this.#finish();
  }

  #finish(): LogRow<string> {
    const row = this.#interval.row(this.#origin + 1000 * this.#every * this.#index);
    this.#index++;
    this.#interval = new Interval(this.#names);
    return row;
  }
}
