/**
 * Groups UART characters into packets that each begin with a break, as on LIN and DMX512:
 *
 *     break (low) | mark (high) | character | character | ... | the next break, or a timeout
 *
 * The break shows where the characters start, so no alignment has to be searched for.
 */

import { NO_SEGMENT, type SegmentOrigin, type SegmentStart } from "../core/bus.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { type CharacterFormat, CharacterReader, type UartFrame } from "./characters.ts";

/** How a bus sends its packets. */
export interface PacketFormat extends CharacterFormat {
  readonly inverted: boolean;
  /** A low of at least this many bits is a break. */
  readonly minBreakBits: number;
  /** A packet has ended once the line has idled for this many bits. */
  readonly timeoutBits: number;
  /** A packet is cut at this many characters, so that memory is bounded. */
  readonly maxCharacters: number;
  /** Low pulses that follow this many idle bits are listed in `isolatedPulses`. */
  readonly isolationBits?: number;
}

/** A time for which the line was low. */
export interface LowPulse {
  readonly start: number;
  readonly end: number;
}

/** What followed a packet's last character, up to the end of the segment. */
export interface Truncation {
  /** The bits for which the line idled. */
  readonly idleBits: number;
  /** Whether another character, or a break, had begun. */
  readonly isBusy: boolean;
}

/** A break and the characters after it, or characters with no break before them. */
export interface Packet {
  readonly start: number;
  readonly end: number;
  readonly hasBreak: boolean;
  /** The end of the break, if there was one and it ended. */
  readonly breakEnd: number | undefined;
  /** Without a break, nothing shows that these were read from their real start bits. */
  readonly characters: readonly UartFrame[];
  /** The segment's origin, if the segment may have begun within the packet. */
  readonly origin: SegmentOrigin | undefined;
  /** Present if the segment ended before a break or a timeout ended the packet. */
  readonly truncation: Truncation | undefined;
  /**
   * The other reading of a break that had a pulse removed from it. If that pulse was a very short
   * mark, then this valid character followed it, and `characters` lacks it or is misaligned.
   */
  readonly hiddenCharacter: UartFrame | undefined;
  /** Whether the line has so many other glitches that such a pulse is probably one more. */
  readonly isNoisy: boolean;
  readonly isolatedPulses: readonly LowPulse[];
}

/** The packet that is being read. */
interface OpenPacket extends Pick<Packet, "start" | "hasBreak" | "origin"> {
  breakEnd?: number;
  hiddenCharacter?: UartFrame;
}

/** A line is noisy from one glitch in this many bits, measured over two packets. */
const MAX_BITS_PER_GLITCH_IF_NOISY = 100;

/** Returns the longest pause between consecutive characters, in bits. */
export function findLongestPause(characters: readonly UartFrame[]): number {
  let longest = 0;
  for (let i = 1; i < characters.length; i++) {
    const { start, baud } = characters[i];
    longest = Math.max(longest, (start - characters[i - 1].end) * baud);
  }
  return longest;
}

/** Returns the worst error among a packet's characters. */
export function findCharacterError(
  characters: readonly UartFrame[],
): "framing" | "uncertain" | undefined {
  if (characters.every(({ error }) => !error)) return undefined;
  return characters.some(({ error }) => error && error !== "uncertain") ? "framing" : "uncertain";
}

/** Measures how often a line has glitches, over the present packet and the one before. */
class GlitchRate {
  count = 0;
  #since: number;
  #previousCount = 0;
  #previousSince: number;

  constructor(time: number) {
    this.#since = time;
    this.#previousSince = time;
  }

  /** Ends a packet at `time`, and returns the glitches per second. */
  endPacket(time: number): number {
    const rate = (this.#previousCount + this.count) / (time - this.#previousSince);
    this.#previousCount = this.count;
    this.#previousSince = this.#since;
    this.count = 0;
    this.#since = time;
    return rate;
  }
}

/** Reads the packets of the first line. */
export class PacketReader implements FilteredSink {
  readonly #format: PacketFormat;
  readonly #emit: (packet: Packet) => void;
  readonly #minBreakTime: number;
  readonly #timeout: number;
  readonly #isolationTime: number;
  #segment = NO_SEGMENT;
  #reader: CharacterReader;
  /** Each reads the character that would follow if a pulse removed from the break was the mark. */
  #trialReaders: CharacterReader[] = [];
  #glitchRate = new GlitchRate(0);
  #open: OpenPacket | undefined;
  #characters: UartFrame[] = [];
  #isolatedPulses: LowPulse[] = [];
  #isLow = false;
  #isInBreak = false;
  #lastFall = 0;
  #lastRise = 0;
  /** The time of the last rise or burst. */
  #idleSince = 0;
  #now = 0;
  /** Whether neither a break nor a timeout has come since the segment began. */
  #mayBeCutAtFront = true;

