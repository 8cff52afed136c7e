/**
 * The ps2000 functions that set the simple and the advanced trigger. At the start of a run, the one
 * that applies is translated to the ps2000a structs that the simulated hardware uses. The two
 * libraries give the same numbers to the directions, states and pulse-width types that both have.
 */

import {
  PS2000_CHANNEL,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_TDIR,
  PS2000_THRESHOLD_DIRECTION as DIRECTION,
  PS2000_THRESHOLD_MODE,
  PS2000_TRIGGER_STATE,
} from "../../ffi/ps2000/enums.ts";
import { readStructArguments } from "../../ffi/ps2000/structs.ts";
import { isBetween, isMember } from "../status.ts";
import { ANALOG_FIELDS, createCondition, type TriggerSetup } from "../trigger/setup.ts";
import type { Unit } from "../unit.ts";
import { toAdcCounts } from "./scale.ts";
import {
  type AdvancedTrigger,
  ensureValid,
  type Session,
  type SessionHandlers,
} from "./session.ts";

const { PS2000_CHANNEL_A, PS2000_CHANNEL_B, PS2000_NONE } = PS2000_CHANNEL;
const { PS2000_LEVEL, PS2000_WINDOW } = PS2000_THRESHOLD_MODE;
const { PS2000_CONDITION_DONT_CARE, PS2000_CONDITION_TRUE, PS2000_CONDITION_FALSE } =
  PS2000_TRIGGER_STATE;

/** No source gives the simple trigger's hysteresis, so one LSB is assumed. */
const SIMPLE_HYSTERESIS_COUNTS = 258;
/** The earliest start of a block, if the quirk `wholePreTrigger` does not allow -100%. */
const MIN_LIMITED_START_PERCENT = -99;
/** The fields of a conditions struct that these two-channel models can use. */
const USABLE_FIELDS = ["channelA", "channelB", "pulseWidthQualifier"];

type TriggerLogic = Pick<TriggerSetup, "conditions" | "directions" | "qualifier">;

function isChannel(channel: number): boolean {
  return channel === PS2000_CHANNEL_A || channel === PS2000_CHANNEL_B;
}

function requireStartPercent(unit: Unit, percent: number): number {
  const { wholePreTrigger } = unit.device.quirks;
  const minPercent = wholePreTrigger === "refused" ? MIN_LIMITED_START_PERCENT : -100;
  ensureValid(isBetween(percent, minPercent, 100));
  const isClamped = wholePreTrigger === "clamped";
  return Math.fround(isClamped ? Math.max(MIN_LIMITED_START_PERCENT, percent) : percent);
}

function checkConditions(conditions: readonly Record<string, number>[]): void {
  for (const [field, state] of conditions.flatMap((condition) => Object.entries(condition))) {
    const isUsable = USABLE_FIELDS.includes(field);
    ensureValid(
      isBetween(state, 0, isUsable ? PS2000_CONDITION_FALSE : PS2000_CONDITION_DONT_CARE),
    );
  }
}

function selectTrigger({ unit, simpleTrigger, advancedTrigger }: Session): AdvancedTrigger {
  const isAdvancedOn = advancedTrigger.conditions.length > 0;
  const prefersSimple = !isAdvancedOn || unit.device.quirks.twoTriggers === "simpleWins";
  return simpleTrigger && prefersSimple ? simpleTrigger : advancedTrigger;
}

/** Returns the level that an edge leads to: above for rising, and below for falling. */
function toLevelDirection(direction: number): number {
  const endsBelow = direction === DIRECTION.PS2000_ADV_FALLING ||
    direction === DIRECTION.PS2000_BELOW;
  return endsBelow ? DIRECTION.PS2000_BELOW : DIRECTION.PS2000_ABOVE;
}

function translateLogic(unit: Unit, trigger: AdvancedTrigger): TriggerLogic {
  const { directions } = trigger;
  const conditions = trigger.conditions.map(createCondition);
  if (!trigger.qualifier || !conditions.some((condition) => condition.pulseWidthQualifier)) {
    return { conditions, directions, qualifier: undefined };
  }

  const { lessThanLimit, onePolarity } = unit.device.quirks;
  const qualifier = { ...trigger.qualifier };
  const isLessThan = qualifier.type === PS2000_PULSE_WIDTH_TYPE.PS2000_PW_TYPE_LESS_THAN;
  if (isLessThan && lessThanLimit === "upper") qualifier.lower = qualifier.upper;

  if (conditions.every((condition) => !condition.channelA && !condition.channelB)) {
    // A qualifier on its own times how long the signal stays at the level that its edge leads to.
    const level = toLevelDirection(qualifier.direction);
    const dwellConditions = qualifier.conditions
      .map((condition) => ({ ...condition, pulseWidthQualifier: PS2000_CONDITION_TRUE }));
    return { conditions: dwellConditions, directions: [level, level], qualifier };
  }
  if (onePolarity === "timed") return { conditions, directions, qualifier };
  const direction = DIRECTION.PS2000_RISING_OR_FALLING;
  return { conditions, directions: [direction, direction], qualifier: { ...qualifier, direction } };
}

