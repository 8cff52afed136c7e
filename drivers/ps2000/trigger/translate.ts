/**
 * Translates a ps2000a trigger for the ps2000 library, which has no lower-threshold or runt
 * directions, and no `SetOutputEdgeDetect`.
 *
 * | ps2000a trigger                    | ps2000 trigger                                      |
 * | ---------------------------------- | --------------------------------------------------- |
 * | Edges, levels, windows and logic   | The same                                            |
 * | A state that must wait for an edge | The edge at which the state begins                  |
 * | A pulse of either polarity         | The same                                            |
 * | A stay inside a window             | A dwell in that window                              |
 * | A dropout                          | A dwell between the level and the end of the range  |
 */

import {
  PS2000A_PULSE_WIDTH_TYPE,
  PS2000A_THRESHOLD_DIRECTION,
  PS2000A_THRESHOLD_MODE,
} from "../../../ffi/ps2000a/enums.ts";
import { PS2000_THRESHOLD_DIRECTION, PS2000_TRIGGER_STATE } from "../../../ffi/ps2000/enums.ts";
import {
  type ConditionSummary,
  createTriggerError,
  findTriggerLimitation,
  NO_RUNT,
  NO_WAIT_FOR_STATES,
  type TriggerLimitation,
} from "../../trigger_support.ts";
import { ensure, StatusError } from "../errors.ts";
import type { Ps2000Unit } from "../unit.ts";
import type { ChannelCondition, LibraryTrigger, LogicTerm, PulseWidthQualifier } from "./types.ts";

// The five directions that both libraries have are numbered alike.
const {
  PS2000A_ABOVE: ABOVE,
  PS2000A_BELOW: BELOW,
  PS2000A_RISING_OR_FALLING: EITHER_EDGE,
  PS2000A_RISING_LOWER: RISING_LOWER,
  PS2000A_FALLING_LOWER: FALLING_LOWER,
  PS2000A_INSIDE: INSIDE,
  PS2000A_ENTER: ENTER,
  PS2000A_NONE: NO_DIRECTION,
} = PS2000A_THRESHOLD_DIRECTION;
const { PS2000_CONDITION_DONT_CARE: DONT_CARE, PS2000_CONDITION_TRUE: TRUE } = PS2000_TRIGGER_STATE;

/** The edge at which each state begins. For a window, these are INSIDE: ENTER and OUTSIDE: EXIT. */
const EDGE_INTO_STATE: Readonly<Record<number, number>> = {
  [ABOVE]: PS2000_THRESHOLD_DIRECTION.PS2000_ADV_RISING,
  [BELOW]: PS2000_THRESHOLD_DIRECTION.PS2000_ADV_FALLING,
};

function createLimitationError(unit: Ps2000Unit, limitation: TriggerLimitation): StatusError {
  const reason = createTriggerError(unit.model.variant, limitation);
  return new StatusError("PICO_NOT_SUPPORTED_BY_THIS_DEVICE", reason);
}

function isState({ direction }: ChannelCondition): boolean {
  return direction in EDGE_INTO_STATE;
}

/** Lists the channels that a term tests. */
function listChannels(term: LogicTerm): number[] {
  return term.flatMap((state, channel) => state === DONT_CARE ? [] : [channel]);
}

function translateChannel(unit: Ps2000Unit, channel: number): ChannelCondition {
  const properties = unit.trigger.properties.find((entry) => entry.channel === channel);
  ensure(unit.isChannelEnabled[channel], "PICO_INVALID_TRIGGER_CHANNEL");
  ensure(properties, "PICO_INVALID_CONDITION_CHANNEL");
  const direction = unit.trigger.directions[channel] ?? NO_DIRECTION;
  // The remaining directions all use the second threshold, which exists for runt triggers.
  if (direction > EITHER_EDGE) throw createLimitationError(unit, NO_RUNT);
  const isWindow = properties.thresholdMode === PS2000A_THRESHOLD_MODE.PS2000A_WINDOW;
  return {
    channel,
    isWindow,
    upper: properties.thresholdUpper,
    lower: isWindow ? properties.thresholdLower : properties.thresholdUpper,
    hysteresis: properties.thresholdUpperHysteresis,
    direction,
  };
}

