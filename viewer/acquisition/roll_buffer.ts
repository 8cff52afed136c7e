/** A sliding window over the newest samples of a stream. */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { createWordReader, PackedLines } from "../../signal/digital.ts";
import type { TimeGap } from "../../signal/gap.ts";
import { getSource } from "../../signal/source.ts";
import type { Axis } from "../../signal/timing.ts";
import { CountsWaveform, type ScopeWaveform } from "../../signal/waveform.ts";

/** Appends `samples` to a full array, which drops as many of its oldest. */
function shiftIn(window: Int16Array | Uint16Array, samples: ArrayLike<number>): void {
  window.copyWithin(0, samples.length);
  window.set(samples, window.length - samples.length);
}

/** Holds the newest samples of one stream, or of successive streams with the same settings. */
export class RollBuffer {
  readonly #capacity: number;
  readonly #channelCounts: Int16Array[] = [];
  #words: Uint16Array | undefined;
  #latestChunk: Capture<unknown> | undefined;
  #totalSamples = 0;
  /**
   * The start of each gapless segment that reaches into the window. Indices and times count from
   * the first sample that was ever appended.
   */
  readonly #segments: TimeGap[] = [];
  #nextSampleTime = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Whether the window has all its samples. */
  get isFull(): boolean {
    return this.#totalSamples >= this.#capacity;
  }

  /** Appends a chunk. If a gap precedes it, `missingSeconds` is the gap's duration. */
  append(chunk: Capture<unknown>, missingSeconds?: number): void {
    const { length, waveforms, digital, sampleInterval } = chunk;
    if (missingSeconds !== undefined || !this.#latestChunk) {
      this.#nextSampleTime += missingSeconds ?? 0;
      this.#segments.push({ index: this.#totalSamples, time: this.#nextSampleTime });
    }
    const start = Math.max(0, length - this.#capacity);
    for (const [i, waveform] of waveforms.entries()) {
      this.#channelCounts[i] ??= new Int16Array(this.#capacity);
      shiftIn(this.#channelCounts[i], getSource(waveform).read(start, length));
    }
    if (digital) {
      this.#words ??= new Uint16Array(this.#capacity);
      shiftIn(this.#words, createWordReader(digital)(start, length));
    }
    this.#totalSamples += length;
    this.#nextSampleTime += length * sampleInterval;
    this.#latestChunk = chunk;
    const oldestIndex = this.#totalSamples - this.#capacity;
    while (this.#segments.length > 1 && this.#segments[1].index <= oldestIndex) {
      this.#segments.shift();
    }
  }

  /** Copies the window into a capture whose newest sample is at time 0. */
  toCapture(): Capture {
    const { waveforms, digital, sampleInterval, metadata } = this.#latestChunk!;
    const axis = this.#createAxis(sampleInterval);
    const channels = waveforms.map((waveform, i) => {
      const counts = this.#channelCounts[i].slice(-axis.length);
      const { fullScale = Infinity } = getSource(waveform);
      const isClipped = counts.some((count) => Math.abs(count) >= fullScale);
      return new CountsWaveform(axis, waveform.name, waveform as ScopeWaveform, counts, isClipped);
    });
    const lines = digital && new PackedLines(axis, this.#words!.slice(-axis.length), digital.lines);
    const acquiredAt = new Date().toISOString();
    return new CaptureData(axis, channels, lines, { device: metadata.device, acquiredAt });
  }

  #createAxis(sampleInterval: number): Axis {
    const length = Math.min(this.#totalSamples, this.#capacity);
    const oldestIndex = this.#totalSamples - length;
    const newestTime = this.#nextSampleTime - sampleInterval;
    const [first, ...gaps] = this.#segments.map(({ index, time }) => ({
      index: index - oldestIndex,
      time: time - newestTime,
    }));
    // The first segment may begin before the window, at a negative index.
    const startTime = first.time - first.index * sampleInterval;
    return { length, sampleInterval, startTime, ...gaps.length > 0 && { gaps } };
  }
}
