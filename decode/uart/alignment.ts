/**
 * Finds where a UART's characters start, when the samples begin in the middle of traffic.
 *
 * Any fall within the first character time could be a start bit. Each is followed as a candidate,
 * with a reader of its own, until the candidates converge or the line idles. The candidate with the
 * fewest errors wins, and even spacing breaks a tie. A character is flagged "uncertain" if an
 * equally good candidate reads it differently. The search begins again after a missing stop bit.
 */

import type { SegmentOrigin, SegmentStart } from "../core/bus.ts";
import type { FilteredSink } from "../core/glitches.ts";
import {
  type CharacterFormat,
  CharacterReader,
  countBitsBeforeStop,
  type UartFrame,
} from "./characters.ts";

/** The characters that follow from one choice of the first start bit. */
interface Candidate {
  readonly reader: CharacterReader;
  readonly frames: UartFrame[];
}

/** The candidates are ranked after this many characters at the latest. */
const MAX_HELD_CHARACTERS = 24;
/** This many characters at equal intervals count as evenly spaced. */
const MIN_EVENLY_SPACED_CHARACTERS = 4;
/** The tolerance of those intervals, in addition to one sample. */
const SPACING_TOLERANCE_BITS = 0.1;
/**
 * The first sample may be a start edge if the first rise is this near a whole number of bits later.
 */
const POSSIBLE_START_TOLERANCE_BITS = 0.4;
/** It probably is one if the rise is this near. */
const LIKELY_START_TOLERANCE_BITS = 0.05;

function countErrors({ frames }: Candidate): number {
  return frames.filter(({ error }) => error === "framing" || error === "parity").length;
}

/** Reads the characters of the first line, and emits them once their alignment is known. */
export class AlignedUart implements FilteredSink {
  readonly #format: CharacterFormat;
  readonly #invertMask: number;
  readonly #emit: (frame: UartFrame) => void;
  readonly #bitTime: number;
  readonly #timeToStopBit: number;
  readonly #characterTime: number;
  #sampleInterval = 0;
  #level = 1;
  #lastEdge = 0;

  /** The only reader, once the alignment is known. */
  #aligned: CharacterReader | undefined;
  #lastCharacterStart = -Infinity;
  /** Whether the last character lacked its stop bit, and may have hidden the next start edge. */
  #mayHaveMissedStart = false;

  #candidates: Candidate[] = [];
  #searchStart = 0;
  #searchOrigin: SegmentOrigin = "arbitrary";
  /** A character that began before the search has reached its stop bit by this time. */
  #cutCharacterEnd = 0;
  #awaitsFirstRise = false;
  /** Whether the first candidate starts where a trigger or an idle line suggests. */
  #isFirstCandidateLikely = false;

  constructor(format: CharacterFormat, inverted: boolean, emit: (frame: UartFrame) => void) {
    this.#format = format;
    this.#invertMask = Number(inverted);
    this.#emit = emit;
    this.#bitTime = 1 / format.baud;
    this.#timeToStopBit = countBitsBeforeStop(format) * this.#bitTime;
    this.#characterTime = this.#timeToStopBit + format.stopBits * this.#bitTime;
  }

