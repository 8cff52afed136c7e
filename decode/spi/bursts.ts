/** SPI without a chip select, where only the pauses of the clock show where words begin. */

import type { Beginning, EdgeSink } from "../core/bus.ts";
import type { Pace } from "../core/clock.ts";
import { CLK, type SpiFrame, type WordFormat, Words } from "./words.ts";

/** A pause that did not come after whole words. */
interface Pause {
  /** The number of bits that were held before it. */
  readonly at: number;
  readonly seconds: number;
}

/** The clock pauses if it takes this many times as long as it just did. */
const PAUSE_PERIODS = 2.5;
/** Pauses within this ratio are alike. */
const ALIKE = 1.5;
/** A clock that never pauses has its words passed on in batches of this many bits. */
const MOST_HELD = 2 ** 14;
const MOST_PAUSES = 64;
/** A clock that is later than this many of its periods or phases, and a sample, has rested. */
const RESTED = 1.2;
/** A rest that is too short for a pause shows where words begin once it has come this often. */
const RESTS = 3;

/** Holds bits until a pause shows that they are whole words. */
export class SpiBursts implements EdgeSink {
  readonly #format: WordFormat;
  readonly #pace: Pace;
  readonly #words: Words;
  #beginning: Beginning = { time: 0, origin: "arbitrary", step: 0 };
  #clock = 0;
  /** The levels of the first sample, until the clock moves. */
  #first: number | undefined;
  #times: number[] = [];
  #levels: number[] = [];
  #pauses: Pause[] = [];
  /** Whether the clock was first idle for a whole phase, so that a word may have begun there. */
  #hasLead = false;
  /** What says that the first bit held begins a word. */
  #alignment: "nothing" | "presumed" | "pause" | "words" = "nothing";
  #lastBit = 0;
  #now = 0;
  /** The last two times from a bit to the next, or NaN before the first bit. */
  #interval = NaN;
  #intervalBefore = NaN;

  constructor(frames: SpiFrame[], format: WordFormat, pace: Pace) {
    this.#format = format;
    this.#pace = pace;
    this.#words = new Words(format, frames);
  }

  begin(levels: number, beginning: Beginning): void {
    this.#beginning = beginning;
    this.#clock = levels & CLK;
    this.#first = levels;
    this.#hasLead = false;
    this.#alignment = "nothing";
    this.#lastBit = beginning.time;
    this.#interval = NaN;
  }

