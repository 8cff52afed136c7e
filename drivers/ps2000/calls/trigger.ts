/** The calls that set the trigger. The library gets it when a run starts, and its length is known. */

import { type Struct, type StructName, unpackStructs } from "../../../ffi/structs.ts";
import { check } from "../failure.ts";
import type { Handlers } from "./handlers.ts";

/** The hysteresis of the A API's simple trigger: one step of the converter. */
const SIMPLE_HYSTERESIS = 256;
const INPUTS = ["channelA", "channelB"];

function structs<N extends StructName>(name: N, bytes: Uint8Array | null, count: number) {
  check(count >= 0, "PICO_INVALID_PARAMETER");
  return bytes ? unpackStructs(name, bytes, count) : [];
}

function conditionsOf<N extends StructName>(name: N, bytes: Uint8Array | null, count: number) {
  const terms: Struct<N>[] = structs(name, bytes, count);
  for (const [field, state] of terms.flatMap((term) => Object.entries<number>(term))) {
    check(state >= 0 && state <= 2, "PICO_CONDITIONS");
    const exists = INPUTS.includes(field) || field === "pulseWidthQualifier";
    check(exists || state === 0, "PICO_INVALID_TRIGGER_CHANNEL");
  }
  return terms;
}

/** The handlers of those calls. */
export const TRIGGER = {
  ps2000aSetTriggerChannelConditions({ trigger }, bytes, count) {
    trigger.conditions = conditionsOf("PS2000A_TRIGGER_CONDITIONS", bytes, count);
  },

  ps2000aSetTriggerChannelDirections({ trigger }, ...directions) {
    check(directions.every((direction) => direction >= 0), "PICO_INVALID_PARAMETER");
    trigger.directions = directions;
  },

  ps2000aSetTriggerChannelProperties({ trigger }, bytes, count, _aux, autoMilliseconds) {
    const properties = structs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", bytes, count);
    check(autoMilliseconds >= 0, "PICO_INVALID_PARAMETER");
    for (const { channel, thresholdMode, thresholdLower, thresholdUpper } of properties) {
      const isWindow = thresholdMode === 1 && thresholdLower <= thresholdUpper;
      check(
        channel in INPUTS && (thresholdMode === 0 || isWindow),
        "PICO_INVALID_TRIGGER_PROPERTY",
      );
    }
    trigger.properties = properties;
    trigger.autoMilliseconds = autoMilliseconds;
  },

  ps2000aSetPulseWidthQualifier({ trigger }, bytes, count, direction, lower, _upper, type) {
    const conditions = conditionsOf("PS2000A_PWQ_CONDITIONS", bytes, count);
    const isUsed = conditions.length > 0 && type !== 0;
    trigger.qualifier = isUsed ? { conditions, direction, lower, type } : undefined;
  },

  ps2000aSetSimpleTrigger({ trigger }, enable, channel, level, direction, delay, autoMilliseconds) {
    check(!enable || channel in INPUTS, "PICO_INVALID_CHANNEL");
    check(direction >= 0 && autoMilliseconds >= 0, "PICO_INVALID_PARAMETER");
    const properties = {
      thresholdUpper: level,
      thresholdUpperHysteresis: SIMPLE_HYSTERESIS,
      thresholdLower: level,
      thresholdLowerHysteresis: SIMPLE_HYSTERESIS,
      channel,
      thresholdMode: 0,
    };
    Object.assign(trigger, {
      conditions: enable ? [{ [INPUTS[channel]]: 1, [INPUTS[1 - channel]]: 0 }] : [],
      properties: [properties],
      directions: [direction, direction],
      qualifier: undefined,
      delay,
      autoMilliseconds,
    });
  },

  ps2000aSetTriggerDelay({ trigger }, delay) {
    trigger.delay = delay;
  },

  ps2000aSetOutputEdgeDetect({ trigger }, state) {
    trigger.edgeDetect = state !== 0;
  },
} satisfies Handlers;
