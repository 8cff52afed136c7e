/**
 * Keeps a CAN line's latest unfiltered edges. At the nominal bit rate the fast bits of CAN FD look
 * like glitches, so they are filtered again from here at the data bit rate.
 */

import { bisect } from "../../internal/search.ts";
import { createEdgeListener, type EdgeBatch } from "../core/bus.ts";
import { GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { DOMINANT, type EdgeTrain, RECESSIVE } from "./bits.ts";

/** At least half of these are kept, which is far more than a frame and a batch have together. */
const CAPACITY_EDGES = 2 ** 14;

/** A bounded list of edge times. */
export class EdgeHistory {
  sampleInterval = 0;
  /** The level is not known from this time on. */
  until = 0;
  /** The edges at even indices go dominant. */
  readonly #times = new Float64Array(CAPACITY_EDGES);
  #count = 0;

  /** Begins a segment. If it begins dominant, its first sample counts as an edge. */
  begin(isDominant: boolean, time: number, sampleInterval: number): void {
    this.#times[0] = time;
    this.#count = Number(isDominant);
    this.until = time;
    this.sampleInterval = sampleInterval;
  }

  add({ times, count }: Pick<EdgeBatch, "times" | "count">): void {
    if (this.#count + count > CAPACITY_EDGES) {
      const dropped = CAPACITY_EDGES / 2;
      this.#times.copyWithin(0, dropped, this.#count);
      this.#count -= dropped;
    }
    this.#times.set(times.subarray(0, count), this.#count);
    this.#count += count;
  }

  /** Returns the time of the edge before the one at `time`. */
  findPreviousEdge(time: number): number {
    return this.#times[this.#findIndexAfter(time) - 2];
  }

  /** Counts the edges after `from`, up to and including `to`. */
  countEdges(from: number, to: number): number {
    return this.#findIndexAfter(to) - this.#findIndexAfter(from);
  }

  /**
   * Returns the edges from `from` up to `to`, filtered for bits of `bitTime`. The line is taken to
   * be recessive before, so a dominant level at `from` gives an edge there.
   */
  extractTrain(from: number, to: number, bitTime: number): EdgeTrain {
    const edges: number[] = [];
    const listener = createEdgeListener((_levels, time) => edges.push(time));
    const filter = new GlitchFilter(listener, GLITCH_WIDTH_BITS * bitTime);
    const until = Math.min(to, this.until);
    const first = this.#findIndexAfter(from);
    const end = this.#findIndexAfter(until);
    const { sampleInterval } = this;
    filter.begin(RECESSIVE, { time: from, origin: "arbitrary", sampleInterval });
    if (first % 2 === 1) filter.edge(DOMINANT, from);
    for (let i = first; i < end; i++) filter.edge(i % 2, this.#times[i]);
    filter.advance(until);
    return { edges, until };
  }

  #findIndexAfter(time: number): number {
    return bisect(this.#count, (i) => this.#times[i] > time);
  }
}
