/** Converts the levels and the hysteresis of an analog trigger condition to ADC counts. */

import {
  PS2000A_CHANNEL,
  PS2000A_CONSTANTS,
  PS2000A_THRESHOLD_MODE,
  type Struct,
} from "../../drivers/mod.ts";
import { FULL_SCALE_COUNTS, LSB_COUNTS } from "../../internal/adc.ts";
import { requireFinite, requireNonNegative, requireOneOf } from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { type InputPlan, RANGE_TOLERANCE } from "../acquisition/inputs.ts";
import { CHANNEL_NAMES } from "../channel_name.ts";
import { AUX_RANGE_VOLTS } from "../info.ts";

/** A condition as the user gave it, before validation. */
export type UncheckedCondition = Readonly<Record<string, unknown>>;

/** The thresholds of one input, as the driver takes them. */
export type Thresholds = Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">;

/** An analog input that can trigger: an enabled channel, or EXT. */
interface TriggerInput {
  readonly name: string;
  readonly index: number;
  readonly range: number;
  readonly offset: number;
  readonly unit: string;
  readonly fullScaleCounts: number;
}

const EXT: TriggerInput = {
  name: "EXT",
  index: PS2000A_CHANNEL.PS2000A_EXTERNAL,
  range: AUX_RANGE_VOLTS,
  offset: 0,
  unit: "V",
  fullScaleCounts: PS2000A_CONSTANTS.PS2000A_EXT_MAX_VALUE,
};

/** Two LSB, so that one LSB of noise cannot trigger. */
export const DEFAULT_HYSTERESIS_LSB = 2;

/** The default hysteresis is less than this fraction of a window's height. */
const MAX_WINDOW_HYSTERESIS = 0.25;

function findInput(path: string, source: unknown, { info, channels }: InputPlan): TriggerInput {
  const name = requireOneOf(path, source, [...CHANNEL_NAMES, "EXT"]);
  if (name === "EXT") {
    if (info.extInput) return EXT;
    throw unsupported(`The ${info.model} has no EXT input.`, {
      path,
      value: name,
      remedy: "Trigger on a channel instead.",
    });
  }
  const channel = channels.find((each) => each.name === name);
  if (channel) return { ...channel, fullScaleCounts: FULL_SCALE_COUNTS };
  throw invalidArgument(msg`${setting(path)} is ${name}, which is not recorded.`, {
    path,
    value: name,
    allowed: { choices: channels.map((each) => each.name) },
    remedy: msg`${term("enableChannel")}.`,
  });
}

function toCounts(value: number, { fullScaleCounts, range }: TriggerInput): number {
  return Math.round(value * (fullScaleCounts / range));
}

function convertLevel(path: string, level: unknown, input: TriggerInput): number {
  const { name, range, offset, unit } = input;
  const value = requireFinite(path, level);
  if (Math.abs(value + offset) <= range * (1 + RANGE_TOLERANCE)) {
    return toCounts(value + offset, input);
  }
  const min = -range - offset;
  const max = range - offset;
  throw invalidArgument(
    msg`${setting(path)} is ${formatSi(value, unit)}, but ${name} sees only
      ${formatSi(min, unit)} to ${formatSi(max, unit)}.`,
    {
      path,
      value,
      allowed: { min, max },
      remedy: "Choose a level within that, or a larger range.",
    },
  );
}

function convertHysteresis(path: string, hysteresis: unknown, input: TriggerInput): number {
  const counts = toCounts(requireNonNegative(path, hysteresis), input);
  if (counts < 2 * FULL_SCALE_COUNTS) return counts;
  const span = 2 * input.range;
  throw invalidArgument(
    msg`${setting(path)} must be less than ${input.name}'s span of ${formatSi(span, input.unit)}.`,
    { path, value: hysteresis, allowed: { min: 0, max: span * (1 - 1 / FULL_SCALE_COUNTS) } },
  );
}

/** Returns the default hysteresis, reduced where the signal could not re-arm the trigger. */
function chooseHysteresis(lower: number, upper: number): number {
  const toFullScale = FULL_SCALE_COUNTS - Math.abs(lower);
  const withinWindow = upper > lower ? MAX_WINDOW_HYSTERESIS * (upper - lower) : Infinity;
  const max = Math.floor(Math.min(toFullScale, withinWindow)) - 1;
  return Math.max(0, Math.min(DEFAULT_HYSTERESIS_LSB * LSB_COUNTS, max));
}

/** Converts `level`, or in a window `lower` and `upper`, of the condition at `path`. */
export function planThresholds(
  path: string,
  condition: UncheckedCondition,
  inputs: InputPlan,
  { isWindow }: { isWindow: boolean },
): Thresholds {
  const input = findInput(`${path}.source`, condition.source, inputs);
  const lower = isWindow
    ? convertLevel(`${path}.lower`, condition.lower, input)
    : convertLevel(`${path}.level`, condition.level ?? 0, input);
  const upper = isWindow ? convertLevel(`${path}.upper`, condition.upper, input) : lower;
  if (isWindow && lower >= upper) {
    throw invalidArgument(
      msg`${setting(`${path}.lower`)} must be below ${setting(`${path}.upper`)}.`,
      { path: `${path}.lower`, value: condition.lower },
    );
  }
  const hysteresis = condition.hysteresis === undefined
    ? chooseHysteresis(lower, upper)
    : convertHysteresis(`${path}.hysteresis`, condition.hysteresis, input);
  const { PS2000A_WINDOW, PS2000A_LEVEL } = PS2000A_THRESHOLD_MODE;
  return {
    thresholdUpper: upper,
    thresholdUpperHysteresis: hysteresis,
    thresholdLower: lower,
    thresholdLowerHysteresis: hysteresis,
    channel: input.index,
    thresholdMode: isWindow ? PS2000A_WINDOW : PS2000A_LEVEL,
  };
}
