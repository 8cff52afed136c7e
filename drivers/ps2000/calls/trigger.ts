/**
 * The handlers of the calls that set the trigger. They only record it. It is sent when a run starts,
 * because the library takes the pre-trigger as a percentage of the block's length.
 */

import {
  PS2000A_PULSE_WIDTH_TYPE,
  PS2000A_THRESHOLD_MODE,
  PS2000A_TRIGGER_STATE,
} from "../../../ffi/ps2000a/enums.ts";
import type { Struct } from "../../../ffi/ps2000a/structs.ts";
import { LSB_COUNTS } from "../../../internal/adc.ts";
import { readStructs } from "../../pointers.ts";
import { ensure } from "../errors.ts";
import type { Handlers } from "./handlers.ts";

const { PS2000A_LEVEL, PS2000A_WINDOW } = PS2000A_THRESHOLD_MODE;
const {
  PS2000A_CONDITION_DONT_CARE: DONT_CARE,
  PS2000A_CONDITION_TRUE: TRUE,
  PS2000A_CONDITION_FALSE: FALSE,
} = PS2000A_TRIGGER_STATE;

/** The fixed hysteresis of `ps2000aSetSimpleTrigger`. */
const SIMPLE_HYSTERESIS_COUNTS = LSB_COUNTS;

/** The fields of a conditions struct that these scopes have. */
const AVAILABLE_INPUTS = ["channelA", "channelB", "pulseWidthQualifier"];

function readConditions<N extends "PS2000A_TRIGGER_CONDITIONS" | "PS2000A_PWQ_CONDITIONS">(
  name: N,
  pointer: Uint8Array | null,
  count: number,
): Struct<N>[] {
  ensure(count >= 0, "PICO_INVALID_PARAMETER");
  const terms = readStructs(name, pointer, count);
  for (const [input, state] of terms.flatMap((term) => Object.entries<number>(term))) {
    ensure(state === DONT_CARE || state === TRUE || state === FALSE, "PICO_CONDITIONS");
    ensure(state === DONT_CARE || AVAILABLE_INPUTS.includes(input), "PICO_INVALID_TRIGGER_CHANNEL");
  }
  return terms;
}

function hasValidThresholds(properties: Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">): boolean {
  const { thresholdMode, thresholdLower, thresholdUpper } = properties;
  if (thresholdMode === PS2000A_WINDOW) return thresholdLower <= thresholdUpper;
  return thresholdMode === PS2000A_LEVEL;
}

/** The handlers, by function name. */
export const TRIGGER_HANDLERS = {
  ps2000aSetTriggerChannelConditions({ trigger }, pointer, count) {
    trigger.conditions = readConditions("PS2000A_TRIGGER_CONDITIONS", pointer, count);
  },

  ps2000aSetTriggerChannelDirections({ trigger }, ...directions) {
    ensure(directions.every((direction) => direction >= 0), "PICO_INVALID_PARAMETER");
    trigger.directions = directions;
  },

  ps2000aSetTriggerChannelProperties(unit, pointer, count, _auxOutputEnable, autoTriggerMs) {
    ensure(count >= 0 && autoTriggerMs >= 0, "PICO_INVALID_PARAMETER");
    const properties = readStructs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", pointer, count);
    for (const entry of properties) {
      const isValid = unit.hasChannel(entry.channel) && hasValidThresholds(entry);
      ensure(isValid, "PICO_INVALID_TRIGGER_PROPERTY");
    }
    unit.trigger.properties = properties;
    unit.trigger.autoTriggerMs = autoTriggerMs;
  },

  ps2000aSetPulseWidthQualifier({ trigger }, pointer, count, direction, lower, _upper, type) {
    const conditions = readConditions("PS2000A_PWQ_CONDITIONS", pointer, count);
    const isUsed = conditions.length > 0 && type !== PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_NONE;
    trigger.qualifier = isUsed ? { conditions, direction, lower, type } : undefined;
  },

  ps2000aSetSimpleTrigger(unit, enable, channel, threshold, direction, delay, autoTriggerMs) {
    ensure(!enable || unit.hasChannel(channel), "PICO_INVALID_CHANNEL");
    ensure(direction >= 0 && autoTriggerMs >= 0, "PICO_INVALID_PARAMETER");
    const { trigger } = unit;
    const term = {
      channelA: channel === 0 ? TRUE : DONT_CARE,
      channelB: channel === 1 ? TRUE : DONT_CARE,
      pulseWidthQualifier: DONT_CARE,
    };
    trigger.conditions = enable ? [term] : [];
    trigger.properties = [{
      thresholdUpper: threshold,
      thresholdUpperHysteresis: SIMPLE_HYSTERESIS_COUNTS,
      thresholdLower: threshold,
      thresholdLowerHysteresis: SIMPLE_HYSTERESIS_COUNTS,
      channel,
      thresholdMode: PS2000A_LEVEL,
    }];
    trigger.directions = [direction, direction];
    trigger.qualifier = undefined;
    trigger.delay = delay;
    trigger.autoTriggerMs = autoTriggerMs;
  },

  ps2000aSetTriggerDelay({ trigger }, delay) {
    trigger.delay = delay;
  },

  ps2000aSetOutputEdgeDetect({ trigger }, state) {
    trigger.waitForEdge = state !== 0;
  },
} satisfies Handlers;