/** Sets the simulated hardware's trigger for a run, and returns the position of a block. */
export function applyTrigger(
  session: Session,
): Pick<AdvancedTrigger, "startPercent" | "delaySamples"> {
  const trigger = selectTrigger(session);
  const setup: Partial<TriggerSetup> = {
    ...translateLogic(session.unit, trigger),
    properties: trigger.properties.map((entry) => ({
      thresholdUpper: toAdcCounts(entry.thresholdMajor),
      thresholdUpperHysteresis: toAdcCounts(entry.hysteresis),
      thresholdLower: toAdcCounts(entry.thresholdMinor),
      thresholdLowerHysteresis: toAdcCounts(entry.hysteresis),
      channel: entry.channel,
      thresholdMode: entry.thresholdMode,
    })),
    autoTriggerMs: trigger.autoTriggerMs,
    edgeDetect: false,
    canShareThresholds: true,
  };
  Object.assign(session.unit.trigger, setup);
  return trigger.conditions.length > 0 ? trigger : { startPercent: 0, delaySamples: 0 };
}

function setSimpleTrigger(
  session: Session,
  channel: number,
  threshold: number,
  edge: number,
  percent: number,
  autoTriggerMs: number,
): void {
  const isFalling = edge === PS2000_TDIR.PS2000_FALLING;
  ensureValid(channel === PS2000_NONE || isChannel(channel));
  ensureValid((isFalling || edge === PS2000_TDIR.PS2000_RISING) && autoTriggerMs >= 0);
  const startPercent = requireStartPercent(session.unit, percent);
  if (session.unit.device.quirks.twoTriggers === "replace") session.advancedTrigger.conditions = [];
  if (channel === PS2000_NONE) {
    session.simpleTrigger = undefined;
    return;
  }
  const direction = isFalling ? DIRECTION.PS2000_ADV_FALLING : DIRECTION.PS2000_ADV_RISING;
  session.simpleTrigger = {
    conditions: [createCondition({ [ANALOG_FIELDS[channel]]: PS2000_CONDITION_TRUE })],
    properties: [{
      thresholdMajor: threshold,
      thresholdMinor: threshold,
      hysteresis: SIMPLE_HYSTERESIS_COUNTS,
      channel,
      thresholdMode: PS2000_LEVEL,
    }],
    directions: [direction, direction],
    delaySamples: 0,
    startPercent,
    autoTriggerMs,
  };
}

/** The handlers of this file's functions. */
export const TRIGGER_HANDLERS = {
  ps2000_set_trigger: setSimpleTrigger,
  ps2000_set_trigger2: setSimpleTrigger,

  ps2000SetAdvTriggerChannelConditions(session, bytes, count) {
    const conditions = readStructArguments("PS2000_TRIGGER_CONDITIONS", bytes, count);
    checkConditions(conditions);
    session.advancedTrigger.conditions = conditions;
    if (session.unit.device.quirks.twoTriggers === "replace") session.simpleTrigger = undefined;
  },

  ps2000SetAdvTriggerChannelDirections({ advancedTrigger }, ...directions) {
    ensureValid(directions.every((direction) => isMember(direction, DIRECTION)));
    advancedTrigger.directions = directions;
  },

  ps2000SetAdvTriggerChannelProperties({ advancedTrigger }, bytes, count, autoTriggerMs) {
    const properties = readStructArguments("PS2000_TRIGGER_CHANNEL_PROPERTIES", bytes, count);
    for (const { channel, thresholdMode, thresholdMajor, thresholdMinor } of properties) {
      const isValidWindow = thresholdMode === PS2000_WINDOW && thresholdMinor <= thresholdMajor;
      ensureValid(isChannel(channel) && (thresholdMode === PS2000_LEVEL || isValidWindow));
    }
    ensureValid(autoTriggerMs >= 0);
    advancedTrigger.properties = properties;
    advancedTrigger.autoTriggerMs = autoTriggerMs;
  },

  ps2000SetPulseWidthQualifier({ advancedTrigger }, bytes, count, direction, lower, upper, type) {
    const given = readStructArguments("PS2000_PWQ_CONDITIONS", bytes, count);
    checkConditions(given);
    ensureValid(isMember(direction, DIRECTION) && isMember(type, PS2000_PULSE_WIDTH_TYPE));
    const isOn = given.length > 0 && type !== PS2000_PULSE_WIDTH_TYPE.PS2000_PW_TYPE_NONE;
    const conditions = given.map(createCondition);
    advancedTrigger.qualifier = isOn ? { conditions, direction, lower, upper, type } : undefined;
  },

  ps2000SetAdvTriggerDelay({ unit, advancedTrigger }, delaySamples, percent) {
    advancedTrigger.startPercent = requireStartPercent(unit, percent);
    advancedTrigger.delaySamples = delaySamples;
  },
} satisfies SessionHandlers;
