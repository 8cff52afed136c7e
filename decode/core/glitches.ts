/**
 * Removes short pulses from a bus's edges, as a receiver's input filter does, and reports them.
 *
 * Width alone cannot separate a noise spike from a real pulse of a faster or non-conforming sender.
 * So the filter only reports what it removed, and each decoder judges whether that affects a frame.
 */

import type { BatchSink, EdgeBatch, EdgeSink, SegmentStart } from "./bus.ts";

/** On a bus without a clock, a pulse shorter than this fraction of a bit is removed. */
export const GLITCH_WIDTH_BITS = 0.3;

/** A sink that may ask for the removed pulses. `line` is the index of a bit in the levels. */
export interface FilteredSink extends EdgeSink {
  /**
   * Takes a removed pulse as soon as it ends. Edges are delayed by the filter's width, so a pulse
   * may be reported before edges that came slightly earlier.
   */
  glitch?(start: number, end: number, line: number): void;
  /**
   * Learns that the removed pulse at `time` belongs to a burst: several pulses close together,
   * which are not the bounce of an edge. That is what faster traffic looks like, and noise seldom.
   */
  burst?(time: number, line: number): void;
}

const MAX_LINES = 32;
const MIN_BURST_PULSES = 3;
/** The longest gap within a burst, in filter widths. It is 2.4 bits, or 1.3 clock periods. */
const MAX_BURST_GAP_WIDTHS = 8;

