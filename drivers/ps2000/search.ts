/**
 * Looks for the trigger in streamed samples, on the host. No source says which samples the library
 * gives before its own trigger, and that one cannot be held off for `preTrigger` samples.
 */

import { PS2000_THRESHOLD_DIRECTION, PS2000_TRIGGER_STATE } from "../../ffi/ps2000/enums.ts";
import type { Recipe, Watch } from "./recipe.ts";
import type { Samples } from "./state.ts";

const D = PS2000_THRESHOLD_DIRECTION;
const { PS2000_CONDITION_DONT_CARE, PS2000_CONDITION_TRUE } = PS2000_TRIGGER_STATE;

/** One side of a threshold or a window. It is unknown until the signal has left the hysteresis. */
class Side {
  holds: boolean | undefined;
  /** The latest sample is the first on this side. */
  began = false;

  update(isOn: boolean, isOff: boolean): void {
    this.began = isOn && this.holds === false;
    if (isOn || isOff) this.holds = isOn;
  }
}

/** Follows one channel. */
class Comparator {
  readonly watch: Watch;
  /** Above the level or inside the window, and the opposite. */
  readonly first = new Side();
  readonly second = new Side();

  constructor(watch: Watch) {
    this.watch = watch;
  }

  step(count: number): void {
    const { isWindow, upper, lower, hysteresis } = this.watch;
    if (isWindow) {
      const beyond = Math.max(count - upper, lower - count);
      this.first.update(beyond <= 0, beyond > hysteresis);
      this.second.update(beyond > 0, beyond <= -hysteresis);
    } else {
      this.first.update(count >= upper, count < upper - hysteresis);
      this.second.update(count <= upper, count > upper + hysteresis);
    }
  }

  /** Whether the latest sample does what the watch asks. */
  get matches(): boolean {
    const { first, second, watch: { direction } } = this;
    if (direction === D.PS2000_ABOVE) return first.holds === true;
    if (direction === D.PS2000_BELOW) return second.holds === true;
    return (first.began && direction !== D.PS2000_ADV_FALLING) ||
      (second.began && direction !== D.PS2000_ADV_RISING);
  }
}

/** The search of one run. Samples are numbered from its start, lost ones included. */
export class TriggerSearch {
  readonly #recipe: Recipe;
  /** The sample at which it triggers anyway. */
  readonly #deadline: number;
  #armedAt: number;
  #comparators: Comparator[] = [];
  /** The sample at which the pulse or the stay began. */
  #since: number | undefined;

  constructor(recipe: Recipe, armedAt: number, nanoseconds: number) {
    const { autoMilliseconds } = recipe;
    this.#recipe = recipe;
    this.#armedAt = armedAt;
    this.#deadline = autoMilliseconds > 0
      ? armedAt + Math.ceil(autoMilliseconds * 1e6 / nanoseconds)
      : Infinity;
    this.forget(armedAt);
  }

  /** Starts afresh after lost samples, across which no edge or time is known. */
  forget(armedAt = this.#armedAt): void {
    this.#armedAt = armedAt;
    this.#comparators = this.#recipe.watches.map((watch) => new Comparator(watch));
    this.#since = undefined;
  }

  /** The number of the first of these samples that triggers, where they begin at `position`. */
  scan({ lanes, length }: Samples, position: number): number | undefined {
    const comparators = this.#comparators;
    const counts = comparators.map(({ watch }) => lanes.get(watch.channel)!);
    for (let i = 0; i < length; i++) {
      for (let n = 0; n < comparators.length; n++) comparators[n].step(counts[n][i]);
      const index = position + i;
      const fires = this.#recipe.timed ? this.#lasted(index) : this.#holds();
      if ((fires || index >= this.#deadline) && index >= this.#armedAt) return index;
    }
    return undefined;
  }

  #holds(): boolean {
    return this.#recipe.terms.some((term) =>
      this.#comparators.every(({ watch, matches }) =>
        term[watch.channel] === PS2000_CONDITION_DONT_CARE ||
        matches === (term[watch.channel] === PS2000_CONDITION_TRUE)
      )
    );
  }

  #lasted(index: number): boolean {
    const { kind, samples } = this.#recipe.timed!;
    const [{ matches, first }] = this.#comparators;
    const isLong = index - (this.#since ?? index) > samples;
    if (matches) this.#since = index;
    return isLong && (kind === "pulse" ? matches : !matches && first.holds === true);
  }
}
