/** The steps that block, rapid-block, series and ETS captures share. */

import { invalid, PicoError } from "../../errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Timed } from "../../signal/timing.ts";
import { type Buffers, resultOf } from "../buffers.ts";
import type { Plan } from "../plan.ts";
import { setUp } from "../set_up.ts";
import type { Timebase } from "../timebase.ts";
import { applyTrigger } from "../trigger/compile.ts";
import type { Unit } from "../unit.ts";
import { Alarm } from "../waiting.ts";

/** How often a waiting scope is asked whether it is still there. */
const WATCHDOG_MS = 100;

/** Counts a driver's callbacks, and waits for them. */
export class Readiness {
  readonly #unit: Unit;
  readonly #alarm = new Alarm();
  #status: number | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  /** The callback. A failure is kept even if a success follows it. */
  readonly signal = (_handle: number, status: number): void => {
    this.#status ||= status;
    this.#alarm.ring();
  };

  /**
   * Waits for a callback since the last wait. An unplugged scope may never call back, so `check`
   * asks it something at intervals.
   */
  async wait(
    name: string,
    signal: AbortSignal | undefined,
    check: () => Promise<void> = () => this.#unit.ping(),
  ): Promise<void> {
    while (this.#status === undefined) {
      await this.#alarm.wait(signal, WATCHDOG_MS);
      if (this.#status === undefined) await check();
    }
    const status = this.#status;
    this.#status = undefined;
    if (status !== PICO_STATUS.PICO_OK) throw await this.#unit.failure(name, status);
  }
}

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
  /** The first sample's distance from the trigger, in samples. */
  readonly first: number;
  #readiness: Readiness;

  private constructor(unit: Unit, plan: Plan, timebase: Timebase, delay: number) {
    this.unit = unit;
    this.plan = plan;
    this.timebase = timebase;
    this.first = delay - plan.preTrigger;
    this.#readiness = new Readiness(unit);
  }

  /** Sends what differs from the last acquisition. ETS has no `interval` of its own choosing. */
  static async prepare(
    unit: Unit,
    plan: Plan,
    interval: number | undefined,
    segments = 1,
    ets: [mode: number, cycles: number, interleave: number] = [0, 0, 0],
  ): Promise<Block> {
    const timebase = await setUp(unit, plan.inputs, segments, interval, ets[0] !== 0);
    if (plan.samples > timebase.maxSamples) {
      const each = segments > 1 ? ` in each of ${segments} captures` : "";
      throw invalid(
        `samples is ${plan.samples}, but the memory of the ${unit.info.model} holds ` +
          `${timebase.maxSamples}${each} with ${plan.inputs.summary}. Use fewer samples, ` +
          `${segments > 1 ? "captures " : ""}or channels, or stream.`,
      );
    }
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
   * No call cancels an overlapped request, and it may outlive its run. Once there has been one, each
   * run replaces it with one that fits.
   */
  get mustDefer(): boolean {
    return this.unit.hasCalled("ps2000aGetValuesOverlapped") ||
      this.unit.hasCalled("ps2000aGetValuesOverlappedBulk");
  }

  /** Starts a run that will be read afterwards. Its buffers must be registered. */
  async start(segments: number, signal: AbortSignal): Promise<void> {
    const { samples, reduction } = this.plan;
    if (this.mustDefer) await this.defer(segments, Math.min(samples, 2 * reduction.ratio));
    await this.arm(signal);
  }

  /** Starts a run. Each has its own callback, so that a late one cannot pass for the next. */
  async arm(signal: AbortSignal, armed?: () => void): Promise<void> {
    const { unit, plan: { samples, preTrigger: pre, onArmed }, timebase } = this;
    signal.throwIfAborted();
    const ready = (this.#readiness = new Readiness(unit)).signal;
    const post = samples - pre;
    await unit.call("ps2000aRunBlock", pre, post, timebase.index, 0, null, 0, ready, null);
    armed?.();
    await notify(onArmed, signal);
  }

  /** Waits for the run's next data. */
  wait(signal: AbortSignal, check?: () => Promise<void>): Promise<void> {
    return this.#readiness.wait("ps2000aBlockReady", signal, check);
  }

  /** Reads the first `segments` segments into the registered buffers. */
  async read(segments: number): Promise<Outcome> {
    const { unit, plan: { samples, reduction: { ratio, mode } } } = this;
    await checkRatio(unit, samples, ratio, mode, 0);
    // Sources differ on whether this counts raw or reduced samples. The raw count serves both.
    const [count, overflow] = [Uint32Array.of(samples), new Int16Array(segments)];
    if (segments === 1) await unit.call("ps2000aGetValues", 0, count, ratio, mode, 0, overflow);
    else await unit.call("ps2000aGetValuesBulk", count, 0, segments - 1, ratio, mode, overflow);
    return { count, overflow };
  }

  /** One result for each segment that was read. */
  results(buffers: Buffers, { count, overflow }: Outcome): Timed[] {
    const { plan, first, timebase: { nanoseconds } } = this;
    const length = Math.min(count[0], Math.ceil(plan.samples / plan.reduction.ratio));
    return Array.from(
      overflow,
      (overflow, segment) =>
        resultOf(plan, buffers.take(segment, length), { first, nanoseconds, overflow }),
    );
  }

  /** The trigger offset of each of the first `segments` segments, in seconds. */
  async triggerOffsets(segments: number): Promise<number[]> {
    const { unit, plan } = this;
    const [times, units] = [new BigInt64Array(segments), new Int32Array(segments)];
    if (plan.trigger.terms.length > 0) {
      await (segments === 1
        ? unit.call("ps2000aGetTriggerTimeOffset64", times, units, 0)
        : unit.call("ps2000aGetValuesTriggerTimeOffsetBulk64", times, units, 0, segments - 1));
    }
    return Array.from(times, (time, i) => Number(time) / 1000 ** (5 - units[i]));
  }
}

/** Calls the user's `onArmed`, without letting one that never returns outlast an abort. */
export async function notify(onArmed: Plan["onArmed"], signal: AbortSignal): Promise<void> {
  if (!onArmed) return;
  const alarm = new Alarm();
  const aborted = alarm.wait(signal);
  try {
    await Promise.race([aborted, (async () => await onArmed())()]);
  } finally {
    alarm.ring();
  }
}

/** Refuses a ratio that the driver cannot apply to stored data. */
export async function checkRatio(
  unit: Unit,
  samples: number,
  ratio: number,
  mode: number,
  segment: number,
): Promise<void> {
  if (mode === 0) return;
  const most = new Uint32Array(1);
  const status = await unit.status("ps2000aGetMaxDownSampleRatio", samples, most, mode, segment);
  // Where the driver will not say, the read itself decides.
  if (status === PICO_STATUS.PICO_OK && ratio > most[0]) {
    throw invalid(`downsample.ratio is ${ratio}, but ${samples} samples allow at most ${most[0]}.`);
  }
}