function findLowestLine(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

/** The removed pulses that one line has had in quick succession since its last edge. */
interface PulseGroup {
  count: number;
  firstStart: number;
  lastStart: number;
  lastEnd: number;
}

/**
 * Groups removed pulses into bursts. A group that outlasts the filter's width is a burst at once. A
 * shorter one may be the bounce of an edge, so it waits for one width to see whether an edge
 * follows.
 */
class BurstDetector {
  /** The mask of the lines whose group is waiting. */
  waiting = 0;
  /** The mask of the lines that have a group. */
  active = 0;
  readonly #sink: FilteredSink;
  readonly #groups: (PulseGroup | undefined)[] = [];

  constructor(sink: FilteredSink) {
    this.#sink = sink;
  }

  addPulse(start: number, end: number, line: number, width: number): void {
    let group = this.#groups[line];
    const isActive = (this.active >> line & 1) === 1;
    if (!group || !isActive || start - group.lastEnd > MAX_BURST_GAP_WIDTHS * width) {
      group = { count: 0, firstStart: start, lastStart: start, lastEnd: end };
      this.#groups[line] = group;
      this.active |= 1 << line;
    }
    group.count++;
    group.lastStart = start;
    group.lastEnd = end;
    if (group.count < MIN_BURST_PULSES) return;
    if (end - group.firstStart > width) this.#report(line, group);
    else this.waiting |= 1 << line;
  }

  /** Forgets the groups of the lines in `mask`, which have had an edge. */
  clear(mask: number): void {
    this.active &= ~mask;
    this.waiting &= ~mask;
  }

  /** Reports the waiting groups that ended by `time`, except on lines that may be changing. */
  reportEnded(time: number, pendingLines: number): void {
    for (let mask = this.waiting & ~pendingLines; mask !== 0; mask &= mask - 1) {
      const line = findLowestLine(mask);
      const group = this.#groups[line]!;
      if (group.lastEnd <= time) this.#report(line, group);
    }
  }

  /** Returns the earliest time that a waiting group could be reported with. */
  findEarliestReport(): number {
    let earliest = Infinity;
    for (let mask = this.waiting; mask !== 0; mask &= mask - 1) {
      earliest = Math.min(earliest, this.#groups[findLowestLine(mask)]!.lastStart);
    }
    return earliest;
  }

  #report(line: number, group: PulseGroup): void {
    this.waiting &= ~(1 << line);
    this.#sink.burst?.(group.lastStart, line);
  }
}

/**
 * Passes on an edge once its line has spent `width` seconds at the new level. The time at that
 * level accumulates across returns to the old level, unless a return lasts longer than the time so
 * far. So a clean edge keeps its time, and a glitch beside an edge moves it by at most its own
 * length.
 */
export class GlitchFilter implements EdgeSink, BatchSink {
  /** Pulses shorter than this many seconds are removed. It may change between edges. */
  width: number;
  readonly #sink: FilteredSink;
  readonly #bursts: BurstDetector;
  readonly #trustedMask: number;
  /** A line on which these two differ has a pending edge. */
  #input = 0;
  #output = 0;
  #lastOutputTime = 0;
  /** For each line with a pending edge, the time that the edge will get. */
  readonly #pendingTimes = new Float64Array(MAX_LINES);
  #earliestPending = Infinity;
  /** For each line that returned to its old level, the time it had accumulated, and its expiry. */
  readonly #credits = new Float64Array(MAX_LINES);
  readonly #creditExpiries = new Float64Array(MAX_LINES);
  /** The latest of those expiries. Until then the fast path is closed. */
  #slowPathUntil = -Infinity;

  /** The last edge of the line in `trustedMask` passes even if the samples end right after it. */
  constructor(sink: FilteredSink, width: number, trustedMask = 0) {
    this.#sink = sink;
    this.#bursts = new BurstDetector(sink);
    this.width = width;
    this.#trustedMask = trustedMask;
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#input = levels;
    this.#output = levels;
    this.#lastOutputTime = segment.time;
    this.#creditExpiries.fill(-Infinity);
    this.#slowPathUntil = -Infinity;
    this.#earliestPending = Infinity;
    this.#bursts.clear(this.#bursts.active);
    this.#sink.begin(levels, segment);
  }

  edge(levels: number, time: number): void {
    this.#confirmUntil(time - this.width);
    const changed = levels ^ this.#input;
    const pending = levels ^ this.#output;
    this.#input = levels;
    for (let mask = changed; mask !== 0; mask &= mask - 1) {
      const line = findLowestLine(mask);
      if (pending >> line & 1) this.#beginPending(line, time);
      else this.#removePulse(line, time);
    }
    if (changed & ~pending) this.#updateEarliestPending();
  }

  /** Takes the edges of a batch from index `start` up to `end`. */
  edges({ levels, times, count }: EdgeBatch, start = 0, end = count): void {
    const sink = this.#sink;
    const width = this.width;
    const last = Math.min(end, count - 1);
    let i = start;
    while (i < end) {
      if (this.#input !== this.#output || this.#bursts.waiting !== 0) {
        this.#confirmUntil(times[i] - width);
      }
      const first = i;
      if (this.#input === this.#output && times[i] >= this.#slowPathUntil) {
        // The fast path: an edge is confirmed if no other follows within the filter's width.
        for (; i < last && times[i + 1] - times[i] >= width; i++) sink.edge(levels[i], times[i]);
      }
      if (i > first) {
        this.#clearBursts(levels, first, i);
        this.#input = levels[i - 1];
        this.#output = levels[i - 1];
        this.#lastOutputTime = times[i - 1];
      } else {
        this.edge(levels[i], times[i]);
        i++;
      }
    }
  }

  advance(time: number): void {
    this.#confirmUntil(time - this.width);
    let known = Math.min(time, this.#earliestPending, this.#bursts.findEarliestReport());
    for (let line = 0; line < MAX_LINES && time < this.#slowPathUntil; line++) {
      if (this.#creditExpiries[line] > time) known = Math.min(known, time - this.#credits[line]);
    }
    this.#sink.advance(Math.max(known, this.#lastOutputTime));
  }

  finish(): void {
    const trusted = this.#trustedMask & (this.#input ^ this.#output);
    if (trusted !== 0) this.#confirmUntil(this.#pendingTimes[findLowestLine(trusted)]);
    this.#sink.finish();
  }

  /** Ends the groups of the lines that the fast path changed, from index `start` up to `end`. */
  #clearBursts(levels: Int32Array, start: number, end: number): void {
    const bursts = this.#bursts;
    for (let i = start; i < end && bursts.active !== 0; i++) bursts.clear(levels[i] ^ this.#output);
  }

  #beginPending(line: number, time: number): void {
    const edgeTime = this.#creditExpiries[line] > time ? time - this.#credits[line] : time;
    this.#pendingTimes[line] = edgeTime;
    if (edgeTime < this.#earliestPending) this.#earliestPending = edgeTime;
  }

  #removePulse(line: number, end: number): void {
    const start = this.#pendingTimes[line];
    this.#credits[line] = end - start;
    this.#creditExpiries[line] = end + (end - start);
    this.#slowPathUntil = Math.max(this.#slowPathUntil, this.#creditExpiries[line]);
    this.#sink.glitch?.(start, end, line);
    if (this.#sink.burst) this.#bursts.addPulse(start, end, line, this.width);
  }

  /** Passes on the pending edges, and the waiting bursts, up to the time `until`. */
  #confirmUntil(until: number): void {
    const bursts = this.#bursts;
    while (this.#earliestPending <= until) {
      const time = this.#earliestPending;
      const pending = this.#input ^ this.#output;
      if (bursts.waiting !== 0) bursts.reportEnded(time, pending);
      let next = Infinity;
      for (let mask = pending; mask !== 0; mask &= mask - 1) {
        const line = findLowestLine(mask);
        const edgeTime = this.#pendingTimes[line];
        if (edgeTime === time) {
          this.#output ^= 1 << line;
          this.#creditExpiries[line] = -Infinity;
          bursts.clear(1 << line);
        } else if (edgeTime < next) next = edgeTime;
      }
      this.#earliestPending = next;
      if (time > this.#lastOutputTime) this.#lastOutputTime = time;
      this.#sink.edge(this.#output, this.#lastOutputTime);
    }
    if (bursts.waiting !== 0) bursts.reportEnded(until, this.#input ^ this.#output);
  }

  #updateEarliestPending(): void {
    let earliest = Infinity;
    for (let mask = this.#input ^ this.#output; mask !== 0; mask &= mask - 1) {
      earliest = Math.min(earliest, this.#pendingTimes[findLowestLine(mask)]);
    }
    this.#earliestPending = earliest;
  }
}
