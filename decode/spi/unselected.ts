/**
 * The SPI receiver for a bus without a chip select. A frame is one word.
 *
 * Only the clock's pauses show where words begin. Bits are held until a pause comes a whole number
 * of words after a known word boundary or after an earlier pause. Pauses within a word, as from an
 * interrupt, are tolerated if they are shorter than those around it.
 */

import { NO_SEGMENT, type SegmentStart } from "../core/bus.ts";
import { CLOCK_LINE, CLOCK_MASK, type ClockTiming } from "../core/clock.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { LostClockDetector } from "../core/lost_clocks.ts";
import { NarrowDataDetector } from "./narrow_data.ts";
import {
  createLostFrame,
  DATA_MASK,
  type SpiFrame,
  WordAssembler,
  type WordFormat,
} from "./words.ts";

/** A pause among the held bits, which is not known to be a word boundary. */
interface Pause {
  /** The number of held bits before it. */
  readonly index: number;
  readonly seconds: number;
}

/**
 * The evidence that the first held bit begins a word.
 *
 * - "none": there is none.
 * - "fileStart": a file without a trigger begins with an idle clock.
 * - "pause": a pause came before the bit.
 * - "wholeWords": a pause came before the bit, and it ended whole words.
 */
type Alignment = "none" | "fileStart" | "pause" | "wholeWords";

type SpiError = SpiFrame["error"];

/** The clock pauses if the time to the next bit is this many of its recent periods. */
const MIN_PAUSE_PERIODS = 2.5;
/** Pauses within this ratio of each other are equally long. */
const SAME_PAUSE_RATIO = 1.5;
/** A pause ends the held words if it is longer than this ratio times the longest among them. */
const MIN_ENDING_PAUSE_RATIO: Readonly<Record<Alignment, number>> = {
  none: SAME_PAUSE_RATIO,
  fileStart: 1 / SAME_PAUSE_RATIO,
  pause: 1 / SAME_PAUSE_RATIO,
  wholeWords: 0,
};
const MAX_HELD_BITS = 2 ** 14;
const MAX_HELD_PAUSES = 64;
/**
 * A gap is a delay too short for a pause, but longer than this ratio of the usual plus a sample.
 */
const MIN_GAP_RATIO = 1.2;
/** Gaps show the word boundaries once this many have come, one word apart. */
const MIN_ALIGNING_GAPS = 3;
/** A removed clock pulse may be a real cycle if the bits around it are this many periods apart. */
const MIN_PERIODS_AROUND_LOST_CYCLE = 1.5;

/** Samples the data lines on every clock cycle, and finds the word boundaries. */
export class UnselectedReceiver implements FilteredSink {
  readonly #frames: SpiFrame[];
  readonly #format: WordFormat;
  readonly #timing: ClockTiming;
  readonly #words: WordAssembler;
  #lostClocks = new LostClockDetector(0);
  #narrowData = new NarrowDataDetector();
  #segment = NO_SEGMENT;
  #levels = 0;
  /** The levels of the first sample, until the clock's first edge. */
  #firstLevels: number | undefined;
  /** Whether a file without a trigger begins with the clock idle for a whole phase. */
  #beginsIdle = false;
  #alignment: Alignment = "none";
  #heldTimes: number[] = [];
  #heldLevels: number[] = [];
  #pauses: Pause[] = [];
  /**
   * Whether a removed pulse may be a cycle of the held bits. A count of whole words refutes that.
   */
  #mayLackCycle = false;
  /** Whether the held bits may lack whole words, or data pulses. Nothing refutes that. */
  #mayLackData = false;
  #lastBit = 0;
  #now = 0;
  /** The last two times from one bit to the next. The last is NaN before the first bit. */
  #lastInterval = NaN;
  #previousInterval = NaN;

  constructor(frames: SpiFrame[], format: WordFormat, timing: ClockTiming) {
    this.#frames = frames;
    this.#format = format;
    this.#timing = timing;
    this.#words = new WordAssembler(format, frames);
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#segment = segment;
    this.#levels = levels;
    this.#firstLevels = levels;
    this.#beginsIdle = false;
    this.#alignment = "none";
    this.#lastBit = segment.time;
    this.#lastInterval = NaN;
    this.#mayLackCycle = false;
    this.#lostClocks = new LostClockDetector(segment.sampleInterval);
    this.#narrowData = new NarrowDataDetector();
  }

