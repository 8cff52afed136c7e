/** The statistics of all of a waveform's samples, and the sides on which it is clipped. */

import { type Statistics, StatisticsAccumulator } from "../../wasm/statistics.ts";
import type { Extremes } from "../edges/swing.ts";
import { type Borrower, getSource, type RawArray } from "../source.ts";
import { LONG_SPAN_SAMPLES, splitIntoSpans } from "../timing.ts";
import type { Waveform } from "../types.ts";

/** A waveform's extremes in raw terms, with clipped counts at the rail. */
export interface Reach extends Extremes {
  readonly clippedBelow: boolean;
  readonly clippedAbove: boolean;
}

/** Counts each sample once. A scan that reads through it saves it a pass of its own. */
export class Census {
  readonly #waveform: Waveform;
  readonly #borrow: Borrower<RawArray>;
  readonly #rail: number;
  readonly #inRange: StatisticsAccumulator;
  /** With clipped counts, where there are any. */
  readonly #all: StatisticsAccumulator;
  #counted = 0;
  #result: { rows: Statistics; reach: Reach } | undefined;

  constructor(waveform: Waveform) {
    this.#waveform = waveform;
    const { borrow, rail } = getSource(waveform);
    this.#borrow = borrow;
    this.#rail = rail;
    this.#inRange = new StatisticsAccumulator(this.#rail);
    this.#all = this.#rail > 0 ? new StatisticsAccumulator() : this.#inRange;
  }

  /** Lends a span, as the waveform's source does, and counts it if it is the next. */
  readonly borrow: Borrower<RawArray> = (start, end, use) =>
    this.#borrow(start, end, (samples) => {
      if (start === this.#counted) this.#count(samples);
      return use(samples);
    });

  #count(samples: RawArray): void {
    this.#inRange.add(samples);
    if (this.#all !== this.#inRange) this.#all.add(samples);
    this.#counted += samples.length;
  }

  /** Counts the rest. `rows` are the statistics of the samples that are in range. */
  finish(): { rows: Statistics; reach: Reach } {
    if (this.#result) return this.#result;
    const { length } = this.#waveform;
    while (this.#counted < length) {
      const end = Math.min(length, this.#counted + LONG_SPAN_SAMPLES);
      this.#borrow(this.#counted, end, (samples) => this.#count(samples));
    }
    const rows = this.#inRange.result();
    this.#result = {
      rows,
      reach: this.#rail > 0 ? this.#reachOfCounts(rows) : this.#reachOf(rows),
    };
    return this.#result;
  }

  #reachOf({ min, max, overRange }: Statistics): Reach {
    const markedBelow = overRange > 0 && this.#has(-Infinity);
    const markedAbove = overRange > 0 && this.#has(Infinity);
    return {
      min,
      max,
      markedBelow,
      markedAbove,
      clippedBelow: markedBelow,
      clippedAbove: markedAbove,
    };
  }

  #reachOfCounts(rows: Statistics): Reach {
    const { min, max } = this.#all.result();
    // Averaging can hide every clipped sample. The scope's flag then stands for the nearer side.
    const hidden = rows.overRange === 0;
    return {
      min,
      max,
      markedBelow: false,
      markedAbove: false,
      clippedBelow: hidden ? -min >= max : min <= -this.#rail,
      clippedAbove: hidden ? max >= -min : max >= this.#rail,
    };
  }

  #has(value: number): boolean {
    for (const span of splitIntoSpans(this.#waveform)) {
      if (this.#borrow(...span, (samples) => samples.includes(value))) return true;
    }
    return false;
  }
}
