/** Validates a whole trigger, and expands it to the sum of products that the driver takes. */

import { checkTriggerSupport, PS2000A_DIGITAL_DIRECTION } from "../../drivers/mod.ts";
import {
  checkObject,
  mustBe,
  requireBoolean,
  requireNonNegative,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { choice, msg, setting } from "../../internal/message.ts";
import type { InputPlan } from "../acquisition/inputs.ts";
import { type ConditionPlan, type DigitalPattern, planCondition } from "./conditions.ts";
import type { UncheckedCondition } from "./thresholds.ts";
import type { Trigger } from "./types.ts";

/** An OR of ANDs: the scope triggers when all the conditions of any one term hold. */
type ConditionTerms = readonly (readonly ConditionPlan[])[];

/** A validated trigger. Its times stay in seconds until the sample interval is known. */
export interface TriggerPlan {
  /** False for an acquisition with no trigger. */
  readonly isEnabled: boolean;
  /** Whether a condition uses the pulse-width counter. */
  readonly isTimed: boolean;
  readonly terms: ConditionTerms;
  /** The scope's one digital pattern. */
  readonly pattern: DigitalPattern;
  readonly delay: number;
  /** The auto-trigger time that the driver is given, or 0 for none. */
  readonly driverAutoMs: number;
  /** The auto-trigger time in seconds, where the SDK must time it in place of the driver. */
  readonly softwareAutoAfter: number | undefined;
  readonly waitForEdge: boolean;
}

/** The keys that only the outermost condition may have. */
const TRIGGER_KEYS = ["delay", "autoAfter", "waitForEdge"];
const MAX_TERMS = 32;
/** The driver counts its auto-trigger time in 32 bits of microseconds. */
const MAX_DRIVER_AUTO_SECONDS = 4294.967;
/** The SDK's timer counts in 31 bits of milliseconds. */
const MAX_AUTO_SECONDS = 2147483;

/** Applies the distributive law to nested `all` and `any`. */
function expandToTerms(
  path: string,
  given: unknown,
  inputs: InputPlan,
  extraKeys: readonly string[],
): ConditionTerms {
  checkObject(path, given);
  const condition = given as UncheckedCondition;
  const operator = ["all", "any"].find((key) => condition[key] !== undefined);
  if (!operator) return [[planCondition(path, condition, inputs, extraKeys)]];
  checkObject(path, condition, [operator, ...extraKeys]);
  const operands = condition[operator];
  if (!Array.isArray(operands) || operands.length === 0) {
    throw mustBe(`${path}.${operator}`, "an array of at least one condition", operands);
  }
  const combine = (left: ConditionTerms, right: ConditionTerms): ConditionTerms => {
    const terms = operator === "any"
      ? [...left, ...right]
      : left.flatMap((first) => right.map((second) => [...first, ...second]));
    if (terms.length <= MAX_TERMS) return terms;
    throw invalidArgument(msg`${setting(path)} has more than ${MAX_TERMS} alternatives.`, {
      path,
      remedy: "Use a simpler condition.",
    });
  };
  return operands
    .map((operand, i) => expandToTerms(`${path}.${operator}[${i}]`, operand, inputs, []))
    .reduce(combine);
}

/** Removes the values that are structurally equal to an earlier one. */
export function distinct<T>(values: readonly T[]): T[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}

/** Returns the one digital pattern, which each term must use whole or not at all. */
function mergePatterns(terms: ConditionTerms): DigitalPattern {
  const collectPattern = (term: ConditionTerms[number]) =>
    distinct(term.flatMap(({ event }) => "pattern" in event ? event.pattern : []))
      .sort((a, b) => a.channel - b.channel);
  const patterns = distinct(terms.map(collectPattern).filter((lines) => lines.length > 0));
  if (patterns.length > 1) {
    throw invalidArgument(
      msg`The scope has one digital pattern, so ${setting("trigger.any")} cannot choose between
        digital conditions.`,
      { path: "trigger" },
    );
  }
  const pattern = patterns[0] ?? [];
  const repeated = pattern.find((line, i) => pattern[i + 1]?.channel === line.channel);
  if (repeated) {
    throw invalidArgument(`The trigger has two conditions on D${repeated.channel}.`, {
      path: "trigger",
      remedy: "Keep one.",
    });
  }
  // The enum lists the states first, and then the edges.
  const firstEdge = PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING;
  if (pattern.filter(({ direction }) => direction >= firstEdge).length > 1) {
    throw invalidArgument("A digital trigger can have an edge on one line.", {
      path: "trigger",
      remedy: 'Use "high" or "low" for the others.',
    });
  }
  return pattern;
}

/** Checks that the conditions need only one comparator for each input, and one counter. */
function checkResources(terms: ConditionTerms): void {
  const conditions = distinct(
    terms.flat().map(({ source, event, qualifier }) => ({ source, event, qualifier })),
  );
  const sources = conditions.filter(({ event }) => "thresholds" in event).map((c) => c.source);
  const repeated = sources.find((source, i) => sources.indexOf(source) !== i);
  if (repeated) {
    throw invalidArgument(
      `The trigger has two different conditions on ${repeated}, and the scope takes one for ` +
        "each input.",
      {
        path: "trigger",
        remedy: msg`A window trigger, or ${
          choice("trigger.direction", "either")
        }, may do the same.`,
      },
    );
  }
  if (conditions.filter(({ qualifier }) => qualifier).length > 1) {
    throw invalidArgument(
      "The scope has one pulse-width counter, so only one condition can have a time.",
      { path: "trigger" },
    );
  }
}

/** Returns the auto-trigger time in seconds, or 0 for none. */
function resolveAutoAfter(autoAfter: unknown): number {
  if (autoAfter === undefined) return 0;
  const path = "trigger.autoAfter";
  const seconds = requirePositive(path, autoAfter);
  if (seconds <= MAX_AUTO_SECONDS) return seconds;
  const allowed = { above: 0, max: MAX_AUTO_SECONDS };
  throw mustBe(path, `at most ${MAX_AUTO_SECONDS} seconds`, seconds, { allowed });
}

/** Validates a trigger against the enabled inputs and the model's capabilities. */
export function planTrigger(trigger: Trigger | undefined, inputs: InputPlan): TriggerPlan {
  const terms = trigger === undefined
    ? []
    : expandToTerms("trigger", trigger, inputs, TRIGGER_KEYS);
  checkResources(terms);
  const waitForEdge = requireBoolean("trigger.waitForEdge", trigger?.waitForEdge, true);
  const summaries = terms.map((term) =>
    term.map((condition) => ({ ...condition, width: condition.qualifier?.width.kind }))
  );
  checkTriggerSupport(inputs.info, summaries, waitForEdge);

  const isTimed = terms.flat().some(({ qualifier }) => qualifier);
  const hasAnalog = terms.flat().some(({ event }) => "thresholds" in event);
  const autoAfter = resolveAutoAfter(trigger?.autoAfter);
  // The driver ignores its auto-trigger with no analog condition, and may do so with a timed one.
  const isDriverReliable = hasAnalog && !isTimed && autoAfter <= MAX_DRIVER_AUTO_SECONDS;
  const usesDriverAuto = autoAfter > 0 && isDriverReliable;
  const usesSoftwareAuto = autoAfter > 0 && !isDriverReliable;
  return {
    isEnabled: terms.length > 0,
    isTimed,
    terms,
    pattern: mergePatterns(terms),
    delay: requireNonNegative("trigger.delay", trigger?.delay ?? 0),
    // A time that rounds to 0 would mean "never".
    driverAutoMs: usesDriverAuto ? Math.max(1, Math.round(autoAfter * 1000)) : 0,
    softwareAutoAfter: usesSoftwareAuto ? autoAfter : undefined,
    waitForEdge,
  };
}
