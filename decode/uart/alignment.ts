/**
 * Finds where a UART's characters start, when the samples begin among them. Each fall that could be
 * the first start is followed as a reading of its own, until the readings agree or one is left.
 */

import type { Beginning, EdgeSink, Origin } from "../core/bus.ts";
import {
  bitsBeforeStop,
  type CharacterFormat,
  CharacterReader,
  type UartFrame,
} from "./characters.ts";

/** The characters that follow from one choice of the first start. */
interface Reading {
  readonly reader: CharacterReader;
  readonly frames: UartFrame[];
}

/** Readings are weighed at the latest after this many characters. */
const ROUND = 24;
/** This many characters at even spacing show a sender's rhythm. */
const RHYTHM = 4;
/** How far the first rise may be from a whole bit if the samples begin on a start edge. */
const OFF_GRID_BITS = 0.4, ON_GRID_BITS = 0.05;
/** Starts are evenly spaced, or characters back to back, within this many bits and a sample. */
const SPACING_BITS = 0.1;

function faultsOf({ frames }: Reading): number {
  return frames.filter(({ error }) => error === "framing" || error === "parity").length;
}

/** The UART on the first line, which the buses that sit on a UART share. */
export class Uart implements EdgeSink {
  readonly #format: CharacterFormat;
  readonly #invert: number;
  readonly #emit: (frame: UartFrame) => void;
  readonly #bit: number;
  /** The seconds up to the stop bit, and of a whole character. */
  readonly #body: number;
  readonly #character: number;
  #step = 0;
  /** The only reader, once the alignment is known. */
  #aligned: CharacterReader | undefined;
  #readings: Reading[] = [];
  #level = 1;
  #lastEdge = 0;
  /** Since when the alignment has been sought, and why. */
  #began = 0;
  #origin: Origin = "arbitrary";
  /** A character that was cut off has reached its stop bit by then. */
  #tailEnd = 0;
  #awaitsFirstRise = false;
  /** Whether the first reading begins where a triggered capture or an idle line would have it. */
  #hasNaturalStart = false;
  #lastStart = -Infinity;
  #isLost = false;

  constructor(format: CharacterFormat, inverted: boolean, emit: (frame: UartFrame) => void) {
    this.#format = format;
    this.#invert = Number(inverted);
    this.#emit = emit;
    this.#bit = 1 / format.baud;
    this.#body = bitsBeforeStop(format) * this.#bit;
    this.#character = this.#body + format.stopBits * this.#bit;
  }

