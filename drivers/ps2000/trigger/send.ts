/**
 * Sends a trigger to the library. The library has a simple and an advanced trigger, and it is
 * undocumented whether setting one clears the other. So the unused one is always cleared first.
 */

import {
  PS2000_CHANNEL,
  PS2000_CONSTANTS,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_TDIR,
  PS2000_THRESHOLD_DIRECTION,
  PS2000_THRESHOLD_MODE,
  PS2000_TRIGGER_STATE,
} from "../../../ffi/ps2000/enums.ts";
import { type Struct, toStructArguments } from "../../../ffi/ps2000/structs.ts";
import { toLibraryCounts } from "../counts.ts";
import { ensure, libraryCallFailed } from "../errors.ts";
import type { Ps2000Unit } from "../unit.ts";
import type { ChannelCondition, LibraryTrigger } from "./types.ts";

const { PS2000_ADV_NONE, PS2000_ADV_RISING, PS2000_ADV_FALLING } = PS2000_THRESHOLD_DIRECTION;
const { PS2000_PW_TYPE_NONE, PS2000_PW_TYPE_GREATER_THAN } = PS2000_PULSE_WIDTH_TYPE;
const { PS2000_MIN_VALUE, PS2000_MAX_VALUE } = PS2000_CONSTANTS;
const { PS2000_LEVEL, PS2000_WINDOW } = PS2000_THRESHOLD_MODE;

const MAX_HYSTERESIS_COUNTS = 2 ** 16 - 1;
/** The start to fall back on if the library refuses a block that is all pre-trigger. */
const FALLBACK_START_PERCENT = -99;
const NO_AUTO_TRIGGER = 0;

/** Converts a threshold to the library's scale. An infinite one becomes the end of the range. */
function toLibraryThreshold(counts: number): number {
  return Math.max(PS2000_MIN_VALUE, Math.min(PS2000_MAX_VALUE, toLibraryCounts(counts)));
}

function toProperties(condition: ChannelCondition): Struct<"PS2000_TRIGGER_CHANNEL_PROPERTIES"> {
  return {
    thresholdMajor: toLibraryThreshold(condition.upper),
    thresholdMinor: toLibraryThreshold(condition.lower),
    hysteresis: Math.min(MAX_HYSTERESIS_COUNTS, toLibraryCounts(condition.hysteresis)),
    channel: condition.channel,
    thresholdMode: condition.isWindow ? PS2000_WINDOW : PS2000_LEVEL,
  };
}

async function clearSimpleTrigger(unit: Ps2000Unit): Promise<void> {
  await unit.call("ps2000_set_trigger2", PS2000_CHANNEL.PS2000_NONE, 0, 0, 0, NO_AUTO_TRIGGER);
}

async function clearAdvancedTrigger(unit: Ps2000Unit): Promise<void> {
  await unit.call("ps2000SetAdvTriggerChannelConditions", null, 0);
}

/** Makes the call that sets the block's start, and retries it at -99% if an earlier start fails. */
async function sendStart(
  functionName: string,
  startPercent: number,
  tryCall: (startPercent: number) => Promise<number>,
): Promise<void> {
  let result = await tryCall(startPercent);
  if (result === 0 && startPercent < FALLBACK_START_PERCENT) {
    result = await tryCall(FALLBACK_START_PERCENT);
  }
  if (result === 0) throw libraryCallFailed(functionName);
}

/** Sends one rising or falling edge. ETS uses this form, as in the vendor's example. */
async function sendSimpleTrigger(
  unit: Ps2000Unit,
  trigger: LibraryTrigger | undefined,
  startPercent: number,
): Promise<void> {
  ensure(trigger?.conditions.length === 1, "PICO_TRIGGER_ERROR");
  ensure(!trigger.timing && trigger.delay === 0, "PICO_TRIGGER_ERROR");
  const [{ channel, isWindow, upper, direction }] = trigger.conditions;
  const isRising = direction === PS2000_ADV_RISING;
  ensure(!isWindow && (isRising || direction === PS2000_ADV_FALLING), "PICO_TRIGGER_ERROR");
  const edge = isRising ? PS2000_TDIR.PS2000_RISING : PS2000_TDIR.PS2000_FALLING;
  const threshold = toLibraryThreshold(upper);

  await clearAdvancedTrigger(unit);
  const name = "ps2000_set_trigger2";
  await sendStart(
    name,
    startPercent,
    (percent) => unit.tryCall(name, channel, threshold, edge, percent, NO_AUTO_TRIGGER),
  );
}

