/**
 * Merges the lines of a bus, digital and analog, into one ordered list of edges.
 *
 * Within a segment, samples are counted by their position, which continues from chunk to chunk. An
 * analog edge has a fractional position.
 */

import type { Capture } from "../../signal/capture.ts";
import { getWordSource } from "../../signal/digital.ts";
import { BaseTiming, getGapBefore } from "../../signal/timing.ts";
import { findChanges, forEachChange } from "../../wasm/digital.ts";
import { AnalogLine, ChangeQueue } from "./analog_line.ts";
import { type BatchSink, createEdgeBatch } from "./bus.ts";
import type { LineInputs } from "./inputs.ts";
import { findOrigin } from "./origin.ts";
import { findSampledRanges } from "./sampled_ranges.ts";

/** A line that stays within its hysteresis band delays the other lines by at most this. */
const MAX_LAG_SAMPLES = 2 ** 14;
const BATCH_EDGES = 2 ** 10;
/** Times that differ by less than this differ only by rounding. */
const TIME_TOLERANCE_SAMPLES = 0.01;
const BYTE_BITS = 8;
const BYTE_VALUES = 2 ** BYTE_BITS;

/** The samples that are being read. The first has the index `start`, and the given `position`. */
interface Piece {
  readonly capture: Capture<unknown>;
  readonly start: number;
  readonly position: number;
}

/**
 * The time of one position, from which later times are counted. Each chunk's own times are rounded
 * differently, which would put a pulse of exactly a limit's length on either side of that limit.
 */
interface TimeBase {
  readonly position: number;
  readonly time: number;
  readonly sampleInterval: number;
}

/** Returns the seconds between samples, or 0 if each sample has its own time. */
function getFixedInterval(capture: Capture<unknown>): number {
  return capture.even || capture.gaps.length > 0 ? capture.sampleInterval : 0;
}

/** Returns whether every time follows from the first and the interval. */
function hasImplicitTimes(capture: Capture<unknown>): boolean {
  return capture.even && !BaseTiming.getAxis(capture).times;
}

/** Sends the edges of one capture, or of consecutive chunks, to a sink. */
export class EdgeReader {
  readonly #inputs: LineInputs;
  readonly #startLine: string | undefined;
  readonly #sink: BatchSink;
  readonly #batch = createEdgeBatch(BATCH_EDGES);
  /** The bits of a digital word that the bus uses. */
  #wordMask = 0;
  /** These map the low and the high byte of a digital word to the bus's levels. */
  readonly #lowByteLevels = new Int32Array(BYTE_VALUES);
  readonly #highByteLevels = new Int32Array(BYTE_VALUES);
  #analogLines: AnalogLine[] = [];
  /** Beside analog lines, each digital line's changes are queued too. */
  #digitalQueues: ChangeQueue[] = [];
  #queuedDigitalLevels = 0;
  /** The levels that the sink has last been given. */
  #levels = 0;
  /** The position of the next sample, and the position that the sink has been advanced to. */
  #position = 0;
  #sinkPosition = 0;
  #isFirstSegment = true;
  #piece: Piece | undefined;
  #timeBase: TimeBase = { position: 0, time: 0, sampleInterval: 0 };

  constructor(inputs: LineInputs, startLine: string | undefined, sink: BatchSink) {
    this.#inputs = inputs;
    this.#startLine = startLine;
    this.#sink = sink;
    for (const [line, input] of inputs.entries()) {
      if (input?.kind !== "digital") continue;
      this.#wordMask |= 1 << input.bit;
      const table = input.bit < BYTE_BITS ? this.#lowByteLevels : this.#highByteLevels;
      const shift = input.bit % BYTE_BITS;
      for (let byte = 0; byte < BYTE_VALUES; byte++) table[byte] |= ((byte >> shift) & 1) << line;
    }
  }

