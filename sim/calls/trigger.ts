/** The ps2000a functions that set the trigger. Each checks only its own arguments. */

import {
  PS2000A_DIGITAL_DIRECTION,
  PS2000A_PULSE_WIDTH_TYPE as WIDTH_TYPE,
  PS2000A_THRESHOLD_DIRECTION as DIRECTION,
  PS2000A_THRESHOLD_MODE,
  PS2000A_TRIGGER_OPERAND,
  PS2000A_TRIGGER_STATE,
  readStructs,
  type Struct,
  writeResult,
} from "../../drivers/mod.ts";
import { CHANNEL_ADC, EXT_CHANNEL } from "../hardware.ts";
import { LINES_PER_PORT } from "../inputs/wiring.ts";
import { ensure, isBetween, isMember } from "../status.ts";
import {
  ANALOG_FIELDS,
  createCondition,
  type DigitalDirections,
  isTriggerEnabled,
} from "../trigger/setup.ts";
import type { Unit } from "../unit.ts";
import type { UnitHandlers } from "./handlers.ts";

const { PS2000A_LEVEL, PS2000A_WINDOW } = PS2000A_THRESHOLD_MODE;
const { PS2000A_CONDITION_TRUE, PS2000A_CONDITION_FALSE } = PS2000A_TRIGGER_STATE;
const MAX_DIGITAL_DIRECTION = PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING_OR_FALLING;

/** The pulse-width counter has 24 bits. */
const WIDTH_COUNTER_SIZE = 2 ** 24;
/** One LSB. */
const SIMPLE_HYSTERESIS_COUNTS = CHANNEL_ADC.countsPerCode;

function readConditions<N extends "PS2000A_TRIGGER_CONDITIONS" | "PS2000A_PWQ_CONDITIONS">(
  name: N,
  bytes: Uint8Array | null,
  count: number,
): Struct<N>[] {
  ensure(count >= 0, "PICO_INVALID_PARAMETER");
  const conditions = readStructs(name, bytes, count);
  const states = conditions.flatMap((condition) => Object.values<number>(condition));
  ensure(states.every((state) => isBetween(state, 0, PS2000A_CONDITION_FALSE)), "PICO_CONDITIONS");
  return conditions;
}

function readDigitalDirections(
  unit: Unit,
  bytes: Uint8Array | null,
  count: number,
): DigitalDirections {
  ensure(count >= 0, "PICO_INVALID_PARAMETER");
  const directions = readStructs("PS2000A_DIGITAL_CHANNEL_DIRECTIONS", bytes, count);
  const lastLine = LINES_PER_PORT * unit.ports.length - 1;
  for (const { channel, direction } of directions) {
    ensure(isBetween(channel, 0, lastLine), "PICO_INVALID_DIGITAL_CHANNEL");
    ensure(
      isBetween(direction, 0, MAX_DIGITAL_DIRECTION),
      "PICO_INVALID_DIGITAL_TRIGGER_DIRECTION",
    );
  }
  return directions;
}

function hasAnalogInput(unit: Unit, channel: number): boolean {
  return channel in unit.channels || (channel === EXT_CHANNEL && unit.device.model.extInput);
}

