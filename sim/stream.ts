/** A streaming run. Samples are computed when they are polled for. */

import type { StreamingReady } from "../drivers/driver.ts";
import { PS2000A_SIGGEN_TRIG_SOURCE } from "../ffi/enums.ts";
import { breathe, sliceUsed } from "./clock.ts";
import { Frontend } from "./frontend.ts";
import { memoryParts, nanosecondsOf, need, Refusal } from "./hardware.ts";
import { checkRatio, fill, targetsOf } from "./readout.ts";
import type { Stream } from "./state.ts";
import { isEnabled, TriggerSearch } from "./trigger.ts";
import type { Unit } from "./unit.ts";

/** The arguments of `ps2000aRunStreaming`. */
export interface StreamArguments {
  readonly nanoseconds: number;
  readonly pre: number;
  readonly post: number;
  readonly autoStop: boolean;
  readonly ratio: number;
  readonly mode: number;
  readonly overview: number;
}

/** The most samples that one poll computes, unless a single value needs more. */
const POLL_SAMPLES = 2 ** 18;
/** The shortest interval that the driver accepts. */
const FASTEST_NANOSECONDS = 16;

/** One run from `RunStreaming` to its end. */
export class StreamRun implements Stream {
  readonly nanoseconds: number;
  running = true;
  readonly #unit: Unit;
  readonly #args: StreamArguments;
  readonly #frontend: Frontend;
  readonly #interval: number;
  readonly #ratio: number;
  readonly #autoSamples: number;
  /** The share of the samples that USB cannot carry, and how many values it has dropped so far. */
  readonly #lostShare: number;
  #dropped = 0;
  /** Present until the trigger has been found. */
  #search: TriggerSearch | undefined;
  /** The sample at which it stops by itself. */
  #end = Infinity;
  /** The next sample to deliver, and its place in the user's ring. */
  #next = 0;
  #ring = 0;
  #lost = false;
  #calling = false;

