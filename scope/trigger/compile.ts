/** Compiles a trigger to the driver's conditions, directions, properties and qualifier. */

import {
  checkObject,
  requireBoolean,
  requireNonNegative,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { PS2000A_DIGITAL_DIRECTION, PS2000A_THRESHOLD_DIRECTION } from "../../ffi/enums.ts";
import { packStructs, type Struct } from "../../ffi/structs.ts";
import { formatSi } from "../../internal/units.ts";
import type { Inputs } from "../inputs.ts";
import type { Unit } from "../unit.ts";
import { type Leaf, leafOf, type Lines, type Signal, type Width } from "./leaves.ts";
import { checkSupport } from "./support.ts";
import type { Trigger } from "./types.ts";

/** A checked trigger. Its times stay in seconds until the sample interval is known. */
export interface TriggerPlan {
  /** Any one of these lists triggers, once all of its conditions hold. Empty for no trigger. */
  readonly terms: readonly (readonly Leaf[])[];
  readonly lines: Lines;
  readonly delay: number;
  /** The auto-trigger that the driver is asked for, or 0. */
  readonly autoMilliseconds: number;
  /** The seconds of an auto-trigger that the driver cannot be trusted with, which the SDK times. */
  readonly forceAfter: number | undefined;
  readonly waitForEdge: boolean;
}

const OPTIONS = ["delay", "autoAfter", "waitForEdge"];
const FIELDS = ["channelA", "channelB", "channelC", "channelD", "external"] as const;
const MAX_TERMS = 32;
/** The most samples of a delay, and of a width. The driver does not check the second. */
const MAX_DELAY = 2 ** 32 - 1, MAX_WIDTH = 2 ** 24 - 1;
/** The driver counts its auto-trigger in 32 bits of microseconds. */
const MAX_DRIVER_AUTO = 4294.967;

/** Multiplies `all` and `any` out into an OR of ANDs, which is what the driver takes. */
function termsOf(name: string, condition: unknown, inputs: Inputs, extra: string[]): Leaf[][] {
  checkObject(name, condition);
  const loose = condition as Record<string, unknown>;
  const key = ["all", "any"].find((key) => loose[key] !== undefined);
  if (!key) return [[leafOf(name, loose, inputs, extra)]];
  checkObject(name, condition, [key, ...extra]);
  const list = loose[key];
  if (!Array.isArray(list) || list.length === 0) {
    throw invalidArgument(`${name}.${key} must be an array of at least one condition.`);
  }
  return list.map((part, i) => termsOf(`${name}.${key}[${i}]`, part, inputs, []))
    .reduce((left, right) => {
      const terms = key === "any"
        ? [...left, ...right]
        : left.flatMap((first) => right.map((second) => [...first, ...second]));
      if (terms.length <= MAX_TERMS) return terms;
      throw invalidArgument(
        `${name} has more than ${MAX_TERMS} alternatives. Use a simpler condition.`,
      );
    });
}

function distinct<T>(values: readonly T[]): T[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}

/** The device has one digital pattern, which each term uses whole or not at all. */
function patternOf(terms: Leaf[][]): Lines {
  const patterns = distinct(
    terms.map((term) =>
      distinct(term.flatMap(({ signal }) => "lines" in signal ? signal.lines : []))
        .sort((a, b) => a.channel - b.channel)
    ).filter((lines) => lines.length > 0),
  );
  if (patterns.length > 1) {
    throw invalidArgument(
      "The scope has one digital pattern, so `any` cannot choose between digital conditions.",
    );
  }
  const lines = patterns[0] ?? [];
  const twice = lines.find((line, i) => lines[i + 1]?.channel === line.channel);
  if (twice) {
    throw invalidArgument(`The trigger has two conditions on D${twice.channel}. Keep one.`);
  }
  const { PS2000A_DIGITAL_DIRECTION_RISING: firstEdge } = PS2000A_DIGITAL_DIRECTION;
  if (lines.filter(({ direction }) => direction >= firstEdge).length > 1) {
    throw invalidArgument(
      'A digital trigger can have an edge on one line. Use "high" or "low" for the rest.',
    );
  }
  return lines;
}

/** Checks a trigger against the inputs that it may use. */
export function planTrigger(trigger: Trigger | undefined, inputs: Inputs): TriggerPlan {
  const terms = trigger === undefined ? [] : termsOf("trigger", trigger, inputs, OPTIONS);
  const analog = distinct(terms.flat().filter(({ signal }) => "properties" in signal));
  const twice = analog.find((leaf, i) => analog.findIndex((l) => l.source === leaf.source) !== i);
  if (twice) {
    throw invalidArgument(
      `The trigger has two different conditions on ${twice.source}, and the scope takes one for ` +
        'each input. A window trigger, or direction "either", may say the same.',
    );
  }
  if (distinct(terms.flat().filter((leaf) => leaf.qualifier)).length > 1) {
    throw invalidArgument(
      "The scope has one pulse-width counter, so only one condition can have a time.",
    );
  }
  const waitForEdge = requireBoolean("trigger.waitForEdge", trigger?.waitForEdge, true);
  checkSupport(terms, waitForEdge, inputs.info);
  const autoAfter = trigger?.autoAfter === undefined
    ? 0
    : requirePositive("trigger.autoAfter", trigger.autoAfter);
  if (autoAfter > 2147483) {
    throw invalidArgument("trigger.autoAfter must be at most 2147483 seconds.");
  }
  // The driver drops the time with no analog condition, and may do so beside a timed one.
  const driverTimes = analog.length > 0 && !terms.flat().some((leaf) => leaf.qualifier) &&
    autoAfter <= MAX_DRIVER_AUTO;
  return {
    terms,
    lines: patternOf(terms),
    delay: requireNonNegative("trigger.delay", trigger?.delay ?? 0),
    // Zero would mean "never".
    autoMilliseconds: autoAfter && driverTimes ? Math.max(1, Math.round(autoAfter * 1000)) : 0,
    forceAfter: autoAfter && !driverTimes ? autoAfter : undefined,
    waitForEdge,
  };
}

function samplesIn(name: string, seconds: number, interval: number, most: number): number {
  const samples = Number((seconds / interval).toPrecision(12));
  if (samples <= most) return samples;
  throw invalidArgument(
    `The trigger's ${name} is ${formatSi(seconds, "s")}, but at ${
      formatSi(interval, "s")
    } a sample the scope ` +
      `counts to ${formatSi(most * interval, "s")}. Use a longer sampleInterval.`,
  );
}

/** The qualifier's lower limit, upper limit and type. Widths are whole samples. */
function limitsOf({ kind, limits }: Width, interval: number): [number, number, number] {
  const [first, second = 0] = limits.map((seconds) =>
    samplesIn("width", seconds, interval, MAX_WIDTH)
  );
  const lower = kind === "longerThan" ? Math.floor(first) : Math.ceil(first);
  const upper = Math.floor(second);
  if (lower < (kind === "shorterThan" ? 2 : 1) || (second && upper <= lower)) {
    throw invalidArgument(
      `The scope times the trigger in whole samples of ${
        formatSi(interval, "s")
      }, which cannot tell ` +
        `${kind} ${
          limits.map((limit) => formatSi(limit, "s")).join(" and ")
        }. Use a shorter sampleInterval.`,
    );
  }
  return [lower, upper, ["shorterThan", "longerThan", "between", "notBetween"].indexOf(kind) + 1];
}

function conditionOf(signals: readonly Signal[]): Partial<Struct<"PS2000A_PWQ_CONDITIONS">> {
  return Object.fromEntries(
    signals.map((signal) => ["lines" in signal ? "digital" : FIELDS[signal.properties.channel], 1]),
  );
}

function packed<N extends Parameters<typeof packStructs>[0]>(
  name: N,
  values: readonly Partial<Struct<N>>[],
): [Uint8Array | null, number] {
  return [values.length > 0 ? packStructs(name, values) : null, values.length];
}

/** Sends a trigger to the driver, and gives its delay in samples. */
export async function applyTrigger(
  unit: Unit,
  plan: TriggerPlan,
  interval: number,
): Promise<number> {
  const leaves = plan.terms.flat();
  const analog = distinct(leaves.flatMap(({ signal }) => "properties" in signal ? [signal] : []));
  const { start, width } = leaves.find((leaf) => leaf.qualifier)?.qualifier ?? {};
  const limits: [number, number, number] = width ? limitsOf(width, interval) : [0, 0, 0];
  const delay = Math.round(samplesIn("delay", plan.delay, interval, MAX_DELAY));
  const { PS2000A_NONE } = PS2000A_THRESHOLD_DIRECTION;
  const of = (channel: number) =>
    analog.find(({ properties }) => properties.channel === channel)?.direction ?? PS2000A_NONE;
  const conditions = plan.terms.map((term) => ({
    ...conditionOf(term.map(({ signal }) => signal)),
    pulseWidthQualifier: Number(term.some((leaf) => leaf.qualifier)),
  }));

  await unit.set(
    "ps2000aSetTriggerChannelProperties",
    ...packed("PS2000A_TRIGGER_CHANNEL_PROPERTIES", analog.map(({ properties }) => properties)),
    0,
    plan.autoMilliseconds,
  );
  await unit.set(
    "ps2000aSetTriggerChannelConditions",
    ...packed("PS2000A_TRIGGER_CONDITIONS", conditions),
  );
  await unit.set("ps2000aSetTriggerChannelDirections", of(0), of(1), of(2), of(3), of(4), of(5));
  await unit.set("ps2000aSetTriggerDelay", delay);
  await unit.set(
    "ps2000aSetPulseWidthQualifier",
    ...packed("PS2000A_PWQ_CONDITIONS", start ? [conditionOf([start])] : []),
    start && "direction" in start ? start.direction : PS2000A_NONE,
    ...limits,
  );
  const lines = (lines: Lines) => packed("PS2000A_DIGITAL_CHANNEL_DIRECTIONS", lines);
  if (unit.info.digitalPorts > 0) {
    await unit.set("ps2000aSetTriggerDigitalPortProperties", ...lines(plan.lines));
  }
  // Old drivers lack these two, so they are called only once a trigger has needed them.
  const timed = start && "lines" in start ? start.lines : [];
  if (timed.length > 0 || unit.hasCalled("ps2000aSetPulseWidthDigitalPortProperties")) {
    await unit.set("ps2000aSetPulseWidthDigitalPortProperties", ...lines(timed));
  }
  if (!plan.waitForEdge || unit.hasCalled("ps2000aSetOutputEdgeDetect")) {
    await unit.set("ps2000aSetOutputEdgeDetect", Number(plan.waitForEdge));
  }
  return delay;
}
