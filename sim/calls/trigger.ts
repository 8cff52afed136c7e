/** The calls that set the trigger. A run checks how the parts fit together. */

import { type Struct, type StructName, unpackStructs } from "../../ffi/structs.ts";
import { EXT } from "../frontend.ts";
import { need, put, within } from "../hardware.ts";
import { isEnabled } from "../trigger.ts";
import type { Unit } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

const WIDTH_COUNTER = 2 ** 24;

function structs<N extends StructName>(name: N, bytes: Uint8Array | null, count: number) {
  need(count >= 0, "PICO_INVALID_PARAMETER");
  return bytes ? unpackStructs(name, bytes, count) : [];
}

function conditionsOf<N extends StructName>(name: N, bytes: Uint8Array | null, count: number) {
  const terms: Struct<N>[] = structs(name, bytes, count);
  const states = terms.flatMap((term) => Object.values<number>(term));
  need(states.every((state) => within(state, 0, 2)), "PICO_CONDITIONS");
  return terms;
}

function linesOf(unit: Unit, bytes: Uint8Array | null, count: number) {
  const lines = structs("PS2000A_DIGITAL_CHANNEL_DIRECTIONS", bytes, count);
  for (const { channel, direction } of lines) {
    need(within(channel, 0, 8 * unit.ports.length - 1), "PICO_INVALID_DIGITAL_CHANNEL");
    need(within(direction, 0, 5), "PICO_INVALID_DIGITAL_TRIGGER_DIRECTION");
  }
  return lines;
}

function hasInput(unit: Unit, channel: number): boolean {
  return channel in unit.channels || (channel === EXT && unit.device.model.extInput);
}

/** The handlers of those calls. */
export const TRIGGER = {
  ps2000aSetTriggerChannelConditions(unit, bytes, count) {
    unit.trigger.conditions = conditionsOf("PS2000A_TRIGGER_CONDITIONS", bytes, count);
  },

  ps2000aSetTriggerChannelDirections(unit, ...directions) {
    need(directions.every((direction) => within(direction, 0, 10)), "PICO_INVALID_PARAMETER");
    unit.trigger.directions = directions;
  },

  ps2000aSetTriggerChannelProperties(unit, bytes, count, _aux, autoMilliseconds) {
    const properties = structs("PS2000A_TRIGGER_CHANNEL_PROPERTIES", bytes, count);
    need(autoMilliseconds >= 0, "PICO_INVALID_PARAMETER");
    for (const { channel, thresholdMode, thresholdLower, thresholdUpper } of properties) {
      const ordered = thresholdMode === 1 && thresholdLower <= thresholdUpper;
      need(
        hasInput(unit, channel) && (thresholdMode === 0 || ordered),
        "PICO_INVALID_TRIGGER_PROPERTY",
      );
    }
    Object.assign(unit.trigger, { properties, autoMilliseconds });
  },

  ps2000aSetSimpleTrigger(unit, enable, source, threshold, direction, delay, autoMilliseconds) {
    need(!enable || hasInput(unit, source), "PICO_INVALID_CHANNEL");
    need(within(direction, 0, 4) && autoMilliseconds >= 0, "PICO_INVALID_PARAMETER");
    const states = new Int32Array(8);
    states[source] = 1;
    Object.assign(unit.trigger, {
      conditions: structs("PS2000A_TRIGGER_CONDITIONS", new Uint8Array(states.buffer), +!!enable),
      properties: !enable ? [] : [{
        thresholdUpper: threshold,
        thresholdUpperHysteresis: 256,
        thresholdLower: threshold,
        thresholdLowerHysteresis: 256,
        channel: source,
        thresholdMode: 0,
      }],
      directions: new Array(5).fill(direction),
      qualifier: undefined,
      delay,
      autoMilliseconds,
    });
  },

  ps2000aSetPulseWidthQualifier(unit, bytes, count, direction, lower, upper, type) {
    const conditions = conditionsOf("PS2000A_PWQ_CONDITIONS", bytes, count);
    const used = conditions.length > 0 && type !== 0;
    need(
      !used || (within(type, 1, 4) && within(direction, 0, 10) && (type < 3 || lower < upper)),
      "PICO_PULSE_WIDTH_QUALIFIER",
    );
    // The driver does not check that a limit fits the counter.
    const limits = { lower: lower % WIDTH_COUNTER, upper: upper % WIDTH_COUNTER };
    unit.trigger.qualifier = used ? { conditions, direction, type, ...limits } : undefined;
  },

  ps2000aSetTriggerDigitalPortProperties(unit, bytes, count) {
    unit.trigger.lines = linesOf(unit, bytes, count);
  },

  ps2000aSetPulseWidthDigitalPortProperties(unit, bytes, count) {
    unit.trigger.qualifierLines = linesOf(unit, bytes, count);
  },

  // The conditions alone combine the two triggers, as in the vendor's own example.
  ps2000aSetDigitalAnalogTriggerOperand(unit, operand) {
    need(unit.ports.length > 0, "PICO_NOT_USED");
    need(within(operand, 0, 3), "PICO_INVALID_PARAMETER");
  },

  ps2000aSetTriggerDelay(unit, delay) {
    unit.trigger.delay = delay;
  },

  ps2000aSetOutputEdgeDetect(unit, state) {
    unit.trigger.edgeDetect = state !== 0;
  },

  ps2000aQueryOutputEdgeDetect: (unit, state) => put(state, Number(unit.trigger.edgeDetect)),

  ps2000aIsTriggerOrPulseWidthQualifierEnabled(unit, trigger, qualifier) {
    need(trigger && qualifier, "PICO_NULL_PARAMETER");
    trigger[0] = Number(isEnabled(unit.trigger));
    qualifier[0] = Number(unit.trigger.qualifier !== undefined);
  },
} satisfies Partial<Handlers>;
