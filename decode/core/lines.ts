/** The lines of a bus, digital or analog, as one list of edges. */

import { eachChange, findChanges } from "../../wasm/digital.ts";
import { EdgeScanner } from "../../wasm/edges.ts";
import type { Samples } from "../../wasm/instance.ts";
import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { Timed } from "../../signal/timing.ts";
import { rawSamples } from "../../signal/waveform.ts";
import type { Batch, BatchSink, Origin } from "./bus.ts";
import { stretchesOf } from "./stretches.ts";
import type { AnalogTap, Taps } from "./taps.ts";

/** A capture, or a chunk of a stream. */
export type Chunk = Capture<unknown> & { readonly gap?: unknown };

/** A line that rests within its hysteresis holds the others back by at most this many samples. */
const MOST_LAG = 2 ** 14;
/** The scanner needs a band, however narrow. This is a share of the threshold. */
const LEAST_BAND = 1e-9;
const BATCH = 2 ** 10;
/** Times that differ by less than this share of a sample differ only by their rounding. */
const ROUNDING = 0.01;

/** The changes of one line that have not been passed on. Positions count samples. */
class Changes {
  readonly mask: number;
  /** From `next` on. An infinity follows the last. */
  positions = Float64Array.of(Infinity);
  next = 0;
  #end = 0;

  constructor(mask: number) {
    this.mask = mask;
  }

