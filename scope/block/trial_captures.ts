/**
 * Resolves `range: "auto"` by trial captures. Short untriggered captures give a first estimate.
 * Captures with the real settings then adjust it until no range changes.
 */

import { hasCode } from "../../internal/errors.ts";
import { msg } from "../../internal/message.ts";
import type { Capture } from "../../signal/capture.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { NO_DOWNSAMPLING } from "../acquisition/downsampling.ts";
import { type ChannelPlan, isOffsetAllowed, scaleRange } from "../acquisition/inputs.ts";
import { type AcquisitionPlan, withChannels } from "../acquisition/plan.ts";
import { AutoRanger, readRangeUse } from "../auto_range.ts";
import type { Device } from "../device/device.ts";
import type { TaskContext } from "../scheduling/scheduler.ts";
import { planTrigger } from "../trigger/compile.ts";
import { BlockAcquisition } from "./block_acquisition.ts";
import type { TimingRequest } from "./record_length.ts";
import { takeCaptures } from "./runs.ts";

/** The captures of the first estimate. */
const ESTIMATE_TIMING: TimingRequest = { duration: 2e-3 };
/** Untriggered captures may meet any part of the signal, so it is first observed for this long. */
const OBSERVATION_TIMING: TimingRequest = { duration: 0.2 };

/** A trigger level must be within this fraction of a range, for the signal to be seen crossing it. */
const MAX_TRIGGER_FRACTION = 0.95;

const NEEDS_REPETITIVE_SIGNAL =
  'A range of "auto" takes trial captures, so it needs a signal that repeats. For a single ' +
  "event, give the range.";

/** Returns whether the trigger's levels fit a candidate range, with room to cross them. */
function fitsTrigger({ requested, inputs }: AcquisitionPlan, candidate: ChannelPlan): boolean {
  const reduced = { ...candidate, range: candidate.range * MAX_TRIGGER_FRACTION };
  const channels = inputs.channels.map((each) => each.name === candidate.name ? reduced : each);
  try {
    planTrigger(requested.trigger, { ...inputs, channels });
    return true;
  } catch (error) {
    if (hasCode(error, "INVALID_ARGUMENT")) return false;
    throw error;
  }
}

/** Lists the ranges that allow a channel's offset and trigger levels, in ascending order. */
async function listCandidates(
  device: Device,
  plan: AcquisitionPlan,
  channel: ChannelPlan,
): Promise<ChannelPlan[]> {
  if (!channel.isAutoRanged) return [channel];
  const smaller: ChannelPlan[] = [];
  for (const volts of device.info.ranges.slice(0, -1)) {
    const candidate = { ...channel, ...scaleRange(volts, channel.probe) };
    if (fitsTrigger(plan, candidate) && await isOffsetAllowed(device, candidate)) {
      smaller.push(candidate);
    }
  }
  return [...smaller, channel];
}

/** Returns the plan of a trial with no trigger, no downsampling and no `onArmed` stimulus. */
function toFreeRunning({ inputs, metadata }: AcquisitionPlan): AcquisitionPlan {
  return {
    inputs,
    metadata,
    trigger: planTrigger(undefined, inputs),
    downsampling: NO_DOWNSAMPLING,
    samples: Infinity,
    preTrigger: 0,
    onArmed: undefined,
    requested: {},
  };
}

/** Returns the waveforms of the channel at `position`: one, or one for each downsampled result. */
function selectWaveforms(
  result: BaseTiming,
  plan: AcquisitionPlan,
  position: number,
): ScopeWaveform[] {
  const { resultNames } = plan.downsampling;
  const captures = resultNames?.map((name) => Reflect.get(result, name)) ?? [result];
  return captures.map((capture: Capture) => capture.waveforms[position] as ScopeWaveform);
}

/** The search for the ranges of all channels of one acquisition. */
class RangeSearch {
  readonly #device: Device;
  readonly #context: TaskContext;
  /** For each channel, its possible settings. */
  readonly #candidates: readonly (readonly ChannelPlan[])[];
  readonly #rangers: readonly AutoRanger[];

