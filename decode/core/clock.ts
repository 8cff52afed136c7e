/**
 * The glitch filter of a clocked bus. Its width follows the clock, whose speed may change.
 *
 * The clock's pulses are counted in groups, and consecutive groups form a sliding window. The
 * longest high and the longest low pulse of a window are real phases even if every edge bounces. An
 * edge is filtered at the timing of the fastest window near it, so edges are held until those are
 * known.
 */

import { type BatchSink, createEdgeBatch, type EdgeBatch, type SegmentStart } from "./bus.ts";
import { type FilteredSink, GlitchFilter } from "./glitches.ts";

/** The clock is the first line of a clocked bus. */
export const CLOCK_LINE = 0;
/** Its bit in the levels. */
export const CLOCK_MASK = 1 << CLOCK_LINE;

/**
 * The seconds for which the clock is high and low around the present edge. Both are 0 if unknown.
 */
export interface ClockTiming {
  high: number;
  low: number;
}

/** Uses the other lines to prove that some clock pulses are real, however short they are. */
export interface PulseValidator {
  reset(): void;
  /** Is called for each clock pulse in turn, with the levels at its end. */
  validate(levels: number, width: number): boolean;
}

/** What a bus gives its {@linkcode ClockFilter}. */
export interface ClockFilterOptions {
  /** The filter keeps this object up to date for the sink. */
  readonly timing: ClockTiming;
  /** The mask of a line whose last edge passes even if the samples end right after it. */
  readonly trustedMask?: number;
  /** The timing is never slower than the nearby pulses that this validates. */
  readonly validator?: PulseValidator;
  /** Returns the seconds below which a pulse is removed, at the present timing. */
  getGlitchWidth(sampleInterval: number): number;
}

/** Returns the usual width below which a pulse is removed: a third of the shorter phase. */
export function getDefaultGlitchWidth({ high, low }: ClockTiming): number {
  return Math.min(high, low) / 3;
}

/** A window of 12 pulses fits into the 15 pulses of a lone byte, however the groups fall. */
const PULSES_PER_GROUP = 4;
const GROUPS_PER_WINDOW = 3;
/** An edge takes the fastest timing of the windows that end this near its own group. */
const GROUPS_BEHIND = 2;
const GROUPS_AHEAD = 4;
/** Phases that differ by less than this fraction differ only by rounding. */
const PHASE_TOLERANCE = 1e-6;
/** After this many phases without a clock edge, the held edges are released. */
const MAX_IDLE_PHASES = 64;
const MAX_HELD_EDGES = 2 ** 10;
/** A power of two, and more than the groups of the held edges and of their windows. */
const RING_GROUPS = MAX_HELD_EDGES / 2;

/** Wraps the index of a group around the ring. */
function wrap(group: number): number {
  return group & (RING_GROUPS - 1);
}

/** Holds edges until the clock's timing around them is known, and then filters them. */
export class ClockFilter implements BatchSink {
  readonly #options: ClockFilterOptions;
  readonly #filter: GlitchFilter;
  readonly #estimate: ClockTiming = { high: 0, low: 0 };
  #sampleInterval = 0;
  readonly #held = createEdgeBatch(MAX_HELD_EDGES);
  /** The group in which each held edge came. */
  readonly #heldGroups = new Int32Array(MAX_HELD_EDGES);
  /** For each group: its longest pulses, and those of the window that ends with it. */
  readonly #groupHighs = new Float64Array(RING_GROUPS);
  readonly #groupLows = new Float64Array(RING_GROUPS);
  readonly #windowHighs = new Float64Array(RING_GROUPS);
  readonly #windowLows = new Float64Array(RING_GROUPS);
  /** For each group, its shortest validated pulse. */
  readonly #shortestValidated = new Float64Array(RING_GROUPS);
  #currentGroup = 0;
  /** The pulses so far in the window that the current group will end. */
  #windowPulses = 0;
  #clockLevel = 0;
  /** NaN before the clock's first edge, which ends no whole pulse. */
  #lastClockEdge = NaN;
  #maxIdleSeconds = Infinity;
  #now = 0;

