/**
 * The steps that block, rapid-block, series and ETS captures share. A "run" is one call of
 * `ps2000aRunBlock`, which fills one memory segment for each capture.
 */

import { PICO_STATUS } from "../../drivers/mod.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { awaitUnlessAborted } from "../../internal/wait.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { countBlockArmingSamples, estimateFillTime } from "../acquisition/arming.ts";
import { DataBuffers } from "../acquisition/buffers.ts";
import { buildResult } from "../acquisition/build_result.ts";
import { configureDevice } from "../acquisition/configure.ts";
import { type AcquisitionPlan, withAcquisitionTime } from "../acquisition/plan.ts";
import type { Timebase } from "../acquisition/timebase.ts";
import { describeCaptureWait } from "../acquisition/waits.ts";
import type { Device } from "../device/device.ts";
import type { WaitDescription } from "../scheduling/deadline.ts";
import { applyTrigger } from "../trigger/apply.ts";
import { planTrigger } from "../trigger/compile.ts";
import { computeBufferLength, readAllValues } from "./read.ts";
import { ReadyCallback, type WaitOptions } from "./ready_callback.ts";
import { resolveRecordLength, type TimingRequest } from "./record_length.ts";
import { RunClock } from "./run_clock.ts";
import { readTriggerOffset } from "./trigger_offsets.ts";

/** The output parameters of a read. */
export interface ReadOutput {
  /** One element: the number of values in each segment. */
  readonly count: Uint32Array;
  /** The over-range bits of each segment. */
  readonly overflow: Int16Array;
}

/** The arguments of `ps2000aSetEts`. */
export interface EtsPlan {
  readonly mode: number;
  readonly cycles: number;
  readonly interleave: number;
}

async function enableEts(device: Device, { mode, cycles, interleave }: EtsPlan): Promise<void> {
  try {
    await device.set("ps2000aSetEts", mode, cycles, interleave, new Int32Array(1));
  } catch (error) {
    if (!(error instanceof PicoError) || error.status !== "PICO_INVALID_PARAMETER") throw error;
    throw invalidArgument(`The ${device.info.model} refuses this ETS set-up.`, {
      path: "interleave",
      value: interleave,
      status: error.status,
      functionName: error.functionName,
      remedy: "Use a lower interleave or fewer cycles.",
    });
  }
}

/** A scope that is configured for block captures. */
export class BlockAcquisition {
  readonly device: Device;
  readonly plan: AcquisitionPlan;
  readonly timebase: Timebase;
  /** The position of the last run's first sample relative to the trigger, in samples. */
  startSample: number;
  /** The same as requested. A scope that rounds `preTrigger` deviates from it. */
  readonly #nominalStartSample: number;
  #ready: ReadyCallback;
  #clock = new RunClock();
  /** `Date.now()` when the last run's data became ready. */
  #endedAt: number | undefined;

  private constructor(device: Device, plan: AcquisitionPlan, timebase: Timebase, delay: number) {
    this.device = device;
    this.plan = plan;
    this.timebase = timebase;
    this.#nominalStartSample = delay - plan.preTrigger;
    this.startSample = this.#nominalStartSample;
    this.#ready = new ReadyCallback(device);
  }

  /** Configures the scope. Only settings that differ from the last acquisition's are sent. */
  static async configure(
    device: Device,
    requested: AcquisitionPlan,
    timing: TimingRequest,
    { segments = 1, ets }: { segments?: number; ets?: EtsPlan } = {},
  ): Promise<BlockAcquisition> {
    const timebases = await configureDevice(device, requested.inputs, segments);
    const { plan, timebase } = await resolveRecordLength(requested, timing, timebases, segments);
    if (ets) await enableEts(device, ets);
    const delay = await applyTrigger(device, plan.trigger, timebase.intervalNs / 1e9);
    return new BlockAcquisition(device, plan, timebase, delay);
  }

  /** The samples that pass during one capture: its own, and those of the trigger's delay. */
  get elapsedSamples(): number {
    return this.plan.preTrigger + this.startSample + this.plan.samples;
  }

  /**
   * Whether every run needs an overlapped read. In some drivers such a request outlives its run and
   * cannot be cancelled, so once there has been one, each run replaces it with one that fits.
   */
  get needsOverlappedRead(): boolean {
    return this.device.hasCalled("ps2000aGetValuesOverlapped") ||
      this.device.hasCalled("ps2000aGetValuesOverlappedBulk");
  }

  /** Describes the wait for the next capture, for a timeout. */
  describeWait(progress?: { finished: number; count: number }): WaitDescription {
    const seconds = this.elapsedSamples * this.timebase.intervalNs / 1e9;
    return describeCaptureWait(this.plan, seconds, progress);
  }

  /** Allocates and registers buffers for `segments` segments. */
  async createBuffers(segments: number): Promise<DataBuffers> {
    const length = computeBufferLength(this.plan.samples, this.plan.downsampling);
    const buffers = new DataBuffers(this.plan, length, { segments });
    await buffers.register(this.device);
    return buffers;
  }

  /** Makes the next run wait for the trigger, or start at once. */
  async setTriggerEnabled(isEnabled: boolean): Promise<void> {
    const trigger = isEnabled ? this.plan.trigger : planTrigger(undefined, this.plan.inputs);
    await applyTrigger(this.device, trigger, this.timebase.intervalNs / 1e9);
  }

