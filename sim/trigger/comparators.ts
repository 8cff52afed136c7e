/** The trigger's comparators: analog thresholds with hysteresis, and digital patterns. */

import {
  PS2000A_DIGITAL_DIRECTION,
  PS2000A_THRESHOLD_DIRECTION as DIRECTION,
  PS2000A_THRESHOLD_MODE,
  type Struct,
} from "../../drivers/mod.ts";
import type { Adc, DigitalPort } from "../frontend.ts";
import { FIRST_PORT } from "../hardware.ts";
import { LINES_PER_PORT } from "../inputs/wiring.ts";
import { ensure } from "../status.ts";
import type { DigitalDirections } from "./setup.ts";

/** Locates a crossing to 2 ** -32 of a sample interval. */
const CROSSING_BISECTIONS = 32;

/**
 * One output of a comparator. An edge is true for one sample, and a level for as long as it lasts.
 */
export interface ComparatorOutput {
  readonly isEdge: boolean;
  /** Returns the output at the latest sample. */
  read(): boolean;
}

/**
 * A Schmitt trigger. Its state is unknown until the signal has been outside the hysteresis band.
 */
class Latch {
  isOn = false;
  /** Whether it went from off to on at the latest sample. */
  turnedOn = false;
  #isOff = false;

  update(set: boolean, reset: boolean): void {
    this.turnedOn = set && this.#isOff;
    if (!set && !reset) return;
    this.isOn = set;
    this.#isOff = !set;
  }
}

function createLevelOutput(latch: Latch): ComparatorOutput {
  return { isEdge: false, read: () => latch.isOn };
}

function createEdgeOutput(read: () => boolean): ComparatorOutput {
  return { isEdge: true, read };
}

/** The upper and lower threshold of one analog input, as two levels or as a window. */
export class AnalogComparator {
  readonly isWindow: boolean;
  readonly #adc: Adc;
  readonly #upper: number;
  readonly #lower: number;
  readonly #upperHysteresis: number;
  readonly #lowerHysteresis: number;

  readonly #aboveUpper = new Latch();
  readonly #belowUpper = new Latch();
  readonly #aboveLower = new Latch();
  readonly #belowLower = new Latch();
  readonly #inside = new Latch();
  readonly #outside = new Latch();
  /** Whether the signal came from below the window, and has not reached the upper threshold. */
  #isPositiveRunt = false;
  /** Whether the signal came from above the window, and has not reached the lower threshold. */
  #isNegativeRunt = false;

  /** The threshold latches, each with the source's voltage at which it turns on. */
  readonly #thresholds: readonly { latch: Latch; volts: number }[];
  /** Every voltage of the source at which a latch can turn on or off. */
  readonly #transitionVolts: readonly number[];

