/**
 * The receiver of a parallel bus. It samples the data lines on each active edge of the clock, and
 * judges the words in blocks, since their neighbours show the timing that is typical of the bus.
 */

import {
  type BatchSink,
  type EdgeBatch,
  type Frame,
  NO_SEGMENT,
  type SegmentStart,
} from "../core/bus.ts";
import {
  CLOCK_LINE,
  CLOCK_MASK,
  ClockFilter,
  type ClockTiming,
  getDefaultGlitchWidth,
} from "../core/clock.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { LostClockDetector } from "../core/lost_clocks.ts";
import { DataTiming, MAX_DATA_LINES, type SampledWord } from "./data_timing.ts";
import { FastWordValidator } from "./fast_words.ts";

/** One word. It starts at the clock's edge, and lasts for the clock's shorter phase. */
export interface ParallelFrame extends Frame {
  /**
   * What is wrong with the word.
   *
   * - "uncertain": it can be read in two ways, or words may be missing before it.
   * - "incomplete": the samples begin or end too near its edge.
   */
  readonly error?: "uncertain" | "incomplete";
}

/** How the words of one bus are sampled. */
export interface ParallelFormat {
  readonly edge: "rising" | "falling" | "both";
  readonly tie: "auto" | "before" | "after";
}

/** A block is judged when it has this many words, or when the clock idles for this many periods. */
const MAX_BLOCK_WORDS = 64;
const MAX_IDLE_PERIODS = 16;
/** Times are whole samples apart, so a shorter distance means the same or the next sample. */
const ADJACENT_SAMPLES = 1.5;
/** Sampling can lengthen a phase by half a sample, and so the filter's width by a third of that. */
const GLITCH_WIDTH_MARGIN_SAMPLES = 1 / 6;

class WordSampler implements FilteredSink {
  readonly timing: ClockTiming = { high: 0, low: 0 };
  /** The time of the segment's last sample, once that is known. */
  segmentEnd = Infinity;
  readonly #frames: ParallelFrame[];
  readonly #format: ParallelFormat;
  #segment = NO_SEGMENT;
  #dataTiming = new DataTiming();
  #lostClocks = new LostClockDetector(0);
  #block: SampledWord[] = [];
  #blockDeadline = Infinity;
  #levels = 0;
  /** The last change of the data that did not coincide with a sampling edge. */
  #lastChangedLines = 0;
  #lastChangeTime = -Infinity;
  /** The end of the last removed pulse of each data line, and of any. */
  readonly #glitchEnds = new Float64Array(MAX_DATA_LINES);
  #lastGlitchEnd = -Infinity;
  #lastGlitchStart = -Infinity;
  /** The greatest length that the clock's shorter phase has had. */
  #widestPhase = 0;

  constructor(frames: ParallelFrame[], format: ParallelFormat) {
    this.#frames = frames;
    this.#format = format;
  }

  getGlitchWidth(): number {
    const margin = GLITCH_WIDTH_MARGIN_SAMPLES * this.#segment.sampleInterval;
    return Math.max(0, getDefaultGlitchWidth(this.timing) - margin);
  }

