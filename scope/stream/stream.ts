/** Drains a streaming driver into chunks, whatever the consumer is doing. */

import { hasCode } from "../../errors.ts";
import type { StreamingReady } from "../../ffi/driver.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Timed } from "../../signal/timing.ts";
import { blindSamples, notify, secondsFor } from "../armed.ts";
import { resultOf } from "../buffers.ts";
import type { Producer } from "../block/capture.ts";
import { driverError } from "../failures.ts";
import { GapWatch } from "./gaps.ts";
import type { Pipe } from "../operations.ts";
import type { Gap } from "../results.ts";
import { noteStored } from "../block/reread.ts";
import type { StreamSettings } from "../settings.ts";
import { planStream, type Running, startStream, type StreamPlan } from "./setup.ts";
import type { Unit } from "../unit.ts";
import { Alarm, sleep } from "../waiting.ts";

const { PICO_OK, PICO_BUSY, PICO_NO_SAMPLES_AVAILABLE, PICO_BUFFER_STALL } = PICO_STATUS;
const POLL_MS = 20;
const RECONNECT_MS = 200;
/** A quiet stream is pinged after this many empty polls, in case polling hides an unplugging. */
const QUIET_POLLS = 10;
/** A driver that reports this many stalls with no data between them has stopped for good. */
const MAX_STALLS = 25;
/** What a queued chunk counts as at least, so that many tiny ones are bounded too. */
const MIN_WEIGHT = 8;

class Pump {
  readonly #unit: Unit;
  readonly #plan: StreamPlan;
  readonly #pipe: Pipe<Timed>;
  /** In values after downsampling: those handed over, those missing, and where the stream ends. */
  #delivered = 0;
  #missing = 0;
  #end: number;
  #watch: GapWatch | undefined;
  #triggered = false;
  /** The last chunk, while it is not yet known whether samples were lost before it. */
  #last: (Timed & { gap: Gap | undefined }) | undefined;

  constructor(unit: Unit, plan: StreamPlan, pipe: Pipe<Timed>) {
    this.#unit = unit;
    this.#plan = plan;
    this.#pipe = pipe;
    this.#end = Math.ceil(plan.samples / plan.reduction.ratio);
  }

