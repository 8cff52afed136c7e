/** Records a stream to disk, so that whatever ends it, what was written can be opened. */

import { type FileHandle, open, rm } from "node:fs/promises";
import {
  checkObject,
  checkOptionalFunction,
  describeValue,
  OPTIONS,
  requireBoolean,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { type Capture, checkCapture } from "../signal/capture.ts";
import { checkWritable, draft, fileError, pathOf, writeAll } from "./files.ts";
import type { RecordOptions, RecordProgress } from "./options.ts";
import { sigmfPaths } from "./sigmf/paths.ts";
import { describeChannel, describeSigmf, type Events, interleave } from "./sigmf/write.ts";

type Chunk = Capture<unknown> & { readonly gap?: unknown; readonly triggerIndex?: number };

/** How often the data is pushed to the disk itself, in case the power fails. */
const SYNC_MS = 1000;

/** What the description says once, for all chunks. */
function layoutOf({ sampleInterval, waveforms, digital }: Chunk): string {
  const channels = waveforms.map((waveform) => describeChannel(waveform, false));
  return JSON.stringify({ sampleInterval, channels, lines: digital?.lines });
}

class Recorder {
  progress: RecordProgress = { samples: 0, seconds: 0, bytes: 0, gaps: 0, overRange: [] };
  readonly #paths: { meta: string; data: string };
  readonly #overwrite: boolean;
  readonly #resumes: { index: number; time: number }[] = [];
  readonly #triggers: number[] = [];
  readonly #overRange = new Set<string>();
  #start: { first: Chunk; layout: string; acquiredAt: string; file: FileHandle } | undefined;
  #syncing: Promise<void> | undefined;
  #synced = performance.now();
  #failure: { error: unknown } | undefined;

  constructor(paths: { meta: string; data: string }, overwrite: boolean) {
    this.#paths = paths;
    this.#overwrite = overwrite;
  }

  async add(chunk: Chunk): Promise<void> {
    checkCapture(chunk);
    if (this.#failure) throw this.#failure.error;
    const { samples, bytes } = this.progress;
    const known = () => this.#resumes.length + this.#triggers.length + this.#overRange.size;
    const before = this.#start ? known() : -1;
    for (const { name, overRange } of chunk.waveforms) if (overRange) this.#overRange.add(name);
    if (chunk.triggerIndex !== undefined) this.#triggers.push(samples + chunk.triggerIndex);
    if (chunk.gap && samples > 0) this.#resumes.push({ index: samples, time: chunk.startTime });
    const { first, layout, acquiredAt, file } = this.#start ??= await this.#begin(chunk);
    if (layoutOf(chunk) !== layout) {
      throw invalidArgument(
        "The chunks of a recording must all have the same channels and interval. Record one stream.",
      );
    }
    // The description goes first, so that no sample on disk lacks its gap or its flag.
    if (known() !== before) {
      const events = this.#events(acquiredAt);
      await (await draft(this.#paths.meta, [describeSigmf(first, events)])).publish(true);
    }
    const data = interleave(chunk, 0, chunk.length);
    await writeAll(file, data);
    this.progress = {
      samples: samples + chunk.length,
      seconds: chunk.startTime + chunk.length * chunk.sampleInterval - first.startTime,
      bytes: bytes + data.length,
      gaps: this.#resumes.length,
      overRange: [...this.#overRange],
    };
    // Not awaited: a slow disk would otherwise hold up the stream.
    if (performance.now() - this.#synced > SYNC_MS) {
      this.#syncing ??= file.datasync().catch((error) => void (this.#failure = { error })).finally(
        () => {
          [this.#syncing, this.#synced] = [undefined, performance.now()];
        },
      );
    }
  }

  async close(): Promise<void> {
    await this.#syncing;
    const file = this.#start?.file;
    await file?.sync().finally(() => file.close());
    if (this.#failure) throw this.#failure.error;
  }

  /** An older recording is replaced only now that there is something to replace it with. */
  async #begin(first: Chunk) {
    const seconds = first.startTime + first.length * first.sampleInterval;
    const began = new Date(Date.now() - 1000 * seconds);
    const acquiredAt = first.metadata.acquiredAt ?? began.toJSON();
    describeSigmf(first, this.#events(acquiredAt));
    if (this.#overwrite) await rm(this.#paths.meta, { force: true });
    const file = await open(this.#paths.data, this.#overwrite ? "w" : "wx");
    return { first, layout: layoutOf(first), acquiredAt, file };
  }

  #events(acquiredAt: string): Events {
    return {
      resumes: this.#resumes,
      triggers: this.#triggers,
      overRange: this.#overRange,
      acquiredAt,
    };
  }
}

/** See `record` in mod.ts. */
export async function record(
  target: string | URL,
  stream: AsyncIterable<Chunk>,
  options: RecordOptions,
): Promise<RecordProgress> {
  const path = pathOf(target);
  const paths = sigmfPaths(path);
  if (!paths) {
    throw invalidArgument(
      `A recording's name must end in .sigmf-meta, but is ${
        describeValue(path)
      }. Convert it afterwards.`,
    );
  }
  if (typeof stream?.[Symbol.asyncIterator] !== "function") {
    throw invalidArgument(
      `record takes the result of scope.stream(), but got ${describeValue(stream)}.`,
    );
  }
  checkObject(OPTIONS, options, ["overwrite", "onProgress"]);
  checkOptionalFunction("onProgress", options.onProgress);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  for (const path of [paths.meta, paths.data]) await checkWritable(path, overwrite);

  const recorder = new Recorder(paths, overwrite);
  const failed = (error: unknown) => Promise.reject(fileError("write", paths.data, error));
  try {
    for await (const chunk of stream) {
      await recorder.add(chunk).catch(failed);
      options.onProgress?.(recorder.progress);
    }
  } catch (error) {
    // The first error is the one that tells what happened.
    await recorder.close().catch(() => {});
    throw error;
  }
  await recorder.close().catch(failed);
  return recorder.progress;
}
