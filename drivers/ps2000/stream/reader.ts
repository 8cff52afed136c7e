/**
 * Reads the library's fast streaming mode, with no trigger and no end, at any streamed timebase.
 *
 * The library does not report the interval that it uses, and is known to be exact only for
 * multiples of 10 ns up to 10 µs. A longer interval is made by decimating such a stream.
 */

import { PS2000_TIME_UNITS } from "../../../ffi/ps2000/enums.ts";
import { STREAM_TICK_NS } from "../../streamed_timebases.ts";
import { rescaleSamples } from "../counts.ts";
import { ensure, libraryCallFailed } from "../errors.ts";
import type { OverviewReady } from "../library.ts";
import { type SampleChunk, splitAtLosses, type StreamPart } from "../samples.ts";
import { sendTrigger } from "../trigger/send.ts";
import type { Ps2000Unit } from "../unit.ts";
import { RateMonitor } from "./rate_monitor.ts";

const POLL_FUNCTION = "ps2000_get_streaming_last_values";

const MAX_LIBRARY_INTERVAL_NS = 10_000;
/** The largest buffer that the library allows. Working programs pass it for both buffer sizes. */
const LIBRARY_BUFFER_SAMPLES = 1_000_000;
const NO_AUTO_STOP = 0;
const NO_AGGREGATION = 1;
/** The callback has a maximum and a minimum buffer for each channel. Samples are in the first. */
const BUFFERS_PER_CHANNEL = 2;

/** The library runs at 100 kS/s or more, so this long without a sample means that it is unplugged. */
const MAX_SILENCE_MS = 3000;
/** The longest that one poll reads a backlog before it lets other calls run. */
const MAX_CATCH_UP_MS = 50;

/** Returns the longest interval that the library keeps exactly and that divides `intervalNs`. */
function chooseLibraryInterval(intervalNs: number): number {
  let candidateNs = MAX_LIBRARY_INTERVAL_NS;
  while (intervalNs % candidateNs !== 0) candidateNs -= STREAM_TICK_NS;
  return candidateNs;
}

/** Returns `length` samples, taking every `factor`th one from `first` on. */
function decimate(samples: Int16Array, first: number, factor: number, length: number): Int16Array {
  if (factor === 1) return samples;
  const kept = new Int16Array(length);
  for (let i = 0; i < length; i++) kept[i] = samples[first + i * factor];
  return kept;
}

/** A running stream of the library. */
export class StreamReader {
  readonly rate: RateMonitor = new RateMonitor();
  readonly #unit: Ps2000Unit;
  readonly #channels: readonly number[];
  readonly #libraryIntervalNs: number;
  readonly #decimation: number;
  #startTime = 0;
  /** The number of samples from the library so far, before decimation and including lost ones. */
  #receivedCount = 0;
  #silenceStartMs: number | undefined;

  private constructor(unit: Ps2000Unit, intervalNs: number) {
    this.#unit = unit;
    this.#channels = unit.enabledChannels;
    this.#libraryIntervalNs = chooseLibraryInterval(intervalNs);
    this.#decimation = intervalNs / this.#libraryIntervalNs;
  }

  /** Starts a stream at the interval of a streamed timebase. The library must be stopped. */
  static async start(unit: Ps2000Unit, intervalNs: number): Promise<StreamReader> {
    ensure(!unit.isEtsEnabled, "PICO_ETS_MODE_SET");
    ensure(unit.enabledChannels.length > 0, "PICO_INVALID_CHANNEL");
    const reader = new StreamReader(unit, intervalNs);
    await sendTrigger(unit, undefined);
    reader.#startTime = unit.now();
    await unit.call(
      "ps2000_run_streaming_ns",
      reader.#libraryIntervalNs,
      PS2000_TIME_UNITS.PS2000_NS,
      LIBRARY_BUFFER_SAMPLES,
      NO_AUTO_STOP,
      NO_AGGREGATION,
      LIBRARY_BUFFER_SAMPLES,
    );
    unit.acquiring = "stream";
    unit.answersPingWhileStreaming = await unit.tryCall("ps2000PingUnit") !== 0;
    return reader;
  }

  /** The time since the start. It stays 0 on a simulator that does not run in real time. */
  get elapsedSeconds(): number {
    return this.#unit.now() - this.#startTime;
  }

  /** Returns what has arrived since the last poll. Throws if the stream's rate is wrong. */
  async poll(): Promise<StreamPart[]> {
    const previousCount = this.#receivedCount;
    const deadlineMs = performance.now() + MAX_CATCH_UP_MS;
    const chunks: SampleChunk[] = [];
    // One call of the library is not known to deliver everything that it holds.
    do {
      await this.#pollLibrary(chunks);
    } while (this.rate.hasBacklog && performance.now() < deadlineMs);
    this.#checkResponding(this.#receivedCount > previousCount);
    this.rate.checkNotTooSlow();
    return chunks.flatMap(splitAtLosses);
  }

  /** Calls the library once, and appends a chunk for each time that it calls back. */
  async #pollLibrary(chunks: SampleChunk[]): Promise<void> {
    const listener: OverviewReady = (copyBuffer, overflow, _at, _triggered, hasStopped, count) => {
      if (hasStopped) throw libraryCallFailed(POLL_FUNCTION);
      if (count > 0) chunks.push(this.#copyChunk(copyBuffer, overflow, count));
    };
    const startTime = this.elapsedSeconds;
    await this.#unit.tryCall(POLL_FUNCTION, listener);
    this.rate.recordPoll({
      startTime,
      endTime: this.elapsedSeconds,
      receivedSeconds: this.#receivedCount * this.#libraryIntervalNs / 1e9,
    });
  }

  #copyChunk(
    copyBuffer: (index: number) => Int16Array | null,
    overflow: number,
    count: number,
  ): SampleChunk {
    // Decimation keeps the samples whose index in the whole stream is a multiple of the factor.
    const factor = this.#decimation;
    const first = (factor - this.#receivedCount % factor) % factor;
    const length = Math.max(0, Math.ceil((count - first) / factor));
    this.#receivedCount += count;
    const channels = new Map<number, Int16Array>();
    for (const channel of this.#channels) {
      const samples = copyBuffer(channel * BUFFERS_PER_CHANNEL);
      if (!samples) throw libraryCallFailed(POLL_FUNCTION);
      channels.set(channel, rescaleSamples(decimate(samples, first, factor, length)));
    }
    return { length, channels, overflow };
  }

  /** A poll returns 0 both for no data and for a failure, so only silence reveals an unplugging. */
  #checkResponding(hasNewSamples: boolean): void {
    if (hasNewSamples) {
      this.#silenceStartMs = undefined;
      return;
    }
    this.#silenceStartMs ??= performance.now();
    ensure(performance.now() - this.#silenceStartMs < MAX_SILENCE_MS, "PICO_NOT_RESPONDING");
  }
}
