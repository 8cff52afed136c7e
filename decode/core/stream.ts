/** Decodes a stream. Its chunks are held until the thresholds and the bit rate can be found. */

import { type Capture, CaptureData, checkCapture } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import type { TimeGap } from "../../signal/gap.ts";
import { hasCounts, hasUnknownSamples } from "../../signal/source.ts";
import { type Axis, getAppendedGaps } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { createValidity } from "../../signal/validity.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import type { Bus, LineOptions } from "./bus.ts";
import { EdgeReader } from "./edge_reader.ts";
import {
  createUndetectedError,
  type DecodeJob,
  type DetectionObserver,
  tryStartDecoding,
  type UndetectedSetting,
} from "./detection.ts";

const MAX_HELD_SAMPLES = 2 ** 24;
/**
 * When the backlog is full, this many of the latest samples stay, as a frame may have just begun.
 */
const RETAINED_SAMPLES = MAX_HELD_SAMPLES / 4;
/** Each attempt reads the whole backlog, so the next waits until it has grown by this ratio. */
const RETRY_GROWTH_RATIO = 1.25;
/** After this much signal, the observer learns which setting is being waited for. */
const WAITING_NOTICE_SECONDS = 2;
/** The stream fails when it has to drop edges a second time, if they come to this many in all. */
const MAX_DROPPED_EDGES = 64;
/** A shorter stream that is flat gives no frames, instead of an error about the threshold. */
const MIN_SAMPLES_FOR_THRESHOLD_ERROR = 256;

function joinArrays<T extends Int16Array | Uint16Array | Float32Array>(parts: T[], target: T): T {
  let offset = 0;
  for (const part of parts) {
    target.set(part, offset);
    offset += part.length;
  }
  return target;
}

function joinAxes(chunks: readonly Capture<unknown>[]): Axis {
  const gaps: TimeGap[] = [];
  let length = 0;
  for (const chunk of chunks) {
    gaps.push(...getAppendedGaps(chunk, length));
    length += chunk.length;
  }
  const hasOwnTimes = chunks.some((chunk) => !chunk.even && chunk.gaps.length === 0);
  const times = hasOwnTimes
    ? Float64Array.from(chunks.flatMap((chunk) => Array.from(chunk.times())))
    : undefined;
  const [{ sampleInterval, startTime }] = chunks;
  return { length, sampleInterval, startTime, gaps, times };
}

function joinWaveforms(axis: Axis, parts: readonly Waveform[]): Waveform {
  const [first] = parts;
  if (hasCounts(first)) {
    const counts = joinArrays(parts.map(({ counts }) => counts!), new Int16Array(axis.length));
    return new CountsWaveform(axis, first.name, first, counts, false);
  }
  const values = joinArrays(parts.map((part) => part.volts()), new Float32Array(axis.length));
  // A line with unknown samples is refused, so it does not matter where they are.
  const validity = createValidity([], parts.some(hasUnknownSamples));
  return new ValuesWaveform(axis, first.name, first.unit, values, undefined, validity);
}

function joinChunks(chunks: readonly Capture<unknown>[]): Capture<unknown> {
  const [first] = chunks;
  const axis = joinAxes(chunks);
  const waveforms = first.waveforms.map((_, channel) =>
    joinWaveforms(axis, chunks.map((chunk) => chunk.waveforms[channel]))
  );
  if (!first.digital) return new CaptureData(axis, waveforms, undefined, first.metadata);
  const parts = chunks.map(({ digital }) => digital!.words);
  const words = joinArrays(parts, new Uint16Array(axis.length));
  const digital = new PackedLines(axis, words, first.digital.lines);
  return new CaptureData(axis, waveforms, digital, first.metadata);
}

/** The chunks that have not been decoded yet, and the attempts to start decoding them. */
class Backlog<Result> {
  readonly chunks: Capture<unknown>[] = [];
  readonly #job: DecodeJob<Result>;
  #heldSamples = 0;
  #samplesAtLastAttempt = 0;
  #totalSeconds = 0;
  /** The setting that the observer was last notified of. */
  #awaitedOption: UndetectedSetting["option"] | undefined;
  #droppedEdges = 0;