  constructor(sink: FilteredSink, options: ClockFilterOptions) {
    this.#options = options;
    this.#filter = new GlitchFilter(sink, 0, options.trustedMask);
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#sampleInterval = segment.sampleInterval;
    this.#options.timing.high = 0;
    this.#options.timing.low = 0;
    this.#options.validator?.reset();
    this.#now = segment.time;
    this.#clockLevel = levels & CLOCK_MASK;
    this.#currentGroup = 0;
    this.#windowPulses = 0;
    this.#lastClockEdge = NaN;
    this.#maxIdleSeconds = Infinity;
    this.#groupHighs.fill(0);
    this.#groupLows.fill(0);
    this.#windowHighs.fill(Infinity);
    this.#windowLows.fill(Infinity);
    this.#shortestValidated.fill(Infinity);
    this.#filter.width = 0;
    this.#filter.begin(levels, segment);
  }

  edges(batch: EdgeBatch): void {
    const held = this.#held;
    let next = 0;
    while (next < batch.count) {
      if (this.#isIdleAt(batch.times[next])) this.#release("all");
      else if (held.count === MAX_HELD_EDGES) {
        this.#release("timed");
        // Data that keeps changing beside a stopped clock must not fill the buffer.
        if (held.count > MAX_HELD_EDGES / 2) this.#release("all");
      }
      next = this.#hold(batch, next);
    }
  }

  advance(time: number): void {
    this.#now = time;
    this.#release(this.#isIdleAt(time) ? "all" : "timed");
    if (this.#held.count === 0) this.#filter.advance(time);
  }

  finish(): void {
    this.#release("all");
    this.#filter.advance(this.#now);
    this.#filter.finish();
  }

  #isIdleAt(time: number): boolean {
    return time - this.#lastClockEdge > this.#maxIdleSeconds;
  }

  /**
   * Holds the edges from index `start` on, and measures the clock's pulses, until the clock idles
   * or the buffer is full. Returns the index of the next edge. Fields are copied to locals for
   * speed.
   */
  #hold({ levels, times, count }: EdgeBatch, start: number): number {
    const { levels: heldLevels, times: heldTimes, count: heldCount } = this.#held;
    const heldGroups = this.#heldGroups;
    const highs = this.#groupHighs;
    const lows = this.#groupLows;
    const { validator } = this.#options;
    const end = Math.min(count, start + MAX_HELD_EDGES - heldCount);
    const shift = heldCount - start;
    let lastClockEdge = this.#lastClockEdge;
    let maxIdleSeconds = this.#maxIdleSeconds;
    let clockLevel = this.#clockLevel;
    let group = this.#currentGroup;
    let i = start;
    for (; i < end; i++) {
      const time = times[i];
      const width = time - lastClockEdge;
      if (width > maxIdleSeconds && i > start) break;
      heldTimes[i + shift] = time;
      heldLevels[i + shift] = levels[i];
      heldGroups[i + shift] = group;
      if ((levels[i] & CLOCK_MASK) === clockLevel) continue;

      const longest = clockLevel ? highs : lows;
      clockLevel ^= CLOCK_MASK;
      lastClockEdge = time;
      if (width > longest[group]) longest[group] = width;
      if (validator?.validate(levels[i], width) && width < this.#shortestValidated[group]) {
        this.#shortestValidated[group] = width;
      }
      if (Number.isNaN(width)) continue;
      this.#windowPulses++;
      if (this.#windowPulses % PULSES_PER_GROUP !== 0) continue;
      this.#endGroup();
      group = this.#currentGroup;
      maxIdleSeconds = this.#maxIdleSeconds;
    }
    this.#held.count = i + shift;
    this.#lastClockEdge = lastClockEdge;
    this.#clockLevel = clockLevel;
    return i;
  }

  #endGroup(): void {
    const group = this.#currentGroup;
    if (this.#windowPulses === GROUPS_PER_WINDOW * PULSES_PER_GROUP) {
      let high = 0;
      let low = 0;
      for (let back = 0; back < GROUPS_PER_WINDOW; back++) {
        const member = wrap(group - back);
        if (this.#groupHighs[member] > high) high = this.#groupHighs[member];
        if (this.#groupLows[member] > low) low = this.#groupLows[member];
      }
      this.#windowHighs[group] = high;
      this.#windowLows[group] = low;
      this.#maxIdleSeconds = MAX_IDLE_PHASES * (high < low ? high : low);
      this.#windowPulses -= PULSES_PER_GROUP;
    }
    const next = wrap(group + 1);
    this.#currentGroup = next;
    this.#groupHighs[next] = 0;
    this.#groupLows[next] = 0;
    this.#shortestValidated[next] = Infinity;
  }

  /** Filters all the held edges, or only those whose windows are complete. */
  #release(which: "all" | "timed"): void {
    const held = this.#held;
    const heldGroups = this.#heldGroups;
    let start = 0;
    let end = 0;
    while (end < held.count) {
      const group = heldGroups[end];
      const completeAhead = wrap(this.#currentGroup - group) - 1;
      if (completeAhead < GROUPS_AHEAD && which === "timed") break;
      this.#estimateTiming(group, completeAhead < GROUPS_AHEAD ? completeAhead : GROUPS_AHEAD);
      // Consecutive groups with the same timing go to the filter in one call.
      if (this.#hasTimingChanged()) {
        this.#filter.edges(held, start, end);
        start = end;
        this.#options.timing.high = this.#estimate.high;
        this.#options.timing.low = this.#estimate.low;
        this.#filter.width = this.#options.getGlitchWidth(this.#sampleInterval);
      }
      while (end < held.count && heldGroups[end] === group) end++;
    }
    this.#filter.edges(held, start, end);
    if (end > 0 && end < held.count) {
      held.times.copyWithin(0, end, held.count);
      held.levels.copyWithin(0, end, held.count);
      heldGroups.copyWithin(0, end, held.count);
    }
    held.count -= end;
  }

  #estimateTiming(group: number, groupsAhead: number): void {
    let high = Infinity;
    let low = Infinity;
    for (let offset = -GROUPS_BEHIND; offset <= groupsAhead; offset++) {
      const other = wrap(group + offset);
      if (this.#windowHighs[other] < high) high = this.#windowHighs[other];
      if (this.#windowLows[other] < low) low = this.#windowLows[other];
    }
    if (high === Infinity) {
      // The segment has too few pulses for a window, so all of them serve as one.
      high = Math.max(...this.#groupHighs.subarray(0, GROUPS_PER_WINDOW));
      low = Math.max(...this.#groupLows.subarray(0, GROUPS_PER_WINDOW));
    }
    if (this.#options.validator) {
      const validated = this.#findShortestValidated(group, groupsAhead);
      high = Math.min(high, validated);
      low = Math.min(low, validated);
    }
    this.#estimate.high = high;
    this.#estimate.low = low;
  }

  /** Searches the groups of the same windows, and the unfinished group after them. */
  #findShortestValidated(group: number, groupsAhead: number): number {
    const lastOffset = Math.min(groupsAhead + 1, GROUPS_AHEAD);
    let shortest = Infinity;
    for (let offset = -GROUPS_BEHIND - GROUPS_PER_WINDOW; offset <= lastOffset; offset++) {
      shortest = Math.min(shortest, this.#shortestValidated[wrap(group + offset)]);
    }
    return shortest;
  }

  #hasTimingChanged(): boolean {
    const { high, low } = this.#estimate;
    const { timing } = this.#options;
    return Math.abs(high - timing.high) > PHASE_TOLERANCE * high ||
      Math.abs(low - timing.low) > PHASE_TOLERANCE * low;
  }
}