  add(positions: ArrayLike<number>): void {
    const waiting = this.positions.subarray(this.next, this.#end);
    if (this.#end + positions.length >= this.positions.length) {
      const needed = 2 * (waiting.length + positions.length) + 1;
      if (needed > this.positions.length) this.positions = new Float64Array(needed);
      this.positions.set(waiting);
      this.next = 0;
      this.#end = waiting.length;
    }
    this.positions.set(positions, this.#end);
    this.#end += positions.length;
    this.positions[this.#end] = Infinity;
  }
}

/** One analog line's scan through a run of samples. */
class AnalogLine {
  readonly changes: Changes;
  readonly firstLevel: number;
  readonly #channel: number;
  readonly #scanner: EdgeScanner;
  #last: number;

  constructor(tap: AnalogTap, mask: number, capture: Capture<unknown>, start: number) {
    const { read, scale, offset } = rawSamples(capture.waveforms[tap.channel]);
    const middle = (tap.threshold + offset) / scale;
    const half = Math.max(tap.hysteresis / 2 / scale, LEAST_BAND * (Math.abs(middle) || 1));
    const [first] = read(start, start + 1);
    this.#channel = tap.channel;
    this.changes = new Changes(mask);
    this.#last = Number.isNaN(first) ? middle : first;
    this.#scanner = new EdgeScanner({ low: middle - half, middle, high: middle + half });
    this.#scanner.restart(Number(first > middle));
    this.firstLevel = first > middle ? mask : 0;
  }

  /** Scans a span that begins at `position`, and gives the position before which all is known. */
  scan(capture: Capture<unknown>, start: number, end: number, position: number): number {
    const samples = this.#filled(rawSamples(capture.waveforms[this.#channel]).read(start, end));
    this.#scanner.scan(samples, position, ({ middles }) => this.changes.add(middles));
    return this.#scanner.settled;
  }

  /** A sample that is missing keeps the value of the one before. */
  #filled(samples: Samples): Samples {
    if (!(samples instanceof Int16Array) && samples.includes(NaN)) {
      samples = samples.slice();
      for (let i = 0; i < samples.length; i++) {
        if (Number.isNaN(samples[i])) samples[i] = samples[i - 1] ?? this.#last;
      }
    }
    this.#last = samples[samples.length - 1];
    return samples;
  }
}

/** The samples that were read last. The first has the index `start`, and the position `first`. */
interface Span {
  readonly capture: Capture<unknown>;
  readonly start: number;
  readonly first: number;
}

/**
 * The time of one position, from which the others are counted. It outlasts chunks, whose own times are
 * each rounded differently. That would tip a pulse of just a limit's length either way.
 */
interface Anchor {
  readonly position: number;
  readonly time: number;
  readonly step: number;
}

/** The seconds between samples, or 0 where each has its own time. */
function stepOf(capture: Capture<unknown>): number {
  return capture.even || capture.gaps.length > 0 ? capture.sampleInterval : 0;
}

/** Whether each time follows from the first and the interval. */
function hasPlainTimes(capture: Capture<unknown>): boolean {
  return capture.even && !Timed.axisOf(capture).times;
}

/** The channel or line on whose edge a trigger fired, where that is a single one. */
function sourceOf(trigger: unknown): unknown {
  const { source, pattern } = Object(trigger) as { source?: unknown; pattern?: unknown };
  const edges = Object.entries(Object(pattern)).filter(([, state]) =>
    state !== "low" && state !== "high"
  );
  return edges.length === 1 ? edges[0][0] : source;
}

function originOf(capture: Capture<unknown>, startLine: string | undefined): Origin {
  const { settings } = capture.metadata;
  const trigger = settings?.trigger;
  if (settings && !trigger) return "arbitrary";
  const source = sourceOf(trigger);
  const channels = capture.channels as Record<string, unknown>;
  if (Math.abs(capture.startTime) > capture.sampleInterval) {
    return source && capture.startTime < 0 ? "unknown" : "arbitrary";
  }
  if (typeof source !== "string") return "unknown";
  // A channel that was saved and read back has two names.
  const isStartLine = source === startLine ||
    (source in channels && channels[source] === channels[startLine ?? ""]);
  return isStartLine ? "trigger" : "arbitrary";
}

/** Feeds the edges of capture after capture to a sink. */
export class EdgeReader {
  readonly #taps: Taps;
  readonly #startLine: string | undefined;
  readonly #sink: BatchSink;
  /** For each value of a word's low and high byte, the levels of the lines that are in it. */
  readonly #lowByte = new Int32Array(256);
  readonly #highByte = new Int32Array(256);
  readonly #batch: Batch = {
    levels: new Int32Array(BATCH),
    times: new Float64Array(BATCH),
    count: 0,
  };
  #wordMask = 0;
  #analog: AnalogLine[] = [];
  /** Beside analog lines, the changes of each digital one. */
  #digital: Changes[] = [];
  #digitalLevels = 0;
  #levels = 0;
  /** The samples of this run so far, and the position up to which the sink has been told. */
  #position = 0;
  #told = 0;
  #isFirstRun = true;
  #span: Span | undefined;
  #anchor: Anchor = { position: 0, time: 0, step: 0 };

  constructor(taps: Taps, startLine: string | undefined, sink: BatchSink) {
    this.#taps = taps;
    this.#startLine = startLine;
    this.#sink = sink;
    taps.forEach((tap, line) => {
      if (!tap || !("bit" in tap)) return;
      this.#wordMask |= 1 << tap.bit;
      const table = tap.bit < 8 ? this.#lowByte : this.#highByte;
      for (let byte = 0; byte < 256; byte++) table[byte] |= (byte >> tap.bit % 8 & 1) << line;
    });
  }

  /** Reads a capture or a chunk, and pauses after each piece of it. */
  *read(capture: Chunk): Generator<void> {
    const gaps = new Set(capture.gap ? [0, ...capture.gaps] : capture.gaps);
    const analog = this.#taps.flatMap((tap) =>
      tap && "channel" in tap ? [capture.waveforms[tap.channel]] : []
    );
    let expected = 0;
    for (const [start, end] of stretchesOf(capture, analog)) {
      if (gaps.has(start) || start > expected) this.finish();
      expected = end;
      const words = this.#wordMask ? wordReader(capture.digital!)(start, end) : undefined;
      this.#enter(capture, start);
      if (this.#position === 0) this.#begin(capture, start, words?.[0] ?? 0);
      if (this.#analog.length === 0 && words) this.#passWords(capture, start, words);
      else this.#merge(capture, start, end, words);
      this.#position += end - start;
      yield;
    }
  }

  /** The run of samples ends here. */
  finish(): void {
    this.#isFirstRun = false;
    if (this.#position === 0) return;
    if (this.#analog.length > 0) this.#passChanges(this.#position - 1);
    this.#sink.finish();
    this.#position = 0;
  }

  #levelsOf(word: number): number {
    return this.#lowByte[word & 0xff] | this.#highByte[word >> 8];
  }

  /** A span begins. */
  #enter(capture: Capture<unknown>, start: number): void {
    const position = this.#position, time = capture.timeAt(start), step = stepOf(capture);
    this.#span = { capture, start, first: position };
    const follows = position > 0 && step === this.#anchor.step &&
      Math.abs(this.#timeOf(position) - time) < ROUNDING * step;
    if (!follows) this.#anchor = { position, time, step };
  }

  #begin(capture: Capture<unknown>, start: number, word: number): void {
    this.#analog = this.#taps.flatMap((tap, line) =>
      tap && "channel" in tap ? [new AnalogLine(tap, 1 << line, capture, start)] : []
    );
    this.#digital = this.#taps.flatMap((tap, line) =>
      tap && "bit" in tap ? [new Changes(1 << line)] : []
    );
    this.#digitalLevels = this.#levelsOf(word);
    this.#levels = this.#analog.reduce((all, line) => all | line.firstLevel, this.#digitalLevels);
    this.#told = 0;
    this.#sink.begin(this.#levels, {
      time: capture.timeAt(start),
      origin: this.#isFirstRun ? originOf(capture, this.#startLine) : "arbitrary",
      step: stepOf(capture),
    });
  }

  /** Digital lines alone are in order as they are. */
  #passWords(capture: Capture<unknown>, start: number, words: Uint16Array): void {
    const first = this.#levelsOf(words[0]);
    const timeAt = (i: number) =>
      hasPlainTimes(capture) ? this.#timeOf(this.#position + i) : capture.timeAt(start + i);
    if (first !== this.#levels) this.#add(first, timeAt(0));
    eachChange(
      words,
      this.#wordMask,
      (changes) => this.#addChanges(capture, start, words, changes),
    );
    this.#levels = this.#levelsOf(words[words.length - 1]);
    this.#flush();
    this.#sink.idle(timeAt(words.length - 1));
  }

  #addChanges(
    capture: Capture<unknown>,
    start: number,
    words: Uint16Array,
    changes: Uint32Array,
  ): void {
    const { position, time, step } = this.#anchor, offset = this.#position - position;
    const isPlain = hasPlainTimes(capture);
    const batch = this.#batch, lowByte = this.#lowByte, highByte = this.#highByte;
    const { levels, times } = batch;
    for (let i = 0; i < changes.length; this.#flush()) {
      let count = batch.count;
      for (; count < BATCH && i < changes.length; count++, i++) {
        const index = changes[i], word = words[index];
        levels[count] = lowByte[word & 0xff] | highByte[word >> 8];
        times[count] = isPlain ? time + (offset + index) * step : capture.timeAt(start + index);
      }
      batch.count = count;
    }
  }

  #add(levels: number, time: number): void {
    const batch = this.#batch;
    batch.levels[batch.count] = levels;
    batch.times[batch.count] = time;
    if (++batch.count === BATCH) this.#flush();
  }

  #flush(): void {
    this.#sink.edges(this.#batch);
    this.#batch.count = 0;
  }

  /** An analog edge is known only once it is over, so the other lines wait for it. */
  #merge(capture: Capture<unknown>, start: number, end: number, words?: Uint16Array): void {
    const first = this.#position, last = first + end - start - 1;
    if (words) this.#addWords(words);
    const settled = this.#analog.map((line) => line.scan(capture, start, end, first));
    this.#passChanges(Math.max(last - MOST_LAG, Math.min(last, ...settled)));
  }

  #addWords(words: Uint16Array): void {
    const indices = [0, ...findChanges(words, this.#wordMask)];
    for (const changes of this.#digital) {
      const positions: number[] = [];
      for (const index of indices) {
        if (((this.#levelsOf(words[index]) ^ this.#digitalLevels) & changes.mask) === 0) continue;
        this.#digitalLevels ^= changes.mask;
        positions.push(this.#position + index);
      }
      changes.add(positions);
    }
  }

  /** Tells the sink of all changes up to the position `until`. */
  #passChanges(until: number): void {
    const lines = [...this.#digital, ...this.#analog.map(({ changes }) => changes)];
    // The order of two lines' edges within one sample is noise, so they count as one change.
    const isRounded = lines.length > 1;
    const told = this.#told;
    const heads = Float64Array.from(lines, ({ positions, next }) => positions[next]);
    let position = Math.min(...heads);
    while (true) {
      const now = isRounded ? Math.ceil(position) : position;
      if (now > until) break;
      let flips = 0;
      position = Infinity;
      for (let i = 0; i < heads.length; i++) {
        while (heads[i] <= now) {
          const line = lines[i];
          flips ^= line.mask;
          heads[i] = line.positions[++line.next];
        }
        if (heads[i] < position) position = heads[i];
      }
      if (flips === 0) continue;
      this.#levels ^= flips;
      this.#add(this.#levels, this.#timeOf(now > told ? now : told));
    }
    this.#told = Math.max(told, until);
    this.#flush();
    this.#sink.idle(this.#timeOf(this.#told));
  }

  #timeOf(position: number): number {
    const anchor = this.#anchor;
    if (anchor.step > 0) return anchor.time + (position - anchor.position) * anchor.step;
    const { capture, start, first } = this.#span!;
    // Between rows that each have their own time, a value holds.
    return capture.timeAt(Math.max(0, start + Math.ceil(position) - first));
  }
}
