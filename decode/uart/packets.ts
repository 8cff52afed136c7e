/** Gathers a UART's characters into packets that each begin with a break, as on LIN and DMX512. */

import type { Beginning, EdgeSink, Origin } from "../core/bus.ts";
import { type CharacterFormat, CharacterReader, type UartFrame } from "./characters.ts";

/** How a bus sends its packets. Times are in bits. */
export interface PacketFormat extends CharacterFormat {
  readonly inverted: boolean;
  /** The line is at the start level for this long or longer in a break. */
  readonly breakBits: number;
  /** A packet has ended after this long without an edge. */
  readonly silenceBits: number;
  /** A packet is cut at this many characters, so that memory is bounded. */
  readonly mostCharacters: number;
}

/** A break and the characters after it, or characters that no break came before. */
export interface Packet {
  readonly start: number;
  readonly end: number;
  readonly hasBreak: boolean;
  /** When the break ended, if there was one and it did. */
  readonly breakEnd: number | undefined;
  /** Without a break, nothing shows that they are read from their true starts. */
  readonly characters: readonly UartFrame[];
  /** If the samples may have begun within it: why they begin where they do. */
  readonly origin: Origin | undefined;
  /** If the samples ended before anything showed that it had. */
  readonly cut: Cut | undefined;
}

/** What followed a packet's last character, up to the end of the samples. */
export interface Cut {
  /** The bits for which the line rested. */
  readonly restBits: number;
  /** Whether another character, or a break, had begun. */
  readonly isBusy: boolean;
}

type Draft = Pick<Packet, "start" | "hasBreak" | "origin"> & { breakEnd?: number };

/** The bits of the longest pause between characters. */
export function longestPause(characters: readonly UartFrame[]): number {
  let longest = 0;
  for (let i = 1; i < characters.length; i++) {
    const { start, baud } = characters[i];
    longest = Math.max(longest, (start - characters[i - 1].end) * baud);
  }
  return longest;
}

/** The worst that is wrong with any of a packet's characters. */
export function faultOf(characters: readonly UartFrame[]): "framing" | "uncertain" | undefined {
  if (characters.every(({ error }) => !error)) return undefined;
  return characters.some(({ error }) => error && error !== "uncertain") ? "framing" : "uncertain";
}

/** Follows the first line. Each break shows where characters start, so no alignment is sought. */
export class PacketReader implements EdgeSink {
  readonly #format: PacketFormat;
  readonly #emit: (packet: Packet) => void;
  readonly #break: number;
  readonly #silence: number;
  #beginning: Beginning = { time: 0, origin: "arbitrary", step: 0 };
  #reader: CharacterReader;
  #open: Draft | undefined;
  #characters: UartFrame[] = [];
  #isLow = false;
  #isInBreak = false;
  #lastFall = 0;
  #lastRise = 0;
  #now = 0;
  /** Whether no packet has ended yet since the samples began. */
  #isFirst = true;

  constructor(format: PacketFormat, emit: (packet: Packet) => void) {
    this.#format = format;
    this.#emit = emit;
    this.#break = format.breakBits / format.baud;
    this.#silence = format.silenceBits / format.baud;
    this.#reader = this.#newReader();
  }

  begin(levels: number, beginning: Beginning): void {
    this.#beginning = beginning;
    this.#reader = this.#newReader();
    this.#isLow = this.#isInBreak = false;
    this.#isFirst = true;
    this.#lastRise = this.#now = beginning.time;
    if (levels === Number(this.#format.inverted)) this.edge(levels, beginning.time);
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    this.#isLow = levels === Number(this.#format.inverted);
    if (this.#isLow) this.#fall(time);
    else this.#rise(time);
    this.#reader.edge(Number(!this.#isLow), time);
  }

  idle(time: number): void {
    this.#now = time;
    this.#reader.idle(time);
    if (!this.#isLow) {
      if (time - this.#lastRise > this.#silence) this.#close();
    } else if (!this.#isInBreak && time - this.#lastFall >= this.#break) this.#beginBreak();
  }

  finish(): void {
    const { baud } = this.#format;
    if (this.#isLow) this.#dropLastFall();
    const next = this.#reader.start ?? (this.#isLow ? this.#lastFall : undefined);
    const restBits = Math.max(0, (next ?? this.#now) - this.#end()) * baud;
    this.#close({ restBits, isBusy: next !== undefined });
  }

  #newReader(): CharacterReader {
    const keep = (character: UartFrame) => this.#characters.push(character);
    return new CharacterReader(this.#format, this.#beginning.step, keep);
  }

  #fall(time: number): void {
    if (this.#characters.length >= this.#format.mostCharacters) this.#close();
    this.#lastFall = time;
    const origin = this.#isFirst ? this.#beginning.origin : undefined;
    this.#open ??= { start: time, hasBreak: false, origin };
  }

  #rise(time: number): void {
    this.#lastRise = time;
    if (this.#isInBreak && this.#open) this.#open.breakEnd = time;
    this.#isInBreak = false;
  }

  /** The first bits of a break were read as a character. */
  #dropLastFall(): void {
    if (this.#characters.at(-1)?.start === this.#lastFall) this.#characters.pop();
  }

  #beginBreak(): void {
    const start = this.#lastFall;
    this.#dropLastFall();
    if (this.#open?.start === start) this.#open = undefined;
    this.#close();
    const origin = start === this.#beginning.time ? this.#beginning.origin : undefined;
    this.#open = { start, hasBreak: true, origin };
    this.#reader = this.#newReader();
    this.#isInBreak = true;
  }

  #end(): number {
    const last = this.#characters.at(-1)?.end ?? this.#open?.breakEnd;
    return last ?? (this.#isInBreak ? this.#now : Math.max(this.#lastRise, this.#open?.start ?? 0));
  }

  #close(cut?: Cut): void {
    this.#isFirst = false;
    if (!this.#open) return;
    const { start, hasBreak, breakEnd, origin } = this.#open;
    const characters = this.#characters;
    this.#emit({ start, end: this.#end(), hasBreak, breakEnd, characters, origin, cut });
    this.#open = undefined;
    this.#characters = [];
  }
}