  /** Makes the next run fill the registered buffers without a separate read. */
  async requestOverlappedRead(segments: number, samples = this.plan.samples): Promise<ReadOutput> {
    const { ratio, mode } = this.plan.downsampling;
    const count = Uint32Array.of(samples);
    const overflow = new Int16Array(segments);
    const request = [0, count, ratio, mode, 0] as const;
    if (segments === 1) {
      await this.device.call("ps2000aGetValuesOverlapped", ...request, overflow);
    } else {
      await this.device.call("ps2000aGetValuesOverlappedBulk", ...request, segments - 1, overflow);
    }
    return { count, overflow };
  }

  /** Starts a run that {@linkcode BlockAcquisition.read} will read. Register its buffers first. */
  async startForRead(segments: number, signal: AbortSignal): Promise<void> {
    const { samples, downsampling } = this.plan;
    if (this.needsOverlappedRead) {
      // The request is kept short. It has two values, since some drivers aggregate wrongly to one.
      await this.requestOverlappedRead(segments, Math.min(samples, 2 * downsampling.ratio));
    }
    await this.start(signal);
  }

  /** Starts a run. Each has its own callback, so that a late one cannot end the next run's wait. */
  async start(signal: AbortSignal): Promise<void> {
    const { samples, preTrigger } = this.plan;
    signal.throwIfAborted();
    this.#ready = new ReadyCallback(this.device);
    this.#clock = new RunClock();
    this.#endedAt = undefined;
    const request = [preTrigger, samples - preTrigger, this.timebase.index, 0, null, 0] as const;
    await this.device.call("ps2000aRunBlock", ...request, this.#ready.callback, null);
  }

  /** Calls the user's `onArmed`, once the run that has just started can trigger. */
  async notifyArmed(signal: AbortSignal): Promise<void> {
    const { onArmed } = this.plan;
    if (!onArmed) return;
    const armingSamples = countBlockArmingSamples(this.plan);
    if (armingSamples > 0) {
      const seconds = estimateFillTime(armingSamples, this.timebase.intervalNs);
      await this.#ready.waitAtMost(seconds, { signal });
    }
    await awaitUnlessAborted(onArmed, signal);
  }

  /** Waits for at most `seconds`, and returns whether the run has ended. */
  async endsWithin(seconds: number, options: WaitOptions): Promise<boolean> {
    if (await this.#ready.waitAtMost(seconds, options)) return true;
    // The run may have ended with its callback still queued.
    const isReady = new Int16Array(1);
    const status = await this.device.tryCall("ps2000aIsReady", isReady);
    return status === PICO_STATUS.PICO_OK && isReady[0] !== 0;
  }

  /** Waits until the run's data is ready. */
  async waitForData(options: WaitOptions): Promise<void> {
    await this.#ready.wait("ps2000aBlockReady", options);
    this.#endedAt = this.#ready.calledAt;
    if (this.device.info.capabilities.exactPreTrigger) return;
    // A scope that rounds `preTrigger` reports the shift of its capture as the trigger offset.
    const shift = await readTriggerOffset(this.device) * 1e9 / this.timebase.intervalNs;
    this.startSample = this.#nominalStartSample + Math.round(shift);
  }

  /** Returns how many of the run's `segments` captures are finished, and notes the time. */
  async countFinished(segments: number): Promise<number> {
    const count = new Uint32Array(1);
    const status = await this.device.tryCall("ps2000aGetNoOfCaptures", count);
    // With no finished capture, a driver may answer with an error.
    const finished = status === PICO_STATUS.PICO_OK ? Math.min(count[0], segments) : 0;
    this.#clock.recordProgress(finished);
    return finished;
  }

  /** Returns a plan for each of the run's first `count` captures, with its own `acquiredAt`. */
  timestampPlans(count: number): AcquisitionPlan[] {
    const { plan, startSample, timebase } = this;
    const intervalMs = timebase.intervalNs / 1e6;
    const times = this.#clock.estimateTriggerTimes(count, {
      endedAt: this.#endedAt ?? Date.now(),
      captureMs: plan.samples * intervalMs,
      postTriggerMs: (startSample + plan.samples) * intervalMs,
    }).map(Math.floor);
    // Thousands of captures may fall in one millisecond, and then share a plan.
    const distinctTimes = [...new Set(times)];
    const plans = new Map(distinctTimes.map((time) => [time, withAcquisitionTime(plan, time)]));
    return times.map((time) => plans.get(time)!);
  }

  /** Reads the first `segments` segments into the registered buffers. */
  async read(segments: number): Promise<ReadOutput> {
    const { device } = this;
    const { samples, downsampling } = this.plan;
    const { ratio, mode } = downsampling;
    const count = new Uint32Array(1);
    const overflow = new Int16Array(segments);
    await readAllValues(device, { samples, downsampling, segment: 0 }, async (requestedCount) => {
      count[0] = requestedCount;
      if (segments === 1) await device.call("ps2000aGetValues", 0, count, ratio, mode, 0, overflow);
      else await device.call("ps2000aGetValuesBulk", count, 0, segments - 1, ratio, mode, overflow);
      return count[0];
    });
    return { count, overflow };
  }

  /** Builds one result for each segment that was read. With `copy`, the buffers stay reusable. */
  buildResults(buffers: DataBuffers, output: ReadOutput, { copy = false } = {}): BaseTiming[] {
    const { plan, startSample } = this;
    const { intervalNs } = this.timebase;
    const plans = this.timestampPlans(output.overflow.length);
    const length = Math.min(output.count[0], Math.ceil(plan.samples / plan.downsampling.ratio));
    return Array.from(output.overflow, (overflow, segment) => {
      const arrays = copy ? buffers.copy(0, length, segment) : buffers.take(length, segment);
      return buildResult(plans[segment], arrays, { startSample, intervalNs, overflow });
    });
  }
}
