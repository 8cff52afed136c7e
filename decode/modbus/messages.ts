/**
 * Divides one line's characters into Modbus messages.
 *
 * The standard separates messages by silence alone (t3.5), but real devices pause within a message
 * and reply too soon. So characters are queued, and a message ends where its CRC is valid and
 * either its function's length or a silence agrees. Damaged bytes run up to a silence or a valid
 * message.
 */

import type { SegmentStart } from "../core/bus.ts";
import { CharacterReader } from "../uart/characters.ts";
import {
  beginsStandardMessage,
  cancelsInitialCrc,
  getExpectedLengths,
  hasValidCrc,
  INITIAL_CRC,
  MAX_MESSAGE_BYTES,
  MIN_MESSAGE_BYTES,
  updateCrc,
} from "./functions.ts";

/** One byte as it was sent. */
export interface ModbusCharacter {
  readonly start: number;
  readonly byte: number;
  /** The bit after the byte: its parity bit, or without parity its stop bit. */
  readonly ninthBit: number;
  /** Whether the line stayed low through the ninth and the tenth bit. */
  lacksStop: boolean;
}

/** The characters of one message. There are none if it was cut off, or too fast to read. */
export interface RawMessage {
  readonly start: number;
  readonly characters: readonly ModbusCharacter[];
  readonly isCrcValid: boolean;
  /** Whether it has a longer pause than the standard allows. */
  readonly isPaused: boolean;
  /** The end of the message that may lie outside the segment. */
  readonly cut?: "front" | "back";
}

/** The standard counts time in characters of 11 bits, with fixed minimums above 19200 baud. */
const CHARACTER_BITS = 11;
/** t1.5: the longest legal pause within a message. */
const MAX_PAUSE = { characters: 1.5, minSeconds: 750e-6 };
/** t3.5: the shortest legal silence between messages. */
const SILENCE = { characters: 3.5, minSeconds: 1750e-6 };
/** A gap that separates messages in practice, since senders time t3.5 inexactly. */
const SEPARATION = { characters: 3, minSeconds: 0 };
/** No message continues after this. A USB adapter can pause for 16 ms. */
const TIMEOUT = { characters: 16, minSeconds: 0.02 };
/** The sample points of the ninth and the tenth bit, in bits after the start edge. */
const NINTH_BIT_POSITION = 9.5;
const TENTH_BIT_POSITION = 10.5;
/** With this many characters in the queue, no later one can change the first message. */
const MAX_QUEUED_CHARACTERS = 2 * MAX_MESSAGE_BYTES;

/** Reads the messages of one segment of a line that idles at 1. */
export class MessageReader {
  readonly #baud: number;
  readonly #emit: (message: RawMessage) => void;
  readonly #reader: CharacterReader;
  readonly #segment: SegmentStart;
  readonly #characterTime: number;
  readonly #maxPause: number;
  readonly #separation: number;
  readonly #silence: number;
  readonly #timeout: number;
  readonly #queue: ModbusCharacter[] = [];
  /** The byte of each queued character. */
  readonly #bytes: number[] = [];
  /** The line is known to have idled from the last character up to this time. */
  #idleUntil: number;
  /** Whether the queue has been searched since the line fell silent. */
  #isQueueSearched = false;
  #isLow = false;
  #lastFall = 0;
  /** A message that starts before this time may be the tail of one that was cut off. */
  #cutMessageEnd: number;
  /** The time of the last burst of removed pulses, and of one that waits for the queue to empty. */
  #lastBurst = -Infinity;
  #unreportedBurst: number | undefined;

  constructor(
    baud: number,
    level: number,
    segment: SegmentStart,
    emit: (message: RawMessage) => void,
  ) {
    this.#baud = baud;
    this.#emit = emit;
    this.#segment = segment;
    this.#characterTime = CHARACTER_BITS / baud;
    const toSeconds = ({ characters, minSeconds }: typeof SILENCE) =>
      Math.max(characters * this.#characterTime, minSeconds);
    this.#maxPause = toSeconds(MAX_PAUSE);
    this.#separation = toSeconds(SEPARATION);
    this.#silence = toSeconds(SILENCE);
    this.#timeout = toSeconds(TIMEOUT);
    this.#idleUntil = segment.time;
    this.#cutMessageEnd = segment.time + this.#separation;
    // Nine bits and no stop bit read every format, whatever its parity.
    const format = { baud, bits: 9, parity: "none", stopBits: 0 } as const;
    this.#reader = new CharacterReader(
      format,
      segment.sampleInterval,
      ({ start, data: [word] }) => {
        // A false start has no word, and a receiver ignores it.
        if (word === undefined) return;
        this.#enqueue({ start, byte: word & 0xff, ninthBit: word >> 8, lacksStop: false });
      },
    );
    if (level === 0) this.edge(0, segment.time);
  }

