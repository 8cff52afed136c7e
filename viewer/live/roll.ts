/** The newest samples of a stream, for a trace that rolls. */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { PackedLines, wordReader } from "../../signal/digital.ts";
import { CountsWaveform, rawSamples, type ScopeWaveform } from "../../signal/waveform.ts";
import { FULL_SCALE_COUNTS } from "../../internal/adc.ts";

/** Adds samples at the end of an array, and lets the oldest fall off its start. */
function push(all: Int16Array | Uint16Array, added: ArrayLike<number>): void {
  all.copyWithin(0, added.length);
  all.set(added, all.length - added.length);
}

/** A window on a stream, or on several in turn that have the same settings. */
export class Roll {
  readonly #capacity: number;
  readonly #counts: Int16Array[] = [];
  #words: Uint16Array | undefined;
  #latest: Capture<unknown> | undefined;
  /** How many samples have come. */
  #total = 0;
  /** Where each stretch without a gap begins, as a count of all samples and in seconds. */
  #stretches: { index: number; time: number }[] = [];
  /** The time at which the next sample is due. */
  #due = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Whether it has enough samples to fill the screen. */
  get isFull(): boolean {
    return this.#total >= this.#capacity;
  }

  /** Adds a chunk, after `missing` seconds without samples if there is a gap. */
  add(chunk: Capture<unknown>, missing?: number): void {
    const { length, waveforms, digital, sampleInterval } = chunk;
    if (missing !== undefined || !this.#latest) {
      this.#due += missing ?? 0;
      this.#stretches.push({ index: this.#total, time: this.#due });
    }
    const start = Math.max(0, length - this.#capacity);
    for (const [i, waveform] of waveforms.entries()) {
      this.#counts[i] ??= new Int16Array(this.#capacity);
      push(this.#counts[i], rawSamples(waveform).read(start, length));
    }
    if (digital) {
      this.#words ??= new Uint16Array(this.#capacity);
      push(this.#words, wordReader(digital)(start, length));
    }
    this.#total += length;
    this.#due += length * sampleInterval;
    this.#latest = chunk;
    const oldest = this.#total - this.#capacity;
    this.#stretches = this.#stretches.filter((_, i, all) => !(all[i + 1]?.index <= oldest));
  }

  /** A copy of the window, whose newest sample is at time 0. */
  capture(): Capture {
    const { waveforms, digital, sampleInterval, metadata } = this.#latest!;
    const length = Math.min(this.#total, this.#capacity);
    const oldest = this.#total - length;
    const newest = this.#due - sampleInterval;
    const [first, ...resumes] = this.#stretches
      .map(({ index, time }) => ({ index: index - oldest, time: time - newest }));
    const startTime = first.time - first.index * sampleInterval;
    const axis = { length, sampleInterval, startTime, ...resumes.length > 0 && { resumes } };
    const channels = waveforms.map((waveform, i) => {
      const counts = this.#counts[i].slice(-length);
      const isClipped = counts.some((count) => Math.abs(count) >= FULL_SCALE_COUNTS);
      return new CountsWaveform(axis, waveform.name, waveform as ScopeWaveform, counts, isClipped);
    });
    const lines = digital && new PackedLines(axis, this.#words!.slice(-length), digital.lines);
    const origin = { device: metadata.device, acquiredAt: new Date().toISOString() };
    return new CaptureData(axis, channels, lines, origin);
  }
}