  /** Starts the driver, and polls it to the stream's end. */
  async run(signal: AbortSignal): Promise<void> {
    const [unit, plan] = [this.#unit, this.#plan];
    const running = await startStream(unit, plan);
    const { capacity, nanoseconds } = running;
    const rate = 1e9 / nanoseconds / plan.reduction.ratio;
    const watch = new GapWatch(running.started, rate, capacity, plan.reduction.ratio);
    if (this.#watch) watch.resume(this.#watch);
    this.#watch = watch;

    const alarm = new Alarm();
    let [live, more, quiet, stalls] = [true, false, 0, 0];
    let fault: { error: unknown } | undefined;
    const ready: StreamingReady = (
      _handle,
      count,
      start,
      overflow,
      triggerAt,
      triggered,
      stopped,
    ) => {
      if (!live || fault) return;
      try {
        if (count < 0 || start + count > capacity) {
          throw driverError("ps2000aStreamingReady", PICO_STATUS.PICO_INVALID_BUFFER);
        }
        if (count > 0) {
          this.#accept(running, count, start, overflow, triggered ? triggerAt : undefined);
          quiet = stalls = 0;
        }
        // The SDK never asks for that, so the driver has given up.
        if (stopped && this.#delivered < this.#end) {
          throw driverError("ps2000aStreamingReady", PICO_STATUS.PICO_STREAMING_FAILED);
        }
      } catch (error) {
        fault = { error };
      }
      // The ring's end splits a delivery, and a driver may cap its size.
      more ||= count > 0 && (start + count === capacity || count >= rate / 1000);
      alarm.ring();
    };

    const unfinished = () => this.#delivered < this.#end || (this.#last && watch.behind);
    // The scope can trigger once the samples before that have arrived, or have had their time.
    const blind = blindSamples(plan);
    const armedSample = this.#delivered + blind / plan.reduction.ratio;
    const armedTime = unit.driver.now() + secondsFor(blind, nanoseconds);
    const canTrigger = () => this.#delivered >= armedSample || unit.driver.now() >= armedTime;
    let notified: Promise<unknown> | undefined;
    try {
      const pause = Math.min(POLL_MS, capacity / rate * 1000 / 8);
      while (unfinished()) {
        if (plan.onArmed && !notified && canTrigger()) {
          notified = notify(plan.onArmed, signal).catch((error) => fault ??= { error });
          // The calls that it makes at once go ahead of the next poll.
          await sleep(0);
        }
        await this.#pipe.room(capacity / 4, signal);
        signal.throwIfAborted();
        more = false;
        const asked = unit.driver.now();
        watch.asking(asked);
        const status = await unit.status("ps2000aGetStreamingLatestValues", ready, null);
        if (status === PICO_BUFFER_STALL && stalls++ < MAX_STALLS) {
          watch.stalled(unit.driver.now());
          continue;
        }
        if (![PICO_OK, PICO_BUSY, PICO_NO_SAMPLES_AVAILABLE].includes(status as 0)) {
          throw await unit.failure("ps2000aGetStreamingLatestValues", status);
        }
        if (!more && !fault && unfinished()) {
          // A driver that calls back after the poll has returned ends this wait early.
          await alarm.wait(signal, pause);
          if (!more) watch.drained(asked);
          if (++quiet % QUIET_POLLS === 0) await unit.ping();
        }
        if (fault) throw fault.error;
      }
      await notified;
      if (fault) throw fault.error;
    } finally {
      live = false;
      if (this.#last) {
        this.#pipe.push(Object.assign(this.#last, { gap: this.#last.gap ?? watch.take() }));
      }
      this.#last = undefined;
    }
  }

  /** The trigger's place in the next `count` values, which may be an auto-trigger that the SDK times. */
  #withAuto({ nanoseconds }: Running, count: number, triggerAt?: number): number | undefined {
    const { trigger: { forceAfter }, preTrigger, reduction } = this.#plan;
    if (forceAfter === undefined) return triggerAt;
    const sample = preTrigger + Math.round(forceAfter * 1e9 / nanoseconds);
    const due = Math.max(0, Math.floor(sample / reduction.ratio) - this.#delivered - this.#missing);
    return due < (triggerAt ?? count) ? due : triggerAt;
  }

  /** Copies a delivery out of the ring. This runs inside the driver's callback. */
  #accept(running: Running, count: number, start: number, overflow: number, triggerAt?: number) {
    const [unit, plan, watch] = [this.#unit, this.#plan, this.#watch!];
    const { ratio } = plan.reduction;
    // A scope that was started again triggers again.
    if (this.#triggered) triggerAt = undefined;
    else triggerAt = this.#withAuto(running, count, triggerAt);
    this.#triggered ||= triggerAt !== undefined;
    const trusted = watch.arrived(unit.driver.now(), {
      count,
      split: start + count === running.capacity,
      flagged: overflow === -1,
      triggered: triggerAt !== undefined,
    });
    if (triggerAt !== undefined) {
      const after = Math.ceil(plan.postTrigger / ratio);
      this.#end = Math.min(this.#end, this.#delivered + (trusted ? triggerAt : 0) + after);
    }
    const length = Math.min(count, this.#end - this.#delivered);
    if (!trusted || length <= 0) return;
    const gap = watch.take();
    this.#missing += gap?.estimatedSamples ?? 0;
    const { nanoseconds } = running;
    const first = (this.#delivered + this.#missing) * ratio;
    const arrays = running.buffers.copy(start, length);
    const chunk = Object.assign(resultOf(plan, arrays, { first, nanoseconds, overflow }), {
      firstSample: this.#delivered,
      gap,
      triggerIndex: triggerAt !== undefined && triggerAt < length ? triggerAt : undefined,
    });
    noteStored(chunk, { unit, epoch: unit.epoch, plan, segment: undefined, first: 0, nanoseconds });
    this.#delivered += length;
    if (this.#delivered >= this.#end && watch.behind) this.#last = chunk;
    else this.#pipe.push(chunk, Math.max(length, MIN_WEIGHT));
  }
}

/** A stream, which goes on after a reconnection if its settings say so. */
export function stream(unit: Unit, settings: StreamSettings): Producer<Timed> {
  const plan = planStream(settings, unit.info);
  return async (pipe, signal) => {
    const pump = new Pump(unit, plan, pipe);
    while (true) {
      try {
        return await pump.run(signal);
      } catch (error) {
        if (plan.patience === 0 || !hasCode(error, "DISCONNECTED")) throw error;
        const deadline = performance.now() + plan.patience * 1000;
        await unit.stop().catch(() => {});
        do {
          if (performance.now() > deadline) throw error;
          await sleep(RECONNECT_MS, signal);
        } while (!await unit.reopen());
      }
    }
  };
}
