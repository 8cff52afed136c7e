/** Follows the pace of a bus's clock, which may change, and takes out glitches to suit it. */

import type { Batch, BatchSink, Beginning } from "./bus.ts";
import { type FilteredSink, GlitchFilter } from "./glitches.ts";

/** The seconds that the clock is high and low around the present edge, or 0 if there is none. */
export interface Pace {
  high: number;
  low: number;
}

/** Knows from the other lines that some pulses of the clock are no glitches. */
export interface Witness {
  begin(): void;
  /** Hears of each pulse, with the levels at its end. */
  proves(levels: number, width: number): boolean;
}

/** What a protocol asks of the filter. */
export interface ClockedLines {
  /** The pace, which is kept up to date for the sink. */
  readonly pace: Pace;
  /** A line whose last edge counts even if the samples end right after it. */
  readonly trusted?: number;
  /** The pace is no slower than the pulses nearby that this one proves. */
  readonly witness?: Witness;
  /** The seconds below which a pulse is a glitch, where samples are `step` apart. */
  glitchWidth(step: number): number;
}

/** The usual width below which a pulse is a glitch: a third of the clock's shorter phase. */
export function glitchWidthAt({ high, low }: Pace): number {
  return Math.min(high, low) / 3;
}

const CLOCK = 1;
/**
 * Pulses are taken in groups, and groups in windows. The longest high and low pulse of a window are
 * true phases even if every edge bounces, and a window fits into the 15 pulses of a lone byte.
 */
const GROUP = 4, WINDOW = 3;
/** An edge takes the fastest pace of the windows that end within this many groups of its own. */
const BEHIND = 2, AHEAD = 4;
/** Phases that differ by less than this share differ only by the rounding of times. */
const SAME = 1e-6;
/** After this many phases without a clock edge, nothing is held back for what may follow. */
const QUIET_PHASES = 64;
/** Edges are held and passed on in batches of at most this many. */
const BATCH = 2 ** 10;
/** More groups than a batch and its past have, and a power of two. */
const RING = BATCH / 2;

