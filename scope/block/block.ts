/** The steps that block, rapid-block, series and ETS captures share. */

import { PicoError } from "../../internal/errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Timed } from "../../signal/timing.ts";
import { blindInBlock, notify, secondsFor } from "../armed.ts";
import { Buffers, resultOf } from "../buffers.ts";
import { acquiredAt, type Plan } from "../plan.ts";
import { setUp } from "../set_up.ts";
import type { Timebase } from "../timebase.ts";
import { applyTrigger, planTrigger } from "../trigger/compile.ts";
import type { Unit } from "../unit.ts";
import { type Extent, fitExtent } from "./extent.ts";
import { latenessOf } from "./offsets.ts";
import { readAll, roomFor } from "./read.ts";
import { Readiness, type Watch } from "./readiness.ts";
import { RunClock } from "./run_clock.ts";

/** Where a read puts its count and its overflow flags. */
export interface Outcome {
  readonly count: Uint32Array;
  readonly overflow: Int16Array;
}

/** A scope that is set up for runs of `segments` captures each. */
export class Block {
  readonly unit: Unit;
  readonly plan: Plan;
  readonly timebase: Timebase;
  /** The first sample's distance from the trigger, in samples: as asked, and in the last run. */
  readonly #asked: number;
  first: number;
  #readiness: Readiness;
  #clock = new RunClock();
  /** The computer's clock when the last run gave data. */
  #endedAt: number | undefined;

  private constructor(unit: Unit, plan: Plan, timebase: Timebase, delay: number) {
    this.unit = unit;
    this.plan = plan;
    this.timebase = timebase;
    this.#asked = delay - plan.preTrigger;
    this.first = this.#asked;
    this.#readiness = new Readiness(unit);
  }

  /** Sends what differs from the last acquisition. ETS has no `extent` of its own choosing. */
  static async prepare(
    unit: Unit,
    asked: Plan,
    extent: Extent,
    segments = 1,
    ets: [mode: number, cycles: number, interleave: number] = [0, 0, 0],
  ): Promise<Block> {
    const timebases = await setUp(unit, asked.inputs, segments);
    const { plan, timebase } = await fitExtent(asked, extent, timebases, segments);
    if (ets[0] !== 0) {
      await unit.set("ps2000aSetEts", ...ets, new Int32Array(1)).catch((error) => {
        if (error.status !== "PICO_INVALID_PARAMETER") throw error;
        const message =
          `The ${unit.info.model} refuses this ETS set-up. Use a lower interleave or fewer cycles.`;
        throw new PicoError("INVALID_ARGUMENT", message, error);
      });
    }
    const delay = await applyTrigger(unit, plan.trigger, timebase.nanoseconds / 1e9);
    return new Block(unit, plan, timebase, delay);
  }

  /** Registers new buffers for `segments` segments. */
  async buffers(segments: number): Promise<Buffers> {
    const { plan } = this;
    const buffers = new Buffers(plan, roomFor(plan.samples, plan.reduction), { segments });
    await buffers.register(this.unit);
    return buffers;
  }

  /** Has the next run wait for the trigger, or not. */
  async useTrigger(used: boolean): Promise<void> {
    const { trigger, inputs } = this.plan;
    const plan = used ? trigger : planTrigger(undefined, inputs);
    await applyTrigger(this.unit, plan, this.timebase.nanoseconds / 1e9);
  }

  /** Asks the next run to fill the registered buffers by itself. */
  async defer(segments: number, samples = this.plan.samples): Promise<Outcome> {
    const { unit, plan: { reduction: { ratio, mode } } } = this;
    const [count, overflow] = [Uint32Array.of(samples), new Int16Array(segments)];
    const request = [0, count, ratio, mode, 0] as const;
    if (segments === 1) await unit.call("ps2000aGetValuesOverlapped", ...request, overflow);
    else await unit.call("ps2000aGetValuesOverlappedBulk", ...request, segments - 1, overflow);
    return { count, overflow };
  }

  /**
   * In some drivers an overlapped request may outlive its run, with no way to cancel it. Once there
   * has been one, each run replaces it with one that fits.
   */
  get mustDefer(): boolean {
    return this.unit.hasCalled("ps2000aGetValuesOverlapped") ||
      this.unit.hasCalled("ps2000aGetValuesOverlappedBulk");
  }

