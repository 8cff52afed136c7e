/** Divides a stream into rows of equal length on the computer's clock. */

import type { Capture } from "../../signal/capture.ts";
import { getGapBefore } from "../../signal/timing.ts";
import { type ClockReading, DriftCorrector, hasClockJumped } from "./drift.ts";
import type { LogRow } from "./options.ts";
import { RowAccumulator } from "./row_accumulator.ts";

/** The fraction of a sample or of a row that is ignored as a rounding error. */
const ROUNDING_TOLERANCE = 1e-6;

/** The rows of one log. Times are in seconds from its first sample. */
export class RowSplitter {
  readonly #rowSeconds: number;
  readonly #duration: number;
  readonly #names: readonly string[];
  /** `Date.now()` at time 0. */
  readonly #originMs: number;
  readonly #drift = new DriftCorrector();
  #row: RowAccumulator;
  #rowIndex = 0;
  /** The rows up to this time were already yielded as missing, so late samples are dropped. */
  #expiredUntil = -Infinity;
  #lastArrival: ClockReading | undefined;

  constructor(firstChunk: Capture<unknown>, rowSeconds: number, duration: number) {
    this.#rowSeconds = rowSeconds;
    this.#duration = duration;
    this.#names = firstChunk.waveforms.map(({ name }) => name);
    this.#originMs = Date.parse(firstChunk.metadata.acquiredAt!);
    this.#row = new RowAccumulator(this.#names);
  }

  /** Whether the row that holds the end of the duration has been yielded. */
  get isDone(): boolean {
    return this.#rowIndex >= this.#duration / this.#rowSeconds - ROUNDING_TOLERANCE;
  }

  get #rowEnd(): number {
    return Math.min((this.#rowIndex + 1) * this.#rowSeconds, this.#duration);
  }

  /** Adds a chunk that arrived `now`, and yields the rows that it completes. */
  *add(chunk: Capture<unknown>, now: ClockReading): Generator<LogRow<string>> {
    const { length, sampleInterval, startTime } = chunk;
    const followsGap = getGapBefore(chunk) !== undefined ||
      hasClockJumped(this.#lastArrival ?? now, now);
    this.#lastArrival = now;
    const endTime = startTime + length * sampleInterval;
    const wasStepped = this.#drift.update(endTime, this.#toLogTime(now.wall), followsGap);
    const findIndex = (time: number) =>
      Math.ceil((time - this.#drift.correction - startTime) / sampleInterval - ROUNDING_TOLERANCE);

    // A gap marks every row up to and including the one that gets the next sample.
    let isInGap = followsGap || wasStepped;
    let start = Math.max(0, findIndex(this.#expiredUntil));
    while (start < length && !this.isDone) {
      this.#row.hasGap ||= isInGap;
      const rowEndIndex = findIndex(this.#rowEnd);
      if (rowEndIndex > start) {
        this.#row.add(chunk, start, Math.min(length, rowEndIndex));
        start = rowEndIndex;
        isInGap = false;
      }
      if (rowEndIndex <= length) yield this.#finishRow();
    }
  }

  /** Yields the rows that ended before the clock time `epochMs`, as incomplete. */
  *expire(epochMs: number): Generator<LogRow<string>> {
    while (this.#rowEnd < this.#toLogTime(epochMs) && !this.isDone) {
      this.#expiredUntil = this.#rowEnd;
      this.#row.hasGap = true;
      yield this.#finishRow();
    }
  }

  /** Yields the unfinished row, if it has samples. It may hold the event that was looked for. */
  *flush(): Generator<LogRow<string>> {
    if (this.#row.isEmpty) return;
    this.#row.hasGap = true;
    yield this.#finishRow();
  }

  #toLogTime(epochMs: number): number {
    return (epochMs - this.#originMs) / 1000;
  }

  #finishRow(): LogRow<string> {
    const row = this.#row.toRow(this.#originMs + 1000 * this.#rowSeconds * this.#rowIndex);
    this.#rowIndex++;
    this.#row = new RowAccumulator(this.#names);
    return row;
  }
}
