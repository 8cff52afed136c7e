/** Sends a validated trigger to the driver, with its times converted to samples. */

import {
  packStructs,
  PS2000A_CHANNEL,
  PS2000A_PULSE_WIDTH_TYPE,
  PS2000A_THRESHOLD_DIRECTION,
  type Struct,
  type StructName,
} from "../../drivers/mod.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, term } from "../../internal/message.ts";
import { formatSi, roundToDigits } from "../../internal/units.ts";
import type { Device } from "../device/device.ts";
import { distinct, type TriggerPlan } from "./compile.ts";
import type { DigitalPattern, InputEvent, WidthLimit } from "./conditions.ts";
import { describeWidth } from "./describe.ts";

/** The limits of the pulse-width qualifier, in samples. */
interface QualifierLimits {
  readonly lower: number;
  readonly upper: number;
  /** A `PS2000A_PULSE_WIDTH_TYPE`. */
  readonly type: number;
}

const { PS2000A_NONE } = PS2000A_THRESHOLD_DIRECTION;
/** The field of a conditions struct for each `PS2000A_CHANNEL`. */
const CONDITION_FIELDS = ["channelA", "channelB", "channelC", "channelD", "external"] as const;
const WIDTH_TYPES: Readonly<Record<WidthLimit["kind"], number>> = {
  shorterThan: PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_LESS_THAN,
  longerThan: PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_GREATER_THAN,
  between: PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_IN_RANGE,
  notBetween: PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_OUT_OF_RANGE,
};
const NO_QUALIFIER: QualifierLimits = {
  lower: 0,
  upper: 0,
  type: PS2000A_PULSE_WIDTH_TYPE.PS2000A_PW_TYPE_NONE,
};
/** The capacity of the scope's counters, in samples. The driver does not check the width's. */
const MAX_COUNTS = { delay: 2 ** 32 - 1, width: 2 ** 24 - 1 };

function toSamples(counter: "delay" | "width", seconds: number, interval: number): number {
  // The rounding keeps a whole number of samples whole.
  const samples = roundToDigits(seconds / interval);
  if (samples <= MAX_COUNTS[counter]) return samples;
  const max = MAX_COUNTS[counter] * interval;
  throw invalidArgument(
    msg`The trigger's ${counter} is ${formatSi(seconds, "s")}, but at ${formatSi(interval, "s")} a
      sample the scope counts to ${formatSi(max, "s")}.`,
    {
      path: counter === "delay" ? "trigger.delay" : "trigger",
      value: seconds,
      allowed: { max },
      remedy: msg`Use ${term("longerInterval")}.`,
    },
  );
}

function toQualifierLimits(width: WidthLimit, interval: number): QualifierLimits {
  const { kind, limits } = width;
  const [first, second = 0] = limits.map((seconds) => toSamples("width", seconds, interval));
  const lower = kind === "longerThan" ? Math.floor(first) : Math.ceil(first);
  const upper = Math.floor(second);
  // No pulse is shorter than one sample.
  const minLower = kind === "shorterThan" ? 2 : 1;
  const isEmptyRange = limits.length === 2 && upper <= lower;
  if (lower >= minLower && !isEmptyRange) return { lower, upper, type: WIDTH_TYPES[kind] };
  throw invalidArgument(
    msg`The scope times the trigger in whole samples of ${formatSi(interval, "s")}, which cannot
      resolve a time ${describeWidth(width)}.`,
    { path: "trigger", remedy: msg`Use ${term("shorterInterval")}.` },
  );
}

/** Returns the conditions struct that is the AND of some events. */
function toConditions(events: readonly InputEvent[]): Partial<Struct<"PS2000A_PWQ_CONDITIONS">> {
  const fields = events.map((event) =>
    "pattern" in event ? "digital" : CONDITION_FIELDS[event.thresholds.channel]
  );
  return Object.fromEntries(fields.map((field) => [field, 1]));
}

/** Returns the pointer and the count with which the driver takes an array of structs. */
function toStructArguments<N extends StructName>(
  name: N,
  values: readonly Partial<Struct<N>>[],
): [structs: Uint8Array | null, count: number] {
  return [values.length > 0 ? packStructs(name, values) : null, values.length];
}

async function applyComparators(device: Device, plan: TriggerPlan): Promise<void> {
  const events = plan.terms.flat().map(({ event }) => event);
  const analog = distinct(events.filter((event) => "thresholds" in event));
  await device.set(
    "ps2000aSetTriggerChannelProperties",
    ...toStructArguments("PS2000A_TRIGGER_CHANNEL_PROPERTIES", analog.map((e) => e.thresholds)),
    0,
    plan.driverAutoMs,
  );
  const conditions = plan.terms.map((term) => ({
    ...toConditions(term.map(({ event }) => event)),
    pulseWidthQualifier: Number(term.some(({ qualifier }) => qualifier)),
  }));
  await device.set(
    "ps2000aSetTriggerChannelConditions",
    ...toStructArguments("PS2000A_TRIGGER_CONDITIONS", conditions),
  );
  const getDirection = (channel: number) =>
    analog.find(({ thresholds }) => thresholds.channel === channel)?.direction ?? PS2000A_NONE;
  await device.set(
    "ps2000aSetTriggerChannelDirections",
    getDirection(PS2000A_CHANNEL.PS2000A_CHANNEL_A),
    getDirection(PS2000A_CHANNEL.PS2000A_CHANNEL_B),
    getDirection(PS2000A_CHANNEL.PS2000A_CHANNEL_C),
    getDirection(PS2000A_CHANNEL.PS2000A_CHANNEL_D),
    getDirection(PS2000A_CHANNEL.PS2000A_EXTERNAL),
    PS2000A_NONE,
  );
}

function toPatternArguments(pattern: DigitalPattern): [Uint8Array | null, number] {
  return toStructArguments("PS2000A_DIGITAL_CHANNEL_DIRECTIONS", pattern);
}

/** Sends a trigger for a sample interval in seconds. Returns its delay in samples. */
export async function applyTrigger(
  device: Device,
  plan: TriggerPlan,
  interval: number,
): Promise<number> {
  const { start, width } = plan.terms.flat().find(({ qualifier }) => qualifier)?.qualifier ?? {};
  const { lower, upper, type } = width ? toQualifierLimits(width, interval) : NO_QUALIFIER;
  const delay = Math.round(toSamples("delay", plan.delay, interval));

  await applyComparators(device, plan);
  await device.set("ps2000aSetTriggerDelay", delay);
  await device.set(
    "ps2000aSetPulseWidthQualifier",
    ...toStructArguments("PS2000A_PWQ_CONDITIONS", start ? [toConditions([start])] : []),
    start && "direction" in start ? start.direction : PS2000A_NONE,
    lower,
    upper,
    type,
  );
  if (device.info.digitalPorts > 0) {
    await device.set("ps2000aSetTriggerDigitalPortProperties", ...toPatternArguments(plan.pattern));
  }

  // Old drivers lack the next two functions, so each is called only once a trigger has needed it.
  const startPattern = start && "pattern" in start ? start.pattern : [];
  const setStartPattern = "ps2000aSetPulseWidthDigitalPortProperties";
  if (startPattern.length > 0 || device.hasCalled(setStartPattern)) {
    await device.set(setStartPattern, ...toPatternArguments(startPattern));
  }
  if (!plan.waitForEdge || device.hasCalled("ps2000aSetOutputEdgeDetect")) {
    await device.set("ps2000aSetOutputEdgeDetect", Number(plan.waitForEdge));
  }
  return delay;
}
