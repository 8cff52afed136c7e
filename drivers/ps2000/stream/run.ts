/**
 * Implements ps2000a streaming: each poll downsamples the new samples into the registered buffers,
 * which are used as a ring, and calls back for them.
 *
 * A value is lost if any of its samples is, and is then written as the lost-sample marker. One poll
 * may call back many times, because the values of a callback are contiguous in the ring, and are
 * either all valid or all lost.
 */

import type { StreamingReady } from "../../driver.ts";
import {
  createDownsamplers,
  type Downsampler,
  getCommonCapacity,
  getEffectiveRatio,
} from "../downsample.ts";
import type { StreamPart } from "../samples.ts";
import { SoftwareTrigger } from "../trigger/software.ts";
import { translateTrigger } from "../trigger/translate.ts";
import type { Ps2000Unit, StreamRun } from "../unit.ts";
import { SampleHistory } from "./history.ts";
import { StreamReader } from "./reader.ts";

const NOT_STOPPED = 0;

/** The arguments of `ps2000aRunStreaming`. */
export interface StreamRequest {
  /** The interval of a streamed timebase. */
  readonly intervalNs: number;
  /** The number of samples to take before the trigger is armed. */
  readonly preTrigger: number;
  /** The number of samples to keep, to be read again after the stream. */
  readonly historySamples: number;
  readonly ratio: number;
  /** A combination of `PS2000A_RATIO_MODE` bits. */
  readonly mode: number;
}

/** The values for one callback. */
interface Batch {
  /** The index of the first value in the ring. */
  readonly start: number;
  readonly isLost: boolean;
  count: number;
  overflow: number;
  /** The position of the trigger within the batch, if it is there. */
  triggerAt?: number;
}

/** A running stream. Sample indexes count from its start, lost samples included. */
export class PolledStream implements StreamRun {
  readonly kind = "stream";
  readonly #unit: Ps2000Unit;
  readonly #reader: StreamReader;
  readonly #downsamplers: readonly Downsampler[];
  readonly #ratio: number;
  readonly #ringLength: number;
  readonly #history: SampleHistory;
  /** Undefined once the trigger has fired, or if there is none. */
  #trigger: SoftwareTrigger | undefined;
  /** The index of the sample at which it fired, until that has been put in a batch. */
  #triggerIndex: number | undefined;
  #nextIndex = 0;
  #ringIndex = 0;
  /** The flags of the value whose samples are being accumulated. */
  #isValueLost = false;
  #valueOverflow = 0;
  #batch: Batch | undefined;
  /** Calls the callback of the poll in progress. */
  #deliver: (batch: Batch) => void = () => {};

  private constructor(
    unit: Ps2000Unit,
    reader: StreamReader,
    downsamplers: readonly Downsampler[],
    trigger: SoftwareTrigger | undefined,
    request: StreamRequest,
  ) {
    this.#unit = unit;
    this.#reader = reader;
    this.#downsamplers = downsamplers;
    this.#trigger = trigger;
    this.#ratio = request.ratio;
    this.#ringLength = getCommonCapacity(downsamplers);
    this.#history = new SampleHistory(Math.max(1, request.historySamples));
  }

  /** Starts a stream. The library must be stopped. */
  static async start(unit: Ps2000Unit, request: StreamRequest): Promise<PolledStream> {
    const { intervalNs, preTrigger, mode } = request;
    const ratio = getEffectiveRatio(request.ratio, mode);
    const translated = translateTrigger(unit);
    const trigger = translated && new SoftwareTrigger(translated, preTrigger, intervalNs);
    const downsamplers = createDownsamplers(unit, unit.enabledChannels, mode);
    const reader = await StreamReader.start(unit, intervalNs);
    return new PolledStream(unit, reader, downsamplers, trigger, { ...request, ratio });
  }

  async poll(callback: StreamingReady, context: unknown): Promise<void> {
    const { handle } = this.#unit;
    this.#deliver = ({ count, start, overflow, triggerAt }) => {
      const triggered = Number(triggerAt !== undefined);
      callback(handle, count, start, overflow, triggerAt ?? 0, triggered, NOT_STOPPED, context);
    };
    for (const part of await this.#reader.poll()) {
      this.#history.add(part);
      this.#scanForTrigger(part);
      this.#downsample(part);
    }
    this.#flushBatch();
  }

  cancel(): void {
    this.#unit.storedCapture = this.#history.toCapture();
  }

  #scanForTrigger(part: StreamPart): void {
    if (!this.#trigger) return;
    if (!part.channels) {
      this.#trigger.reset();
      return;
    }
    this.#triggerIndex = this.#trigger.scan(part, this.#nextIndex);
    if (this.#triggerIndex !== undefined) this.#trigger = undefined;
  }

  /** Adds a part's samples to successive values. A value may span several parts. */
  #downsample(part: StreamPart): void {
    const ratio = this.#ratio;
    const downsamplers = this.#downsamplers;
    const inputs = part.channels
      ? downsamplers.map(({ channel }) => part.channels.get(channel)!)
      : [];
    let start = 0;
    while (start < part.length) {
      const samplesToFillValue = ratio - this.#nextIndex % ratio;
      const end = Math.min(part.length, start + samplesToFillValue);
      for (let i = 0; i < inputs.length; i++) downsamplers[i].add(inputs[i], start, end);
      if (part.channels) this.#valueOverflow |= part.overflow;
      else this.#isValueLost = true;
      this.#nextIndex += end - start;
      if (end - start === samplesToFillValue) this.#finishValue();
      start = end;
    }
  }

  /** Writes the accumulated value to the ring, and adds it to the batch. */
  #finishValue(): void {
    const isLost = this.#isValueLost;
    if (this.#batch?.isLost !== isLost) this.#flushBatch();
    this.#batch ??= { start: this.#ringIndex, isLost, count: 0, overflow: 0 };
    const batch = this.#batch;
    for (const downsampler of this.#downsamplers) downsampler.writeValue(this.#ringIndex, isLost);
    if (this.#triggerIndex !== undefined && this.#triggerIndex < this.#nextIndex) {
      batch.triggerAt = batch.count;
      this.#triggerIndex = undefined;
    }
    batch.count++;
    batch.overflow |= this.#valueOverflow;

    this.#isValueLost = false;
    this.#valueOverflow = 0;
    this.#ringIndex = (this.#ringIndex + 1) % this.#ringLength;
    if (this.#ringIndex === 0) this.#flushBatch();
  }

  #flushBatch(): void {
    const batch = this.#batch;
    this.#batch = undefined;
    if (batch) this.#deliver(batch);
  }
}
