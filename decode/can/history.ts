/** The latest edges of a CAN line as they came, since the fast bits of CAN FD look like glitches. */

import { bisect } from "../../internal/search.ts";
import type { Batch } from "../core/bus.ts";
import { GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import type { Burst } from "./frame.ts";

/** At least half of this many are kept, which is far more than a frame and a batch have. */
const ROOM = 2 ** 14;

/** Edges that take turns to go dominant and recessive. */
export class History {
  /** The seconds between samples. */
  step = 0;
  /** The level is not known from this time on. */
  until = 0;
  /** Those at even places go dominant. */
  readonly #times = new Float64Array(ROOM);
  #count = 0;

  /** A run of samples begins. */
  begin(isDominant: boolean, time: number, step: number): void {
    this.#times[0] = this.until = time;
    this.#count = Number(isDominant);
    this.step = step;
  }

  add({ times, count }: Pick<Batch, "times" | "count">): void {
    if (this.#count + count > ROOM) {
      const dropped = ROOM / 2;
      this.#times.copyWithin(0, dropped, this.#count);
      this.#count -= dropped;
    }
    this.#times.set(times.subarray(0, count), this.#count);
    this.#count += count;
  }

  /** The time of the edge before the one at this time. */
  edgeBefore(time: number): number {
    return this.#times[this.#placeAfter(time) - 2];
  }

  /** How many edges there are after `from`, up to `to`. */
  countWithin(from: number, to: number): number {
    return this.#placeAfter(to) - this.#placeAfter(from);
  }

  /**
   * The edges from `from` up to `to`, without what is a glitch beside bits of `bit` seconds. The
   * line is taken as recessive before, so a dominant level at `from` gives an edge there.
   */
  burst(from: number, to: number, bit: number): Burst {
    const edges: number[] = [];
    const edge = (_levels: number, time: number) => edges.push(time);
    const filter = new GlitchFilter(
      { begin() {}, edge, idle() {}, finish() {} },
      GLITCH_BITS * bit,
    );
    const until = Math.min(to, this.until);
    const first = this.#placeAfter(from), last = this.#placeAfter(until);
    filter.begin(1, { time: from, origin: "arbitrary", step: this.step });
    if (first % 2 === 1) filter.edge(0, from);
    for (let i = first; i < last; i++) filter.edge(i % 2, this.#times[i]);
    filter.idle(until);
    return { edges, until };
  }

  #placeAfter(time: number): number {
    return bisect(this.#count, (i) => this.#times[i] > time);
  }
}