  /** The start of the first message that has not been emitted, if one has begun. */
  get start(): number | undefined {
    return this.#queue[0]?.start ?? this.#reader.start;
  }

  edge(level: number, time: number): void {
    this.advance(time);
    const last = this.#queue.at(-1);
    if (level === 0) this.#lastFall = time;
    else if (last && time > last.start + TENTH_BIT_POSITION / this.#baud) {
      last.lacksStop ||= this.#lastFall < last.start + NINTH_BIT_POSITION / this.#baud;
    }
    this.#isLow = level === 0;
    this.#reader.edge(level, time);
  }

  advance(time: number): void {
    this.#reader.advance(time);
    this.#idleUntil = this.#reader.start ?? time;
    if (this.#queue.length === 0) return;
    const idleTime = this.#getGapAfter(this.#queue.length);
    if (idleTime >= this.#silence && !this.#isQueueSearched) {
      this.#isQueueSearched = true;
      const isStuckLow = this.#isLow && this.#reader.start === undefined;
      if (isStuckLow) this.#queue[this.#queue.length - 1].lacksStop = true;
      this.#emitValidMessages();
    }
    while (idleTime >= this.#timeout && this.#queue.length > 0) this.#emitNextMessage();
  }

  /**
   * Takes a burst of removed pulses. Within a message the CRC decides whether it mattered. Between
   * messages it may be a message at a much higher rate, which is emitted with no characters.
   */
  burst(time: number): void {
    this.advance(time);
    if (this.#reader.start !== undefined) return;
    const continuesBurst = time - this.#lastBurst < this.#separation;
    this.#lastBurst = time;
    if (continuesBurst) return;
    this.#unreportedBurst ??= time;
    this.#reportBurst();
  }

  /** Emits what is left at the end of the segment. */
  finish(): void {
    const isWithinCharacter = this.#reader.start !== undefined;
    let isLastCut = false;
    while (this.#queue.length > 0) isLastCut = this.#emitNextMessage(true);
    if (isWithinCharacter && !isLastCut) this.#emitEmptyMessage(this.#idleUntil, "back");
  }

  #emitEmptyMessage(start: number, cut?: "back"): void {
    this.#emit({ start, characters: [], isCrcValid: false, isPaused: false, cut });
  }

  /** Emits the waiting burst, once everything before it has been emitted. */
  #reportBurst(): void {
    const time = this.#unreportedBurst;
    if (time === undefined || this.#queue[0]?.start < time) return;
    this.#unreportedBurst = undefined;
    this.#emitEmptyMessage(time);
  }

  #enqueue(character: ModbusCharacter): void {
    if (this.#queue.length > MAX_QUEUED_CHARACTERS) this.#emitNextMessage();
    this.#queue.push(character);
    this.#bytes.push(character.byte);
    this.#isQueueSearched = false;
  }

  /** Returns the seconds for which the line idled after the first `count` characters. */
  #getGapAfter(count: number): number {
    const nextStart = this.#queue[count]?.start ?? this.#idleUntil;
    return nextStart - this.#queue[count - 1].start - this.#characterTime;
  }

  #findLongestGapWithin(count: number): number {
    let longest = 0;
    for (let i = 1; i < count; i++) longest = Math.max(longest, this.#getGapAfter(i));
    return longest;
  }

  /** An RS-485 pair can give a break when its driver is switched off. */
  #isBreak(index: number): boolean {
    return this.#bytes[index] === 0 && this.#queue[index].lacksStop;
  }

  #isExpectedLength(length: number): boolean {
    const { request, reply } = getExpectedLengths(this.#bytes);
    return length === request || length === reply;
  }

  /** One CRC in 256 ends in a zero byte, and the message then also checks without that byte. */
  #continuesWithZero(length: number): boolean {
    if (this.#bytes[length] !== 0 || this.#isBreak(length)) return false;
    if (beginsStandardMessage(this.#bytes, length)) return false;
    if (this.#isExpectedLength(length + 1)) return true;
    return !this.#isExpectedLength(length) && this.#getGapAfter(length) < this.#separation;
  }

  /** Whether such a zero byte may still come, after the last character in the queue. */
  #mayContinueWithZero(length: number): boolean {
    return length === this.#queue.length && this.#isExpectedLength(length + 1);
  }

  /** Returns the length of the first message in the queue, if it has a valid CRC. */
  #findValidLength(): number | undefined {
    const bytes = this.#bytes;
    if (cancelsInitialCrc(bytes)) return undefined;
    let fallback: number | undefined;
    let crc = INITIAL_CRC;
    for (let length = 1; length <= Math.min(MAX_MESSAGE_BYTES, bytes.length); length++) {
      crc = updateCrc(crc, bytes[length - 1]);
      if (crc !== 0 || length < MIN_MESSAGE_BYTES || this.#continuesWithZero(length)) continue;
      const isExpected = this.#isExpectedLength(length);
      if (!isExpected && this.#findLongestGapWithin(length) >= this.#silence) continue;
      const gap = this.#getGapAfter(length);
      const isDelimited = gap >= this.#separation || this.#isBreak(length) ||
        beginsStandardMessage(bytes, length);
      if (isDelimited) return length;
      if (isExpected) return this.#findLongerValidLength(length) ?? length;
      if (gap >= this.#characterTime) fallback ??= length;
    }
    return fallback;
  }

  /** The first bytes of a long message can have a valid CRC by chance. */
  #findLongerValidLength(length: number): number | undefined {
    const { request, reply } = getExpectedLengths(this.#bytes);
    return [request, reply]
      .find((longer) => longer > length + 1 && hasValidCrc(this.#bytes, 0, longer));
  }

  #findDamagedLength(): number {
    const maxLength = Math.min(MAX_MESSAGE_BYTES, this.#queue.length);
    for (let length = 1; length < maxLength; length++) {
      const isDelimited = this.#getGapAfter(length) >= this.#separation ||
        beginsStandardMessage(this.#bytes, length);
      if (isDelimited) return length;
    }
    return maxLength;
  }

  /** Emits the messages that no later character can change, so that a stream need not wait. */
  #emitValidMessages(): void {
    while (this.#queue.length > 0) {
      const length = this.#findValidLength();
      if (length === undefined || this.#mayContinueWithZero(length)) return;
      this.#emitMessage(length, true);
    }
  }

  /** Emits the first message, valid or not. Returns whether the end of the segment cut it. */
  #emitNextMessage(isSegmentEnding = false): boolean {
    const validLength = this.#findValidLength();
    const length = validLength ?? this.#findDamagedLength();
    const reachesEnd = isSegmentEnding && length === this.#queue.length &&
      this.#getGapAfter(length) < this.#separation;
    const isCut = reachesEnd && (validLength === undefined || this.#mayContinueWithZero(length));
    this.#emitMessage(length, validLength !== undefined, isCut);
    return isCut;
  }

  #emitMessage(length: number, isCrcValid: boolean, isCutAtBack = false): void {
    const [{ start }] = this.#queue;
    const isPaused = this.#findLongestGapWithin(length) > this.#maxPause;
    // One arbitrary tail in 65,536 has a valid CRC, so at an arbitrary origin the CRC is not
    // enough.
    const { time, origin } = this.#segment;
    const isStartCertain = isCrcValid &&
      (origin !== "arbitrary" || this.#isExpectedLength(length) ||
        start - time > this.#characterTime);
    let cut: RawMessage["cut"];
    if (!isStartCertain && start < this.#cutMessageEnd) cut = "front";
    else if (isCutAtBack) cut = "back";
    this.#cutMessageEnd = -Infinity;
    this.#bytes.splice(0, length);
    const characters = this.#queue.splice(0, length);
    this.#emit({ start, characters, isCrcValid, isPaused, cut });

    if (this.#unreportedBurst === undefined) return;
    const end = characters[length - 1].start + this.#characterTime;
    if (this.#unreportedBurst < end) this.#unreportedBurst = undefined;
    this.#reportBurst();
  }
}