  constructor(adc: Adc, properties: Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">) {
    const { thresholdUpper: upper, thresholdLower: lower } = properties;
    this.isWindow = properties.thresholdMode === PS2000A_THRESHOLD_MODE.PS2000A_WINDOW;
    this.#adc = adc;
    this.#upper = upper;
    this.#lower = lower;
    this.#upperHysteresis = properties.thresholdUpperHysteresis;
    this.#lowerHysteresis = properties.thresholdLowerHysteresis;
    this.#thresholds = [
      { latch: this.#aboveUpper, volts: adc.findTransitionVolts(upper) },
      { latch: this.#belowUpper, volts: adc.findTransitionVolts(upper + 1) },
      { latch: this.#aboveLower, volts: adc.findTransitionVolts(lower) },
      { latch: this.#belowLower, volts: adc.findTransitionVolts(lower + 1) },
    ];
    const resetCounts = [
      upper - this.#upperHysteresis,
      upper + this.#upperHysteresis + 1,
      lower - this.#lowerHysteresis,
      lower + this.#lowerHysteresis + 1,
    ];
    this.#transitionVolts = [
      ...this.#thresholds.map(({ volts }) => volts),
      ...resetCounts.map((counts) => adc.findTransitionVolts(counts)),
    ];
  }

  /** Takes one sample, and updates the outputs. */
  update(time: number, index: number): void {
    const counts = this.#adc.sample(time, index);
    const upper = this.#upper;
    const lower = this.#lower;
    if (this.isWindow) this.#updateWindow(counts);
    this.#aboveUpper.update(counts >= upper, counts < upper - this.#upperHysteresis);
    this.#belowUpper.update(counts <= upper, counts > upper + this.#upperHysteresis);
    this.#aboveLower.update(counts >= lower, counts < lower - this.#lowerHysteresis);
    this.#belowLower.update(counts <= lower, counts > lower + this.#lowerHysteresis);
  }

  #updateWindow(counts: number): void {
    const upper = this.#upper;
    const lower = this.#lower;
    // A runt is detected at the sample that ends it, so these use the latches' previous states.
    this.#isPositiveRunt = (this.#isPositiveRunt || this.#belowLower.isOn) && counts < upper;
    this.#isNegativeRunt = (this.#isNegativeRunt || this.#aboveUpper.isOn) && counts > lower;

    const isInside = counts >= lower && counts <= upper;
    const isOutsideBands = counts > upper + this.#upperHysteresis ||
      counts < lower - this.#lowerHysteresis;
    const isInsideBands = counts <= upper - this.#upperHysteresis &&
      counts >= lower + this.#lowerHysteresis;
    this.#inside.update(isInside, isOutsideBands);
    this.#outside.update(!isInside, isInsideBands);
  }

  /**
   * Returns the output for a `PS2000A_THRESHOLD_DIRECTION`, or fails the call if the mode has none.
   */
  getOutput(direction: number): ComparatorOutput {
    const outputs = this.isWindow ? this.#createWindowOutputs() : this.#createThresholdOutputs();
    ensure(outputs[direction], "PICO_TRIGGER_ERROR");
    return outputs[direction];
  }

  #createThresholdOutputs(): Record<number, ComparatorOutput> {
    const above = this.#aboveUpper;
    const below = this.#belowUpper;
    return {
      [DIRECTION.PS2000A_ABOVE]: createLevelOutput(above),
      [DIRECTION.PS2000A_BELOW]: createLevelOutput(below),
      [DIRECTION.PS2000A_RISING]: createEdgeOutput(() => above.turnedOn),
      [DIRECTION.PS2000A_FALLING]: createEdgeOutput(() => below.turnedOn),
      [DIRECTION.PS2000A_RISING_OR_FALLING]: createEdgeOutput(() =>
        above.turnedOn || below.turnedOn
      ),
      [DIRECTION.PS2000A_ABOVE_LOWER]: createLevelOutput(this.#aboveLower),
      [DIRECTION.PS2000A_BELOW_LOWER]: createLevelOutput(this.#belowLower),
      [DIRECTION.PS2000A_RISING_LOWER]: createEdgeOutput(() => this.#aboveLower.turnedOn),
      [DIRECTION.PS2000A_FALLING_LOWER]: createEdgeOutput(() => this.#belowLower.turnedOn),
    };
  }

  #createWindowOutputs(): Record<number, ComparatorOutput> {
    const inside = this.#inside;
    const outside = this.#outside;
    const endsPositiveRunt = () => this.#isPositiveRunt && this.#belowLower.turnedOn;
    const endsNegativeRunt = () => this.#isNegativeRunt && this.#aboveUpper.turnedOn;
    return {
      [DIRECTION.PS2000A_INSIDE]: createLevelOutput(inside),
      [DIRECTION.PS2000A_OUTSIDE]: createLevelOutput(outside),
      [DIRECTION.PS2000A_ENTER]: createEdgeOutput(() => inside.turnedOn),
      [DIRECTION.PS2000A_EXIT]: createEdgeOutput(() => outside.turnedOn),
      [DIRECTION.PS2000A_ENTER_OR_EXIT]: createEdgeOutput(() =>
        inside.turnedOn || outside.turnedOn
      ),
      [DIRECTION.PS2000A_POSITIVE_RUNT]: createEdgeOutput(endsPositiveRunt),
      [DIRECTION.PS2000A_NEGATIVE_RUNT]: createEdgeOutput(endsNegativeRunt),
    };
  }

  /** Returns a time up to which neither the signal nor its noise can change a latch. */
  stableUntil(time: number): number {
    const { source, maxNoiseVolts } = this.#adc;
    const volts = source.at(time);
    let margin = Infinity;
    for (const transition of this.#transitionVolts) {
      margin = Math.min(margin, Math.abs(volts - transition));
    }
    return margin >= maxNoiseVolts ? source.stableUntil(time, margin - maxNoiseVolts) : time;
  }

  /**
   * Returns the time between the latest two samples at which the noise-free signal crossed the
   * threshold that the latest one passed. Returns undefined if there is no such crossing.
   */
  findCrossing(before: number, after: number): number | undefined {
    const threshold = this.#thresholds.find(({ latch }) => latch.turnedOn);
    if (!threshold) return undefined;
    const isAbove = (time: number) => this.#adc.source.at(time) >= threshold.volts;
    const endsAbove = isAbove(after);
    if (isAbove(before) === endsAbove) return undefined;
    for (let i = 0; i < CROSSING_BISECTIONS; i++) {
      const middle = (before + after) / 2;
      if (isAbove(middle) === endsAbove) after = middle;
      else before = middle;
    }
    return after;
  }
}

/** Returns the mask of the lines that have a given `PS2000A_DIGITAL_DIRECTION`. */
function selectLines(directions: DigitalDirections, direction: number): number {
  let mask = 0;
  for (const line of directions) {
    if (line.direction === direction) mask |= 1 << line.channel;
  }
  return mask;
}

/** Matches patterns on the 16 digital lines. In each mask and word, bit n is Dn. */
export class DigitalComparator {
  readonly #lowPort: DigitalPort | undefined;
  readonly #highPort: DigitalPort | undefined;
  #usedLines = 0;
  #word: number | undefined;
  #changedLines = 0;

  constructor(ports: ReadonlyMap<number, DigitalPort>) {
    this.#lowPort = ports.get(FIRST_PORT);
    this.#highPort = ports.get(FIRST_PORT + 1);
  }

  /** Takes one sample, and updates the outputs. */
  update(time: number): void {
    const lowByte = this.#lowPort?.readLines(time) ?? 0;
    const highByte = this.#highPort?.readLines(time) ?? 0;
    const word = lowByte | highByte << LINES_PER_PORT;
    this.#changedLines = word ^ (this.#word ?? word);
    this.#word = word;
  }

  /** Returns an output that requires every listed level and, if edges are listed, one of them. */
  getOutput(directions: DigitalDirections): ComparatorOutput {
    const select = (name: "LOW" | "HIGH" | "RISING" | "FALLING" | "RISING_OR_FALLING") =>
      selectLines(directions, PS2000A_DIGITAL_DIRECTION[`PS2000A_DIGITAL_DIRECTION_${name}`]);
    const high = select("HIGH");
    const levels = high | select("LOW");
    const rising = select("RISING") | select("RISING_OR_FALLING");
    const falling = select("FALLING") | select("RISING_OR_FALLING");
    const used = levels | rising | falling;
    const enabled = (this.#lowPort ? 0x00ff : 0) | (this.#highPort ? 0xff00 : 0);
    ensure(used !== 0 && (used & ~enabled) === 0, "PICO_TRIGGER_ERROR");
    this.#usedLines |= used;

    const isEdge = (rising | falling) !== 0;
    const read = () => {
      const word = this.#word!;
      if ((word & levels) !== high) return false;
      const matchingEdges = this.#changedLines & (word & rising | ~word & falling);
      return !isEdge || matchingEdges !== 0;
    };
    return { isEdge, read };
  }

  /** Returns a time up to which none of the lines in use can change. */
  stableUntil(time: number): number {
    return Math.min(
      this.#lowPort?.stableUntil(time, this.#usedLines) ?? Infinity,
      this.#highPort?.stableUntil(time, this.#usedLines) ?? Infinity,
    );
  }
}
