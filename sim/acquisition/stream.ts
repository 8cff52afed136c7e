/**
 * Streaming with the ps2000a library. Nothing runs in the background: each poll works out from the
 * clock how many samples have arrived and how many were lost, and then computes them. A "value" is
 * one entry of the user's buffers, which stands for `ratio` samples.
 */

import { PS2000A_RATIO_MODE, type StreamingReady } from "../../drivers/mod.ts";
import { isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { Frontend } from "../frontend.ts";
import { countMemoryParts, getIntervalNs } from "../hardware.ts";
import type { Stream } from "../state.ts";
import { ensure } from "../status.ts";
import { createTriggerSearch, type TriggerSearch } from "../trigger/search.ts";
import { countAutoTriggerSamples } from "../trigger/setup.ts";
import type { Unit } from "../unit.ts";
import {
  fillBuffers,
  findTargets,
  getBufferLength,
  type ReadTarget,
  requireRatio,
} from "./readout.ts";

/** The most samples that one poll computes, unless a single value needs more. */
const MAX_SAMPLES_PER_POLL = 2 ** 18;
/** The shortest interval that the driver accepts. */
const MIN_INTERVAL_NS = 16;
const INTERVAL_TOLERANCE_NS = 1e-9;
const MAX_TIMEBASE = 2 ** 32 - 1;
/** The `overflow` argument that reports lost samples, with the quirk `overrun: "flag"`. */
const OVERRUN_FLAG = -1;

/** The arguments of `ps2000aRunStreaming`. */
export interface StreamArguments {
  readonly intervalNs: number;
  readonly preTrigger: number;
  readonly postTrigger: number;
  readonly autoStop: boolean;
  readonly ratio: number;
  readonly mode: number;
  /** The number of values that the driver can hold between polls. */
  readonly overviewSize: number;
}

/** One run, from `RunStreaming` to its end. Sample numbers count from the start of the run. */
export class StreamRun implements Stream {
  readonly intervalNs: number;
  isRunning = true;

  readonly #unit: Unit;
  readonly #args: StreamArguments;
  readonly #frontend: Frontend;
  readonly #interval: number;
  readonly #ratio: number;
  readonly #autoTriggerSamples: number;
  /** The fraction of the samples that exceeds the bandwidth of USB. */
  readonly #usbLossFraction: number;
  #valuesLostOnUsb = 0;
  /** Undefined once the trigger has been found. */
  #search: TriggerSearch | undefined;
  #autoStopSample = Infinity;
  #nextSample = 0;
  /** The index of the next value in the user's ring buffers. */
  #bufferIndex = 0;
  /** Whether the driver's buffer has overrun since the last callback. */
  #hasOverrun = false;
  #isCallbackPending = false;

  /** Starts a run in place of any other, or fails the call if the settings do not allow it. */
  constructor(unit: Unit, args: StreamArguments) {
    const { model, quirks } = unit.device;
    const inputs = unit.enabledChannels.length + unit.enabledPorts.length;
    const length = args.preTrigger + args.postTrigger;
    ensure(!unit.ets, "PICO_ETS_MODE_SET");
    ensure(inputs > 0 && args.overviewSize > 0 && length > 0, "PICO_INVALID_PARAMETER");

    // From timebase 3 on, the intervals are the multiples of one step.
    const stepNs = getIntervalNs(model, 4) - getIntervalNs(model, 3);
    this.intervalNs = Math.round(args.intervalNs / stepNs) * stepNs;
    const usbIntervalNs = 1e9 / quirks.maxStreamingRate * countMemoryParts(inputs, 0);
    const minIntervalNs = quirks.fastStream === "refused" ? usbIntervalNs : MIN_INTERVAL_NS;
    const isLongEnough = args.intervalNs >= minIntervalNs - INTERVAL_TOLERANCE_NS;
    const hasTimebase = this.intervalNs > 0 &&
      this.intervalNs <= getIntervalNs(model, MAX_TIMEBASE);
    ensure(isLongEnough && hasTimebase, "PICO_INVALID_SAMPLE_INTERVAL");
    const isDownsampled = args.mode !== PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_NONE;
    ensure(!isDownsampled || args.ratio > 1, "PICO_INVALID_SAMPLERATIO");

    this.#unit = unit;
    this.#args = args;
    this.#interval = this.intervalNs / 1e9;
    this.#ratio = requireRatio(args.ratio, args.mode);
    this.#usbLossFraction = Math.max(0, 1 - this.intervalNs / usbIntervalNs);
    this.#frontend = new Frontend(unit, this.#interval);
    this.#requireTargets();
    const { trigger } = unit;
    this.#search = createTriggerSearch(trigger, this.#frontend, this.#interval);
    this.#autoTriggerSamples = countAutoTriggerSamples(
      trigger,
      quirks.autoTrigger,
      this.intervalNs,
    );
    if (!this.#search && args.autoStop) this.#autoStopSample = length;

    unit.stop();
    unit.block = undefined;
    unit.captures.clear();
  }

  async poll(callback: StreamingReady, context: unknown): Promise<void> {
    const unit = this.#unit;
    const { quirks } = unit.device;
    const ratio = this.#ratio;
    ensure(!this.#isCallbackPending, "PICO_BUSY");
    ensure(this.isRunning, "PICO_NO_SAMPLES_AVAILABLE");
    const targets = this.#requireTargets();
    const maxSamples = this.#planPoll(getBufferLength(targets)) * ratio;

    // The clock advances first, so that an input that is set while this poll yields follows it.
    const start = this.#nextSample;
    const end = Math.min(start + maxSamples, this.#autoStopSample);
    unit.clock.advanceTo(this.#frontend.origin + end * this.#interval);
    const triggerSample = await this.#findTrigger(start + maxSamples);
    const samples = Math.min(maxSamples, this.#autoStopSample - start);
    // The callback that reports the automatic stop carries no samples.
    const hasStopped = start >= this.#autoStopSample;
    if (samples <= 0 && !hasStopped) {
      ensure(quirks.emptyPoll !== "busy", "PICO_BUSY");
      ensure(quirks.emptyPoll !== "noSamples", "PICO_NO_SAMPLES_AVAILABLE");
      return;
    }

    const bufferIndex = this.#bufferIndex;
    const timing = { firstSample: 0, interval: this.#interval };
    const overRange = await fillBuffers(timing, targets, { start, samples, ratio, bufferIndex });
    const overflow = this.#hasOverrun && quirks.overrun === "flag" ? OVERRUN_FLAG : overRange;
    const count = Math.ceil(samples / ratio);
    this.#hasOverrun = false;
    this.#nextSample += samples;
    this.#bufferIndex += count;
    this.#frontend.signals.discard(0, this.#nextSample - this.#storedLength - 1);
    if (hasStopped) this.stop();

    const triggered = Number(triggerSample !== undefined);
    const triggerAt = triggerSample === undefined ? 0 : Math.floor((triggerSample - start) / ratio);
    const autoStop = Number(hasStopped);
    this.#deliver(() =>
      callback(unit.handle, count, bufferIndex, overflow, triggerAt, triggered, autoStop, context)
    );
  }

  stop(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    const length = Math.min(this.#nextSample, this.#storedLength);
    if (length === 0) return;
    this.#unit.captures.set(0, {
      samplers: this.#frontend.samplers,
      length,
      firstSample: this.#nextSample - length,
      interval: this.#interval,
      triggerOffset: 0,
    });
  }

  /** The number of newest samples that the driver keeps, to be read again after the run. */
  get #storedLength(): number {
    return this.#args.preTrigger + this.#args.postTrigger;
  }

  #requireTargets(): ReadTarget[] {
    const targets = findTargets(this.#unit, this.#frontend.samplers, 0, this.#args.mode);
    ensure(targets.length > 0, "PICO_INVALID_BUFFER");
    return targets;
  }

  /**
   * Wraps the ring buffers, skips any lost samples, and returns the number of values to deliver.
   */
  #planPoll(bufferLength: number): number {
    if (this.#bufferIndex >= bufferLength) this.#bufferIndex = 0;
    const available = this.#unit.clock.realTime ? this.#catchUp() : this.#countValuesToPause();
    const maxValues = Math.ceil(MAX_SAMPLES_PER_POLL / this.#ratio);
    return Math.min(available, bufferLength - this.#bufferIndex, maxValues);
  }

  /** In real time, skips the samples that were lost, and returns the number of waiting values. */
  #catchUp(): number {
    const { clock, device } = this.#unit;
    const { overviewSize } = this.#args;
    const elapsedSamples = (clock.now() - this.#frontend.origin) / this.#interval;
    const taken = Math.min(this.#autoStopSample, elapsedSamples);

    // Nothing reports the samples that USB cannot carry.
    const lostOnUsb = Math.floor(taken * this.#usbLossFraction / this.#ratio);
    if (lostOnUsb > this.#valuesLostOnUsb) {
      this.#skipValues(lostOnUsb - this.#valuesLostOnUsb);
      this.#valuesLostOnUsb = lostOnUsb;
    }

    // Only the last value of the run may cover fewer than `ratio` samples.
    const round = taken === this.#autoStopSample ? Math.ceil : Math.floor;
    const waiting = round((taken - this.#nextSample) / this.#ratio);
    if (waiting <= overviewSize) return waiting;
    this.#skipValues(waiting - overviewSize);
    const isNewOverrun = !this.#hasOverrun;
    this.#hasOverrun = true;
    ensure(!(isNewOverrun && device.quirks.overrun === "stall"), "PICO_BUFFER_STALL");
    return overviewSize;
  }

  /** In virtual time, returns the number of values up to where the program is likely to act. */
  #countValuesToPause(): number {
    const { preTrigger, postTrigger } = this.#args;
    let pauseSample = Infinity;
    if (this.#search && this.#nextSample < preTrigger) {
      // The trigger is armed here, and the program may want to cause it.
      pauseSample = preTrigger;
    } else if (this.#unit.device.hasRunningClock && this.#nextSample < postTrigger) {
      // The program is likely to stop here, and further samples would delay the next run.
      pauseSample = postTrigger;
    }
    return Math.ceil((pauseSample - this.#nextSample) / this.#ratio);
  }

  #skipValues(values: number): void {
    this.#nextSample += values * this.#ratio;
    this.#search?.restart(this.#nextSample);
  }

  /** Returns the trigger sample if it comes before `end` and has not been reported yet. */
  async #findTrigger(end: number): Promise<number | undefined> {
    const search = this.#search;
    if (!search) return undefined;
    const { preTrigger, postTrigger, autoStop } = this.#args;
    const deadline = Math.max(preTrigger + this.#autoTriggerSamples, this.#nextSample);
    let triggerSample: number | undefined;
    while (triggerSample === undefined && search.position < end) {
      triggerSample = search.scan(preTrigger, Math.min(end, deadline));
      if (search.position >= deadline && deadline < end) triggerSample ??= deadline;
      if (isTimeSliceOver()) await yieldToEventLoop();
    }
    if (triggerSample === undefined) return undefined;
    this.#search = undefined;
    if (autoStop) this.#autoStopSample = triggerSample + postTrigger;
    this.#unit.generator.notifyScopeTrigger(this.#frontend.origin + triggerSample * this.#interval);
    return triggerSample;
  }

  /** Runs the user's callback within the poll, or after it with `streamingCallback: "after"`. */
  #deliver(callback: () => void): void {
    if (this.#unit.device.quirks.streamingCallback === "inside") {
      this.#unit.runCallback(callback);
      return;
    }
    this.#isCallbackPending = true;
    yieldToEventLoop().then(() => {
      this.#isCallbackPending = false;
      this.#unit.runCallback(callback);
    });
  }
}
