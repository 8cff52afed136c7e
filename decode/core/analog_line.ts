/** Turns an analog channel into the positions at which a comparator with hysteresis switches. */

import type { Capture } from "../../signal/capture.ts";
import { getSource, type RawArray } from "../../signal/source.ts";
import { EdgeScanner } from "../../wasm/edges.ts";
import type { AnalogInput } from "./inputs.ts";

/** The scanner needs a band, however narrow. This is its least half-width over the threshold. */
const MIN_RELATIVE_HALF_BAND = 1e-9;

/** A queue of the positions at which one line changes. Positions count samples within a segment. */
export class ChangeQueue {
  /** The line's bit in the levels. */
  readonly mask: number;
  /** The queue starts at index `head`, and is terminated by Infinity. */
  positions = Float64Array.of(Infinity);
  head = 0;
  #tail = 0;

  constructor(mask: number) {
    this.mask = mask;
  }

  push(positions: ArrayLike<number>): void {
    if (this.#tail + positions.length >= this.positions.length) this.#makeRoom(positions.length);
    this.positions.set(positions, this.#tail);
    this.#tail += positions.length;
    this.positions[this.#tail] = Infinity;
  }

  #makeRoom(count: number): void {
    const queued = this.positions.subarray(this.head, this.#tail);
    const capacity = 2 * (queued.length + count) + 1;
    if (capacity > this.positions.length) this.positions = new Float64Array(capacity);
    this.positions.set(queued);
    this.head = 0;
    this.#tail = queued.length;
  }
}

/** The comparator of one analog line, for the length of one segment. */
export class AnalogLine {
  readonly changes: ChangeQueue;
  /** The line's mask if it is high at the first sample, and otherwise 0. */
  readonly firstLevel: number;
  readonly #channel: number;
  readonly #scanner: EdgeScanner;
  #lastSample: number;

  /** The segment begins at the index `start` of `capture`. */
  constructor(input: AnalogInput, mask: number, capture: Capture<unknown>, start: number) {
    const { read, scale, offset } = getSource(capture.waveforms[input.channel]);
    const middle = (input.threshold + offset) / scale;
    const minHalfBand = MIN_RELATIVE_HALF_BAND * (Math.abs(middle) || 1);
    const halfBand = Math.max(input.hysteresis / 2 / scale, minHalfBand);
    const [first] = read(start, start + 1);
    this.#channel = input.channel;
    this.changes = new ChangeQueue(mask);
    this.#lastSample = Number.isNaN(first) ? middle : first;
    this.#scanner = new EdgeScanner({ low: middle - halfBand, middle, high: middle + halfBand });
    this.#scanner.restart(Number(first > middle));
    this.firstLevel = first > middle ? mask : 0;
  }

  /**
   * Scans the samples from `start` up to `end`, of which the first has the given `position`.
   * Returns the position up to which all changes are known.
   */
  scan(capture: Capture<unknown>, start: number, end: number, position: number): number {
    const { read } = getSource(capture.waveforms[this.#channel]);
    const samples = this.#fillEmptySamples(read(start, end));
    this.#scanner.scan(samples, position, ({ middles }) => this.changes.push(middles));
    return this.#scanner.reportedUntil;
  }

  /** Gives each empty sample the value of the one before. */
  #fillEmptySamples(samples: RawArray): RawArray {
    let filled = samples;
    if (!(samples instanceof Int16Array) && samples.includes(NaN)) {
      filled = samples.slice();
      for (let i = 0; i < filled.length; i++) {
        if (Number.isNaN(filled[i])) filled[i] = filled[i - 1] ?? this.#lastSample;
      }
    }
    this.#lastSample = filled[filled.length - 1];
    return filled;
  }
}
