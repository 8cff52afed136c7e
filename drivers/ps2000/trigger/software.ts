/**
 * A software trigger for streamed samples. The library's own is not used for streams: it cannot be
 * held off for the pre-trigger samples, and which samples it delivers before firing is undocumented.
 *
 * Each channel has a comparator with hysteresis. After every sample, the comparators' outputs are
 * combined by the trigger's logic terms, or timed.
 */

import { PS2000_THRESHOLD_DIRECTION, PS2000_TRIGGER_STATE } from "../../../ffi/ps2000/enums.ts";
import type { SampleChunk } from "../samples.ts";
import type { ChannelCondition, LibraryTrigger, TriggerTiming } from "./types.ts";

const { PS2000_ABOVE, PS2000_BELOW, PS2000_ADV_RISING, PS2000_ADV_FALLING } =
  PS2000_THRESHOLD_DIRECTION;
const { PS2000_CONDITION_DONT_CARE, PS2000_CONDITION_TRUE } = PS2000_TRIGGER_STATE;

const NANOSECONDS_PER_MILLISECOND = 1e6;

/** A Schmitt trigger: a state that holds between its set and reset conditions. */
class SchmittTrigger {
  /** Undefined until the signal first leaves the hysteresis band. */
  isSet: boolean | undefined;
  /** Whether the latest sample changed the state from reset to set. */
  hasEdge = false;

  update(sets: boolean, resets: boolean): void {
    this.hasEdge = sets && this.isSet === false;
    if (sets || resets) this.isSet = sets;
  }
}

/**
 * Evaluates one channel condition. Each direction has its own Schmitt trigger, so that both rising
 * and falling edges fire exactly at the threshold, with the hysteresis on the side they come from.
 */
class Comparator {
  readonly condition: ChannelCondition;
  readonly aboveOrInside = new SchmittTrigger();
  readonly belowOrOutside = new SchmittTrigger();

  constructor(condition: ChannelCondition) {
    this.condition = condition;
  }

  update(sample: number): void {
    const { isWindow, upper, lower, hysteresis } = this.condition;
    if (isWindow) {
      const distanceOutside = Math.max(sample - upper, lower - sample);
      this.aboveOrInside.update(distanceOutside <= 0, distanceOutside > hysteresis);
      this.belowOrOutside.update(distanceOutside > 0, distanceOutside <= -hysteresis);
    } else {
      this.aboveOrInside.update(sample >= upper, sample < upper - hysteresis);
      this.belowOrOutside.update(sample <= upper, sample > upper + hysteresis);
    }
  }

  /** Whether the latest sample meets the condition. Window directions alias the level ones. */
  get isMet(): boolean {
    switch (this.condition.direction) {
      case PS2000_ABOVE:
        return this.aboveOrInside.isSet === true;
      case PS2000_BELOW:
        return this.belowOrOutside.isSet === true;
      case PS2000_ADV_RISING:
        return this.aboveOrInside.hasEdge;
      case PS2000_ADV_FALLING:
        return this.belowOrOutside.hasEdge;
      default:
        return this.aboveOrInside.hasEdge || this.belowOrOutside.hasEdge;
    }
  }
}

/** Finds the trigger of one run. Indexes count from the start of the run, lost samples included. */
export class SoftwareTrigger {
  readonly #trigger: LibraryTrigger;
  /** The index at which the auto-trigger fires. */
  readonly #autoTriggerIndex: number;
  /** The first index at which the trigger may fire. */
  #armedIndex: number;
  #comparators: Comparator[] = [];
  /** For a timed trigger: the index at which the pulse or the dwell began. */
  #timerStartIndex: number | undefined;

  constructor(trigger: LibraryTrigger, armedIndex: number, intervalNs: number) {
    const autoTriggerNs = trigger.autoTriggerMs * NANOSECONDS_PER_MILLISECOND;
    const samplesToWait = autoTriggerNs > 0 ? Math.ceil(autoTriggerNs / intervalNs) : Infinity;
    this.#trigger = trigger;
    this.#autoTriggerIndex = armedIndex + samplesToWait;
    this.#armedIndex = armedIndex;
    this.reset();
  }

  /** Discards the signal's history. Call it at a gap, across which no edge or width is known. */
  reset(armedIndex = this.#armedIndex): void {
    this.#armedIndex = armedIndex;
    this.#comparators = this.#trigger.conditions.map((condition) => new Comparator(condition));
    this.#timerStartIndex = undefined;
  }

  /** Processes the chunk that starts at `startIndex`. Returns the trigger's index if it fires. */
  scan({ channels, length }: SampleChunk, startIndex: number): number | undefined {
    const { timing } = this.#trigger;
    const comparators = this.#comparators;
    const inputs = comparators.map(({ condition }) => channels.get(condition.channel)!);
    for (let i = 0; i < length; i++) {
      for (let n = 0; n < comparators.length; n++) comparators[n].update(inputs[n][i]);
      const index = startIndex + i;
      const fires = timing ? this.#advanceTimer(timing, index) : this.#isAnyTermMet();
      if ((fires || index >= this.#autoTriggerIndex) && index >= this.#armedIndex) return index;
    }
    return undefined;
  }

  #isAnyTermMet(): boolean {
    return this.#trigger.terms.some((term) =>
      this.#comparators.every(({ condition, isMet }) => {
        const state = term[condition.channel];
        return state === PS2000_CONDITION_DONT_CARE || isMet === (state === PS2000_CONDITION_TRUE);
      })
    );
  }

  /** Restarts the timer at each edge, and returns whether the timed trigger fires at `index`. */
  #advanceTimer({ kind, samples }: TriggerTiming, index: number): boolean {
    const { isMet: hasEdge, aboveOrInside } = this.#comparators[0];
    const elapsed = index - (this.#timerStartIndex ?? index);
    if (hasEdge) this.#timerStartIndex = index;
    if (elapsed <= samples) return false;
    if (kind === "pulse") return hasEdge;
    return !hasEdge && aboveOrInside.isSet === true;
  }
}