/** The handlers of this file's functions. */
export const TRIGGER_HANDLERS = {
  ps2000aSetTriggerChannelConditions({ trigger }, bytes, count) {
    trigger.conditions = readConditions("PS2000A_TRIGGER_CONDITIONS", bytes, count);
  },

  ps2000aSetTriggerChannelDirections({ trigger }, ...directions) {
    for (const direction of directions) {
      ensure(isMember(direction, DIRECTION), "PICO_INVALID_PARAMETER");
    }
    trigger.directions = directions;
  },

  ps2000aSetTriggerChannelProperties(unit, bytes, count, _auxOutput, autoTriggerMs) {
    ensure(count >= 0 && autoTriggerMs >= 0, "PICO_INVALID_PARAMETER");
    const properties = readStructs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", bytes, count);
    for (const { channel, thresholdMode, thresholdLower, thresholdUpper } of properties) {
      const isValidWindow = thresholdMode === PS2000A_WINDOW && thresholdLower <= thresholdUpper;
      ensure(hasAnalogInput(unit, channel), "PICO_INVALID_TRIGGER_PROPERTY");
      ensure(thresholdMode === PS2000A_LEVEL || isValidWindow, "PICO_INVALID_TRIGGER_PROPERTY");
    }
    unit.trigger.properties = properties;
    unit.trigger.autoTriggerMs = autoTriggerMs;
  },

  ps2000aSetSimpleTrigger(unit, enable, channel, threshold, direction, delay, autoTriggerMs) {
    const { trigger } = unit;
    const isValidDirection = isBetween(direction, 0, DIRECTION.PS2000A_RISING_OR_FALLING);
    ensure(!enable || hasAnalogInput(unit, channel), "PICO_INVALID_CHANNEL");
    ensure(isValidDirection && autoTriggerMs >= 0, "PICO_INVALID_PARAMETER");
    trigger.conditions = [];
    trigger.properties = [];
    trigger.directions = ANALOG_FIELDS.map(() => direction);
    trigger.qualifier = undefined;
    trigger.delaySamples = delay;
    trigger.autoTriggerMs = autoTriggerMs;
    if (!enable) return;
    trigger.conditions = [createCondition({ [ANALOG_FIELDS[channel]]: PS2000A_CONDITION_TRUE })];
    trigger.properties = [{
      thresholdUpper: threshold,
      thresholdUpperHysteresis: SIMPLE_HYSTERESIS_COUNTS,
      thresholdLower: threshold,
      thresholdLowerHysteresis: SIMPLE_HYSTERESIS_COUNTS,
      channel,
      thresholdMode: PS2000A_LEVEL,
    }];
  },

  ps2000aSetPulseWidthQualifier({ trigger }, bytes, count, direction, lower, upper, type) {
    const conditions = readConditions("PS2000A_PWQ_CONDITIONS", bytes, count);
    if (conditions.length === 0 || type === WIDTH_TYPE.PS2000A_PW_TYPE_NONE) {
      trigger.qualifier = undefined;
      return;
    }
    const usesBothLimits = type === WIDTH_TYPE.PS2000A_PW_TYPE_IN_RANGE ||
      type === WIDTH_TYPE.PS2000A_PW_TYPE_OUT_OF_RANGE;
    ensure(isMember(type, WIDTH_TYPE), "PICO_PULSE_WIDTH_QUALIFIER");
    ensure(isMember(direction, DIRECTION), "PICO_PULSE_WIDTH_QUALIFIER");
    ensure(!usesBothLimits || lower < upper, "PICO_PULSE_WIDTH_QUALIFIER");
    // The driver does not check that a limit fits the counter.
    const limits = { lower: lower % WIDTH_COUNTER_SIZE, upper: upper % WIDTH_COUNTER_SIZE };
    trigger.qualifier = { conditions, direction, type, ...limits };
  },

  ps2000aSetTriggerDigitalPortProperties(unit, bytes, count) {
    unit.trigger.digitalDirections = readDigitalDirections(unit, bytes, count);
  },

  ps2000aSetPulseWidthDigitalPortProperties(unit, bytes, count) {
    unit.trigger.qualifierDigitalDirections = readDigitalDirections(unit, bytes, count);
  },

  // The operand has no effect. The conditions alone combine the triggers, as in the vendor's
  // example.
  ps2000aSetDigitalAnalogTriggerOperand(unit, operand) {
    ensure(unit.ports.length > 0, "PICO_NOT_USED");
    ensure(isMember(operand, PS2000A_TRIGGER_OPERAND), "PICO_INVALID_PARAMETER");
  },

  ps2000aSetTriggerDelay({ trigger }, delay) {
    trigger.delaySamples = delay;
  },

  ps2000aSetOutputEdgeDetect({ trigger }, state) {
    trigger.edgeDetect = state !== 0;
  },

  ps2000aQueryOutputEdgeDetect({ trigger }, state) {
    writeResult(state, Number(trigger.edgeDetect));
  },

  ps2000aIsTriggerOrPulseWidthQualifierEnabled({ trigger }, triggerEnabled, qualifierEnabled) {
    ensure(triggerEnabled && qualifierEnabled, "PICO_NULL_PARAMETER");
    triggerEnabled[0] = Number(isTriggerEnabled(trigger));
    qualifierEnabled[0] = Number(trigger.qualifier !== undefined);
  },
} satisfies Partial<UnitHandlers>;
