/**
 * Sends a trigger to the library. It has a simple and an advanced one, and no source says whether
 * they replace each other. So the one that is not wanted is always cleared first.
 */

import { toLibrary } from "./counts.ts";
import {
  PS2000_CHANNEL,
  PS2000_CONSTANTS,
  PS2000_PULSE_WIDTH_TYPE,
  PS2000_TDIR,
  PS2000_THRESHOLD_DIRECTION,
} from "../../ffi/ps2000/enums.ts";
import { check, refused } from "./failure.ts";
import type { Recipe, Watch } from "./recipe.ts";
import { listOf } from "../../ffi/ps2000/structs.ts";
import type { Unit } from "./unit.ts";

const { PS2000_ADV_NONE: NONE, PS2000_ADV_RISING, PS2000_ADV_FALLING } = PS2000_THRESHOLD_DIRECTION;
const { PS2000_PW_TYPE_NONE, PS2000_PW_TYPE_GREATER_THAN } = PS2000_PULSE_WIDTH_TYPE;
const { PS2000_MIN_VALUE, PS2000_MAX_VALUE } = PS2000_CONSTANTS;
const MOST_HYSTERESIS = 2 ** 16 - 1;
/** The earliest start that is tried where the library refuses a block that is all pre-trigger. */
const NEARLY_ALL = -99;

function thresholdOf(counts: number): number {
  return Math.max(PS2000_MIN_VALUE, Math.min(PS2000_MAX_VALUE, toLibrary(counts)));
}

function propertiesOf({ channel, isWindow, upper, lower, hysteresis }: Watch) {
  return {
    thresholdMajor: thresholdOf(upper),
    thresholdMinor: thresholdOf(lower),
    hysteresis: Math.min(MOST_HYSTERESIS, toLibrary(hysteresis)),
    channel,
    thresholdMode: Number(isWindow),
  };
}

async function clearSimple(unit: Unit): Promise<void> {
  await unit.tell("ps2000_set_trigger2", PS2000_CHANNEL.PS2000_NONE, 0, 0, 0, 0);
}

async function clearAdvanced(unit: Unit): Promise<void> {
  await unit.tell("ps2000SetAdvTriggerChannelConditions", null, 0);
}

/** Makes the call that takes the block's start, in percent of it. */
async function place(name: string, percent: number, ask: (percent: number) => Promise<number>) {
  if (await ask(percent) !== 0) return;
  if (percent >= NEARLY_ALL || await ask(NEARLY_ALL) === 0) throw refused(name);
}

/** ETS takes the simple trigger, as in the vendor's example. */
async function sendSimple(unit: Unit, recipe: Recipe | undefined, percent: number): Promise<void> {
  check(recipe?.watches.length === 1 && !recipe.timed && !recipe.delay, "PICO_TRIGGER_ERROR");
  const [{ channel, isWindow, upper, direction }] = recipe.watches;
  const rises = direction === PS2000_ADV_RISING;
  check(!isWindow && (rises || direction === PS2000_ADV_FALLING), "PICO_TRIGGER_ERROR");
  const edge = rises ? PS2000_TDIR.PS2000_RISING : PS2000_TDIR.PS2000_FALLING;
  await clearAdvanced(unit);
  const name = "ps2000_set_trigger2";
  await place(name, percent, (at) => unit.ask(name, channel, thresholdOf(upper), edge, at, 0));
}

async function sendQualifier(unit: Unit, { timed, terms, watches }: Recipe): Promise<void> {
  const name = "ps2000SetPulseWidthQualifier";
  if (!timed) return void await unit.tell(name, null, 0, NONE, 0, 0, PS2000_PW_TYPE_NONE);
  const [[channelA, channelB]] = terms;
  const conditions = listOf("PS2000_PWQ_CONDITIONS", [{ channelA, channelB }]);
  const limits = [timed.samples, 0, PS2000_PW_TYPE_GREATER_THAN] as const;
  await unit.tell(name, ...conditions, watches[0].direction, ...limits);
}

async function sendAdvanced(unit: Unit, recipe: Recipe, percent: number): Promise<void> {
  const { watches, terms, timed, delay, autoMilliseconds } = recipe;
  const conditions = terms.map(([channelA, channelB]) => ({
    ...timed?.kind !== "stay" && { channelA, channelB },
    pulseWidthQualifier: Number(timed !== undefined),
  }));
  const of = (channel: number) =>
    watches.find((watch) => watch.channel === channel)?.direction ?? NONE;
  await clearSimple(unit);
  await unit.tell(
    "ps2000SetAdvTriggerChannelConditions",
    ...listOf("PS2000_TRIGGER_CONDITIONS", conditions),
  );
  await unit.tell("ps2000SetAdvTriggerChannelDirections", of(0), of(1), NONE, NONE, NONE);
  await unit.tell(
    "ps2000SetAdvTriggerChannelProperties",
    ...listOf("PS2000_TRIGGER_CHANNEL_PROPERTIES", watches.map(propertiesOf)),
    autoMilliseconds,
  );
  await sendQualifier(unit, recipe);
  const name = "ps2000SetAdvTriggerDelay";
  await place(name, percent, (at) => unit.ask(name, delay, at));
}

/** Gives the library a trigger or none, unless it has that. The block starts `percent` after it. */
export async function sendTrigger(unit: Unit, recipe?: Recipe, percent = 0): Promise<void> {
  const wanted = JSON.stringify([recipe, recipe && percent, unit.ets]);
  if (unit.sentTrigger === wanted) return;
  unit.sentTrigger = undefined;
  if (unit.ets) await sendSimple(unit, recipe, percent);
  else if (recipe) await sendAdvanced(unit, recipe, percent);
  else {
    await clearAdvanced(unit);
    await clearSimple(unit);
  }
  unit.sentTrigger = wanted;
}
