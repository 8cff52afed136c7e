/**
 * Judges whether pulses that the glitch filter removed from a clock were real clock cycles.
 *
 * A spike on the clock leaves the data alone. A real cycle has data of its own, so it coincides
 * with a value that no accepted clock edge sampled. A sender that is much faster than the accepted
 * clock also shows as a burst of removed pulses, and a missing cycle as a gap in a steady clock.
 */

import { CLOCK_LINE } from "./clock.ts";

interface RemovedPulse {
  readonly start: number;
  readonly end: number;
  /** Whether it adjoins an accepted edge on which no data is sampled. */
  isBounce: boolean;
}

/** Changes that are closer together than this are simultaneous. */
const SIMULTANEOUS_SAMPLES = 1.5;
/**
 * A real value lasts for a cycle of at least 4 samples. A shorter one is skew between the lines.
 */
const MIN_VALUE_SAMPLES = 3.5;
/** A pulse within this many of its own widths of a clock edge is that edge's bounce. */
const MAX_BOUNCE_GAP_WIDTHS = 1;
/** The time between two samples has room for one missing cycle if it is this many periods. */
const MIN_GAP_PERIODS = 1.4;
const MAX_GAP_PERIODS = 2.6;
/** Clocks pause anyway, so fewer removed pulses in such gaps are no evidence. */
const MIN_FILLED_GAPS = 3;
/** The filter removes pulses under a third of a phase. A phase this short shows a faster clock. */
const MAX_FAST_PHASE_WIDTHS = 1.5;
/** An edge can be related to a removed pulse up to this many of its widths later. */
const MAX_RELATED_DELAY_WIDTHS = 16;
/** Enough for the longest SPI word. */
const MAX_KEPT_PULSES = 32;

/**
 * Collects the evidence. A decoder passes on the filter's reports, and its own view of the edges.
 */
export class LostClockDetector {
  /** The clock pulses that were removed since the last `clear`. */
  removedCount = 0;
  /** The time of the latest of them that looks like a real cycle, or -Infinity if none does. */
  lostAt = -Infinity;
  /** The end of the latest removed clock pulse. */
  lastRemovedAt = -Infinity;
  readonly #sampleInterval: number;
  readonly #pulses: RemovedPulse[] = [];
  /** When the data took its present value, or Infinity if that value has been sampled. */
  #unsampledSince = Infinity;
  /** The width of the latest removed clock pulse. */
  #lastWidth = 0;
  /** Edges before this time may be related to that pulse. */
  #relatedUntil = -Infinity;
  #lastEdge = -Infinity;
  #lastSample = -Infinity;
  /** The last two times between samples that had no removed pulse. The shorter is the period. */
  #lastCleanInterval = Infinity;
  #previousCleanInterval = Infinity;
  /** The gaps since the last `clear` that had a removed pulse. */
  #filledGaps = 0;

  constructor(sampleInterval: number) {
    this.#sampleInterval = sampleInterval;
  }

  /** Takes a pulse that was removed from the clock or from a data line. */
  addGlitch(start: number, end: number, line: number): void {
    if (line !== CLOCK_LINE) {
      this.#checkUnsampledValue(start, end);
      return;
    }
    this.removedCount++;
    this.lastRemovedAt = end;
    this.#lastWidth = end - start;
    this.#relatedUntil = end + MAX_RELATED_DELAY_WIDTHS * this.#lastWidth;
    this.#pulses.push({ start, end, isBounce: false });
    if (this.#pulses.length > MAX_KEPT_PULSES) this.#pulses.shift();
  }

  /** Takes a burst of pulses that were removed from any line. */
  addBurst(time: number, line: number): void {
    if (line === CLOCK_LINE) this.lostAt = Math.max(this.lostAt, time);
  }

  /** Takes an accepted edge of the clock. */
  addClockEdge(time: number, samplesData: boolean): void {
    if (time < this.#relatedUntil) this.#checkEdgeNearPulse(time, samplesData);
    this.#lastEdge = time;
    if (!samplesData) return;
    const interval = time - this.#lastSample;
    if (this.lastRemovedAt > this.#lastSample) this.#checkGap(interval);
    else {
      this.#previousCleanInterval = this.#lastCleanInterval;
      this.#lastCleanInterval = interval;
    }
    this.#lastSample = time;
    this.#unsampledSince = Infinity;
  }

  /** Takes an accepted change of the data, or the end of the segment. */
  addDataChange(time: number): void {
    if (this.lastRemovedAt >= this.#unsampledSince) {
      this.#checkUnsampledValue(this.#unsampledSince, time);
    }
    this.#unsampledSince = time;
  }

  /** Returns whether `count` or more real cycles may have been removed since the last `clear`. */
  mayHaveLost(count: number): boolean {
    if (this.removedCount < count) return false;
    return this.lostAt > -Infinity || (count >= MIN_FILLED_GAPS && this.mostlyFillsGaps());
  }

  /** Returns whether most of the removed pulses came just where the clock was missing a cycle. */
  mostlyFillsGaps(): boolean {
    return this.#filledGaps >= MIN_FILLED_GAPS && this.#filledGaps > this.removedCount / 2;
  }

  /** Counts the recent removed clock pulses that ended after `time`. */
  countRemovedAfter(time: number): number {
    return this.lastRemovedAt > time ? this.#pulses.filter(({ end }) => end > time).length : 0;
  }

  /** Forgets the evidence up to `time`. The filter may already have reported later pulses. */
  clear(time: number): void {
    this.removedCount = this.countRemovedAfter(time);
    if (this.lostAt <= time) this.lostAt = -Infinity;
    this.#filledGaps = 0;
  }

  #checkGap(interval: number): void {
    const periods = interval / Math.min(this.#lastCleanInterval, this.#previousCleanInterval);
    if (periods >= MIN_GAP_PERIODS && periods <= MAX_GAP_PERIODS) this.#filledGaps++;
  }

  #checkEdgeNearPulse(time: number, samplesData: boolean): void {
    const isPhaseAsShort = time - this.#lastEdge < MAX_FAST_PHASE_WIDTHS * this.#lastWidth;
    if (isPhaseAsShort) this.lostAt = Math.max(this.lostAt, this.lastRemovedAt);
    if (samplesData) return;
    const margin = SIMULTANEOUS_SAMPLES * this.#sampleInterval;
    for (const pulse of this.#pulses) {
      const gap = Math.max(time - pulse.end, pulse.start - time);
      if (gap <= MAX_BOUNCE_GAP_WIDTHS * (pulse.end - pulse.start) + margin) pulse.isBounce = true;
    }
  }

  #checkUnsampledValue(from: number, to: number): void {
    const margin = SIMULTANEOUS_SAMPLES * this.#sampleInterval;
    if (to - from < MIN_VALUE_SAMPLES * this.#sampleInterval) return;
    for (const { start, end, isBounce } of this.#pulses) {
      const overlaps = end > from && start <= to;
      const isCrosstalk = Math.abs(start - from) <= margin && Math.abs(end - to) <= margin;
      if (overlaps && !isBounce && !isCrosstalk) this.lostAt = Math.max(this.lostAt, start);
    }
  }
}
