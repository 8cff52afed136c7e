/** Turns the driver's deliveries into chunks, and decides where a stream ends. */

import { type Gap, toStreamGap } from "../../signal/gap.ts";
import { type BaseTiming, getGapBefore } from "../../signal/timing.ts";
import { buildResult } from "../acquisition/build_result.ts";
import { withAcquisitionTime } from "../acquisition/plan.ts";
import { TIME_TOLERANCE } from "../acquisition/timebase.ts";
import { allowReread } from "../block/reread.ts";
import type { Device } from "../device/device.ts";
import type { ResultQueue } from "../scheduling/result_queue.ts";
import { GapDetector } from "./gap_detector.ts";
import type { StreamPlan } from "./plan.ts";
import type { StartedStream } from "./start.ts";
import { LOST_SAMPLE, OVERRUN_FLAG } from "../../drivers/mod.ts";

/** The arguments of one streaming callback. */
export interface RingSlice {
  readonly start: number;
  readonly count: number;
  /** The over-range bits, or {@linkcode OVERRUN_FLAG}. */
  readonly overflow: number;
  /** The trigger's position relative to `start`, if it is in this slice. */
  readonly triggerIndex: number | undefined;
}

/** The least that a chunk counts toward the queue's limit, so that many tiny ones are bounded. */
const MIN_QUEUED_SIZE = 8;

/** The state of one stream, across reconnections. Counts are in values after downsampling. */
export class ChunkBuilder {
  /** The values of each input in the chunks so far. */
  delivered = 0;
  readonly #device: Device;
  readonly #queue: ResultQueue<BaseTiming>;
  #plan: StreamPlan;
  /** The estimated values in the gaps so far. */
  #missing = 0;
  /** The value of `delivered` at which the stream ends. */
  #end: number;
  #hasTriggered = false;
  #run: { stream: StartedStream; gaps: GapDetector } | undefined;
  /** The last chunk, held until it is known whether samples were lost before it. */
  #heldChunk: (BaseTiming & { gap: Gap | undefined }) | undefined;

  constructor(device: Device, plan: StreamPlan, queue: ResultQueue<BaseTiming>) {
    this.#device = device;
    this.#plan = plan;
    this.#queue = queue;
    this.#end = Math.ceil(plan.samples / plan.downsampling.ratio);
  }

  get isWaitingForTrigger(): boolean {
    return this.#plan.trigger.isEnabled && !this.#hasTriggered;
  }

  get hasAllSamples(): boolean {
    return this.delivered >= this.#end;
  }

  /** Whether the driver need not be polled again. */
  get isFinished(): boolean {
    return this.hasAllSamples && !(this.#heldChunk && this.#run!.gaps.hasUnexplainedBacklog);
  }

  /** Begins or, after a reconnection, resumes the stream. Returns the detector to report polls to. */
  beginRun(stream: StartedStream): GapDetector {
    const { ratio } = this.#plan.downsampling;
    const gaps = new GapDetector({
      startTime: stream.driverStartTime,
      rate: 1e9 / stream.intervalNs / ratio,
      capacity: this.#device.info.capabilities.marksLostSamples ? Infinity : stream.capacity,
      ratio,
    });
    if (this.#run) gaps.continueFrom(this.#run.gaps);
    else this.#plan = withAcquisitionTime(this.#plan, stream.startedAt);
    this.#run = { stream, gaps };
    return gaps;
  }

  /** Queues the held chunk, if there is one, with any gap that has been found since. */
  endRun(): void {
    const chunk = this.#heldChunk;
    if (!chunk) return;
    this.#heldChunk = undefined;
    chunk.gap ??= this.#run!.gaps.takeGap();
    this.#queue.push(chunk);
  }

  /**
   * Copies a slice out of the ring buffers. This runs inside the driver's callback. Returns false
   * if the slice held only the marks of lost samples.
   */
  accept(slice: RingSlice): boolean {
    const { stream, gaps } = this.#run!;
    const { start, count, overflow } = slice;
    // After a reconnection the scope triggers again, which is ignored.
    const triggerIndex = this.#hasTriggered ? undefined : this.#findTrigger(slice);
    const hasTrigger = triggerIndex !== undefined;
    this.#hasTriggered ||= hasTrigger;
    const isLost = this.#isMarkedLost(start);
    const isValid = gaps.recordDelivery(this.#device.driver.now(), {
      count,
      isLost,
      hasTrigger,
      endsAtWrap: start + count === stream.capacity,
      followsOverrun: overflow === OVERRUN_FLAG,
    });
    if (hasTrigger) {
      const postTrigger = Math.ceil(this.#plan.postTrigger / this.#plan.downsampling.ratio);
      this.#endAt(this.delivered + (isValid ? triggerIndex : 0) + postTrigger);
    }
    if (isValid && !this.hasAllSamples) this.#emit({ ...slice, triggerIndex });
    return !isLost;
  }

  #endAt(end: number): void {
    this.#end = Math.min(this.#end, end);
  }

  /** A slice has either only marks of lost samples, or none. */
  #isMarkedLost(start: number): boolean {
    if (!this.#device.info.capabilities.marksLostSamples) return false;
    const [[firstInput]] = this.#run!.stream.buffers.view(start, 1);
    return firstInput[0] === LOST_SAMPLE;
  }

  /** Returns the position of the driver's trigger, or of a software auto-trigger before it. */
  #findTrigger({ count, triggerIndex }: RingSlice): number | undefined {
    const { trigger: { softwareAutoAfter }, preTrigger, downsampling } = this.#plan;
    if (softwareAutoAfter === undefined) return triggerIndex;
    const autoSample = preTrigger +
      Math.round(softwareAutoAfter * 1e9 / this.#run!.stream.intervalNs);
    const elapsed = this.delivered + this.#missing;
    const autoIndex = Math.max(0, Math.floor(autoSample / downsampling.ratio) - elapsed);
    return autoIndex < (triggerIndex ?? count) ? autoIndex : triggerIndex;
  }

  #emit({ start, count, overflow, triggerIndex }: RingSlice): void {
    const device = this.#device;
    const plan = this.#plan;
    const { stream: { buffers, intervalNs }, gaps } = this.#run!;
    const { ratio } = plan.downsampling;
    const gap = gaps.takeGap();
    this.#missing += gap?.estimatedSamples ?? 0;
    const inDuration = Math.ceil(plan.duration * 1e9 / intervalNs / ratio * (1 - TIME_TOLERANCE));
    // A gap that extends beyond the duration still needs one sample to be reported with.
    this.#endAt(Math.max(this.delivered + 1, inDuration - this.#missing));

    const length = Math.min(count, this.#end - this.delivered);
    const startSample = (this.delivered + this.#missing) * ratio;
    const arrays = buffers.copy(start, length);
    const result = buildResult(plan, arrays, { startSample, intervalNs, overflow, gapBefore: gap });
    const chunk = Object.assign(result, {
      firstSample: this.delivered,
      gap: toStreamGap(getGapBefore(result)),
      triggerIndex: triggerIndex !== undefined && triggerIndex < length ? triggerIndex : undefined,
    });
    const generation = device.memoryGeneration;
    allowReread(chunk, {
      device,
      generation,
      plan,
      segment: undefined,
      startSample: 0,
      intervalNs,
    });
    this.delivered += length;
    if (this.hasAllSamples && gaps.hasUnexplainedBacklog) this.#heldChunk = chunk;
    else this.#queue.push(chunk, Math.max(length, MIN_QUEUED_SIZE));
  }
}