  constructor(format: PacketFormat, emit: (packet: Packet) => void) {
    this.#format = format;
    this.#emit = emit;
    this.#minBreakTime = format.minBreakBits / format.baud;
    this.#timeout = format.timeoutBits / format.baud;
    this.#isolationTime = (format.isolationBits ?? Infinity) / format.baud;
    this.#reader = this.#createReader();
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#segment = segment;
    this.#reader = this.#createReader();
    this.#glitchRate = new GlitchRate(segment.time);
    this.#isLow = false;
    this.#isInBreak = false;
    this.#mayBeCutAtFront = true;
    this.#lastRise = segment.time;
    this.#idleSince = segment.time;
    this.#now = segment.time;
    if (levels === Number(this.#format.inverted)) this.edge(levels, segment.time);
  }

  edge(levels: number, time: number): void {
    this.advance(time);
    const level = levels ^ Number(this.#format.inverted);
    this.#isLow = level === 0;
    if (this.#isLow) this.#onFall(time);
    else this.#onRise(time);
    this.#reader.edge(level, time);
    if (this.#trialReaders.length === 0) return;
    for (const reader of this.#trialReaders) reader.edge(level, time);
  }

  advance(time: number): void {
    this.#now = time;
    this.#reader.advance(time);
    if (this.#trialReaders.length > 0) this.#advanceTrials(time);
    if (!this.#isLow) {
      if (time - this.#idleSince > this.#timeout) this.#closePacket();
    } else if (!this.#isInBreak && time - this.#lastFall >= this.#minBreakTime) this.#beginBreak();
  }

  glitch(start: number, end: number): void {
    this.advance(start);
    this.#glitchRate.count++;
    if (this.#isInBreak) this.#beginTrial(end);
    else this.#reader.glitch(start, end);
  }

  burst(time: number): void {
    this.advance(time);
    if (this.#isInBreak) return;
    if (!this.#isLow) this.#ensureOpenPacket(time);
    this.#idleSince = time;
    this.#reader.burst(time);
  }

  finish(): void {
    if (this.#isLow) this.#dropCharactersOfLastLow();
    const nextStart = this.#reader.start ?? (this.#isLow ? this.#lastFall : undefined);
    const idleTime = Math.max(0, (nextStart ?? this.#now) - this.#findEnd());
    this.#closePacket({ idleBits: idleTime * this.#format.baud, isBusy: nextStart !== undefined });
  }

  #createReader(): CharacterReader {
    const keep = (character: UartFrame) => this.#characters.push(character);
    return new CharacterReader(this.#format, this.#segment.sampleInterval, keep);
  }

  #beginTrial(start: number): void {
    const reader = new CharacterReader(this.#format, this.#segment.sampleInterval, (character) => {
      const isValid = !character.error || character.error === "uncertain";
      if (isValid && this.#open) this.#open.hiddenCharacter ??= character;
    });
    reader.edge(0, start);
    this.#trialReaders.push(reader);
  }

  #advanceTrials(time: number): void {
    for (const reader of this.#trialReaders) reader.advance(time);
    // A trial covers one character, which began within the break.
    const breakEnd = this.#open?.breakEnd ?? Infinity;
    this.#trialReaders = this.#trialReaders.filter(({ start }) => (start ?? Infinity) < breakEnd);
  }

  #ensureOpenPacket(time: number): void {
    if (this.#characters.length >= this.#format.maxCharacters) this.#closePacket();
    const origin = this.#mayBeCutAtFront ? this.#segment.origin : undefined;
    this.#open ??= { start: time, hasBreak: false, origin };
  }

  #onFall(time: number): void {
    this.#ensureOpenPacket(time);
    this.#lastFall = time;
  }

  #onRise(time: number): void {
    if (this.#isInBreak) {
      if (this.#open) this.#open.breakEnd = time;
    } else if (this.#lastFall - this.#lastRise >= this.#isolationTime) {
      this.#isolatedPulses.push({ start: this.#lastFall, end: time });
    }
    this.#isInBreak = false;
    this.#lastRise = time;
    this.#idleSince = time;
  }

  /** The first bits of a break are read as a character before the break is recognised. */
  #dropCharactersOfLastLow(): void {
    while ((this.#characters.at(-1)?.start ?? -Infinity) >= this.#lastFall) this.#characters.pop();
  }

  #beginBreak(): void {
    const start = this.#lastFall;
    this.#dropCharactersOfLastLow();
    if (this.#open?.start === start) this.#open = undefined;
    this.#closePacket();
    const origin = start === this.#segment.time ? this.#segment.origin : undefined;
    this.#open = { start, hasBreak: true, origin };
    this.#reader = this.#createReader();
    this.#isInBreak = true;
  }

  #findEnd(): number {
    const end = this.#characters.at(-1)?.end ?? this.#open?.breakEnd;
    if (end !== undefined) return end;
    return this.#isInBreak ? this.#now : Math.max(this.#lastRise, this.#open?.start ?? 0);
  }

  #closePacket(truncation?: Truncation): void {
    this.#mayBeCutAtFront = false;
    if (!this.#open) return;
    const { start, hasBreak, breakEnd, origin, hiddenCharacter } = this.#open;
    const end = this.#findEnd();
    // The pulse in question is no evidence of noise.
    if (hiddenCharacter) this.#glitchRate.count--;
    const glitchesPerBit = this.#glitchRate.endPacket(end) / this.#format.baud;
    this.#emit({
      start,
      end,
      hasBreak,
      breakEnd,
      characters: this.#characters,
      origin,
      truncation,
      hiddenCharacter,
      isNoisy: glitchesPerBit * MAX_BITS_PER_GLITCH_IF_NOISY >= 1,
      isolatedPulses: this.#isolatedPulses,
    });
    this.#open = undefined;
    this.#characters = [];
    this.#isolatedPulses = [];
    this.#trialReaders = [];
  }
}
