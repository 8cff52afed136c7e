/**
 * Cuts one line's characters into Modbus messages. The standard parts them by silence alone, but real
 * senders pause within a message and reply too soon. So the CRC and the function's length decide, and
 * silence does where they cannot.
 */

import type { Beginning } from "../core/bus.ts";
import { CharacterReader } from "../uart/characters.ts";
import {
  beginsMessage,
  clearsCrc,
  CRC_START,
  crcAfter,
  lengthsOf,
  LONGEST,
  SHORTEST,
} from "./functions.ts";

/** A byte as it was sent. */
export interface Character {
  readonly start: number;
  readonly byte: number;
  /** The bit after the byte: its parity, or without parity its stop bit. */
  readonly ninth: number;
  /** Whether the line stayed at the start level through the tenth bit too. */
  lacksStop: boolean;
}

/** Characters that belong together. */
export interface Message {
  readonly start: number;
  readonly characters: readonly Character[];
  /** Whether it ends with a right CRC. */
  readonly isChecked: boolean;
  /** Whether it has a longer pause than the standard allows. */
  readonly isPaused: boolean;
  /** The end of it at which the samples may have cut it. */
  readonly cut?: "front" | "back";
}

/** The standard counts time in characters of this many bits. */
const CHARACTER_BITS = 11;
/** In characters, and at least in seconds: the longest pause in a message, and the least between two. */
const PAUSE = 1.5, PAUSE_SECONDS = 750e-6, SILENCE = 3.5, SILENCE_SECONDS = 1750e-6;
/** A rest of this many characters ends a message that nothing else speaks for. Senders cut 3.5 fine. */
const REST = 3;
/** No message goes on after this many characters and seconds. A USB adapter can pause for 16 ms. */
const LAPSE = 16, LAPSE_SECONDS = 0.02;
/** The middles of the ninth bit and the tenth, in bits from the start. */
const NINTH_BIT = 9.5, TENTH_BIT = 10.5;

/** Follows a line whose idle level is 1. */
export class MessageReader {
  readonly #baud: number;
  readonly #emit: (message: Message) => void;
  readonly #reader: CharacterReader;
  readonly #beginning: Beginning;
  /** The seconds of a character, and of the pauses above. */
  readonly #character: number;
  readonly #pause: number;
  readonly #rest: number;
  readonly #silence: number;
  readonly #lapse: number;
  /** The characters that wait, and their bytes alone. */
  readonly #queue: Character[] = [];
  readonly #bytes: number[] = [];
  /** Up to when the line is known to have rested after them. */
  #restedUntil: number;
  /** Whether they have been looked at since the line fell silent. */
  #isTried = false;
  #isLow = false;
  #lastFall = 0;
  /** What starts before this time may be the rest of a message that was cut off. */
  #frontUntil: number;