  begin(levels: number, { time, origin, sampleInterval }: SegmentStart): void {
    this.#sampleInterval = sampleInterval;
    this.#level = levels ^ this.#invertMask;
    this.#lastEdge = time;
    this.#beginSearch(time, origin);
    this.#awaitsFirstRise = this.#level === 0;
    this.#isFirstCandidateLikely = this.#level === 1;
    // On a high line, the start bit of a cut character is already over.
    if (this.#level === 1) this.#cutCharacterEnd -= this.#bitTime;
  }

  edge(levels: number, time: number): void {
    const level = levels ^ this.#invertMask;
    this.advance(time);
    if (this.#aligned) this.#aligned.edge(level, time);
    else this.#feedCandidates(level, time);
    this.#level = level;
    this.#lastEdge = time;
  }

  advance(time: number): void {
    if (this.#aligned) {
      this.#aligned.advance(time);
      if (!this.#mayHaveMissedStart || this.#aligned.start !== undefined) return;
      this.#beginSearch(this.#lastCharacterStart + this.#characterTime, "arbitrary");
    }
    for (const { reader } of this.#candidates) reader.advance(time);
    // After a character time without an edge, every candidate waits for the same start bit.
    const hasIdled = time - this.#lastEdge > this.#characterTime + this.#bitTime;
    if (time <= this.#cutCharacterEnd || !hasIdled) return;
    // Whether a lone first character is the tail of a cut one depends on what follows it.
    if (this.#assumesStartAtTimeZero() && this.#lastEdge <= this.#cutCharacterEnd) return;
    this.#emitBestCandidate();
    this.#align(undefined);
  }

  glitch(start: number, end: number): void {
    this.advance(start);
    this.#aligned?.glitch(start, end);
    for (const { reader } of this.#candidates) reader.glitch(start, end);
  }

  burst(time: number): void {
    this.advance(time);
    if (!this.#aligned && this.#candidates.length === 0) this.#addCandidate(undefined);
    this.#aligned?.burst(time);
    for (const { reader } of this.#candidates) reader.burst(time);
    // Bursts alone bring no edge that would end the search.
    if (this.#candidates[0]?.frames.length >= MAX_HELD_CHARACTERS) this.#emitBestCandidate();
  }

  finish(): void {
    if (!this.#aligned) this.#emitBestCandidate();
  }

  #beginSearch(time: number, origin: SegmentOrigin): void {
    this.#aligned = undefined;
    this.#candidates = [];
    this.#searchStart = time;
    this.#searchOrigin = origin;
    this.#cutCharacterEnd = time + this.#timeToStopBit + this.#bitTime / 2;
    this.#awaitsFirstRise = false;
    this.#isFirstCandidateLikely = false;
    this.#mayHaveMissedStart = false;
    this.#lastCharacterStart = -Infinity;
  }

  /** Ends the search with a candidate's reader, or with a new one that waits for a start bit. */
  #align(reader: CharacterReader | undefined): void {
    this.#candidates = [];
    this.#aligned = reader ??
      new CharacterReader(this.#format, this.#sampleInterval, (frame) => this.#emitAligned(frame));
  }

  #emitAligned(frame: UartFrame): void {
    const spacing = frame.start - this.#lastCharacterStart;
    const isBackToBack = spacing < this.#characterTime + this.#bitTime / 2;
    this.#lastCharacterStart = frame.start;
    this.#mayHaveMissedStart = frame.error === "framing" && isBackToBack && this.#level === 0;
    this.#emit(frame);
  }

  /** Adds a candidate whose first start edge is at `start`, or else is still to come. */
  #addCandidate(start: number | undefined): void {
    const frames: UartFrame[] = [];
    const onFrame = (frame: UartFrame): void => {
      if (reader === this.#aligned) this.#emitAligned(frame);
      else frames.push(frame);
    };
    const reader = new CharacterReader(this.#format, this.#sampleInterval, onFrame);
    if (start !== undefined) reader.edge(0, start);
    this.#candidates.push({ reader, frames });
  }

  #feedCandidates(level: number, time: number): void {
    if (this.#awaitsFirstRise) this.#tryStartAtFirstSample(time);
    for (const { reader } of this.#candidates) reader.edge(level, time);
    const mayBeFirstStart = this.#lastEdge <= this.#cutCharacterEnd ||
      this.#candidates.length === 0;
    if (level === 0 && mayBeFirstStart) this.#addCandidate(time);
    if (level === 1 || time <= this.#cutCharacterEnd) return;

    // Even spacing is evidence too, so candidates that have converged still wait for it.
    const [{ reader, frames }] = this.#candidates;
    const hasConverged = frames.length >= MIN_EVENLY_SPACED_CHARACTERS &&
      this.#candidates.every((other) => other.reader.start === reader.start);
    if (!hasConverged && frames.length < MAX_HELD_CHARACTERS) return;
    this.#emitBestCandidate();
    if (this.#candidates.length === 1) this.#align(this.#candidates[0].reader);
  }

  /** The samples began low. Adds a candidate that starts there, if the first rise allows it. */
  #tryStartAtFirstSample(rise: number): void {
    this.#awaitsFirstRise = false;
    const bits = (rise - this.#searchStart) / this.#bitTime;
    const offGridBits = Math.abs(bits - Math.max(1, Math.round(bits)));
    const sampleBits = this.#sampleInterval / this.#bitTime;
    const isTriggered = this.#searchOrigin === "trigger";
    const tolerance = POSSIBLE_START_TOLERANCE_BITS + (isTriggered ? sampleBits : 0);
    if (rise > this.#cutCharacterEnd || offGridBits > tolerance) return;

    // With coarse samples, an arbitrary cut is on the grid too often for that to mean anything.
    const isGridSignificant = this.#searchOrigin === "unknown" ||
      sampleBits <= SPACING_TOLERANCE_BITS;
    const isOnGrid = offGridBits <= LIKELY_START_TOLERANCE_BITS + sampleBits;
    this.#isFirstCandidateLikely = isTriggered || (isGridSignificant && isOnGrid);
    // A cut character that shares this grid began at least a whole bit earlier.
    if (this.#assumesStartAtTimeZero()) this.#cutCharacterEnd -= this.#bitTime;
    this.#addCandidate(this.#searchStart);
  }

  /**
   * Whether the first candidate is likely only because a file without a trigger begins at time 0.
   */
  #assumesStartAtTimeZero(): boolean {
    return this.#isFirstCandidateLikely && this.#searchOrigin === "unknown" &&
      this.#searchStart > -this.#bitTime;
  }

  /**
   * Whether such a file's first character may be the tail of a cut one. It is taken as whole if the
   * next follows back to back or at even spacing, or if it is the only character in the file.
   */
  #mayFirstCharacterBeTail(): boolean {
    const [first, ...others] = this.#candidates;
    if (!this.#assumesStartAtTimeZero() || first.frames.length === 0) return false;
    if (this.#isEvenlySpaced(first)) return false;
    const nextStart = first.frames[1]?.start ?? first.reader.start;
    if (nextStart === undefined) return false;
    // The sender may use one more stop bit than the options say.
    if (nextStart - first.frames[0].end <= this.#bitTime + this.#sampleInterval) return false;
    return others.some(({ frames, reader }) => (frames[0]?.start ?? reader.start) === nextStart);
  }

  /**
   * Whether a candidate's first characters come at equal intervals from the start of the search.
   */
  #isEvenlySpaced({ frames }: Candidate): boolean {
    if (frames.length < MIN_EVENLY_SPACED_CHARACTERS) return false;
    // A start on the first sample cannot be interpolated between two, as the later ones are.
    const toleranceSamples = frames[0].start === this.#searchStart ? 1.5 : 1;
    const tolerance = SPACING_TOLERANCE_BITS * this.#bitTime +
      toleranceSamples * this.#sampleInterval;
    const spacing = frames[1].start - frames[0].start;
    if (frames[0].start - this.#searchStart > spacing + tolerance) return false;
    return frames.slice(1, MIN_EVENLY_SPACED_CHARACTERS)
      .every(({ start }, i) => Math.abs(start - frames[i].start - spacing) <= tolerance);
  }

  /** Emits the best candidate's characters, and keeps the candidates that are as good as it. */
  #emitBestCandidate(): void {
    const candidates = this.#candidates;
    if (candidates.length === 0) return;
    // All the edges so far may belong to a cut character.
    if (this.#level === 1 && this.#lastEdge <= this.#cutCharacterEnd) this.#addCandidate(undefined);
    const minErrors = Math.min(...candidates.map(countErrors));
    const contenders = candidates.filter((candidate) => countErrors(candidate) === minErrors);
    const evenlySpaced = contenders.filter((candidate) => this.#isEvenlySpaced(candidate));
    const firstWins = this.#doesFirstWinOutright(contenders, evenlySpaced);
    const best = firstWins ? candidates[0] : evenlySpaced[0] ?? contenders[0];
    const rivals = firstWins ? [] : contenders.filter((candidate) => candidate !== best);
    const possibleTail = this.#mayFirstCharacterBeTail() ? candidates[0].frames[0] : undefined;
    for (const frame of best.frames) {
      const isConfirmed = frame !== possibleTail &&
        rivals.every((rival) => this.#readsSameCharacter(rival, frame));
      this.#emit(frame.error || isConfirmed ? frame : { ...frame, error: "uncertain" });
    }

    // Candidates that have reached the same start bit are the same from here on.
    this.#candidates = [best, ...rivals].filter(({ reader }, index, all) =>
      all.findIndex((other) => other.reader.start === reader.start) === index
    );
    for (const candidate of this.#candidates) candidate.frames.length = 0;
    this.#isFirstCandidateLikely = false;
    this.#cutCharacterEnd = -Infinity;
  }

  /** Whether the first candidate's likely start outweighs rivals that have no more errors. */
  #doesFirstWinOutright(
    contenders: readonly Candidate[],
    evenlySpaced: readonly Candidate[],
  ): boolean {
    if (!this.#isFirstCandidateLikely) return false;
    const [first] = this.#candidates;
    const isFirstEven = evenlySpaced[0] === first;
    const hasEvenRival = evenlySpaced.some(({ frames }) =>
      first.frames.every(({ start }) => start !== frames[0].start)
    );
    if (this.#searchOrigin === "arbitrary") return isFirstEven && !hasEvenRival;
    // If the first candidate is evenly spaced in spite of its errors, they are the sender's.
    if (contenders[0] !== first) return this.#isEvenlySpaced(first) && !hasEvenRival;
    if (this.#searchOrigin === "trigger") return isFirstEven || !hasEvenRival;
    return isFirstEven || evenlySpaced.length === 0;
  }

  /** Whether a rival has the same character there. A square wave reads as "U" from any start. */
  #readsSameCharacter({ frames }: Candidate, { start, data }: UartFrame): boolean {
    if (frames.some((other) => other.start === start)) return true;
    const nearby = frames.filter((other) => Math.abs(other.start - start) < this.#characterTime);
    return nearby.length > 0 && nearby.every((other) => other.data[0] === data[0]);
  }
}