  /** Reads a capture or a chunk. It yields after each piece, so that frames can be taken early. */
  *read(capture: Capture<unknown>): Generator<void> {
    const gapIndices = new Set(capture.gaps);
    if (getGapBefore(capture)) gapIndices.add(0);
    const waveforms = this.#inputs.flatMap((input) =>
      input?.kind === "analog" ? [capture.waveforms[input.channel]] : []
    );
    let previousEnd = 0;
    for (const { start, end } of findSampledRanges(capture, waveforms)) {
      if (gapIndices.has(start) || start > previousEnd) this.finish();
      previousEnd = end;
      const words = this.#wordMask ? getWordSource(capture.digital!).read(start, end) : undefined;
      this.#beginPiece(capture, start);
      if (this.#position === 0) this.#beginSegment(capture, start, words?.[0] ?? 0);
      if (this.#analogLines.length === 0 && words) this.#readDigitalLines(capture, start, words);
      else this.#readMixedLines(capture, start, end, words);
      this.#position += end - start;
      yield;
    }
  }

  /** Ends the segment. */
  finish(): void {
    this.#isFirstSegment = false;
    if (this.#position === 0) return;
    if (this.#analogLines.length > 0) this.#mergeQueues(this.#position - 1);
    this.#sink.finish();
    this.#position = 0;
  }

  #toLevels(word: number): number {
    return this.#lowByteLevels[word & 0xff] | this.#highByteLevels[word >> BYTE_BITS];
  }

  #toTime(position: number): number {
    const base = this.#timeBase;
    if (base.sampleInterval > 0) {
      return base.time + (position - base.position) * base.sampleInterval;
    }
    // Between rows that each have their own time, a value holds until the next row.
    const piece = this.#piece!;
    return piece.capture.timeAt(Math.max(0, piece.start + Math.ceil(position) - piece.position));
  }

  #beginPiece(capture: Capture<unknown>, start: number): void {
    const position = this.#position;
    const time = capture.timeAt(start);
    const sampleInterval = getFixedInterval(capture);
    this.#piece = { capture, start, position };
    const keepsTimeBase = position > 0 && sampleInterval === this.#timeBase.sampleInterval &&
      Math.abs(this.#toTime(position) - time) < TIME_TOLERANCE_SAMPLES * sampleInterval;
    if (!keepsTimeBase) this.#timeBase = { position, time, sampleInterval };
  }

  #beginSegment(capture: Capture<unknown>, start: number, firstWord: number): void {
    this.#analogLines = this.#inputs.flatMap((input, line) =>
      input?.kind === "analog" ? [new AnalogLine(input, 1 << line, capture, start)] : []
    );
    this.#digitalQueues = this.#inputs.flatMap((input, line) =>
      input?.kind === "digital" ? [new ChangeQueue(1 << line)] : []
    );
    this.#queuedDigitalLevels = this.#toLevels(firstWord);
    this.#levels = this.#queuedDigitalLevels;
    for (const { firstLevel } of this.#analogLines) this.#levels |= firstLevel;
    this.#sinkPosition = 0;
    this.#sink.begin(this.#levels, {
      time: capture.timeAt(start),
      origin: this.#isFirstSegment ? findOrigin(capture, this.#startLine) : "arbitrary",
      sampleInterval: getFixedInterval(capture),
    });
  }

  #addEdge(levels: number, time: number): void {
    const batch = this.#batch;
    batch.levels[batch.count] = levels;
    batch.times[batch.count] = time;
    batch.count++;
    if (batch.count === BATCH_EDGES) this.#flush();
  }

  #flush(): void {
    this.#sink.edges(this.#batch);
    this.#batch.count = 0;
  }

  /** The changes of digital words are already in order, so they need no queues. */
  #readDigitalLines(capture: Capture<unknown>, start: number, words: Uint16Array): void {
    const getTime = (index: number) =>
      hasImplicitTimes(capture)
        ? this.#toTime(this.#position + index)
        : capture.timeAt(start + index);
    const firstLevels = this.#toLevels(words[0]);
    if (firstLevels !== this.#levels) this.#addEdge(firstLevels, getTime(0));
    forEachChange(words, this.#wordMask, (indices) => {
      this.#addWordChanges(capture, start, words, indices);
    });
    this.#levels = this.#toLevels(words[words.length - 1]);
    this.#flush();
    this.#sink.advance(getTime(words.length - 1));
  }

  /** The hot loop of digital lines, with `#addEdge`, `#toLevels` and `#toTime` inlined. */
  #addWordChanges(
    capture: Capture<unknown>,
    start: number,
    words: Uint16Array,
    indices: Uint32Array,
  ): void {
    const { position, time, sampleInterval } = this.#timeBase;
    const offset = this.#position - position;
    const isImplicit = hasImplicitTimes(capture);
    const lowByteLevels = this.#lowByteLevels;
    const highByteLevels = this.#highByteLevels;
    const batch = this.#batch;
    const { levels, times } = batch;
    let i = 0;
    while (i < indices.length) {
      let count = batch.count;
      for (; count < BATCH_EDGES && i < indices.length; count++, i++) {
        const index = indices[i];
        const word = words[index];
        levels[count] = lowByteLevels[word & 0xff] | highByteLevels[word >> BYTE_BITS];
        times[count] = isImplicit
          ? time + (offset + index) * sampleInterval
          : capture.timeAt(start + index);
      }
      batch.count = count;
      this.#flush();
    }
  }

  /** An analog edge is known only once it has left the hysteresis band, so the other lines wait. */
  #readMixedLines(
    capture: Capture<unknown>,
    start: number,
    end: number,
    words: Uint16Array | undefined,
  ): void {
    const first = this.#position;
    const last = first + end - start - 1;
    if (words) this.#queueWordChanges(words);
    const knownUntil = this.#analogLines.map((line) => line.scan(capture, start, end, first));
    this.#mergeQueues(Math.max(last - MAX_LAG_SAMPLES, Math.min(last, ...knownUntil)));
  }

  #queueWordChanges(words: Uint16Array): void {
    const indices = [0, ...findChanges(words, this.#wordMask)];
    for (const queue of this.#digitalQueues) {
      const positions: number[] = [];
      for (const index of indices) {
        const changed = this.#toLevels(words[index]) ^ this.#queuedDigitalLevels;
        if ((changed & queue.mask) === 0) continue;
        this.#queuedDigitalLevels ^= queue.mask;
        positions.push(this.#position + index);
      }
      queue.push(positions);
    }
  }

  /** Sends the sink all the queued changes up to the position `until`. */
  #mergeQueues(until: number): void {
    const queues = [...this.#digitalQueues, ...this.#analogLines.map(({ changes }) => changes)];
    // The order of two lines' edges within one sample is noise, so they count as simultaneous.
    const roundsToSamples = queues.length > 1;
    const sinkPosition = this.#sinkPosition;
    const heads = Float64Array.from(queues, ({ positions, head }) => positions[head]);
    let earliest = Math.min(...heads);
    while (true) {
      const position = roundsToSamples ? Math.ceil(earliest) : earliest;
      if (position > until) break;
      let changed = 0;
      earliest = Infinity;
      for (let i = 0; i < heads.length; i++) {
        while (heads[i] <= position) {
          const queue = queues[i];
          changed ^= queue.mask;
          queue.head++;
          heads[i] = queue.positions[queue.head];
        }
        if (heads[i] < earliest) earliest = heads[i];
      }
      if (changed === 0) continue;
      this.#levels ^= changed;
      this.#addEdge(this.#levels, this.#toTime(position > sinkPosition ? position : sinkPosition));
    }
    this.#sinkPosition = Math.max(sinkPosition, until);
    this.#flush();
    this.#sink.advance(this.#toTime(this.#sinkPosition));
  }
}