  edge(levels: number, time: number): void {
    const changed = levels ^ this.#levels;
    this.#levels = levels;
    if (changed & DATA_MASK) this.#lostClocks.addDataChange(time);
    if ((changed & CLOCK_MASK) === 0) return;
    if (this.#firstLevels !== undefined) this.#onFirstClockEdge(this.#firstLevels, time);
    const isSamplingEdge = (levels & CLOCK_MASK) === this.#format.samplingLevel;
    this.#lostClocks.addClockEdge(time, isSamplingEdge);
    if (isSamplingEdge) this.#sampleBit(levels, time);
  }

  glitch(start: number, end: number, line: number): void {
    this.#lostClocks.addGlitch(start, end, line);
    if (line !== CLOCK_LINE) this.#narrowData.addGlitch(start, end);
  }

  burst(time: number, line: number): void {
    this.#lostClocks.addBurst(time, line);
  }

  advance(time: number): void {
    if (this.#isPause(time - this.#lastBit)) this.#emitWordsEndedByPause(time - this.#lastBit);
    this.#now = time;
  }

  finish(): void {
    if (this.#isPause(this.#now - this.#lastBit)) this.#emitPartialWords(this.#heldTimes.length);
    else if (this.#holdsExactlyWholeWords()) this.#emitWholeWords();
    else this.#emitCutWords();
    this.#lostClocks.addDataChange(this.#now);
    if (this.#lostClocks.mayHaveLost(this.#format.bits)) {
      const { lastRemovedAt } = this.#lostClocks;
      this.#frames.push(createLostFrame(lastRemovedAt, this.#now));
    }
  }

  #onFirstClockEdge(firstLevels: number, edgeTime: number): void {
    const { time, origin, sampleInterval } = this.#segment;
    const { high, low } = this.#timing;
    const firstClock = firstLevels & CLOCK_MASK;
    this.#firstLevels = undefined;
    if (origin === "trigger" && firstClock === this.#format.samplingLevel) {
      this.#sampleBit(firstLevels, time);
    }
    if (origin !== "unknown") return;
    const wait = edgeTime - time;
    this.#beginsIdle = firstClock === this.#format.idleLevel &&
      wait > Math.min(high, low) - sampleInterval / 2;
    if (wait > MIN_GAP_RATIO * Math.max(high, low) + sampleInterval) this.#alignment = "fileStart";
  }

  #sampleBit(levels: number, time: number): void {
    let interval = time - this.#lastBit;
    if (Number.isNaN(this.#lastInterval)) {
      const period = this.#timing.high + this.#timing.low;
      if (interval > MIN_PAUSE_PERIODS * period) this.#alignment = "pause";
      interval = period;
      this.#lastInterval = period;
    } else if (this.#hasClockSlowed(interval)) this.#pauses.pop();
    else if (this.#isPause(interval)) {
      this.#emitWordsEndedByPause(interval);
      const index = this.#heldTimes.length;
      if (index > 0) this.#pauses.push({ index, seconds: interval });
    }
    const heldBits = this.#heldTimes.length;
    if (heldBits >= MAX_HELD_BITS || this.#pauses.length > MAX_HELD_PAUSES) {
      this.#beginsIdle = false;
      this.#emitBits(heldBits - heldBits % this.#format.bits, this.#findAlignmentError());
    }
    if (this.#lostClocks.removedCount > 0) this.#judgeRemovedClocks(time);
    if (this.#narrowData.addSample(time)) this.#mayLackData = true;
    this.#previousInterval = this.#lastInterval;
    this.#lastInterval = interval;
    this.#lastBit = time;
    this.#heldTimes.push(time);
    this.#heldLevels.push(levels);
    if (this.#alignment === "none" && this.#pauses.length === 0) this.#alignByGaps();
  }

  /** Judges the clock pulses that were removed before the bit at `time`. */
  #judgeRemovedClocks(time: number): void {
    const lostClocks = this.#lostClocks;
    const hasRoom = time - this.#lastBit >= MIN_PERIODS_AROUND_LOST_CYCLE * this.#lastInterval;
    const isAmongBits = this.#heldTimes.length > 0 && lostClocks.lastRemovedAt > this.#lastBit;
    if ((hasRoom && isAmongBits) || lostClocks.mayHaveLost(1)) this.#mayLackCycle = true;
    // Lost cycles leave pauses of their own, which can enclose whole words by chance.
    const hasLostCycle = lostClocks.mayHaveLost(1) || lostClocks.mostlyFillsGaps();
    const mayLackWords = lostClocks.mayHaveLost(this.#format.bits) ||
      (this.#heldTimes.length > 0 && hasLostCycle);
    if (mayLackWords) this.#mayLackData = true;
    if (mayLackWords || this.#heldTimes.length === 0) lostClocks.clear(time);
  }

  /** Many controllers leave a gap of about one bit after each word, and nowhere else. */
  #alignByGaps(): void {
    const { bits } = this.#format;
    const times = this.#heldTimes;
    if (bits === 1 || times.length !== MIN_ALIGNING_GAPS * bits + 1) return;
    const intervals = times.slice(1).map((time, i) => time - times[i]);
    const gapPosition = intervals.indexOf(Math.max(...intervals)) % bits;
    const gaps = intervals.filter((_, i) => i % bits === gapPosition);
    const others = intervals.filter((_, i) => i % bits !== gapPosition);
    const minGap = MIN_GAP_RATIO * Math.max(...others) + this.#segment.sampleInterval;
    if (Math.min(...gaps) <= minGap) return;
    this.#emitBits((gapPosition + 1) % bits, undefined, "incomplete");
    this.#alignment = "pause";
  }

  #isPause(seconds: number): boolean {
    return seconds > MIN_PAUSE_PERIODS * Math.min(this.#lastInterval, this.#previousInterval);
  }

  /** Whether the apparent pause before the last bit was the first period of a slower clock. */
  #hasClockSlowed(interval: number): boolean {
    const pause = this.#pauses.at(-1);
    if (pause?.index !== this.#heldTimes.length - 1) return false;
    return interval < SAME_PAUSE_RATIO * pause.seconds &&
      pause.seconds < SAME_PAUSE_RATIO * interval;
  }

  /** Whether the segment holds whole words and nothing else, which an arbitrary cut seldom does. */
  #holdsExactlyWholeWords(): boolean {
    const isWhole = this.#heldTimes.length % this.#format.bits === 0 && this.#pauses.length === 0;
    return isWhole && this.#beginsIdle && (this.#levels & CLOCK_MASK) === this.#format.idleLevel;
  }

  /** Returns the error of held words that no pause has confirmed. */
  #findAlignmentError(): SpiError {
    const { bits } = this.#format;
    const hasPauseWithinWord = this.#pauses.some(({ index }) => index % bits !== 0);
    const isInDoubt = this.#alignment === "none" || hasPauseWithinWord || this.#mayLackCycle;
    return bits > 1 && isInDoubt ? "uncertain" : undefined;
  }

  /** The clock has paused for `seconds`. Emits the held bits if that ends whole words. */
  #emitWordsEndedByPause(seconds: number): void {
    const heldBits = this.#heldTimes.length;
    if (heldBits === 0) return;
    const { bits } = this.#format;
    let longestInnerPause = 0;
    for (let i = this.#pauses.length - 1; i >= 0; i--) {
      const earlier = this.#pauses[i];
      const enclosesWholeWords = (heldBits - earlier.index) % bits === 0;
      const shorterPause = Math.min(earlier.seconds, seconds);
      if (enclosesWholeWords && shorterPause > SAME_PAUSE_RATIO * longestInnerPause) {
        this.#emitPartialWords(earlier.index);
        this.#emitWholeWords();
        return;
      }
      longestInnerPause = Math.max(longestInnerPause, earlier.seconds);
    }
    const minPause = MIN_ENDING_PAUSE_RATIO[this.#alignment] * longestInnerPause;
    if (heldBits % bits === 0 && seconds > minPause) this.#emitWholeWords();
  }

  #emitWholeWords(): void {
    this.#emitBits(this.#heldTimes.length, undefined);
    this.#alignment = "wholeWords";
  }

  /** Emits the first `count` bits, which end at a pause but are not confirmed as whole words. */
  #emitPartialWords(count: number, error?: SpiError): void {
    if (this.#alignment === "wholeWords" || this.#alignment === "pause") {
      this.#emitBits(count, "framing", "framing");
      return;
    }
    // The segment began within a word, so the words are counted back from the pause.
    const leadingBits = count % this.#format.bits;
    const hasEarlierPause = this.#pauses.some(({ index }) => index < count);
    const endsSegment = count === this.#heldTimes.length;
    const isInDoubt = hasEarlierPause || endsSegment || this.#mayLackCycle;
    this.#emitBits(leadingBits, undefined, "incomplete");
    this.#emitBits(count - leadingBits, isInDoubt ? "uncertain" : error);
  }

  /** Emits the held bits at the end of a segment. Their words begin at the longest pause. */
  #emitCutWords(): void {
    const error = this.#findAlignmentError();
    if (this.#pauses.length > 0 && this.#alignment !== "wholeWords") {
      const longest = this.#pauses.reduce((a, b) => b.seconds > a.seconds ? b : a);
      this.#emitPartialWords(longest.index, "uncertain");
    }
    this.#emitBits(this.#heldTimes.length, error, "incomplete");
  }

  /**
   * Emits the first `count` held bits as words with `error`, and any left over with `tailError`.
   */
  #emitBits(count: number, error: SpiError, tailError?: SpiError): void {
    const words = this.#words;
    const wordError = error ?? (this.#mayLackData ? "uncertain" : undefined);
    for (let i = 0; i < count; i++) {
      words.addBit(this.#heldLevels[i], this.#heldTimes[i]);
      if (words.bitCount === 0) words.endFrame(wordError);
    }
    words.endFrame(tailError);
    this.#heldTimes.splice(0, count);
    this.#heldLevels.splice(0, count);
    if (this.#heldTimes.length === 0) {
      this.#mayLackCycle &&= error === "uncertain";
      this.#mayLackData = false;
    }
    if (this.#pauses.length === 0) return;
    this.#pauses = this.#pauses
      .filter(({ index }) => index > count)
      .map(({ index, seconds }) => ({ index: index - count, seconds }));
  }
}
