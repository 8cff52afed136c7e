/** Decodes a stream, which is held back until there is enough of it to learn from. */

import { type Capture, CaptureData, checkCapture } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { CountsWaveform, hasCounts, ValuesWaveform } from "../../signal/waveform.ts";
import type { Bus, LineOptions } from "./bus.ts";
import { type Job, type Lack, learn, type Observer, refusal } from "./learning.ts";
import { type Chunk, EdgeReader } from "./lines.ts";

/** No more samples than this are held. */
const MOST_HELD = 2 ** 24;
/** Each try costs all the samples that are held, so the next waits for this many times as many. */
const GROWTH = 1.25;
/** After this many seconds of samples the observer is told what is being waited for. */
const PATIENCE = 2;
/** The stream fails once it has twice dropped edges that told no rate, and this many in all. */
const MOST_DROPPED_EDGES = 64;
/** A flat stream of fewer samples than this has not shown that there is anything to find. */
const FEWEST_TO_JUDGE = 256;

function join<T extends Int16Array | Uint16Array | Float32Array>(arrays: T[], into: T): T {
  let at = 0;
  for (const array of arrays) {
    into.set(array, at);
    at += array.length;
  }
  return into;
}

/** Chunks end to end, with their gaps. */
function concatenate(chunks: readonly Chunk[]): Capture<unknown> {
  const [first] = chunks;
  const resumes: { index: number; time: number }[] = [];
  let length = 0;
  for (const chunk of chunks) {
    if (chunk.gap && length > 0) resumes.push({ index: length, time: chunk.startTime });
    length += chunk.length;
  }
  const times = chunks.some(({ even, gaps }) => !even && gaps.length === 0)
    ? Float64Array.from(chunks.flatMap((chunk) => Array.from(chunk.times())))
    : undefined;
  const { sampleInterval, startTime } = first;
  const axis = { length, sampleInterval, startTime, resumes, times };
  const waveforms = first.waveforms.map((waveform, i) => {
    const parts = chunks.map(({ waveforms }) => waveforms[i]);
    if (hasCounts(waveform)) {
      const counts = join(parts.map(({ counts }) => counts!), new Int16Array(length));
      return new CountsWaveform(axis, waveform.name, waveform, counts, false);
    }
    const values = join(parts.map((part) => part.volts()), new Float32Array(length));
    return new ValuesWaveform(axis, waveform.name, waveform.unit, values);
  });
  const words = first.digital &&
    join(chunks.map(({ digital }) => digital!.words), new Uint16Array(length));
  const lines = words && new PackedLines(axis, words, first.digital!.lines);
  return new CaptureData(axis, waveforms, lines, first.metadata);
}

/** The chunks that wait, and the tries to learn from them. */
class Backlog<Result> {
  readonly chunks: Chunk[] = [];
  readonly #job: Job<Result>;
  #held = 0;
  #tried = 0;
  #seconds = 0;
  #told: Lack["option"] | undefined;
  #droppedEdges = 0;

  constructor(job: Job<Result>) {
    this.#job = job;
  }

  /** Holds a chunk, and gives a reader once there is enough. */
  add(chunk: Chunk): EdgeReader | undefined {
    this.chunks.push(chunk);
    this.#held += chunk.length;
    this.#seconds += chunk.length * chunk.sampleInterval;
    const isFull = this.#held >= MOST_HELD;
    if (this.#held < GROWTH * this.#tried && !isFull) return undefined;
    this.#tried = this.#held;
    const capture = concatenate(this.chunks);
    let result = learn(this.#job, capture, false);
    // Spikes alone must never set a threshold, but a rate may make do with what there is.
    if (isFull && !(result instanceof EdgeReader) && result.option === "baud") {
      result = learn(this.#job, capture, true);
    }
    if (result instanceof EdgeReader) return result;
    if ((isFull || this.#seconds >= PATIENCE) && this.#told !== result.option) {
      this.#told = result.option;
      this.#job.observer.waiting?.(result);
    }
    if (isFull) this.#drop(result);
    return undefined;
  }

  /** The stream has ended. This gives nothing if it was plainly silent. */
  last(): EdgeReader | undefined {
    if (this.chunks.length === 0) return undefined;
    const result = learn(this.#job, concatenate(this.chunks), true);
    if (result instanceof EdgeReader) return result;
    const edges = result.edges + this.#droppedEdges;
    const isSilent = result.option === "baud"
      ? edges === 0
      : this.#held < FEWEST_TO_JUDGE && this.#told === undefined;
    if (isSilent) return undefined;
    throw refusal({ ...result, edges });
  }

  /** Makes room. The latest chunks stay, since a frame may have just begun. */
  #drop(lack: Lack): void {
    const edges = this.#droppedEdges + lack.edges;
    if (this.#droppedEdges > 0 && lack.edges > 0 && edges >= MOST_DROPPED_EDGES) {
      throw refusal({ ...lack, edges });
    }
    this.#droppedEdges = edges;
    while (this.#held > MOST_HELD / 4 && this.chunks.length > 1) {
      this.#held -= this.chunks.shift()!.length;
    }
    this.#tried = this.#held;
  }
}

/** The frames of a stream, as they are found. */
export async function* streamFrames<Result>(
  bus: Bus<Result>,
  stream: AsyncIterable<Capture<unknown>>,
  options: LineOptions,
  observer: Observer = {},
): AsyncGenerator<Result, void> {
  const frames: Result[] = [];
  const backlog = new Backlog({ bus, options, observer, frames });
  let reader: EdgeReader | undefined;
  function* drain(reader: EdgeReader) {
    for (const chunk of backlog.chunks.splice(0)) {
      for (const _ of reader.read(chunk)) yield* frames.splice(0);
    }
  }
  for await (const chunk of stream) {
    checkCapture(chunk);
    if (reader) backlog.chunks.push(chunk);
    else reader = backlog.add(chunk);
    if (reader) yield* drain(reader);
  }
  reader ??= backlog.last();
  if (!reader) return;
  yield* drain(reader);
  reader.finish();
  yield* frames;
}