  /** Refuses a run that the driver would refuse, and otherwise starts it. */
  constructor(unit: Unit, args: StreamArguments) {
    const { model, quirks } = unit.device;
    const lanes = unit.enabledChannels.length + unit.enabledPorts.length;
    need(!unit.ets, "PICO_ETS_MODE_SET");
    need(lanes > 0 && args.overview > 0 && args.pre + args.post > 0, "PICO_INVALID_PARAMETER");
    const step = nanosecondsOf(model, 4) - nanosecondsOf(model, 3);
    this.nanoseconds = Math.round(args.nanoseconds / step) * step;
    const usbNanoseconds = 1e9 / quirks.maxStreamingRate * memoryParts(lanes, 0);
    const fastest = quirks.fastStream === "refused" ? usbNanoseconds : FASTEST_NANOSECONDS;
    need(
      this.nanoseconds > 0 && args.nanoseconds >= fastest - 1e-9 &&
        this.nanoseconds <= nanosecondsOf(model, 2 ** 32 - 1),
      "PICO_INVALID_SAMPLE_INTERVAL",
    );
    need(args.mode === 0 || args.ratio > 1, "PICO_INVALID_SAMPLERATIO");
    this.#lostShare = Math.max(0, 1 - this.nanoseconds / usbNanoseconds);
    this.#unit = unit;
    this.#args = args;
    this.#interval = this.nanoseconds / 1e9;
    this.#ratio = checkRatio(args.ratio, args.mode);
    this.#frontend = new Frontend(unit, this.#interval);
    need(targetsOf(unit, this.#frontend.lanes, 0, args.mode).length > 0, "PICO_INVALID_BUFFER");
    if (isEnabled(unit.trigger)) {
      this.#search = new TriggerSearch(unit.trigger, this.#frontend, this.#interval);
    } else if (args.autoStop) this.#end = args.pre + args.post;
    this.#autoSamples = unit.autoSamples(this.nanoseconds);
    unit.stop();
    unit.block = undefined;
    unit.stored.clear();
  }

  async poll(callback: StreamingReady, context: unknown): Promise<void> {
    const unit = this.#unit;
    const { quirks } = unit.device;
    const [ratio, interval] = [this.#ratio, this.#interval];
    need(!this.#calling, "PICO_BUSY");
    need(this.running, "PICO_NO_SAMPLES_AVAILABLE");
    const targets = targetsOf(unit, this.#frontend.lanes, 0, this.#args.mode);
    need(targets.length > 0, "PICO_INVALID_BUFFER");
    const room = Math.min(...targets.map((target) => target.room));
    if (this.#ring >= room) this.#ring = 0;

    let waiting = Infinity;
    if (unit.clock.realTime) {
      const taken = Math.min(this.#end, (unit.clock.now() - this.#frontend.origin) / interval);
      this.#dropOnUsb(taken);
      waiting = (taken === this.#end ? Math.ceil : Math.floor)((taken - this.#next) / ratio);
      if (waiting > this.#args.overview) {
        this.#next += (waiting - this.#args.overview) * ratio;
        waiting = this.#args.overview;
        this.#search?.restart(this.#next);
        const told = this.#lost;
        this.#lost = true;
        need(told || quirks.overrun !== "stall", "PICO_BUFFER_STALL");
      }
    } else if (this.#search && this.#next < this.#args.pre) {
      // Stopping where the scope can first trigger gives the program its turn to cause that.
      waiting = Math.ceil((this.#args.pre - this.#next) / ratio);
    } else if (unit.device.hasRunningClock && this.#next < this.#args.post) {
      // A program is likely to stop there, and samples beyond would move the next run's time.
      waiting = Math.ceil((this.#args.post - this.#next) / ratio);
    }
    const start = this.#next;
    const values = Math.min(waiting, room - this.#ring, Math.ceil(POLL_SAMPLES / ratio));
    // The program gets turns while these are computed, and what it changes comes after them.
    const end = Math.min(start + values * ratio, this.#end);
    unit.clock.advance(this.#frontend.origin + end * interval);
    const trigger = await this.#findTrigger(start + values * ratio);
    const samples = Math.min(values * ratio, this.#end - start);
    // The callback that tells of the stop carries no samples.
    const stopped = start >= this.#end;
    if (samples <= 0 && !stopped) {
      if (quirks.emptyPoll === "ok") return;
      throw new Refusal(quirks.emptyPoll === "busy" ? "PICO_BUSY" : "PICO_NO_SAMPLES_AVAILABLE");
    }

    const at = this.#ring;
    const count = Math.ceil(samples / ratio);
    const clipped = await fill({ first: 0, interval }, targets, { start, samples, ratio, at });
    const overflow = this.#lost && quirks.overrun === "flag" ? -1 : clipped;
    const triggerAt = trigger === undefined ? 0 : Math.floor((trigger - start) / ratio);
    this.#lost = false;
    this.#next += samples;
    this.#ring += count;
    this.#frontend.signals.forget(0, this.#next - this.#args.pre - this.#args.post - 1);
    if (stopped) this.stop();

    const deliver = () => {
      this.#calling = false;
      const flags = [Number(trigger !== undefined), Number(stopped)] as const;
      unit.callBack(() => callback(unit.handle, count, at, overflow, triggerAt, ...flags, context));
    };
    this.#calling = true;
    if (quirks.streamingCallback === "after") breathe().then(deliver);
    else deliver();
  }

  stop(): void {
    if (!this.running) return;
    this.running = false;
    const length = Math.min(this.#next, this.#args.pre + this.#args.post);
    if (length === 0) return;
    const [{ lanes }, interval] = [this.#frontend, this.#interval];
    this.#unit.stored.set(0, { lanes, length, first: this.#next - length, interval, lateness: 0 });
  }

  /** Skips, without a sign, what USB could not carry of the first `taken` samples. */
  #dropOnUsb(taken: number): void {
    const due = Math.floor(taken * this.#lostShare / this.#ratio) - this.#dropped;
    if (due <= 0) return;
    this.#dropped += due;
    this.#next += due * this.#ratio;
    this.#search?.restart(this.#next);
  }

  async #findTrigger(end: number): Promise<number | undefined> {
    const search = this.#search;
    const { pre, post, autoStop } = this.#args;
    const deadline = Math.max(pre + this.#autoSamples, this.#next);
    let index: number | undefined;
    while (search && index === undefined && search.position < end) {
      index = search.scan(pre, Math.min(end, deadline), 8192);
      if (search.position >= deadline && deadline < end) index ??= deadline;
      if (sliceUsed()) await breathe();
    }
    if (index === undefined) return undefined;
    this.#search = undefined;
    if (autoStop) this.#end = index + post;
    const time = this.#frontend.origin + index * this.#interval;
    this.#unit.generator.trigger(PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SCOPE_TRIG, time, true);
    return index;
  }
}