  constructor(job: DecodeJob<Result>) {
    this.#job = job;
  }

  /** Holds a chunk, and returns a reader once the settings have been found. */
  add(chunk: Capture<unknown>): EdgeReader | undefined {
    this.chunks.push(chunk);
    this.#heldSamples += chunk.length;
    this.#totalSeconds += chunk.length * chunk.sampleInterval;
    const isFull = this.#heldSamples >= MAX_HELD_SAMPLES;
    const hasGrown = this.#heldSamples >= RETRY_GROWTH_RATIO * this.#samplesAtLastAttempt;
    if (!hasGrown && !isFull) return undefined;

    this.#samplesAtLastAttempt = this.#heldSamples;
    const capture = joinChunks(this.chunks);
    let result = tryStartDecoding(this.#job, capture, false);
    // A full backlog accepts weaker evidence for a rate, but spikes must never set a threshold.
    if (isFull && !(result instanceof EdgeReader) && result.option === "baud") {
      result = tryStartDecoding(this.#job, capture, true);
    }
    if (result instanceof EdgeReader) return result;

    const isOverdue = isFull || this.#totalSeconds >= WAITING_NOTICE_SECONDS;
    if (isOverdue && this.#awaitedOption !== result.option) {
      this.#awaitedOption = result.option;
      this.#job.observer.onWaiting?.(result);
    }
    if (isFull) this.#dropOldChunks(result);
    return undefined;
  }

  /**
   * Makes the last attempt, at the end of the stream. Returns `undefined` if the line was silent.
   */
  finish(): EdgeReader | undefined {
    if (this.chunks.length === 0) return undefined;
    const result = tryStartDecoding(this.#job, joinChunks(this.chunks), true);
    if (result instanceof EdgeReader) return result;
    const edges = result.edges + this.#droppedEdges;
    const isSilent = result.option === "baud"
      ? edges === 0
      : this.#heldSamples < MIN_SAMPLES_FOR_THRESHOLD_ERROR && this.#awaitedOption === undefined;
    if (isSilent) return undefined;
    throw createUndetectedError({ ...result, edges });
  }

  #dropOldChunks(undetected: UndetectedSetting): void {
    const edges = this.#droppedEdges + undetected.edges;
    if (this.#droppedEdges > 0 && undetected.edges > 0 && edges >= MAX_DROPPED_EDGES) {
      throw createUndetectedError({ ...undetected, edges });
    }
    this.#droppedEdges = edges;
    while (this.#heldSamples > RETAINED_SAMPLES && this.chunks.length > 1) {
      this.#heldSamples -= this.chunks.shift()!.length;
    }
    this.#samplesAtLastAttempt = this.#heldSamples;
  }
}

/** Decodes a stream, and yields each frame as soon as it is complete. */
export async function* decodeStream<Result>(
  bus: Bus<Result>,
  stream: AsyncIterable<Capture<unknown>>,
  options: LineOptions,
  observer: DetectionObserver = {},
): AsyncGenerator<Result, void> {
  const frames: Result[] = [];
  const backlog = new Backlog({ bus, options, observer, frames });
  function* decodeBacklog(reader: EdgeReader) {
    for (const chunk of backlog.chunks.splice(0)) {
      for (const _piece of reader.read(chunk)) yield* frames.splice(0);
    }
  }

  let reader: EdgeReader | undefined;
  for await (const chunk of stream) {
    checkCapture(chunk);
    if (reader) backlog.chunks.push(chunk);
    else reader = backlog.add(chunk);
    if (reader) yield* decodeBacklog(reader);
  }
  reader ??= backlog.finish();
  if (!reader) return;
  yield* decodeBacklog(reader);
  reader.finish();
  yield* frames;
}
