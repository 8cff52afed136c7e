/**
 * Appends chunks to a SigMF recording, so that it can be opened at any moment. Each chunk's gaps
 * and flags go into the metadata before its samples go into the dataset. A reader takes the length
 * from the dataset's size, so it never has samples that lack their description.
 */

import { closeSync, fstatSync, ftruncateSync, openSync, unlinkSync } from "node:fs";
import { invalidArgument } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import type { TimeGap } from "../../signal/gap.ts";
import { getAppendedGaps, getGapBefore } from "../../signal/timing.ts";
import type { FilePair } from "../format.ts";
import { append, flush } from "../io/descriptor.ts";
import { findTarget, tryToRemove } from "../io/draft.ts";
import { fileError, withFileErrors } from "../io/errors.ts";
import type { RecordProgress } from "../options.ts";
import { MAX_LISTED_RANGES } from "../validity.ts";
import { ChannelTracker } from "./channel_tracker.ts";
import { LiveMetadata } from "./live_metadata.ts";
import { checkEvenlySpaced, describeChannel, type RecordingSummary } from "./metadata.ts";
import { encodeFrames } from "./write.ts";

/** A chunk of a stream. */
export type StreamChunk = Capture<unknown> & {
  readonly gap?: unknown;
  readonly triggerIndex?: number;
};

/** Returns the progress before any sample is written. */
export function createEmptyProgress(): RecordProgress {
  return { samples: 0, seconds: 0, bytes: 0, gaps: 0, overRange: [] };
}

/** How often the files are flushed, which limits what a power failure loses. */
const FLUSH_INTERVAL_MS = 1000;

/** Returns, as text, what must be the same in every chunk. */
function describeLayout({ sampleInterval, waveforms, digital }: StreamChunk): string {
  const channels = waveforms.map(describeChannel);
  return JSON.stringify({ sampleInterval, channels, lines: digital?.lines });
}

/** Estimates the clock at time 0, for a first chunk that has just arrived. */
function estimateAcquisitionTime({ startTime, length, sampleInterval }: StreamChunk): string {
  const elapsedSeconds = startTime + length * sampleInterval;
  return new Date(Date.now() - 1000 * elapsedSeconds).toJSON();
}

/**
 * Removes an old file of a recording, and returns how to create the new one. Truncating it instead
 * would leave a capture that is still open on it unable to detect the change by its inode.
 */
function clearTarget(path: string, overwrite: boolean) {
  const target = findTarget(path);
  if (overwrite && target.exists && !target.isSpecial) {
    withFileErrors("write", path, () => unlinkSync(target.path));
  }
  return target;
}

/** A recording in progress. Call `add` for each chunk including the first, and always `close`. */
export class Recorder {
  /** What the dataset holds. Each change makes a new object. */
  progress: RecordProgress = createEmptyProgress();
  readonly #dataPath: string;
  readonly #descriptor: number;
  /** Whether the dataset is a device or a pipe, which cannot be flushed, truncated or removed. */
  readonly #isSpecial: boolean;
  readonly #metadata: LiveMetadata;
  #hasMetadata = false;

  readonly #first: StreamChunk;
  readonly #layout: string;
  readonly #acquiredAt: string;
  readonly #channels: readonly ChannelTracker[];
  readonly #gaps: TimeGap[] = [];
  readonly #triggers: number[] = [];
  /** Whether a chunk without samples had a gap, which then precedes the next sample. */
  #hasPendingGap = false;

  #flushing: Promise<void> | undefined;
  #lastFlush = performance.now();
  #flushFailure: { readonly error: unknown } | undefined;

  /** Replaces any old recording, now that there is a chunk to take its place. */
  constructor(paths: FilePair, first: StreamChunk, overwrite: boolean) {
    checkEvenlySpaced(first);
    this.#first = first;
    this.#layout = describeLayout(first);
    this.#acquiredAt = first.metadata.acquiredAt ?? estimateAcquisitionTime(first);
    const maxRanges = MAX_LISTED_RANGES / first.waveforms.length;
    this.#channels = first.waveforms.map(({ name }) => new ChannelTracker(name, maxRanges));

    // The metadata goes first, so that it is never paired with the new samples.
    this.#metadata = new LiveMetadata(clearTarget(paths.meta, overwrite).path);
    const { path, mode, isSpecial } = clearTarget(paths.data, overwrite);
    this.#dataPath = paths.data;
    this.#isSpecial = isSpecial;
    this.#descriptor = this.#attempt(() => openSync(path, overwrite ? "w" : "wx", mode));
  }