  edge(levels: number, time: number): void {
    const clock = levels & CLK;
    if (clock === this.#clock) return;
    if (this.#first !== undefined) this.#start(this.#first, time);
    this.#clock = clock;
    if (clock === this.#format.clock) this.#takeBit(levels, time);
  }

  /** The clock moves for the first time since the samples began with `levels`. */
  #start(levels: number, moved: number): void {
    const { time, origin, step } = this.#beginning;
    const { high, low } = this.#pace;
    this.#first = undefined;
    if (origin === "trigger" && this.#clock === this.#format.clock) this.#takeBit(levels, time);
    if (origin !== "unknown") return;
    const isIdle = this.#clock === this.#format.idle;
    this.#hasLead = isIdle && moved - time > Math.min(high, low) - step / 2;
    if (moved - time > RESTED * Math.max(high, low) + step) this.#alignment = "presumed";
  }

  #takeBit(levels: number, time: number): void {
    let seconds = time - this.#lastBit;
    if (Number.isNaN(this.#interval)) {
      const period = this.#pace.high + this.#pace.low;
      if (seconds > PAUSE_PERIODS * period) this.#alignment = "pause";
      seconds = this.#interval = period;
    } else if (this.#hasSlowed(seconds)) this.#pauses.pop();
    else if (this.#isPause(seconds)) {
      this.#settle(seconds);
      if (this.#times.length > 0) this.#pauses.push({ at: this.#times.length, seconds });
    }
    if (this.#times.length >= MOST_HELD || this.#pauses.length > MOST_PAUSES) {
      this.#hasLead = false;
      this.#pass(this.#times.length - this.#times.length % this.#format.bits, this.#doubt());
    }
    this.#intervalBefore = this.#interval;
    this.#interval = seconds;
    this.#lastBit = time;
    this.#times.push(time);
    this.#levels.push(levels);
    if (this.#alignment === "nothing" && this.#pauses.length === 0) this.#alignByRests();
  }

  /** Many controllers rest for about a bit after each word, and nowhere else. */
  #alignByRests(): void {
    const { bits } = this.#format;
    const times = this.#times;
    if (bits === 1 || times.length !== RESTS * bits + 1) return;
    const intervals = times.slice(1).map((time, i) => time - times[i]);
    const place = intervals.indexOf(Math.max(...intervals)) % bits;
    const rests = intervals.filter((_, i) => i % bits === place);
    const others = intervals.filter((_, i) => i % bits !== place);
    if (Math.min(...rests) <= RESTED * Math.max(...others) + this.#beginning.step) return;
    this.#pass((place + 1) % bits, undefined, "incomplete");
    this.#alignment = "pause";
  }

  idle(time: number): void {
    if (this.#isPause(time - this.#lastBit)) this.#settle(time - this.#lastBit);
    this.#now = time;
  }

  finish(): void {
    const held = this.#times.length;
    if (this.#isPause(this.#now - this.#lastBit)) this.#passOdd(held);
    else if (this.#fitsSnugly()) this.#passWhole();
    else {
      // Words that were cut short by the end begin at the longest pause, unless that split one.
      const longest = this.#pauses.reduce((a, b) => b.seconds > a.seconds ? b : a, this.#pauses[0]);
      const doubt = this.#doubt();
      if (longest && this.#alignment !== "words") this.#passOdd(longest.at, "uncertain");
      this.#pass(this.#times.length, doubt, "incomplete");
    }
  }

  /** Whether the samples hold whole words and nothing else, which a cut by chance seldom does. */
  #fitsSnugly(): boolean {
    const isWhole = this.#times.length % this.#format.bits === 0 && this.#pauses.length === 0;
    return isWhole && this.#hasLead && this.#clock === this.#format.idle;
  }

  #isPause(seconds: number): boolean {
    return seconds > PAUSE_PERIODS * Math.min(this.#interval, this.#intervalBefore);
  }

  /** Whether what seemed a pause before the last bit was the first period of a slower clock. */
  #hasSlowed(seconds: number): boolean {
    const pause = this.#pauses.at(-1);
    if (pause?.at !== this.#times.length - 1) return false;
    return seconds < ALIKE * pause.seconds && pause.seconds < ALIKE * seconds;
  }

  #doubt(): SpiFrame["error"] {
    const { bits } = this.#format;
    const isSplit = this.#pauses.some(({ at }) => at % bits !== 0);
    return bits > 1 && (this.#alignment === "nothing" || isSplit) ? "uncertain" : undefined;
  }

  /** The clock has paused for `seconds`. Passes on the bits if that ends whole words. */
  #settle(seconds: number): void {
    const held = this.#times.length;
    if (held === 0) return;
    const { bits } = this.#format;
    const pauses = this.#pauses;
    let longestInner = 0;
    // A word may come in parts, with pauses that are shorter than those around it.
    for (let i = pauses.length - 1; i >= 0; i--) {
      const { at, seconds: before } = pauses[i];
      if ((held - at) % bits === 0 && Math.min(before, seconds) > ALIKE * longestInner) {
        this.#passOdd(at);
        this.#passWhole();
        return;
      }
      longestInner = Math.max(longestInner, before);
    }
    if (held % bits !== 0) return;
    const least = { nothing: ALIKE, presumed: 1 / ALIKE, pause: 1 / ALIKE, words: 0 };
    if (seconds > least[this.#alignment] * longestInner) this.#passWhole();
  }

  #passWhole(): void {
    this.#pass(this.#times.length, undefined);
    this.#alignment = "words";
  }

  /** Passes on bits that end at a pause, but are no whole number of words. */
  #passOdd(count: number, doubt?: SpiFrame["error"]): void {
    if (this.#alignment === "words" || this.#alignment === "pause") {
      this.#pass(count, "framing", "framing");
      return;
    }
    // The samples began within a word, so the rest is counted back from the pause.
    const odd = count % this.#format.bits;
    const isSplit = this.#pauses.some(({ at }) => at < count);
    const isOnlyClue = count === this.#times.length;
    this.#pass(odd, undefined, "incomplete");
    this.#pass(count - odd, isSplit || isOnlyClue ? "uncertain" : doubt);
  }

  /** Passes on the first `count` bits. `error` is for the words, and `rest` for a part of one. */
  #pass(count: number, error: SpiFrame["error"], rest?: SpiFrame["error"]): void {
    const words = this.#words;
    for (let i = 0; i < count; i++) {
      words.add(this.#levels[i], this.#times[i]);
      if (words.bits === 0) words.close(error);
    }
    words.close(rest);
    this.#times.splice(0, count);
    this.#levels.splice(0, count);
    if (this.#pauses.length === 0) return;
    this.#pauses = this.#pauses
      .filter(({ at }) => at > count)
      .map(({ at, seconds }) => ({ at: at - count, seconds }));
  }
}
