/**
 * Fast streaming with the ps2000 library. Each poll computes the samples that have arrived. Unlike
 * the ps2000a library, this one delivers a lost sample in its place, as `PS2000_LOST_DATA`.
 */

import type { OverviewReady } from "../../drivers/ps2000/library.ts";
import { PS2000_CONSTANTS } from "../../ffi/ps2000/enums.ts";
import { fillBuffers } from "../acquisition/readout.ts";
import { isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { Frontend } from "../frontend.ts";
import { getIntervalNs } from "../hardware.ts";
import type { StoppableStream } from "../state.ts";
import { ensure } from "../status.ts";
import { createTriggerSearch, type TriggerSearch } from "../trigger/search.ts";
import type { Unit } from "../unit.ts";
import { toLibraryCounts } from "./scale.ts";

/** The scope's streaming rate, in samples per second. */
const MAX_SCOPE_RATE = 1e6;
// The library is known to keep an interval that is a multiple of the step, up to the maximum.
const KNOWN_INTERVAL_STEP_NS = 10;
const MAX_KNOWN_INTERVAL_NS = 10_000;
/** Samples that exceed the bandwidth are lost at the end of each period of this length. */
const LOSS_PERIOD_SAMPLES = 1000;
// In virtual time, each poll delivers twice as many samples as the one before, up to the maximum.
const FIRST_POLL_SAMPLES = 2 ** 10;
const MAX_POLL_SAMPLES = 2 ** 18;
/** The limit for one callback, with the quirk `callbacksPerPoll: "several"`. */
const MAX_SPLIT_CALLBACK_SAMPLES = 1500;
/** The callback has a maximum and a minimum buffer for each channel. */
const BUFFERS_PER_CHANNEL = 2;

/** The arguments of `ps2000_run_streaming_ns`. */
interface StreamArguments {
  readonly intervalNs: number;
  /** The number of samples after which the run stops by itself, or Infinity. */
  readonly autoStopSamples: number;
  /** The number of samples that the library can hold between polls. */
  readonly overviewSize: number;
}

function getActualIntervalNs({ device: { model, quirks } }: Unit, requestedNs: number): number {
  const isKnown = requestedNs % KNOWN_INTERVAL_STEP_NS === 0 &&
    requestedNs <= MAX_KNOWN_INTERVAL_NS;
  if (isKnown || quirks.oddStreamInterval === "kept") return requestedNs;
  const nearestTimebase = Math.round(Math.log2(requestedNs / getIntervalNs(model, 0)));
  return getIntervalNs(model, nearestTimebase);
}

/**
 * Returns the fraction of the samples that arrive, or fails the call if a quirk refuses the rate.
 */
function requireDeliveredFraction(unit: Unit, intervalNs: number): number {
  const { twoInputStream, maxStreamingRate, fastStream } = unit.device.quirks;
  const channels = unit.enabledChannels.length;
  const rate = channels * 1e9 / intervalNs;
  const maxScopeRate = MAX_SCOPE_RATE * (twoInputStream === "carried" ? channels : 1);
  ensure(rate <= maxScopeRate || channels === 1 || twoInputStream !== "refused", "PICO_BUSY");
  ensure(rate <= maxStreamingRate || fastStream === "accepted", "PICO_BUSY");
  return Math.min(1, maxScopeRate / rate, maxStreamingRate / rate);
}

/**
 * One run, from `ps2000_run_streaming_ns` to `ps2000_stop`. Sample numbers count from its start.
 */
export class Ps2000Stream implements StoppableStream {
  isRunning = true;

  readonly #unit: Unit;
  readonly #args: StreamArguments;
  readonly #interval: number;
  readonly #frontend: Frontend;
  readonly #deliveredPerLossPeriod: number;
  /** Undefined once the trigger has been found. */
  #search: TriggerSearch | undefined;
  #nextSample = 0;
  #autoStopSample: number;
  #virtualPollSamples = FIRST_POLL_SAMPLES;
  /** Undelivered samples before this one were overwritten in the library's buffer. */
  #oldestKeptSample = 0;
  /** Starts as true, since the first check of a real stream is reported to show a false overrun. */
  #overrunFlag = true;

  /** Starts a run, or fails the call if the settings do not allow it. */
  constructor(unit: Unit, args: StreamArguments) {
    ensure(unit.enabledChannels.length > 0 && args.intervalNs > 0, "PICO_INVALID_PARAMETER");
    const intervalNs = getActualIntervalNs(unit, args.intervalNs);
    const deliveredFraction = requireDeliveredFraction(unit, intervalNs);
    this.#deliveredPerLossPeriod = Math.floor(LOSS_PERIOD_SAMPLES * deliveredFraction);
    this.#unit = unit;
    this.#args = args;
    this.#interval = intervalNs / 1e9;
    this.#frontend = new Frontend(unit, this.#interval);
    this.#search = createTriggerSearch(unit.trigger, this.#frontend, this.#interval);
    const countsFromTrigger = this.#search && unit.device.quirks.autoStopCounts === "fromTrigger";
    this.#autoStopSample = countsFromTrigger ? Infinity : args.autoStopSamples;
    unit.block = undefined;
    unit.captures.clear();
    unit.ps2000Stream = this;
  }

  stop(): void {
    this.isRunning = false;
  }

  /** Returns whether the library's buffer has overrun, and by default clears the flag. */
  readOverrunFlag(): boolean {
    const flag = this.#overrunFlag;
    const hasEverOverrun = this.#oldestKeptSample > 0;
    this.#overrunFlag = hasEverOverrun && this.#unit.device.quirks.overrunFlag === "stays";
    return flag;
  }

  /** Delivers the samples since the last poll, and returns whether there were any. */
  async poll(callback: OverviewReady): Promise<boolean> {
    const { device: { quirks }, clock } = this.#unit;
    const available = clock.realTime ? this.#planRealTimePoll() : this.#planVirtualPoll();
    const taken = Math.min(this.#autoStopSample, available);
    clock.advanceTo(this.#frontend.origin + taken * this.#interval);
    const triggerSample = await this.#findTrigger(taken);

    const startsAtTrigger = quirks.triggeredStream === "fromTrigger";
    const isWithholding = startsAtTrigger && this.#search !== undefined;
    if (isWithholding) this.#nextSample = taken;
    if (startsAtTrigger && triggerSample !== undefined) this.#nextSample = triggerSample;

    // Finding the trigger may have moved the automatic stop.
    const end = Math.min(taken, this.#autoStopSample);
    const hasSamples = this.#nextSample < end;
    const maxCount = quirks.callbacksPerPoll === "several" ? MAX_SPLIT_CALLBACK_SAMPLES : Infinity;
    while (this.#nextSample < end) {
      await this.#deliver(callback, Math.min(maxCount, end - this.#nextSample), triggerSample);
    }
    // A run that ends before its trigger reports only the automatic stop.
    if (isWithholding && taken >= this.#autoStopSample) callback(() => null, 0, 0, 0, 1, 0);
    this.#frontend.signals.discard(0, this.#nextSample - 1);
    return hasSamples;
  }

  #countClockSamples(): number {
    return Math.floor((this.#unit.clock.samplingLimit - this.#frontend.origin) / this.#interval);
  }

  /** Records any overrun, and returns the sample at which this poll ends. */
  #planRealTimePoll(): number {
    const { overviewSize } = this.#args;
    const sampled = this.#countClockSamples();
    const backlog = sampled - Math.max(this.#nextSample, this.#oldestKeptSample);
    if (backlog > overviewSize) {
      this.#oldestKeptSample = sampled - overviewSize;
      this.#overrunFlag = true;
    }
    return Math.min(sampled, this.#nextSample + Math.min(overviewSize, MAX_POLL_SAMPLES));
  }

  /** Fires a timer that the run has reached, and returns the sample at which this poll ends. */
  #planVirtualPoll(): number {
    const sampled = this.#countClockSamples();
    if (sampled <= this.#nextSample && this.#unit.clock.fireNextTimer()) return this.#nextSample;
    const count = Math.min(this.#args.overviewSize, this.#virtualPollSamples);
    this.#virtualPollSamples = Math.min(MAX_POLL_SAMPLES, 2 * this.#virtualPollSamples);
    return Math.min(sampled, this.#nextSample + count);
  }

  /** Returns the trigger sample if it comes before `end` and has not been reported yet. */
  async #findTrigger(end: number): Promise<number | undefined> {
    const search = this.#search;
    if (!search) return undefined;
    let triggerSample: number | undefined;
    while (triggerSample === undefined && search.position < end) {
      triggerSample = search.scan(0, end);
      if (isTimeSliceOver()) await yieldToEventLoop();
    }
    if (triggerSample === undefined) return undefined;
    this.#search = undefined;
    const stopAfterTrigger = triggerSample + this.#args.autoStopSamples;
    this.#autoStopSample = Math.min(this.#autoStopSample, stopAfterTrigger);
    return triggerSample;
  }

  /** Passes the next `count` samples to the callback. */
  async #deliver(callback: OverviewReady, count: number, triggerSample?: number): Promise<void> {
    const start = this.#nextSample;
    const { channels, overflow } = await this.#computeSamples(start, count);
    this.#nextSample += count;
    const triggerIndex = (triggerSample ?? -1) - start;
    const hasTrigger = triggerIndex >= 0 && triggerIndex < count;
    const hasStopped = this.#nextSample >= this.#autoStopSample;
    const copyBuffer = (index: number) =>
      channels.get(Math.floor(index / BUFFERS_PER_CHANNEL))?.slice() ?? null;
    const triggeredAt = hasTrigger ? triggerIndex : 0;
    callback(copyBuffer, overflow, triggeredAt, Number(hasTrigger), Number(hasStopped), count);
  }

  /** Returns each channel's samples on the library's scale, with the lost ones marked. */
  async #computeSamples(start: number, count: number) {
    const overwritten = Math.max(0, Math.min(count, this.#oldestKeptSample - start));
    const targets = [...this.#frontend.samplers]
      .map(([id, sampler]) => ({ id, sampler, values: new Int16Array(count) }));
    const overflow = await fillBuffers({ firstSample: 0, interval: this.#interval }, targets, {
      start: start + overwritten,
      samples: count - overwritten,
      ratio: 1,
      bufferIndex: overwritten,
    });
    for (const { values } of targets) {
      for (let i = 0; i < count; i++) {
        const exceedsBandwidth = (start + i) % LOSS_PERIOD_SAMPLES >= this.#deliveredPerLossPeriod;
        const isLost = i < overwritten || exceedsBandwidth;
        values[i] = isLost ? PS2000_CONSTANTS.PS2000_LOST_DATA : toLibraryCounts(values[i]);
      }
    }
    return { channels: new Map(targets.map(({ id, values }) => [id, values])), overflow };
  }
}