  /** Writes a chunk. If that fails, `progress` includes the samples that were written. */
  async add(chunk: StreamChunk): Promise<void> {
    if (this.#flushFailure) throw this.#flushFailure.error;
    checkEvenlySpaced(chunk);
    if (describeLayout(chunk) !== this.#layout) {
      throw invalidArgument(
        "The chunks of a recording must all have the same channels and interval.",
        { path: "stream", remedy: "Record one stream." },
      );
    }
    const frames = encodeFrames(chunk, 0, chunk.length);
    this.#collectEvents(chunk);
    await this.#metadata.update(this.#summarize("liveStatus"));
    this.#hasMetadata = true;
    try {
      await append(this.#descriptor, frames);
    } catch (error) {
      this.#keepWholeFrames(chunk, frames.length / chunk.length);
      throw fileError("write", this.#dataPath, error);
    }
    this.#advance(chunk, chunk.length, frames.length);
    this.#flushIfDue();
  }

  /** Flushes and closes both files. */
  async close(): Promise<void> {
    await this.#flushing;
    await this.#flush();
    await this.#metadata.finish({
      ...this.#summarize("finalStatus"),
      gaps: this.#gaps.slice(0, this.progress.gaps),
      triggers: this.#triggers.filter((index) => index <= this.progress.samples),
    });
    this.#attempt(() => closeSync(this.#descriptor));
    // Without metadata the dataset is empty, and would only block the next attempt.
    if (!this.#hasMetadata && !this.#isSpecial) tryToRemove(this.#dataPath);
    if (this.#flushFailure) throw this.#flushFailure.error;
  }

  #collectEvents(chunk: StreamChunk): void {
    const offset = this.progress.samples;
    chunk.waveforms.forEach((waveform, index) => this.#channels[index].add(waveform, offset));
    if (chunk.triggerIndex !== undefined) this.#triggers.push(offset + chunk.triggerIndex);
    if (chunk.length === 0) {
      this.#hasPendingGap ||= offset > 0 && getGapBefore(chunk) !== undefined;
      return;
    }
    const gaps = getAppendedGaps(chunk, offset);
    if (this.#hasPendingGap && gaps[0]?.index !== offset) {
      this.#gaps.push({ index: offset, time: chunk.startTime });
    }
    this.#hasPendingGap = false;
    for (const gap of gaps) this.#gaps.push(gap);
  }

  #summarize(status: "liveStatus" | "finalStatus"): RecordingSummary {
    return {
      first: this.#first,
      acquiredAt: this.#acquiredAt,
      channels: this.#channels.map((channel) => channel[status]),
      gaps: this.#gaps,
      triggers: this.#triggers,
    };
  }

  /** Adds the first `count` samples of `chunk`, which take `bytes`, to the progress. */
  #advance(chunk: StreamChunk, count: number, bytes: number): void {
    const samples = this.progress.samples + count;
    const endTime = count > 0 ? chunk.timeAt(count - 1) + chunk.sampleInterval : undefined;
    this.progress = {
      samples,
      seconds: endTime === undefined ? this.progress.seconds : endTime - this.#first.startTime,
      bytes: this.progress.bytes + bytes,
      gaps: this.#gaps.findLastIndex(({ index }) => index < samples) + 1,
      overRange: this.#channels.filter(({ overRange }) => overRange).map(({ name }) => name),
    };
  }

  /**
   * After a failed write, counts the whole frames that reached the file and drops a partial one.
   */
  #keepWholeFrames(chunk: StreamChunk, frameBytes: number): void {
    if (this.#isSpecial) return;
    try {
      const writtenBytes = fstatSync(this.#descriptor).size - this.progress.bytes;
      const count = Math.floor(writtenBytes / frameBytes);
      if (count > 0) this.#advance(chunk, count, count * frameBytes);
      ftruncateSync(this.#descriptor, this.progress.bytes);
    } catch {
      // The failed write is the error to report, and a reader ignores a partial frame.
    }
  }

  /** Starts a flush without waiting for it, since a slow disk would otherwise stall the stream. */
  #flushIfDue(): void {
    if (this.#flushing || performance.now() - this.#lastFlush < FLUSH_INTERVAL_MS) return;
    this.#flushing = this.#flush().finally(() => {
      this.#flushing = undefined;
      this.#lastFlush = performance.now();
    });
  }

  /** Never rejects. The next `add` or `close` throws a failure. */
  async #flush(): Promise<void> {
    try {
      await this.#metadata.flush();
      if (!this.#isSpecial) await flush(this.#descriptor);
    } catch (error) {
      this.#flushFailure ??= { error: fileError("write", this.#dataPath, error) };
    }
  }

  #attempt<T>(operations: () => T): T {
    return withFileErrors("write", this.#dataPath, operations);
  }
}
