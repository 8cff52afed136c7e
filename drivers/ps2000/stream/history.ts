/** Keeps the newest samples of a stream, for a streamed block or for reading a stream again. */

import { type SampleChunk, sliceChunk, type StoredCapture, type StreamPart } from "../samples.ts";

/** The newest `capacity` samples since the last gap. Chunks are held by reference, not copied. */
export class SampleHistory {
  readonly #capacity: number;
  #chunks: SampleChunk[] = [];
  /** The index of the oldest chunk that is still needed. */
  #firstIndex = 0;
  /** The number of samples in that chunk and all later ones. */
  #length = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Appends a chunk. A gap empties the history. */
  add(part: StreamPart): void {
    if (!part.channels) {
      this.#chunks = [];
      this.#firstIndex = 0;
      this.#length = 0;
      return;
    }
    this.#chunks.push(part);
    this.#length += part.length;
    this.#dropOldChunks();
  }

  /** Copies the samples into one capture, or returns undefined if there are none. */
  toCapture(): StoredCapture | undefined {
    const [oldest, ...newer] = this.#chunks.slice(this.#firstIndex);
    if (!oldest) return undefined;
    const length = Math.min(this.#length, this.#capacity);
    const surplus = this.#length - length;
    const channels = new Map<number, Int16Array>();
    for (const channel of oldest.channels.keys()) channels.set(channel, new Int16Array(length));
    let offset = 0;
    let overflow = 0;
    for (const chunk of [sliceChunk(oldest, surplus, oldest.length), ...newer]) {
      for (const [channel, samples] of chunk.channels) channels.get(channel)!.set(samples, offset);
      offset += chunk.length;
      overflow |= chunk.overflow;
    }
    return { length, channels, overflow, startOffsetNs: 0 };
  }

  #dropOldChunks(): void {
    while (this.#length - this.#chunks[this.#firstIndex].length >= this.#capacity) {
      this.#length -= this.#chunks[this.#firstIndex].length;
      this.#firstIndex++;
    }
    // Compacting only when half the list is obsolete keeps the amortized cost constant.
    if (this.#firstIndex < this.#chunks.length / 2) return;
    this.#chunks.splice(0, this.#firstIndex);
    this.#firstIndex = 0;
  }
}
