/** Turns a trigger of the A API into one that this library has, or says why there is none. */

import { PS2000A_PULSE_WIDTH_TYPE, PS2000A_THRESHOLD_DIRECTION } from "../../ffi/enums.ts";
import { PS2000_THRESHOLD_DIRECTION } from "../../ffi/ps2000/enums.ts";
import { check, unsupported } from "./failure.ts";
import type { TriggerSetup } from "./state.ts";
import type { Unit } from "./unit.ts";

/** What one channel must do. Its levels are on the A API's scale. */
export interface Watch {
  readonly channel: number;
  readonly isWindow: boolean;
  /** The level, or the window's top. */
  readonly upper: number;
  /** The window's bottom. Either end may be infinite. */
  readonly lower: number;
  readonly hysteresis: number;
  /** A `PS2000_THRESHOLD_DIRECTION`. */
  readonly direction: number;
}

/** A trigger in this library's terms. */
export interface Recipe {
  readonly watches: readonly Watch[];
  /** Any one of these triggers. Each has a `PS2000_TRIGGER_STATE` for A and for B. */
  readonly terms: readonly (readonly number[])[];
  /**
   * The vendor's two timed recipes, on the one watch. A "pulse" ends with an edge that comes more
   * than `samples` after the last, and a "stay" has lasted that long in the window.
   */
  readonly timed?: { readonly kind: "pulse" | "stay"; readonly samples: number };
  readonly delay: number;
  readonly autoMilliseconds: number;
}

const D = PS2000_THRESHOLD_DIRECTION;
const A = PS2000A_THRESHOLD_DIRECTION;

const isState = ({ direction }: Watch) => direction <= D.PS2000_BELOW;
const inputsOf = (term: readonly number[]) => term.flatMap((state, i) => state ? [i] : []);

function watchOf({ trigger, enabled, model }: Unit, channel: number): Watch {
  const properties = trigger.properties.find((entry) => entry.channel === channel);
  check(enabled[channel], "PICO_INVALID_TRIGGER_CHANNEL");
  check(properties, "PICO_INVALID_CONDITION_CHANNEL");
  const direction = trigger.directions[channel] ?? A.PS2000A_NONE;
  if (direction > D.PS2000_RISING_OR_FALLING) {
    throw unsupported(`The ${model.variant} has no runt or lower-threshold trigger. Use a window.`);
  }
  const { thresholdUpper: upper, thresholdUpperHysteresis: hysteresis } = properties;
  const isWindow = properties.thresholdMode === 1;
  const lower = isWindow ? properties.thresholdLower : upper;
  return { channel, isWindow, upper, lower, hysteresis, direction };
}

/** The window in which a watch's state holds, if the qualifier starts on entering that. */
function stayOf(watch: Watch, start: number): Watch | undefined {
  const entering = { ...watch, isWindow: true, direction: D.PS2000_ENTER };
  const { isWindow, direction } = watch;
  if (isWindow) {
    return direction === A.PS2000A_INSIDE && start === A.PS2000A_ENTER ? entering : undefined;
  }
  if (direction === A.PS2000A_BELOW && start === A.PS2000A_FALLING_LOWER) {
    return { ...entering, lower: -Infinity };
  }
  const isHigh = direction === A.PS2000A_ABOVE && start === A.PS2000A_RISING_LOWER;
  return isHigh ? { ...entering, upper: Infinity } : undefined;
}

function timed(
  plain: Recipe,
  qualifier: NonNullable<TriggerSetup["qualifier"]>,
  model: string,
): Recipe {
  const { watches: [watch, ...others], terms } = plain;
  const { conditions, direction: start, lower: samples, type } = qualifier;
  const isAlone = others.length === 0 && terms.length === 1 && conditions.length === 1 &&
    terms[0][watch.channel] === 1 && conditions[0][watch.channel ? "channelB" : "channelA"] === 1;
  if (isAlone && type === PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_GREATER_THAN) {
    const stay = stayOf(watch, start);
    if (stay) return { ...plain, watches: [stay], timed: { kind: "stay", samples } };
    if (start === A.PS2000A_RISING_OR_FALLING && watch.direction === start) {
      return { ...plain, timed: { kind: "pulse", samples } };
    }
  }
  throw unsupported(
    `The ${model} times only a dropout, a stay inside a window and a pulse of either polarity, ` +
      "each alone and longer than a limit. Use one of those.",
  );
}

/** The library cannot wait for a state to begin, but for one channel that is the same as its edge. */
function onEdges(plain: Recipe, model: string): Recipe {
  const { watches, terms } = plain;
  const standsAlone = ({ channel }: Watch) =>
    terms.every((term) => !term[channel] || (term[channel] === 1 && inputsOf(term).length === 1));
  const edges = watches.map((watch) =>
    isState(watch) && standsAlone(watch)
      ? { ...watch, direction: watch.direction + D.PS2000_ADV_RISING }
      : watch
  );
  if (terms.every((term) => edges.some((watch) => term[watch.channel] && !isState(watch)))) {
    return { ...plain, watches: edges };
  }
  throw unsupported(
    `The ${model} cannot wait for these states to begin together. Make one of them an edge, or ` +
      "set waitForEdge to false.",
  );
}

/** The unit's trigger, or undefined if it has none. */
export function recipeOf(unit: Unit): Recipe | undefined {
  const { conditions, properties, qualifier, delay, autoMilliseconds, edgeDetect } = unit.trigger;
  const terms = conditions.map(({ channelA, channelB }) => [channelA, channelB])
    .filter((term) => inputsOf(term).length > 0);
  if (properties.length === 0 || terms.length === 0) return undefined;
  const watches = [...new Set(terms.flatMap(inputsOf))].map((channel) => watchOf(unit, channel));
  const plain = { watches, terms, delay, autoMilliseconds };
  const { variant } = unit.model;
  if (!conditions.some((term) => term.pulseWidthQualifier)) {
    return edgeDetect ? onEdges(plain, variant) : plain;
  }
  check(qualifier && conditions[0].pulseWidthQualifier === 1, "PICO_PULSE_WIDTH_QUALIFIER");
  return timed(plain, qualifier, variant);
}