async function sendLogic(unit: Ps2000Unit, { terms, timing }: LibraryTrigger): Promise<void> {
  const pulseWidthQualifier = PS2000_TRIGGER_STATE.PS2000_CONDITION_TRUE;
  const structs = terms.map(([channelA, channelB]) => {
    if (!timing) return { channelA, channelB };
    // A dwell fires when its time is reached, with no further event on the channel.
    if (timing.kind === "dwell") return { pulseWidthQualifier };
    return { channelA, channelB, pulseWidthQualifier };
  });
  await unit.call(
    "ps2000SetAdvTriggerChannelConditions",
    ...toStructArguments("PS2000_TRIGGER_CONDITIONS", structs),
  );
}

async function sendDirections(unit: Ps2000Unit, { conditions }: LibraryTrigger): Promise<void> {
  const getDirection = (channel: number) =>
    conditions.find((condition) => condition.channel === channel)?.direction ?? PS2000_ADV_NONE;
  await unit.call(
    "ps2000SetAdvTriggerChannelDirections",
    getDirection(PS2000_CHANNEL.PS2000_CHANNEL_A),
    getDirection(PS2000_CHANNEL.PS2000_CHANNEL_B),
    PS2000_ADV_NONE, // C
    PS2000_ADV_NONE, // D
    PS2000_ADV_NONE, // EXT
  );
}

async function sendQualifier(unit: Ps2000Unit, trigger: LibraryTrigger): Promise<void> {
  const { timing, terms, conditions } = trigger;
  const name = "ps2000SetPulseWidthQualifier";
  if (!timing) {
    await unit.call(name, null, 0, PS2000_ADV_NONE, 0, 0, PS2000_PW_TYPE_NONE);
    return;
  }
  const [channelA, channelB] = terms[0];
  await unit.call(
    name,
    ...toStructArguments("PS2000_PWQ_CONDITIONS", [{ channelA, channelB }]),
    conditions[0].direction,
    timing.samples,
    0, // No upper limit.
    PS2000_PW_TYPE_GREATER_THAN,
  );
}

async function sendAdvancedTrigger(
  unit: Ps2000Unit,
  trigger: LibraryTrigger,
  startPercent: number,
): Promise<void> {
  await clearSimpleTrigger(unit);
  await sendLogic(unit, trigger);
  await sendDirections(unit, trigger);
  await unit.call(
    "ps2000SetAdvTriggerChannelProperties",
    ...toStructArguments("PS2000_TRIGGER_CHANNEL_PROPERTIES", trigger.conditions.map(toProperties)),
    trigger.autoTriggerMs,
  );
  await sendQualifier(unit, trigger);
  const name = "ps2000SetAdvTriggerDelay";
  await sendStart(name, startPercent, (percent) => unit.tryCall(name, trigger.delay, percent));
}

/**
 * Sends a trigger, or clears it, unless the library already has the same. `startPercent` is the
 * block's start relative to the trigger, as a percentage of its length from -100 to 0.
 */
export async function sendTrigger(
  unit: Ps2000Unit,
  trigger: LibraryTrigger | undefined,
  startPercent = 0,
): Promise<void> {
  const key = JSON.stringify([trigger, trigger && startPercent, unit.isEtsEnabled]);
  if (unit.sentTriggerKey === key) return;
  // If a call fails below, the library is left with a mixture of two triggers.
  unit.sentTriggerKey = undefined;
  if (unit.isEtsEnabled) {
    await sendSimpleTrigger(unit, trigger, startPercent);
  } else if (trigger) {
    await sendAdvancedTrigger(unit, trigger, startPercent);
  } else {
    await clearAdvancedTrigger(unit);
    await clearSimpleTrigger(unit);
  }
  unit.sentTriggerKey = key;
}