/** Holds edges back until the clock around them is known. The clock is the first line. */
export class ClockFilter implements BatchSink {
  readonly #lines: ClockedLines;
  readonly #filter: GlitchFilter;
  readonly #found: Pace = { high: 0, low: 0 };
  #step = 0;
  /** The edges that are held, with the place of the group in which each came. */
  readonly #held: Batch = {
    levels: new Int32Array(BATCH),
    times: new Float64Array(BATCH),
    count: 0,
  };
  readonly #places = new Int32Array(BATCH);
  /** Rings of the longest pulses of each group, and of the window that ends with it. */
  readonly #groupHighs = new Float64Array(RING);
  readonly #groupLows = new Float64Array(RING);
  readonly #windowHighs = new Float64Array(RING);
  readonly #windowLows = new Float64Array(RING);
  /** A ring of each group's shortest pulse that is proven. */
  readonly #proven = new Float64Array(RING);
  /** The place of the group that is being filled, and the pulses of the window that it ends. */
  #place = 0;
  #pulses = 0;
  #clock = 0;
  #lastTick = NaN;
  #quietAfter = Infinity;
  #now = 0;

  constructor(sink: FilteredSink, lines: ClockedLines) {
    this.#lines = lines;
    this.#filter = new GlitchFilter(sink, 0, lines.trusted);
  }

  begin(levels: number, beginning: Beginning): void {
    this.#step = beginning.step;
    this.#lines.pace.high = this.#lines.pace.low = this.#filter.width = 0;
    this.#now = beginning.time;
    this.#clock = levels & CLOCK;
    this.#place = this.#pulses = 0;
    this.#lastTick = NaN;
    this.#quietAfter = Infinity;
    for (const groups of [this.#groupHighs, this.#groupLows]) groups.fill(0);
    for (const windows of [this.#windowHighs, this.#windowLows]) windows.fill(Infinity);
    this.#proven.fill(Infinity);
    this.#lines.witness?.begin();
    this.#filter.begin(levels, beginning);
  }

  edges(batch: Batch): void {
    const held = this.#held;
    for (let i = 0; i < batch.count; i = this.#hold(batch, i)) {
      if (batch.times[i] - this.#lastTick > this.#quietAfter) this.#release(true);
      else if (held.count === BATCH) {
        this.#release(false);
        // Data that keeps moving beside a clock that stands still must not fill the batch.
        if (held.count > BATCH / 2) this.#release(true);
      }
    }
  }

  /** Holds the edge `start` and those after it, up to a quiet time or a full batch. Gives the next. */
  #hold({ levels, times, count }: Batch, start: number): number {
    const { levels: heldLevels, times: heldTimes, count: before } = this.#held;
    const places = this.#places, highs = this.#groupHighs, lows = this.#groupLows;
    const { witness } = this.#lines;
    const end = Math.min(count, start + BATCH - before), shift = before - start;
    let lastTick = this.#lastTick, quietAfter = this.#quietAfter;
    let clock = this.#clock, place = this.#place, i = start;
    for (; i < end; i++) {
      const time = times[i], width = time - lastTick;
      if (width > quietAfter && i > start) break;
      heldTimes[i + shift] = time;
      heldLevels[i + shift] = levels[i];
      places[i + shift] = place;
      if ((levels[i] & CLOCK) === clock) continue;
      const longest = clock ? highs : lows;
      clock ^= CLOCK;
      lastTick = time;
      if (width > longest[place]) longest[place] = width;
      if (witness?.proves(levels[i], width) && width < this.#proven[place]) {
        this.#proven[place] = width;
      }
      if (!(width >= 0) || ++this.#pulses % GROUP !== 0) continue;
      this.#endGroup();
      place = this.#place;
      quietAfter = this.#quietAfter;
    }
    this.#held.count = i + shift;
    this.#lastTick = lastTick;
    this.#clock = clock;
    return i;
  }

  idle(time: number): void {
    this.#now = time;
    this.#release(time - this.#lastTick > this.#quietAfter);
    if (this.#held.count === 0) this.#filter.idle(time);
  }

  finish(): void {
    this.#release(true);
    this.#filter.idle(this.#now);
    this.#filter.finish();
  }

  #endGroup(): void {
    const place = this.#place;
    if (this.#pulses === WINDOW * GROUP) {
      let high = 0, low = 0;
      for (let back = 0; back < WINDOW; back++) {
        const other = place - back & RING - 1;
        if (this.#groupHighs[other] > high) high = this.#groupHighs[other];
        if (this.#groupLows[other] > low) low = this.#groupLows[other];
      }
      this.#windowHighs[place] = high;
      this.#windowLows[place] = low;
      this.#quietAfter = QUIET_PHASES * (high < low ? high : low);
      this.#pulses -= GROUP;
    }
    this.#place = place + 1 & RING - 1;
    this.#groupHighs[this.#place] = this.#groupLows[this.#place] = 0;
    this.#proven[this.#place] = Infinity;
  }

  /** Passes on the edges whose pace is known, or `all`. */
  #release(all: boolean): void {
    const held = this.#held, places = this.#places;
    let start = 0, end = 0;
    while (end < held.count) {
      const place = places[end];
      const groupsAfter = (this.#place - place & RING - 1) - 1;
      if (groupsAfter < AHEAD && !all) break;
      // Groups of one pace go to the filter together.
      if (this.#findPace(place, groupsAfter < AHEAD ? groupsAfter : AHEAD)) {
        this.#filter.edges(held, start, end);
        start = end;
        this.#lines.pace.high = this.#found.high;
        this.#lines.pace.low = this.#found.low;
        this.#filter.width = this.#lines.glitchWidth(this.#step);
      }
      while (end < held.count && places[end] === place) end++;
    }
    this.#filter.edges(held, start, end);
    if (end > 0 && end < held.count) {
      for (const list of [held.times, held.levels, places]) list.copyWithin(0, end, held.count);
    }
    held.count -= end;
  }

  /** Finds the pace around a group, and tells whether it is a new one. */
  #findPace(place: number, ahead: number): boolean {
    let high = Infinity, low = Infinity;
    for (let offset = -BEHIND; offset <= ahead; offset++) {
      const other = place + offset & RING - 1;
      if (this.#windowHighs[other] < high) high = this.#windowHighs[other];
      if (this.#windowLows[other] < low) low = this.#windowLows[other];
    }
    if (high === Infinity) {
      // Too few pulses for a window are taken as one.
      high = Math.max(...this.#groupHighs.subarray(0, WINDOW));
      low = Math.max(...this.#groupLows.subarray(0, WINDOW));
    }
    const { pace, witness } = this.#lines;
    if (witness) {
      const proven = this.#provenAround(place, ahead);
      high = Math.min(high, proven);
      low = Math.min(low, proven);
    }
    this.#found.high = high;
    this.#found.low = low;
    return Math.abs(high - pace.high) > SAME * high || Math.abs(low - pace.low) > SAME * low;
  }

  /** The shortest proven pulse of those windows, or of the unfinished group after them. */
  #provenAround(place: number, ahead: number): number {
    let shortest = Infinity;
    for (let offset = -BEHIND - WINDOW; offset <= Math.min(ahead + 1, AHEAD); offset++) {
      shortest = Math.min(shortest, this.#proven[place + offset & RING - 1]);
    }
    return shortest;
  }
}
