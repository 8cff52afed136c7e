/** The SPI receiver for a bus with a chip select. A frame is the words of one selection. */

import type { SegmentStart } from "../core/bus.ts";
import { CLOCK_LINE, CLOCK_MASK, type ClockTiming } from "../core/clock.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { LostClockDetector } from "../core/lost_clocks.ts";
import { NarrowDataDetector } from "./narrow_data.ts";
import { ShortReleaseJudge } from "./releases.ts";
import {
  createLostFrame,
  CS_LINE,
  CS_MASK,
  DATA_MASK,
  type SpiFrame,
  WordAssembler,
  type WordFormat,
} from "./words.ts";

/**
 * A selection that never ends is emitted in parts of this many words, so that memory is bounded.
 */
const MAX_FRAME_WORDS = 2 ** 16;
/** The clock has paused if the next bit comes this many periods after the last. */
const MIN_PAUSE_PERIODS = 1.08;
/** A removed pulse of the chip select was a selection if it held this many removed clock pulses. */
const MIN_CLOCKS_IN_SHORT_SELECTION = 2;
/** Without a pause, this many pulses between words, and none elsewhere, may be releases. */
const MIN_UNPAUSED_RELEASES = 2;

/** Samples the data lines while the chip is selected. */
export class SelectedReceiver implements FilteredSink {
  readonly #frames: SpiFrame[];
  readonly #format: WordFormat;
  /** The value of the chip select's bit while the chip is selected. */
  readonly #selectedLevel: number;
  readonly #timing: ClockTiming;
  readonly #releases: ShortReleaseJudge;
  readonly #words: WordAssembler;
  #lostClocks = new LostClockDetector(0);
  #narrowData = new NarrowDataDetector();
  #levels = 0;
  #lastBit = 0;
  /** The end of the last pulse that was removed from the chip select. */
  #lastCsGlitch = -Infinity;
  /** Such pulses in this segment, and those of them that came between two words of a selection. */
  #csGlitches = 0;
  #csGlitchesBetweenWords = 0;
  /** Whether the selection began before a segment that has an arbitrary origin. */
  #isCutAtFront = false;
  #isUncertain = false;

  constructor(frames: SpiFrame[], format: WordFormat, selectedLevel: number, timing: ClockTiming) {
    this.#frames = frames;
    this.#format = format;
    this.#selectedLevel = selectedLevel;
    this.#timing = timing;
    this.#releases = new ShortReleaseJudge(frames);
    this.#words = new WordAssembler(format, this.#releases.parts);
  }

  begin(levels: number, { origin, sampleInterval }: SegmentStart): void {
    this.#levels = levels;
    this.#isCutAtFront = origin === "arbitrary" && this.#isSelected(levels);
    this.#isUncertain = false;
    this.#lostClocks = new LostClockDetector(sampleInterval);
    this.#narrowData = new NarrowDataDetector();
    this.#csGlitches = 0;
    this.#csGlitchesBetweenWords = 0;
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    const changed = levels ^ before;
    const isClockEdge = (changed & CLOCK_MASK) !== 0;
    const isSamplingEdge = isClockEdge && (levels & CLOCK_MASK) === this.#format.samplingLevel;
    this.#levels = levels;
    if (changed & DATA_MASK) this.#lostClocks.addDataChange(time);
    if (isClockEdge) this.#lostClocks.addClockEdge(time, isSamplingEdge);

    if (this.#isSelected(levels)) {
      if (changed & CS_MASK) this.#lostClocks.clear(time);
      if (isSamplingEdge) this.#sampleBit(levels, time);
    } else if (changed & CS_MASK) {
      // A word's last edge may share a sample with the release, at which the data lines let go.
      if (isSamplingEdge && this.#awaitsLastBit()) this.#sampleBit(before, time);
      this.#lostClocks.addDataChange(time);
      this.#endPart(time);
      this.#releases.endSelection();
    }
  }

  glitch(start: number, end: number, line: number): void {
    if (line !== CS_LINE) {
      this.#lostClocks.addGlitch(start, end, line);
      if (line !== CLOCK_LINE) this.#narrowData.addGlitch(start, end);
      return;
    }
    this.#lastCsGlitch = end;
    this.#csGlitches++;
    if (this.#isSelected(this.#levels)) return;
    if (this.#lostClocks.countRemovedAfter(start) >= MIN_CLOCKS_IN_SHORT_SELECTION) {
      this.#frames.push(createLostFrame(start, end));
    }
  }

  burst(time: number, line: number): void {
    this.#lostClocks.addBurst(time, line);
  }

  advance(): void {}

  finish(): void {
    // While the chip is selected, more words might have followed.
    this.#words.endFrame("incomplete");
    this.#releases.endSelection();
  }

  #isSelected(levels: number): boolean {
    return (levels & CS_MASK) === this.#selectedLevel;
  }

  #hasBits(): boolean {
    return this.#words.bitCount + this.#words.wordCount > 0;
  }

  #awaitsLastBit(): boolean {
    return this.#words.bitCount === this.#format.bits - 1 && this.#hasBits();
  }

  #sampleBit(levels: number, time: number): void {
    const words = this.#words;
    const followsCsGlitch = this.#lastCsGlitch > this.#lastBit && this.#lastCsGlitch <= time;
    if (words.bitCount > 0) {
      if (followsCsGlitch) this.#releases.addPulseWithinWord();
    } else if (words.wordCount > 0) this.#beginNextWord(time, followsCsGlitch);
    if (this.#narrowData.addSample(time)) this.#isUncertain = true;
    this.#lastBit = time;
    words.addBit(levels, time);
    if (words.wordCount < MAX_FRAME_WORDS) return;

    // No release confirms the count of bits here, so a single lost cycle matters.
    if (this.#lostClocks.mayHaveLost(1)) this.#isUncertain = true;
    words.endFrame(this.#findError());
    this.#releases.endSelection();
  }

  #beginNextWord(time: number, followsCsGlitch: boolean): void {
    const pause = time - this.#lastBit;
    const period = this.#timing.high + this.#timing.low;
    if (followsCsGlitch) this.#csGlitchesBetweenWords++;
    if (followsCsGlitch && pause > MIN_PAUSE_PERIODS * period) {
      this.#releases.addPause(period);
      this.#endPart(this.#lastCsGlitch);
      this.#releases.addRelease(pause);
      return;
    }
    this.#releases.addPause(pause);
    if (!followsCsGlitch || this.#csGlitchesBetweenWords < MIN_UNPAUSED_RELEASES) return;
    if (this.#csGlitchesBetweenWords > 2 * (this.#csGlitches - this.#csGlitchesBetweenWords)) {
      this.#isUncertain = true;
    }
  }

  #findError(): SpiFrame["error"] {
    if (this.#isCutAtFront) return "incomplete";
    if (this.#words.bitCount > 0) return "framing";
    // Losing any other number of cycles than whole words gives a framing error.
    const mayLackWords = this.#lostClocks.mayHaveLost(this.#format.bits);
    return this.#isUncertain || mayLackWords ? "uncertain" : undefined;
  }

  /** Ends the words so far, at a release or at a short release. */
  #endPart(time: number): void {
    if (this.#hasBits()) this.#words.endFrame(this.#findError());
    else if (this.#lostClocks.mayHaveLost(this.#format.bits)) {
      this.#releases.parts.push(
        createLostFrame(Math.min(this.#lostClocks.lastRemovedAt, time), time),
      );
    }
    this.#lostClocks.clear(time);
    this.#isCutAtFront = false;
    this.#isUncertain = false;
  }
}