  begin(levels: number, { time, origin, step }: Beginning): void {
    this.#step = step;
    this.#level = levels ^ this.#invert;
    this.#lastEdge = time;
    this.#seek(time, origin);
    this.#awaitsFirstRise = this.#level === 0;
    this.#hasNaturalStart = this.#level === 1;
    if (this.#level === 1) this.#tailEnd -= this.#bit;
  }

  edge(levels: number, time: number): void {
    const level = levels ^ this.#invert;
    this.idle(time);
    if (this.#aligned) this.#aligned.edge(level, time);
    else this.#follow(level, time);
    this.#level = level;
    this.#lastEdge = time;
  }

  idle(time: number): void {
    if (this.#aligned) {
      this.#aligned.idle(time);
      if (!this.#isLost) return;
      this.#seek(this.#lastStart + this.#character, "arbitrary");
    }
    for (const { reader } of this.#readings) reader.idle(time);
    // After a character's time without an edge, every reading waits for the same start.
    if (time <= this.#tailEnd || time - this.#lastEdge <= this.#character + this.#bit) return;
    // Whether a lone character is a tail depends on what follows it.
    if (this.#isPresumed() && this.#lastEdge <= this.#tailEnd) return;
    this.#weigh();
    this.#align(undefined);
  }

  finish(): void {
    if (!this.#aligned) this.#weigh();
  }

  #seek(time: number, origin: Origin): void {
    this.#aligned = undefined;
    this.#readings = [];
    this.#began = time;
    this.#origin = origin;
    this.#tailEnd = time + this.#body + this.#bit / 2;
    this.#awaitsFirstRise = this.#hasNaturalStart = this.#isLost = false;
    this.#lastStart = -Infinity;
  }

  /** Goes on with one reader, or with a new one that waits for a start. */
  #align(reader: CharacterReader | undefined): void {
    this.#readings = [];
    this.#aligned = reader ?? new CharacterReader(this.#format, this.#step, (f) => this.#pass(f));
  }

  /** A missing stop bit among back-to-back characters may have hidden the next start. */
  #pass(frame: UartFrame): void {
    const isPacked = frame.start - this.#lastStart < this.#character + this.#bit / 2;
    this.#lastStart = frame.start;
    this.#isLost = frame.error === "framing" && isPacked && this.#level === 0;
    this.#emit(frame);
  }

  #addReading(start: number | undefined): void {
    const frames: UartFrame[] = [];
    const reader: CharacterReader = new CharacterReader(this.#format, this.#step, (frame) => {
      if (reader === this.#aligned) this.#pass(frame);
      else frames.push(frame);
    });
    if (start !== undefined) reader.edge(0, start);
    this.#readings.push({ reader, frames });
  }

  #follow(level: number, time: number): void {
    if (this.#awaitsFirstRise) this.#tryFirstSample(time);
    for (const { reader } of this.#readings) reader.edge(level, time);
    if (level === 0 && (this.#lastEdge <= this.#tailEnd || this.#readings.length === 0)) {
      this.#addReading(time);
    }
    if (time <= this.#tailEnd || this.#readings.length === 0) return;
    const [{ reader, frames }] = this.#readings;
    // The rhythm is evidence too, so even readings that agree wait for a few characters.
    const agree = frames.length >= RHYTHM &&
      this.#readings.every((other) => other.reader.start === reader.start);
    if (level === 1 || !(agree || frames.length >= ROUND)) return;
    this.#weigh();
    if (this.#readings.length === 1) this.#align(this.#readings[0].reader);
  }

  /** Takes the first sample as a start edge, if the first rise comes whole bits after it. */
  #tryFirstSample(rise: number): void {
    this.#awaitsFirstRise = false;
    const start = this.#began;
    const bits = (rise - start) / this.#bit;
    const off = Math.abs(bits - Math.max(1, Math.round(bits)));
    const slack = this.#step / this.#bit;
    const isTriggered = this.#origin === "trigger";
    if (rise > this.#tailEnd || off > OFF_GRID_BITS + (isTriggered ? slack : 0)) return;
    // Coarse samples cannot show that a cut by chance fell on the start edge.
    const isTelling = this.#origin === "unknown" || slack <= SPACING_BITS;
    this.#hasNaturalStart = isTriggered || (isTelling && off <= ON_GRID_BITS + slack);
    // On the grid, a start that came earlier did so by a whole bit.
    if (this.#isPresumed()) this.#tailEnd -= this.#bit;
    this.#addReading(start);
  }

  /** Whether only the samples' beginning at time 0 speaks for the first reading's start. */
  #isPresumed(): boolean {
    return this.#hasNaturalStart && this.#origin === "unknown" && this.#began > -this.#bit;
  }

  /**
   * Whether the first character may be the tail of one that was cut off. It is not if the next
   * follows at once, or in a rhythm, and samples that hold nothing else were taken for its sake.
   */
  #mayBeTail(): boolean {
    const [first, ...others] = this.#readings;
    if (!this.#isPresumed() || first.frames.length === 0 || this.#hasRhythm(first)) return false;
    const next = first.frames[1]?.start ?? first.reader.start;
    if (next === undefined) return false;
    // The sender may use one more stop bit than was asked for.
    if (next - first.frames[0].end <= this.#bit + this.#step) return false;
    return others.some(({ frames, reader }) => (frames[0]?.start ?? reader.start) === next);
  }

  /** Whether the characters come at even spacing, right from where the search began. */
  #hasRhythm({ frames }: Reading): boolean {
    if (frames.length < RHYTHM) return false;
    // A start on the first sample cannot be placed between two, as the later ones are.
    const steps = frames[0].start === this.#began ? 1.5 : 1;
    const slack = SPACING_BITS * this.#bit + steps * this.#step;
    const spacing = frames[1].start - frames[0].start;
    if (frames[0].start - this.#began > spacing + slack) return false;
    return frames.slice(1, RHYTHM).every(({ start }, i) =>
      Math.abs(start - frames[i].start - spacing) <= slack
    );
  }

  /** Passes on the best reading's characters, and keeps the readings that are still as good. */
  #weigh(): void {
    const readings = this.#readings;
    if (readings.length === 0) return;
    // All edges so far may be the rest of a character that was cut off.
    if (this.#level === 1 && this.#lastEdge <= this.#tailEnd) this.#addReading(undefined);
    const fewest = Math.min(...readings.map(faultsOf));
    const contenders = readings.filter((reading) => faultsOf(reading) === fewest);
    const rhythmic = contenders.filter((reading) => this.#hasRhythm(reading));
    const isTrusted = this.#trustsFirst(contenders, rhythmic);
    const best = isTrusted ? readings[0] : rhythmic[0] ?? contenders[0];
    const rivals = isTrusted ? [] : contenders.filter((reading) => reading !== best);
    const tail = this.#mayBeTail() ? readings[0].frames[0] : undefined;
    for (const frame of best.frames) {
      const isConfirmed = frame !== tail && rivals.every((rival) => this.#confirms(rival, frame));
      const isSure = frame.error || isConfirmed;
      this.#emit(isSure ? frame : { ...frame, error: "uncertain" });
    }
    this.#readings = [best, ...rivals].filter(({ reader }, i, all) =>
      all.findIndex((other) => other.reader.start === reader.start) === i
    );
    for (const reading of this.#readings) reading.frames.length = 0;
    this.#hasNaturalStart = false;
    this.#tailEnd = -Infinity;
  }

  /** Whether the natural start can be taken at its word, though others would do as well. */
  #trustsFirst(contenders: readonly Reading[], rhythmic: readonly Reading[]): boolean {
    if (!this.#hasNaturalStart) return false;
    const [first] = this.#readings;
    const others = rhythmic.filter(({ frames }) =>
      !first.frames.some(({ start }) => start === frames[0].start)
    );
    if (this.#origin === "arbitrary") return rhythmic[0] === first && others.length === 0;
    if (contenders[0] === first) {
      const rivals = this.#origin === "trigger" ? others : rhythmic;
      return rhythmic[0] === first || rivals.length === 0;
    }
    // Faults that come after a sound start, in a rhythm, are the sender's.
    return this.#hasRhythm(first) && others.length === 0;
  }

  /** Whether a rival has the same character there. A square wave is "U" wherever it starts. */
  #confirms({ frames }: Reading, { start, data }: UartFrame): boolean {
    if (frames.some((other) => other.start === start)) return true;
    const near = frames.filter((other) => Math.abs(other.start - start) < this.#character);
    return near.length > 0 && near.every((other) => other.data[0] === data[0]);
  }
}
