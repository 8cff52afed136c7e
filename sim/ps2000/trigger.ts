/** The ps2000 library's two triggers, and how they set the simulated comparators. */

import {
  PS2000_CHANNEL,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_THRESHOLD_DIRECTION,
} from "../../ffi/ps2000/enums.ts";
import { structsIn } from "../../ffi/ps2000/structs.ts";
import { need, within } from "../hardware.ts";
import type { TriggerSetup } from "../state.ts";
import { into } from "./scale.ts";
import type { Advanced, Handlers, Session, Simple } from "./state.ts";

const D = PS2000_THRESHOLD_DIRECTION;
const BAD = "PICO_INVALID_PARAMETER";
const NO_INPUTS = { channelA: 0, channelB: 0, channelC: 0, channelD: 0, external: 0 };
const NO_MORE = { aux: 0, digital: 0 };
/** No source gives the simple trigger's hysteresis, so one step of the converter stands in. */
const SIMPLE_HYSTERESIS = 258;
const NEARLY_ALL = -99;

function percentOf({ unit }: Session, percent: number): number {
  const { wholePreTrigger } = unit.device.quirks;
  need(within(percent, wholePreTrigger === "refused" ? NEARLY_ALL : -100, 100), BAD);
  return Math.fround(wholePreTrigger === "clamped" ? Math.max(NEARLY_ALL, percent) : percent);
}

function asAdvanced({ source, threshold, falls, percent, autoMilliseconds }: Simple): Advanced {
  const direction = falls ? D.PS2000_ADV_FALLING : D.PS2000_ADV_RISING;
  const levels = { thresholdMajor: threshold, thresholdMinor: threshold };
  return {
    conditions: [{ ...NO_INPUTS, [source ? "channelB" : "channelA"]: 1, pulseWidthQualifier: 0 }],
    properties: [{ ...levels, hysteresis: SIMPLE_HYSTERESIS, channel: source, thresholdMode: 0 }],
    directions: [direction, direction],
    delay: 0,
    percent,
    autoMilliseconds,
  };
}

function inForce({ unit, simple, advanced }: Session): Advanced {
  const hasAdvanced = advanced.conditions.length > 0;
  const simpleWins = !hasAdvanced || unit.device.quirks.twoTriggers === "simpleWins";
  return simple && simpleWins ? asAdvanced(simple) : advanced;
}

/** The conditions, directions and qualifier for the simulated comparators. */
function logicOf(session: Session, { conditions, directions, qualifier }: Advanced) {
  const terms = conditions.map((term) => ({ ...term, ...NO_MORE }));
  if (!qualifier || !terms.some((term) => term.pulseWidthQualifier)) {
    return { conditions: terms, directions, qualifier: undefined };
  }
  const { lessThanLimit, onePolarity } = session.unit.device.quirks;
  const readsUpper = lessThanLimit === "upper" &&
    qualifier.type === PS2000_PULSE_WIDTH_TYPE.PS2000_PW_TYPE_LESS_THAN;
  const timing = {
    ...qualifier,
    conditions: qualifier.conditions.map((term) => ({ ...term, ...NO_MORE })),
    lower: readsUpper ? qualifier.upper : qualifier.lower,
  };
  if (terms.every((term) => !term.channelA && !term.channelB)) {
    // The qualifier alone times a stay, which is the state that its direction begins.
    const state = qualifier.direction % D.PS2000_ADV_RISING;
    const stays = timing.conditions.map((term) => ({ ...term, pulseWidthQualifier: 1 }));
    return { conditions: stays, directions: [state, state], qualifier: timing };
  }
  if (onePolarity === "timed") return { conditions: terms, directions, qualifier: timing };
  const either = D.PS2000_RISING_OR_FALLING;
  const both = { directions: [either, either], qualifier: { ...timing, direction: either } };
  return { conditions: terms, ...both };
}

/** Sets the unit's comparators for a run, and tells where its block starts. */
export function arm(session: Session): { percent: number; delay: number } {
  const trigger = inForce(session);
  const properties = trigger.properties.map((entry) => ({
    thresholdUpper: into(entry.thresholdMajor),
    thresholdUpperHysteresis: into(entry.hysteresis),
    thresholdLower: into(entry.thresholdMinor),
    thresholdLowerHysteresis: into(entry.hysteresis),
    channel: entry.channel,
    thresholdMode: entry.thresholdMode,
  }));
  const setup: Partial<TriggerSetup> = {
    ...logicOf(session, trigger),
    properties,
    autoMilliseconds: trigger.autoMilliseconds,
    edgeDetect: false,
    sharesThresholds: true,
  };
  Object.assign(session.unit.trigger, setup);
  return trigger.conditions.length > 0 ? trigger : { percent: 0, delay: 0 };
}

const setSimple: Handlers["ps2000_set_trigger2"] = (session, source, threshold, ...rest) => {
  const [direction, delay, autoMilliseconds] = rest;
  const isOff = source === PS2000_CHANNEL.PS2000_NONE;
  need((isOff || within(source, 0, 1)) && within(direction, 0, 1) && autoMilliseconds >= 0, BAD);
  const percent = percentOf(session, delay);
  const falls = direction === 1;
  session.simple = isOff ? undefined : { source, threshold, falls, percent, autoMilliseconds };
  if (session.unit.device.quirks.twoTriggers === "replace") session.advanced.conditions = [];
};

function needStates(terms: readonly object[]): void {
  for (const [field, state] of terms.flatMap((term) => Object.entries(term))) {
    need(within(state, 0, /^channel[AB]|^pulse/.test(field) ? 2 : 0), BAD);
  }
}

/** The handlers of the calls that set them. */
export const TRIGGER = {
  ps2000_set_trigger: setSimple,
  ps2000_set_trigger2: setSimple,

  ps2000SetAdvTriggerChannelConditions(session, bytes, count) {
    const conditions = structsIn("PS2000_TRIGGER_CONDITIONS", bytes, count);
    needStates(conditions);
    session.advanced.conditions = conditions;
    if (session.unit.device.quirks.twoTriggers === "replace") session.simple = undefined;
  },

  ps2000SetAdvTriggerChannelDirections({ advanced }, ...directions) {
    need(directions.every((direction) => within(direction, 0, D.PS2000_RISING_OR_FALLING)), BAD);
    advanced.directions = directions;
  },

  ps2000SetAdvTriggerChannelProperties({ advanced }, bytes, count, autoMilliseconds) {
    const properties = structsIn("PS2000_TRIGGER_CHANNEL_PROPERTIES", bytes, count);
    for (const { channel, thresholdMode, thresholdMajor, thresholdMinor } of properties) {
      const isWindow = thresholdMode === 1 && thresholdMinor <= thresholdMajor;
      need(within(channel, 0, 1) && (thresholdMode === 0 || isWindow), BAD);
    }
    need(autoMilliseconds >= 0, BAD);
    advanced.properties = properties;
    advanced.autoMilliseconds = autoMilliseconds;
  },

  ps2000SetPulseWidthQualifier({ advanced }, bytes, count, direction, lower, upper, type) {
    const conditions = structsIn("PS2000_PWQ_CONDITIONS", bytes, count);
    needStates(conditions);
    need(within(direction, 0, D.PS2000_RISING_OR_FALLING) && within(type, 0, 4), BAD);
    const isUsed = conditions.length > 0 && type !== 0;
    advanced.qualifier = isUsed ? { conditions, direction, lower, upper, type } : undefined;
  },

  ps2000SetAdvTriggerDelay(session, delay, percent) {
    session.advanced.percent = percentOf(session, percent);
    session.advanced.delay = delay;
  },
} satisfies Handlers;