  private constructor(device: Device, context: TaskContext, candidates: ChannelPlan[][]) {
    this.#device = device;
    this.#context = context;
    this.#candidates = candidates;
    // "auto" is the smallest range that does not clip, so the signal may fill all of it.
    this.#rangers = candidates.map((list) =>
      new AutoRanger(list.map(({ range }) => range), { maxFill: 1 })
    );
  }

  /** Starts a search, and makes the first estimate. */
  static async start(
    device: Device,
    plan: AcquisitionPlan,
    context: TaskContext,
  ): Promise<RangeSearch> {
    const candidates: ChannelPlan[][] = [];
    for (const channel of plan.inputs.channels) {
      candidates.push(await listCandidates(device, plan, channel));
    }
    const search = new RangeSearch(device, context, candidates);
    await search.captureUntilSettled(toFreeRunning(plan), ESTIMATE_TIMING);
    return search;
  }

  /** The channels in their current ranges. */
  get channels(): ChannelPlan[] {
    return this.#candidates.map((list, position) =>
      list.find(({ range }) => range === this.#rangers[position].range)!
    );
  }

  /** Allows smaller ranges again, since a triggered capture sees only a part of the signal. */
  clearFloors(): void {
    for (const ranger of this.#rangers) ranger.clearFloor();
  }

  /** Keeps each range at least as large as it is. */
  setFloors(): void {
    for (const ranger of this.#rangers) ranger.setFloor();
  }

  /** Takes captures until no range changes, and returns the last. With `isFinal` the user gets it. */
  async captureUntilSettled(
    trialPlan: AcquisitionPlan,
    timing: TimingRequest,
    { isFinal = false } = {},
  ): Promise<BaseTiming> {
    // In too large a range the trigger's hysteresis may exceed the signal, and the trial never end.
    const stepsUp = trialPlan.trigger.isEnabled ? 1 : Infinity;
    while (true) {
      const plan = withChannels(trialPlan, this.channels);
      const result = await this.#capture(plan, timing, isFinal);
      let hasChanged = false;
      for (const [position, ranger] of this.#rangers.entries()) {
        if (!plan.inputs.channels[position].isAutoRanged) continue;
        const { fill, isClipped } = readRangeUse(...selectWaveforms(result, plan, position));
        // A signal that just reaches full scale would clip in some of the captures that follow.
        const mayClipLater = !isFinal && fill >= 1;
        const outcome = ranger.update({ fill, isClipped: isClipped || mayClipLater }, stepsUp);
        hasChanged ||= outcome === "changed";
      }
      if (!hasChanged) return result;
    }
  }

  async #capture(
    plan: AcquisitionPlan,
    timing: TimingRequest,
    isFinal: boolean,
  ): Promise<BaseTiming> {
    const { signal, deadline } = this.#context;
    await this.#device.makeIdle();
    const block = await BlockAcquisition.configure(this.#device, plan, timing);
    deadline.describeWait = () => {
      const { event, remedy } = block.describeWait();
      return { event, remedy: msg`${remedy} ${NEEDS_REPETITIVE_SIGNAL}` };
    };
    const [result] = await takeCaptures(block, { count: 1, signal, isRereadable: isFinal });
    return result;
  }
}

/** Returns whether any channel's range is "auto". */
export function hasAutoRange(plan: AcquisitionPlan): boolean {
  return plan.inputs.channels.some(({ isAutoRanged }) => isAutoRanged);
}

/** Takes one capture in the smallest ranges. It is the last trial, so it is known not to clip. */
export async function captureAutoRanged(
  device: Device,
  plan: AcquisitionPlan,
  timing: TimingRequest,
  context: TaskContext,
): Promise<BaseTiming> {
  const search = await RangeSearch.start(device, plan, context);
  search.clearFloors();
  return await search.captureUntilSettled(plan, timing, { isFinal: true });
}

/**
 * Returns the plan with its "auto" ranges resolved, for many captures to come.
 *
 * @param timing The timing of those captures, or undefined for a stream.
 */
export async function resolveAutoRanges<P extends AcquisitionPlan>(
  device: Device,
  plan: P,
  timing: TimingRequest | undefined,
  context: TaskContext,
): Promise<P> {
  if (!hasAutoRange(plan)) return plan;
  const search = await RangeSearch.start(device, plan, context);
  const { trigger } = plan.requested;
  const isAlwaysTriggered = timing && trigger && trigger.autoAfter === undefined;
  if (isAlwaysTriggered) {
    search.clearFloors();
  } else {
    search.setFloors();
    await search.captureUntilSettled(toFreeRunning(plan), OBSERVATION_TIMING);
    search.setFloors();
  }
  if (timing) await search.captureUntilSettled(plan, timing);
  await device.makeIdle();
  return withChannels(plan, search.channels);
}
