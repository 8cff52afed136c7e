/** Polls a streaming driver, independently of the loop that consumes the chunks. */

import { PICO_STATUS, type StreamingReady } from "../../drivers/mod.ts";
import { msg, setting } from "../../internal/message.ts";
import { awaitUnlessAborted, Notifier, sleep } from "../../internal/wait.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { countArmingSamples, estimateFillTime } from "../acquisition/arming.ts";
import { describeTriggerWait } from "../acquisition/waits.ts";
import { resolveAutoRanges } from "../block/trial_captures.ts";
import type { Device } from "../device/device.ts";
import { driverError } from "../device/errors.ts";
import type { WaitDescription } from "../scheduling/deadline.ts";
import { runWithReconnect } from "../scheduling/reconnect.ts";
import type { ResultQueue } from "../scheduling/result_queue.ts";
import type { Producer, TaskContext } from "../scheduling/scheduler.ts";
import type { AutoRanged, StreamSettings } from "../settings.ts";
import { ChunkBuilder, type RingSlice } from "./chunk_builder.ts";
import type { GapDetector } from "./gap_detector.ts";
import { planStream, type StreamPlan } from "./plan.ts";
import { type StartedStream, startStream } from "./start.ts";

/** What the polls of one stream share, across reconnections. */
interface StreamContext extends TaskContext {
  readonly device: Device;
  readonly plan: StreamPlan;
  readonly queue: ResultQueue<BaseTiming>;
  readonly chunks: ChunkBuilder;
}

const POLL = "ps2000aGetStreamingLatestValues";
const SUCCESSFUL_POLL_STATUSES: readonly number[] = [
  PICO_STATUS.PICO_OK,
  PICO_STATUS.PICO_BUSY,
  PICO_STATUS.PICO_NO_SAMPLES_AVAILABLE,
];
const MAX_POLL_INTERVAL_MS = 20;
/** The driver is polled at least this often in the time that its buffer takes to fill. */
const MIN_POLLS_PER_BUFFER = 8;
/** A delivery this long may have been capped by the driver, so the next poll follows at once. */
const LARGE_DELIVERY_SECONDS = 1e-3;
/** Polling may not reveal an unplugged scope, so it is pinged after this many empty polls. */
const EMPTY_POLLS_PER_PING = 10;
/** A driver that reports this many stalls with no data between them has stopped for good. */
const MAX_STALLS = 25;
/** The fraction of `bufferDuration` that the queue holds. The driver's buffer holds the backlog. */
const QUEUE_FRACTION = 0.25;

const NEXT_SAMPLES: WaitDescription = {
  event: "the stream's next samples.",
  remedy: msg`Check the cable, or use a longer ${setting("timeout")}.`,
};

/** Polls the driver from one start until the stream ends or fails. */
class Poller {
  readonly #context: StreamContext;
  readonly #stream: StartedStream;
  readonly #gaps: GapDetector;
  /** Values per second. */
  readonly #rate: number;
  readonly #callbackNotifier = new Notifier();
  #isActive = true;
  /** Whether the last delivery suggests that the driver has more. */
  #mayHaveMore = false;
  #emptyPolls = 0;
  #stalls = 0;
  /** An error in a callback, which the loop throws. */
  #failure: { error: unknown } | undefined;

  constructor(context: StreamContext, stream: StartedStream) {
    this.#context = context;
    this.#stream = stream;
    this.#gaps = context.chunks.beginRun(stream);
    this.#rate = 1e9 / stream.intervalNs / context.plan.downsampling.ratio;
  }

  async run(): Promise<void> {
    const { plan: { onArmed }, chunks, signal } = this.#context;
    const isArmed = this.#createArmedTest();
    let notification: Promise<void> | undefined;
    try {
      while (!chunks.isFinished) {
        if (onArmed && !notification && isArmed()) {
          notification = awaitUnlessAborted(onArmed, signal).catch((error) => this.#fail(error));
          // Lets the driver calls that `onArmed` makes at once go ahead of the next poll.
          await sleep(0);
        }
        await this.#waitForConsumer();
        signal.throwIfAborted();
        await this.#poll();
      }
      await notification;
      this.#throwFailure();
    } finally {
      this.#isActive = false;
      chunks.endRun();
    }
  }

  /** The scope is armed once the pre-trigger samples have arrived, or have had time to. */
  #createArmedTest(): () => boolean {
    const { device: { driver }, plan, chunks } = this.#context;
    const samples = countArmingSamples(plan);
    const armedAtValue = chunks.delivered + samples / plan.downsampling.ratio;
    const armedAtTime = driver.now() + estimateFillTime(samples, this.#stream.intervalNs);
    return () => chunks.delivered >= armedAtValue || driver.now() >= armedAtTime;
  }

  /** Waits for space in the queue. That time does not count toward the timeout for samples. */
  async #waitForConsumer(): Promise<void> {
    const { device, queue, chunks, signal, deadline } = this.#context;
    // The ps2000 driver's buffer has a fixed size, so there the queue must hold the whole backlog.
    const fraction = device.info.capabilities.marksLostSamples ? 1 : QUEUE_FRACTION;
    const limit = fraction * this.#stream.capacity;
    const pausesDeadline = queue.isFull(limit) && !chunks.isWaitingForTrigger;
    if (pausesDeadline) deadline.stop();
    await queue.waitForSpace(limit, signal);
    if (pausesDeadline) deadline.restart();
  }