  constructor(baud: number, level: number, beginning: Beginning, emit: (message: Message) => void) {
    this.#baud = baud;
    this.#emit = emit;
    this.#beginning = beginning;
    this.#character = CHARACTER_BITS / baud;
    this.#pause = Math.max(PAUSE * this.#character, PAUSE_SECONDS);
    this.#rest = REST * this.#character;
    this.#silence = Math.max(SILENCE * this.#character, SILENCE_SECONDS);
    this.#lapse = Math.max(LAPSE * this.#character, LAPSE_SECONDS);
    this.#restedUntil = beginning.time;
    this.#frontUntil = beginning.time + this.#rest;
    // Nine bits and no stop bit read every format, whatever its parity.
    const format = { baud, bits: 9, parity: "none", stopBits: 0 } as const;
    this.#reader = new CharacterReader(format, beginning.step, ({ start, data: [word] }) => {
      // A pulse that is too short for a start bit has no word, and a receiver ignores it.
      if (word !== undefined) {
        this.#add({ start, byte: word & 0xff, ninth: word >> 8, lacksStop: false });
      }
    });
    if (level === 0) this.edge(0, beginning.time);
  }

  /** When the first message that has not been given yet starts, if any has begun. */
  get start(): number | undefined {
    return this.#queue[0]?.start ?? this.#reader.start;
  }

  edge(level: number, time: number): void {
    this.idle(time);
    const last = this.#queue.at(-1);
    if (level === 0) this.#lastFall = time;
    else if (last && time > last.start + TENTH_BIT / this.#baud) {
      last.lacksStop ||= this.#lastFall < last.start + NINTH_BIT / this.#baud;
    }
    this.#isLow = level === 0;
    this.#reader.edge(level, time);
  }

  idle(time: number): void {
    this.#reader.idle(time);
    this.#restedUntil = this.#reader.start ?? time;
    if (this.#queue.length === 0) return;
    const rest = this.#restAfter(this.#queue.length);
    if (rest >= this.#silence && !this.#isTried) {
      this.#isTried = true;
      this.#queue[this.#queue.length - 1].lacksStop ||= this.#isLow &&
        this.#reader.start === undefined;
      this.#takeSound();
    }
    while (rest >= this.#lapse && this.#queue.length > 0) this.#takeNext();
  }

  /** The samples end. */
  finish(): void {
    const isBegun = this.#reader.start !== undefined;
    let isCut = false;
    while (this.#queue.length > 0) isCut = this.#takeNext(true);
    if (!isBegun || isCut) return;
    const start = this.#restedUntil;
    this.#emit({ start, characters: [], isChecked: false, isPaused: false, cut: "back" });
  }

  #add(character: Character): void {
    // With two of the longest messages in view, the first can be told.
    if (this.#queue.length > 2 * LONGEST) this.#takeNext();
    this.#queue.push(character);
    this.#bytes.push(character.byte);
    this.#isTried = false;
  }

  /** The seconds for which the line rested after the first `count` characters. */
  #restAfter(count: number): number {
    const next = this.#queue[count]?.start ?? this.#restedUntil;
    return next - this.#queue[count - 1].start - this.#character;
  }

  #longestPause(count: number): number {
    let longest = 0;
    for (let i = 1; i < count; i++) longest = Math.max(longest, this.#restAfter(i));
    return longest;
  }

  /** Whether the character at an index is a break, as an RS-485 pair can give when it is let go. */
  #isBreak(index: number): boolean {
    return this.#bytes[index] === 0 && this.#queue[index].lacksStop;
  }

  #fits(length: number): boolean {
    const { request, reply } = lengthsOf(this.#bytes);
    return length === request || length === reply;
  }

  /** A CRC that ends in 0 is also right without that byte, as one in 256 is. */
  #goesOnWithZero(length: number): boolean {
    if (this.#bytes[length] !== 0 || this.#isBreak(length)) return false;
    if (beginsMessage(this.#bytes, length)) return false;
    return this.#fits(length + 1) || (!this.#fits(length) && this.#restAfter(length) < this.#rest);
  }

  /** The length of the first message, if its CRC is right. */
  #soundLength(): number | undefined {
    const bytes = this.#bytes;
    if (clearsCrc(bytes)) return undefined;
    let likeliest: number | undefined;
    let crc = CRC_START;
    for (let length = 1; length <= Math.min(LONGEST, bytes.length); length++) {
      crc = crcAfter(crc, bytes[length - 1]);
      if (crc !== 0 || length < SHORTEST || this.#goesOnWithZero(length)) continue;
      const fits = this.#fits(length), rest = this.#restAfter(length);
      if (!fits && this.#longestPause(length) >= this.#silence) continue;
      if (rest >= this.#rest || this.#isBreak(length) || beginsMessage(bytes, length)) {
        return length;
      }
      if (fits) return this.#longerLength(length) ?? length;
      if (rest >= this.#character) likeliest ??= length;
    }
    return likeliest;
  }

  /** A long message's first bytes can have a right CRC by chance. This is its true length then. */
  #longerLength(length: number): number | undefined {
    return Object.values(lengthsOf(this.#bytes)).find((longer) =>
      longer > length + 1 && longer <= this.#bytes.length &&
      this.#bytes.slice(0, longer).reduce(crcAfter, CRC_START) === 0
    );
  }

  /** Damage lasts up to a rest, or up to a sound message. */
  #damagedLength(): number {
    const most = Math.min(LONGEST, this.#queue.length);
    for (let length = 1; length < most; length++) {
      if (this.#restAfter(length) >= this.#rest || beginsMessage(this.#bytes, length)) {
        return length;
      }
    }
    return most;
  }

  /** Whether the first characters are all that there is, and a 0 could still end their message. */
  #mayGoOn(length: number): boolean {
    return length === this.#queue.length && this.#fits(length + 1);
  }

  /** Gives the messages that no later character can change, so that a stream need not wait. */
  #takeSound(): void {
    while (this.#queue.length > 0) {
      const length = this.#soundLength();
      if (length === undefined || this.#mayGoOn(length)) return;
      this.#take(length, true);
    }
  }

  /** Gives the first message, and says whether the end of the samples cut it. */
  #takeNext(isEnding = false): boolean {
    const sound = this.#soundLength();
    const length = sound ?? this.#damagedLength();
    const isOpen = isEnding && length === this.#queue.length &&
      this.#restAfter(length) < this.#rest;
    const isCut = isOpen && (sound === undefined || this.#mayGoOn(length));
    this.#take(length, sound !== undefined, isCut);
    return isCut;
  }

  #take(length: number, isChecked: boolean, isCut = false): void {
    const [{ start }] = this.#queue;
    const isPaused = this.#longestPause(length) > this.#pause;
    // Of all the tails that chance cuts, one in 65,536 has a right CRC, so more must speak for it.
    const { time, origin } = this.#beginning;
    const isVouched = isChecked &&
      (origin !== "arbitrary" || this.#fits(length) || start - time > this.#character);
    const cut = !isVouched && start < this.#frontUntil ? "front" : isCut ? "back" : undefined;
    this.#frontUntil = -Infinity;
    this.#bytes.splice(0, length);
    this.#emit({ start, characters: this.#queue.splice(0, length), isChecked, isPaused, cut });
  }
}
