/** Follows the pace of a bus's clock, which may change, and takes out glitches to suit it. */

import type { Beginning, EdgeSink } from "./bus.ts";
import { GlitchFilter } from "./glitches.ts";

/** The seconds that the clock is high and low around the present edge, or 0 if there is none. */
export interface Pace {
  high: number;
  low: number;
}

/** What a protocol asks of the filter. */
export interface ClockedLines {
  /** The pace, which is kept up to date for the sink. */
  readonly pace: Pace;
  /** The lines whose every pulse is passed on. */
  readonly exempt?: number;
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
/** A power of two that is more than those together. */
const RING = 16;
/** After this many phases without a clock edge, nothing is held back for what may follow. */
const QUIET_PHASES = 64;
const MOST_HELD = 2 ** 12;

/** Holds edges back until the clock around them is known. The clock is the first line. */
export class ClockFilter implements EdgeSink {
  readonly #lines: ClockedLines;
  readonly #filter: GlitchFilter;
  #step = 0;
  /** A ring of the edges that are held, with the group in which each came. */
  readonly #times = new Float64Array(MOST_HELD);
  readonly #levels = new Int32Array(MOST_HELD);
  readonly #groups = new Float64Array(MOST_HELD);
  #first = 0;
  #held = 0;
  /** Rings of the longest pulses of each group, and of the window that ends with it. */
  readonly #groupHighs = new Float64Array(RING);
  readonly #groupLows = new Float64Array(RING);
  readonly #windowHighs = new Float64Array(RING);
  readonly #windowLows = new Float64Array(RING);
  #group = 0;
  #pulses = 0;
  #pacedGroup = -1;
  #clock = 0;
  #lastTick = NaN;
  #quietAfter = Infinity;
  #now = 0;

  constructor(sink: EdgeSink, lines: ClockedLines) {
    this.#lines = lines;
    this.#filter = new GlitchFilter(sink, 0, lines.exempt);
  }

  begin(levels: number, beginning: Beginning): void {
    this.#step = beginning.step;
    this.#now = beginning.time;
    this.#clock = levels & CLOCK;
    this.#group = this.#pulses = 0;
    this.#pacedGroup = -1;
    this.#lastTick = NaN;
    this.#quietAfter = Infinity;
    this.#groupHighs.fill(0);
    this.#groupLows.fill(0);
    this.#filter.begin(levels, beginning);
  }

  edge(levels: number, time: number): void {
    if (this.#held === MOST_HELD || time - this.#lastTick > this.#quietAfter) {
      this.#release(Infinity);
    }
    const place = (this.#first + this.#held) % MOST_HELD;
    this.#times[place] = time;
    this.#levels[place] = levels;
    this.#groups[place] = this.#group;
    this.#held++;
    if ((levels & CLOCK) !== this.#clock) this.#tick(time);
  }

  idle(time: number): void {
    this.#now = time;
    if (time - this.#lastTick > this.#quietAfter) this.#release(Infinity);
    if (this.#held === 0) this.#filter.idle(time);
  }

  finish(): void {
    this.#release(Infinity);
    this.#filter.idle(this.#now);
    this.#filter.finish();
  }

  #tick(time: number): void {
    const width = time - this.#lastTick;
    const longest = this.#clock ? this.#groupHighs : this.#groupLows;
    this.#clock ^= CLOCK;
    this.#lastTick = time;
    if (Number.isNaN(width)) return;
    const place = this.#group % RING;
    if (width > longest[place]) longest[place] = width;
    if (++this.#pulses < GROUP) return;
    let high = 0, low = 0;
    for (let back = 0; back < WINDOW; back++) {
      high = Math.max(high, this.#groupHighs[(place + RING - back) % RING]);
      low = Math.max(low, this.#groupLows[(place + RING - back) % RING]);
    }
    this.#windowHighs[place] = high;
    this.#windowLows[place] = low;
    this.#pulses = 0;
    this.#group++;
    this.#groupHighs[this.#group % RING] = this.#groupLows[this.#group % RING] = 0;
    if (this.#group >= WINDOW) this.#quietAfter = QUIET_PHASES * Math.min(high, low);
    this.#pacedGroup = -1;
    this.#release(this.#group - AHEAD);
  }

  /** Passes on the edges of the groups before `group`. */
  #release(group: number): void {
    while (this.#held > 0 && this.#groups[this.#first] < group) {
      const place = this.#first;
      if (this.#groups[place] !== this.#pacedGroup) this.#setPace(this.#groups[place]);
      this.#first = (place + 1) % MOST_HELD;
      this.#held--;
      this.#filter.edge(this.#levels[place], this.#times[place]);
    }
  }

  #setPace(group: number): void {
    let high = Infinity, low = Infinity;
    const last = Math.min(group + AHEAD, this.#group - 1);
    for (let end = Math.max(WINDOW - 1, group - BEHIND); end <= last; end++) {
      high = Math.min(high, this.#windowHighs[end % RING]);
      low = Math.min(low, this.#windowLows[end % RING]);
    }
    const { pace } = this.#lines;
    // Too few pulses for a window are taken as one.
    pace.high = high < Infinity ? high : Math.max(...this.#groupHighs);
    pace.low = low < Infinity ? low : Math.max(...this.#groupLows);
    this.#pacedGroup = group;
    this.#filter.width = this.#lines.glitchWidth(this.#step);
  }
}
