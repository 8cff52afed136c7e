/** Finds the smallest range that does not clip, for each channel whose range is "auto". */

import { hasCode } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import type { Timed } from "../../signal/timing.ts";
import { rawStatistics, type Waveform } from "../../signal/waveform.ts";
import { FULL_SCALE_COUNTS } from "../../internal/adc.ts";
import { planReduction } from "../buffers.ts";
import { allowsOffset, type Channel, rangeOf } from "../inputs.ts";
import type { Turn } from "../operations.ts";
import { type Plan, withChannels } from "../plan.ts";
import { planTrigger } from "../trigger/compile.ts";
import type { Unit } from "../unit.ts";
import { awaitedCapture } from "./awaited.ts";
import { Block } from "./block.ts";
import type { Extent } from "./extent.ts";
import { takeCaptures } from "./runs.ts";

/** One step of the 8-bit ADC, in counts. */
const STEP = 256;
/** A trigger level must lie within this share of a range, for the signal to be seen passing it. */
const TRIGGER_SHARE = 0.95;
/** A glance is short, and needs no trigger. It only tells where the real trials should begin. */
const GLANCE: Extent = { duration: 2e-3 };
/** Without a trigger, later captures may meet any part of the signal, so it is watched for this long. */
const WATCH: Extent = { duration: 0.2 };
const NEEDS_REPEATS =
  ' A range of "auto" takes trial captures, so it needs a signal that repeats. For a single ' +
  "event, give the range.";

/** The search among the ranges of one channel, which are in ascending order. */
class Search {
  readonly #choices: readonly Channel[];
  #at: number;
  /** No choice below this one can do. */
  #least = 0;

  constructor(choices: readonly Channel[]) {
    this.#choices = choices;
    this.#at = choices.length - 1;
  }

  get channel(): Channel {
    return this.#choices[this.#at];
  }

  /** Lets ranges be tried again that clipped in another part of the signal. */
  forget(): void {
    this.#least = 0;
  }

  /** Rules out the ranges below the present one. */
  keep(): void {
    this.#least = this.#at;
  }

  /** Moves on after a trial that clipped, and tells whether there was a range to move to. */
  clipped(leap: boolean): boolean {
    const last = this.#choices.length - 1;
    this.#least = Math.min(last, this.#at + 1);
    return this.#moveTo(leap ? last : this.#least);
  }

  /** Moves to the smallest range that may hold `counts`, and tells whether that is another. */
  peaked(counts: number): boolean {
    const peak = (counts - STEP / 2) / FULL_SCALE_COUNTS * this.channel.range;
    return this.#moveTo(
      this.#choices.findIndex(({ range }, i) => i >= this.#least && range > peak),
    );
  }

  #moveTo(index: number): boolean {
    const moved = index !== this.#at;
    this.#at = index;
    return moved;
  }
}

function holdsTrigger({ asked, inputs }: Plan, choice: Channel): boolean {
  const narrowed = { ...choice, range: choice.range * TRIGGER_SHARE };
  const channels = inputs.channels.map((own) => own.name === choice.name ? narrowed : own);
  try {
    planTrigger(asked.trigger, { ...inputs, channels });
    return true;
  } catch (error) {
    if (hasCode(error, "INVALID_ARGUMENT")) return false;
    throw error;
  }
}

/** The ranges that allow the channel's offset and trigger levels. It has the largest so far. */
async function choicesOf(unit: Unit, plan: Plan, channel: Channel): Promise<Channel[]> {
  const choices: Channel[] = [];
  for (const volts of channel.auto ? unit.info.ranges.slice(0, -1) : []) {
    const choice = { ...channel, ...rangeOf(volts, channel.probe) };
    if (holdsTrigger(plan, choice) && await allowsOffset(unit, choice)) choices.push(choice);
  }
  return [...choices, channel];
}

