/** Drains a streaming driver into chunks, whatever the consumer is doing. */

import type { StreamingReady } from "../../drivers/driver.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Timed } from "../../signal/timing.ts";
import { blindSamples, notify, secondsFor } from "../armed.ts";
import { resultOf } from "../buffers.ts";
import { awaitedTrigger } from "../block/awaited.ts";
import { ranged } from "../block/ranging.ts";
import { driverError } from "../failures.ts";
import { GapWatch } from "./gaps.ts";
import type { Pipe, Producer, Turn } from "../operations.ts";
import { acquiredAt } from "../plan.ts";
import { reconnecting } from "../reconnect.ts";
import type { Gap } from "../results.ts";
import { noteStored } from "../block/reread.ts";
import type { AutoRanged, StreamSettings } from "../settings.ts";
import { planStream, type Running, startStream, type StreamPlan } from "./setup.ts";
import { ROUNDING } from "../timebase.ts";
import type { Unit } from "../unit.ts";
import { Alarm, sleep } from "../waiting.ts";

const { PICO_OK, PICO_BUSY, PICO_NO_SAMPLES_AVAILABLE, PICO_BUFFER_STALL } = PICO_STATUS;
const POLL_MS = 20;
/** A quiet stream is pinged after this many empty polls, in case polling hides an unplugging. */
const QUIET_POLLS = 10;
/** A driver that reports this many stalls with no data between them has stopped for good. */
const MAX_STALLS = 25;
/** What a queued chunk counts as at least, so that many tiny ones are bounded too. */
const MIN_WEIGHT = 8;
/** What a driver that marks lost samples puts in their place. It never mixes them with others. */
const LOST = -32768;

class Pump {
  readonly #unit: Unit;
  #plan: StreamPlan;
  readonly #pipe: Pipe<Timed>;
  readonly #turn: Turn;
  /** In values after downsampling: those handed over, those missing, and where the stream ends. */
  #delivered = 0;
  #missing = 0;
  #end: number;
  #watch: GapWatch | undefined;
  #triggered = false;
  /** The last chunk, while it is not yet known whether samples were lost before it. */
  #last: (Timed & { gap: Gap | undefined }) | undefined;

  constructor(unit: Unit, plan: StreamPlan, pipe: Pipe<Timed>, turn: Turn) {
    this.#unit = unit;
    this.#plan = plan;
    this.#pipe = pipe;
    this.#turn = turn;
    this.#end = Math.ceil(plan.samples / plan.reduction.ratio);
  }

  get #awaitsTrigger(): boolean {
    return this.#plan.trigger.terms.length > 0 && !this.#triggered;
  }

  /** Starts the driver, and polls it to the stream's end. */
  async run(): Promise<void> {
    const [unit, plan] = [this.#unit, this.#plan];
    const { signal, deadline } = this.#turn;
    const running = await startStream(unit, plan);
    if (!this.#watch) this.#plan = acquiredAt(plan, running.startedAt);
    deadline.awaited = () =>
      this.#awaitsTrigger
        ? awaitedTrigger(plan)
        : "the stream's next samples. Check the cable, or use a longer timeout.";
    deadline.start();
    const { capacity, nanoseconds } = running;
    const rate = 1e9 / nanoseconds / plan.reduction.ratio;
    const { marksLostSamples } = unit.info.capabilities;
    const trusted = marksLostSamples ? Infinity : capacity;
    const watch = new GapWatch(running.started, rate, trusted, plan.reduction.ratio);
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
        // The buffer of a driver that marks has a size of its own, so all the room is here.
        await this.#room(marksLostSamples ? capacity : capacity / 4);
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

  /** Waits for the consumer, whose time does not count toward the wait for samples. */
  async #room(limit: number): Promise<void> {
    const { signal, deadline } = this.#turn;
    const pauses = this.#pipe.holds(limit) && !this.#awaitsTrigger;
    if (pauses) deadline.stop();
    await this.#pipe.room(limit, signal);
    if (pauses) deadline.start();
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
    const lost = unit.info.capabilities.marksLostSamples &&
      running.buffers.view(start, 1)[0][0][0] === LOST;
    const trusted = watch.arrived(unit.driver.now(), {
      count,
      lost,
      split: start + count === running.capacity,
      flagged: overflow === -1,
      triggered: triggerAt !== undefined,
    });
    if (triggerAt !== undefined) {
      const after = Math.ceil(plan.postTrigger / ratio);
      this.#end = Math.min(this.#end, this.#delivered + (trusted ? triggerAt : 0) + after);
    }
    if (!this.#awaitsTrigger && !lost) this.#turn.deadline.start();
    if (!trusted || this.#delivered >= this.#end) return;
    const gap = watch.take();
    this.#missing += gap?.estimatedSamples ?? 0;
    const { nanoseconds } = running;
    const lasts = Math.ceil(plan.duration * 1e9 / nanoseconds / ratio * (1 - ROUNDING));
    // A gap that reaches beyond the duration still needs a sample to be told with.
    this.#end = Math.min(this.#end, Math.max(this.#delivered + 1, lasts - this.#missing));
    const length = Math.min(count, this.#end - this.#delivered);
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
export function stream(unit: Unit, settings: AutoRanged<StreamSettings>): Producer<Timed> {
  const asked = planStream(settings, unit.info);
  return async (pipe, turn) => {
    const plan = await ranged(unit, asked, undefined, turn);
    const pump = new Pump(unit, plan, pipe, turn);
    await reconnecting(unit, plan.patience, turn, () => pump.run());
  };
}