  async #poll(): Promise<void> {
    const { device, chunks, signal } = this.#context;
    this.#mayHaveMore = false;
    const pollTime = device.driver.now();
    this.#gaps.recordPoll(pollTime);
    const status = await device.tryCall(POLL, this.#callback, null);
    if (status === PICO_STATUS.PICO_BUFFER_STALL && this.#stalls < MAX_STALLS) {
      this.#stalls++;
      this.#gaps.recordOverrun(device.driver.now());
      return;
    }
    if (!SUCCESSFUL_POLL_STATUSES.includes(status)) {
      throw await device.diagnoseFailure(POLL, status);
    }
    if (!this.#mayHaveMore && !this.#failure && !chunks.isFinished) {
      const bufferMs = this.#stream.capacity / this.#rate * 1000;
      const pauseMs = Math.min(MAX_POLL_INTERVAL_MS, bufferMs / MIN_POLLS_PER_BUFFER);
      // A driver that calls back after the poll has returned ends this wait early.
      await this.#callbackNotifier.wait(signal, pauseMs);
      if (!this.#mayHaveMore) this.#gaps.recordDrained(pollTime);
      this.#emptyPolls++;
      if (this.#emptyPolls % EMPTY_POLLS_PER_PING === 0) await device.ping();
    }
    this.#throwFailure();
  }

  readonly #callback: StreamingReady = (
    _handle,
    count,
    start,
    overflow,
    triggerAt,
    triggered,
    autoStop,
  ) => {
    if (!this.#isActive || this.#failure) return;
    try {
      const triggerIndex = triggered ? triggerAt : undefined;
      this.#receive({ start, count, overflow, triggerIndex }, Boolean(autoStop));
    } catch (error) {
      this.#fail(error);
    }
    const endsAtWrap = start + count === this.#stream.capacity;
    const isLarge = count >= LARGE_DELIVERY_SECONDS * this.#rate;
    this.#mayHaveMore ||= count > 0 && (endsAtWrap || isLarge);
    this.#callbackNotifier.notify();
  };

  #receive(slice: RingSlice, hasStopped: boolean): void {
    const { device, chunks, deadline } = this.#context;
    const createCallbackError = (status: number) =>
      driverError(device.info.family, "ps2000aStreamingReady", status);
    if (slice.count < 0 || slice.start + slice.count > this.#stream.capacity) {
      throw createCallbackError(PICO_STATUS.PICO_INVALID_BUFFER);
    }
    if (slice.count > 0) {
      const hasSamples = chunks.accept(slice);
      if (hasSamples && !chunks.isWaitingForTrigger) deadline.restart();
      this.#emptyPolls = 0;
      this.#stalls = 0;
    }
    // The SDK never asks for an automatic stop, so the driver has given up.
    if (hasStopped && !chunks.hasAllSamples) {
      throw createCallbackError(PICO_STATUS.PICO_STREAMING_FAILED);
    }
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
  }

  #throwFailure(): void {
    if (this.#failure) throw this.#failure.error;
  }
}

/** Validates the settings of a stream, and returns its producer. */
export function planStreamProducer(
  device: Device,
  settings: AutoRanged<StreamSettings>,
): Producer<BaseTiming> {
  const requestedPlan = planStream(settings, device.info);
  return async (queue, context) => {
    const { deadline } = context;
    const plan = await resolveAutoRanges(device, requestedPlan, undefined, context);
    const chunks = new ChunkBuilder(device, plan, queue);
    await runWithReconnect(device, plan.reconnectTimeout, context, async () => {
      const stream = await startStream(device, plan);
      deadline.describeWait = () =>
        chunks.isWaitingForTrigger ? describeTriggerWait(plan) : NEXT_SAMPLES;
      deadline.restart();
      await new Poller({ ...context, device, plan, queue, chunks }, stream).run();
    });
  };
}