/** The largest count in each part of a result, which may be downsampled. */
function peakOf(waveforms: readonly Waveform[]): number {
  const peaks = waveforms.map((waveform) => {
    const { min, max } = rawStatistics(waveform, true);
    return Math.max(-min, max);
  });
  return Math.max(...peaks);
}

/** Takes captures until every range stays, and gives the last. */
async function trials(
  unit: Unit,
  trial: { plan: Plan; extent: Extent; isResult: boolean },
  searches: readonly Search[],
  { signal, deadline }: Turn,
): Promise<Timed> {
  // In too large a range the trigger's hysteresis may swallow the signal, and the trial never end.
  const leap = trial.plan.trigger.terms.length === 0;
  while (true) {
    await unit.settle();
    const plan = withChannels(trial.plan, searches.map(({ channel }) => channel));
    const block = await Block.prepare(unit, plan, trial.extent);
    deadline.awaited = () => awaitedCapture(block) + NEEDS_REPEATS;
    const [result] = await takeCaptures(block, { count: 1, signal, rereadable: trial.isResult });
    const parts = plan.reduction.results?.map((name) => Reflect.get(result, name)) ?? [result];
    const moves = searches.map((search, i) => {
      if (!search.channel.auto) return false;
      const waveforms = parts.map((part: Capture) => part.waveforms[i]);
      const peak = peakOf(waveforms);
      // Where the real captures are still to come, a signal that touches the end would clip in some.
      const clips = waveforms[0].overRange || (!trial.isResult && peak >= FULL_SCALE_COUNTS);
      return clips ? search.clipped(leap) : search.peaked(peak);
    });
    if (!moves.includes(true)) return result;
  }
}

/** The plan of a trial that watches the inputs as they are, with no trigger or stimulus. */
function freeRunning(plan: Plan): Plan {
  const { inputs, metadata } = plan;
  const trigger = planTrigger(undefined, inputs);
  const reduction = planReduction(undefined, inputs);
  const open = { samples: Infinity, preTrigger: 0, onArmed: undefined, asked: {} };
  return { inputs, metadata, trigger, reduction, ...open };
}

/** A search for each channel, at the range that a few glances suggest. */
async function glance(unit: Unit, plan: Plan, turn: Turn): Promise<Search[]> {
  const searches: Search[] = [];
  for (const channel of plan.inputs.channels) {
    searches.push(new Search(await choicesOf(unit, plan, channel)));
  }
  await trials(unit, { plan: freeRunning(plan), extent: GLANCE, isResult: false }, searches, turn);
  return searches;
}

/** Whether a range is left to be found. */
export function needsRanging(plan: Plan): boolean {
  return plan.inputs.channels.some(({ auto }) => auto);
}

/** One capture in the smallest ranges. It is the last trial, so it is known not to clip. */
export async function rangedCapture(
  unit: Unit,
  plan: Plan,
  extent: Extent,
  turn: Turn,
): Promise<Timed> {
  const searches = await glance(unit, plan, turn);
  for (const search of searches) search.forget();
  return await trials(unit, { plan, extent, isResult: true }, searches, turn);
}

/** The plan with its ranges found, for many captures of this extent or, without one, for a stream. */
export async function ranged<P extends Plan>(
  unit: Unit,
  plan: P,
  extent: Extent | undefined,
  turn: Turn,
): Promise<P> {
  if (!needsRanging(plan)) return plan;
  const searches = await glance(unit, plan, turn);
  const { trigger } = plan.asked;
  if (extent && trigger && trigger.autoAfter === undefined) {
    for (const search of searches) search.forget();
  } else {
    for (const search of searches) search.keep();
    await trials(unit, { plan: freeRunning(plan), extent: WATCH, isResult: false }, searches, turn);
    for (const search of searches) search.keep();
  }
  if (extent) await trials(unit, { plan, extent, isResult: false }, searches, turn);
  await unit.settle();
  return withChannels(plan, searches.map(({ channel }) => channel));
}