  /** Starts a run that will be read afterwards. Its buffers must be registered. */
  async start(segments: number, signal: AbortSignal): Promise<void> {
    const { samples, reduction } = this.plan;
    if (this.mustDefer) await this.defer(segments, Math.min(samples, 2 * reduction.ratio));
    await this.run(signal);
  }

  /** Starts a run. Each has its own callback, so that a late one cannot pass for the next. */
  async run(signal: AbortSignal): Promise<void> {
    const { unit, plan: { samples, preTrigger: pre }, timebase } = this;
    signal.throwIfAborted();
    this.#readiness = new Readiness(unit);
    this.#clock = new RunClock();
    this.#endedAt = undefined;
    const ready = this.#readiness.signal;
    await unit.call("ps2000aRunBlock", pre, samples - pre, timebase.index, 0, null, 0, ready, null);
  }

  /** Calls the user's `onArmed`, once the run that has just started can trigger. */
  async announce(signal: AbortSignal): Promise<void> {
    const { plan, timebase } = this;
    if (!plan.onArmed) return;
    const blind = blindInBlock(plan);
    if (blind > 0) {
      await this.#readiness.within(secondsFor(blind, timebase.nanoseconds), { signal });
    }
    await notify(plan.onArmed, signal);
  }

  /** Waits for at most `seconds`, and tells whether the run has ended. */
  async endsWithin(seconds: number, watch: Watch): Promise<boolean> {
    if (await this.#readiness.within(seconds, watch)) return true;
    // The callback may be on its way.
    const ready = new Int16Array(1);
    return await this.unit.status("ps2000aIsReady", ready) === PICO_STATUS.PICO_OK &&
      ready[0] !== 0;
  }

  /** Waits for the run's next data. */
  async wait(signal: AbortSignal, check?: () => Promise<void>): Promise<void> {
    await this.#readiness.wait("ps2000aBlockReady", { signal, check });
    this.#endedAt = this.#readiness.calledAt;
    if (this.unit.info.capabilities.exactPreTrigger) return;
    const lateness = await latenessOf(this.unit);
    this.first = this.#asked + Math.round(lateness * 1e9 / this.timebase.nanoseconds);
  }

  /** How many of a rapid block's `most` captures are finished. Each answer helps to date them. */
  async countFinished(most: number): Promise<number> {
    const answer = new Uint32Array(1);
    const status = await this.unit.status("ps2000aGetNoOfCaptures", answer);
    // A driver with nothing to count may answer with an error.
    const finished = status === PICO_STATUS.PICO_OK ? Math.min(answer[0], most) : 0;
    this.#clock.saw(finished);
    return finished;
  }

  /** The plan for each of the run's first captures, with its trigger's clock time in the metadata. */
  stamped(count: number): Plan[] {
    const { plan, first, timebase: { nanoseconds } } = this;
    const times = this.#clock.triggerTimes(count, {
      ended: this.#endedAt ?? Date.now(),
      length: plan.samples * nanoseconds / 1e6,
      afterTrigger: (first + plan.samples) * nanoseconds / 1e6,
    }).map(Math.floor);
    // Thousands of captures may share a millisecond.
    const plans = new Map([...new Set(times)].map((time) => [time, acquiredAt(plan, time)]));
    return times.map((time) => plans.get(time)!);
  }

  /** Reads the first `segments` segments into the registered buffers. */
  async read(segments: number): Promise<Outcome> {
    const { unit, plan: { samples, reduction } } = this;
    const { ratio, mode } = reduction;
    const [count, overflow] = [new Uint32Array(1), new Int16Array(segments)];
    await readAll(unit, { samples, reduction, segment: 0 }, async (wanted) => {
      count[0] = wanted;
      if (segments === 1) await unit.call("ps2000aGetValues", 0, count, ratio, mode, 0, overflow);
      else await unit.call("ps2000aGetValuesBulk", count, 0, segments - 1, ratio, mode, overflow);
      return count[0];
    });
    return { count, overflow };
  }

  /** One result for each segment that was read. With `copied`, the buffers can be used again. */
  results(buffers: Buffers, { count, overflow }: Outcome, copied = false): Timed[] {
    const { plan, first, timebase: { nanoseconds } } = this;
    const plans = this.stamped(overflow.length);
    const length = Math.min(count[0], Math.ceil(plan.samples / plan.reduction.ratio));
    return Array.from(overflow, (overflow, segment) => {
      const arrays = buffers.take(segment, length, copied);
      return resultOf(plans[segment], arrays, { first, nanoseconds, overflow });
    });
  }
}