/** Identifies a timed trigger by the directions that fire it and that restart its counter. */
function classifyTimedCondition(
  { isWindow, direction }: ChannelCondition,
  qualifier: PulseWidthQualifier,
): ConditionSummary {
  const restart = qualifier.direction;
  if (qualifier.type !== PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_GREATER_THAN) {
    return { type: "pulse", width: "other" };
  }
  const width = "longerThan";
  if (direction === EITHER_EDGE && restart === EITHER_EDGE) {
    return { type: "pulse", direction: "either", width };
  }
  if (isWindow) {
    const staysInside = direction === INSIDE && restart === ENTER;
    return { type: "window", direction: staysInside ? "inside" : "other", width };
  }
  const staysLow = direction === BELOW && restart === FALLING_LOWER;
  const staysHigh = direction === ABOVE && restart === RISING_LOWER;
  return { type: staysLow || staysHigh ? "dropout" : "pulse", width };
}

/** Converts a state to the condition of entering the window in which that state holds. */
function toDwellWindow(state: ChannelCondition): ChannelCondition {
  const window = { ...state, isWindow: true, direction: PS2000_THRESHOLD_DIRECTION.PS2000_ENTER };
  if (state.isWindow) return window;
  return state.direction === BELOW
    ? { ...window, lower: -Infinity }
    : { ...window, upper: Infinity };
}

function addTiming(
  unit: Ps2000Unit,
  trigger: LibraryTrigger,
  qualifier: PulseWidthQualifier,
): LibraryTrigger {
  const { conditions, terms } = trigger;
  const [condition] = conditions;
  const channelField = condition.channel === 0 ? "channelA" : "channelB";
  const isAlone = conditions.length === 1 &&
    terms.length === 1 && terms[0][condition.channel] === TRUE &&
    qualifier.conditions.length === 1 && qualifier.conditions[0][channelField] === TRUE;
  const timed = classifyTimedCondition(condition, qualifier);
  // The kind of any further condition makes no difference to the check.
  const summary = isAlone ? [timed] : [timed, { type: "edge" }];
  const limitation = findTriggerLimitation(unit.capabilities, [summary], false);
  if (limitation) throw createLimitationError(unit, limitation);

  const samples = qualifier.lower;
  if (timed.type === "pulse") return { ...trigger, timing: { kind: "pulse", samples } };
  return { ...trigger, conditions: [toDwellWindow(condition)], timing: { kind: "dwell", samples } };
}

/**
 * Makes every term contain an edge, because the library fires at once on a state that already
 * holds. A state that is the whole of each term that uses it is replaced by its leading edge.
 */
function requireEdges(unit: Ps2000Unit, trigger: LibraryTrigger): LibraryTrigger {
  const { terms } = trigger;
  const isAlwaysAlone = ({ channel }: ChannelCondition) =>
    terms.filter((term) => term[channel] !== DONT_CARE)
      .every((term) => term[channel] === TRUE && listChannels(term).length === 1);
  const conditions = trigger.conditions.map((condition) => {
    if (!isState(condition) || !isAlwaysAlone(condition)) return condition;
    return { ...condition, direction: EDGE_INTO_STATE[condition.direction] };
  });
  const hasEdge = (term: LogicTerm) =>
    conditions.some((condition) => term[condition.channel] !== DONT_CARE && !isState(condition));
  if (!terms.every(hasEdge)) throw createLimitationError(unit, NO_WAIT_FOR_STATES);
  return { ...trigger, conditions };
}

/** Translates a unit's trigger. Returns undefined if it has none, and throws if that is impossible. */
export function translateTrigger(unit: Ps2000Unit): LibraryTrigger | undefined {
  const settings = unit.trigger;
  const terms = settings.conditions
    .map(({ channelA, channelB }) => [channelA, channelB])
    .filter((term) => listChannels(term).length > 0);
  if (settings.properties.length === 0 || terms.length === 0) return undefined;

  const channels = new Set(terms.flatMap(listChannels));
  const trigger: LibraryTrigger = {
    conditions: Array.from(channels, (channel) => translateChannel(unit, channel)),
    terms,
    delay: settings.delay,
    autoTriggerMs: settings.autoTriggerMs,
  };
  const isTimed = settings.conditions.some((term) => term.pulseWidthQualifier !== DONT_CARE);
  if (!isTimed) return settings.waitForEdge ? requireEdges(unit, trigger) : trigger;

  ensure(settings.qualifier, "PICO_PULSE_WIDTH_QUALIFIER");
  ensure(settings.conditions[0].pulseWidthQualifier === TRUE, "PICO_PULSE_WIDTH_QUALIFIER");
  return addTiming(unit, trigger, settings.qualifier);
}