  begin(levels: number, segment: SegmentStart): void {
    const { time, origin, sampleInterval } = segment;
    this.#segment = segment;
    this.segmentEnd = Infinity;
    this.#levels = levels;
    this.#dataTiming = new DataTiming();
    this.#lostClocks = new LostClockDetector(sampleInterval);
    this.#lastChangeTime = -Infinity;
    this.#lastGlitchEnd = -Infinity;
    this.#glitchEnds.fill(-Infinity);
    this.#widestPhase = 0;
    if (origin !== "trigger" || !this.#isSamplingLevel(levels)) return;
    // The data before the triggering edge was not captured.
    const end = time + sampleInterval;
    this.#frames.push({ start: time, end, data: [levels >> 1], error: "incomplete" });
  }

  edge(levels: number, time: number): void {
    this.advance(time);
    const changed = levels ^ this.#levels;
    const changedData = changed >> 1;
    const isClockEdge = (changed & CLOCK_MASK) !== 0;
    const isSamplingEdge = isClockEdge && this.#isSamplingLevel(levels);
    if (isClockEdge) this.#lostClocks.addClockEdge(time, isSamplingEdge);
    if (changedData !== 0) this.#lostClocks.addDataChange(time);
    if (isSamplingEdge) this.#sampleWord(changedData, time);
    else if (changedData !== 0) this.#onDataChange(changedData, time);
    this.#levels = levels;
  }

  glitch(start: number, end: number, line: number): void {
    this.#lostClocks.addGlitch(start, end, line);
    if (line === CLOCK_LINE) return;
    this.#glitchEnds[line - 1] = end;
    this.#lastGlitchStart = start;
    this.#lastGlitchEnd = end;
  }

  burst(time: number, line: number): void {
    this.#lostClocks.addBurst(time, line);
  }

  advance(time: number): void {
    if (time > this.#blockDeadline) this.#emitBlock();
  }

  finish(): void {
    this.#emitBlock();
    this.#lostClocks.addDataChange(this.segmentEnd);
    if (!this.#lostClocks.mayHaveLost(1)) return;
    // No later word can carry the flag, so the last data stands in for what was lost.
    const { lostAt, lastRemovedAt } = this.#lostClocks;
    const data = [this.#levels >> 1];
    this.#frames.push({ start: lostAt, end: lastRemovedAt, data, error: "uncertain" });
  }

  #isSamplingLevel(levels: number): boolean {
    const { edge } = this.#format;
    return edge === "both" || (levels & CLOCK_MASK) === Number(edge === "rising");
  }

  #sampleWord(tiedLines: number, time: number): void {
    if (this.#block.length === MAX_BLOCK_WORDS) this.#emitBlock();
    const { high, low } = this.timing;
    const { sampleInterval } = this.#segment;
    const phase = Math.min(high, low);
    const glitchWidth = this.getGlitchWidth();
    const setupTime = time - this.#lastChangeTime;
    if (setupTime < ADJACENT_SAMPLES * sampleInterval) {
      this.#dataTiming.leadingLines |= this.#lastChangedLines;
    }
    this.#widestPhase = Math.max(this.#widestPhase, phase);
    this.#blockDeadline = time + MAX_IDLE_PERIODS * (high + low) + sampleInterval / 2;
    const mayFollowLostWord = this.#lostClocks.mayHaveLost(1);
    if (mayFollowLostWord) this.#lostClocks.clear(time);
    this.#block.push({
      time,
      end: time + Math.max(phase, sampleInterval),
      value: this.#levels >> 1,
      tiedLines,
      glitchWidth,
      hasShortSetup: setupTime < glitchWidth,
      hasShortHold: false,
      glitchedLines: this.#lastGlitchEnd < time ? 0 : this.#findLinesGlitchedSince(time),
      isCoveredByGlitch: this.#lastGlitchEnd >= time && this.#lastGlitchStart < time &&
        this.#lastGlitchEnd - this.#lastGlitchStart > ADJACENT_SAMPLES * sampleInterval,
      mayFollowLostWord,
    });
  }

  #findLinesGlitchedSince(time: number): number {
    return this.#glitchEnds.reduce((mask, end, line) => mask | (Number(end >= time) << line), 0);
  }

  #onDataChange(changedLines: number, time: number): void {
    this.#lastChangedLines = changedLines;
    this.#lastChangeTime = time;
    const word = this.#block.at(-1);
    if (!word) return;
    const holdTime = time - word.time;
    if (holdTime < ADJACENT_SAMPLES * this.#segment.sampleInterval) {
      this.#dataTiming.trailingLines |= changedLines;
    }
    if (holdTime < word.glitchWidth) word.hasShortHold = true;
  }

  #emitBlock(): void {
    for (const word of this.#block) this.#dataTiming.add(word);
    for (const word of this.#block) {
      const value = this.#format.tie === "after" ? word.value ^ word.tiedLines : word.value;
      const frame = { start: word.time, end: word.end, data: [value] };
      const error = this.#findError(word);
      this.#frames.push(error ? { ...frame, error } : frame);
    }
    this.#block = [];
    this.#blockDeadline = Infinity;
  }

  #findError(word: SampledWord): ParallelFrame["error"] {
    const { time, sampleInterval } = this.#segment;
    const dataTiming = this.#dataTiming;
    // This near an end of the segment, the edge could belong to a glitch.
    const distanceToEnd = Math.min(word.time - time, this.segmentEnd - word.time);
    if (distanceToEnd < word.glitchWidth) return "incomplete";
    // If no pulse lasts two samples, then others may have fallen between samples.
    const isUndersampled = this.#widestPhase > 0 &&
      this.#widestPhase < ADJACENT_SAMPLES * sampleInterval;
    const hasUnresolvedTie = this.#format.tie === "auto" &&
      (word.tiedLines & ~dataTiming.linesFollowingClock) !== 0;
    const isUncertain = isUndersampled || hasUnresolvedTie || word.mayFollowLostWord ||
      dataTiming.isAtypical(word) || dataTiming.mayHaveRemovedData(word);
    return isUncertain ? "uncertain" : undefined;
  }
}

/** Filters the edges of a parallel bus, and samples its words. */
export class ParallelReceiver implements BatchSink {
  readonly #sampler: WordSampler;
  readonly #filter: ClockFilter;
  #now = 0;

  constructor(frames: ParallelFrame[], format: ParallelFormat) {
    const sampler = new WordSampler(frames, format);
    this.#sampler = sampler;
    this.#filter = new ClockFilter(sampler, {
      timing: sampler.timing,
      trustedMask: CLOCK_MASK,
      validator: format.edge === "both" ? new FastWordValidator() : undefined,
      getGlitchWidth: () => sampler.getGlitchWidth(),
    });
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#filter.begin(levels, segment);
  }

  edges(batch: EdgeBatch): void {
    this.#filter.edges(batch);
  }

  advance(time: number): void {
    this.#now = time;
    this.#filter.advance(time);
  }

  finish(): void {
    this.#sampler.segmentEnd = this.#now;
    this.#filter.finish();
  }
}
