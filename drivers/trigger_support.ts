/**
 * Decides from a model's capabilities which triggers it has. The SDK, the ps2000 adapter and the
 * viewer all use this one check.
 */

import { type PicoError, unsupported } from "../internal/errors.ts";
import { choice, type MessageLike, msg, term } from "../internal/message.ts";
import type { Capabilities } from "./capabilities.ts";

/** The parts of a trigger condition that decide whether a model supports it. */
export interface ConditionSummary {
  /** The condition's `type`, as in the `trigger` setting: "edge", "pulse", "window" and so on. */
  readonly type: string;
  /** The input that it tests. */
  readonly source?: string;
  /** The `direction` of a window, or the `polarity` of a pulse. Other types do not need it. */
  readonly direction?: string;
  /** How its time is compared, such as "longerThan", if it is timed. A dropout always is. */
  readonly width?: string;
}

/** A trigger as an OR of ANDs: it fires when all the conditions of any one term hold. */
export type TriggerTerms = readonly (readonly ConditionSummary[])[];

/** Why a model cannot use a trigger. */
export interface TriggerLimitation {
  /** Completes a sentence that begins with the model's name. */
  readonly problem: string;
  readonly remedy: MessageLike;
}

/** The limitation of a model whose `runtTrigger` is false. */
export const NO_RUNT: TriggerLimitation = {
  problem: "has no runt trigger.",
  remedy: "Trigger on the time inside a window, with a minimum longer than the rise time.",
};

const NO_EITHER_POLARITY: TriggerLimitation = {
  problem: "supports pulse-width triggers of only one polarity at a time.",
  remedy: msg`Use ${choice("trigger.polarity", "positive")} or
    ${choice("trigger.polarity", "negative")}.`,
};

/** The limitation of a model whose `waitsForStates` is false. */
export const NO_WAIT_FOR_STATES: TriggerLimitation = {
  problem: "cannot trigger on the moment when level conditions on two channels both become true.",
  remedy: msg`Make one of them an edge, or ${term("skipWaitForEdge")} to trigger as soon
    as both hold.`,
};

const FEW_TIMED_TRIGGERS = "supports only these timed triggers: dropout, inside a window, and a " +
  "pulse of either polarity. Each must be the only condition, with a minimum width.";

function isTimed({ type, width }: ConditionSummary): boolean {
  return width !== undefined || type === "dropout";
}

/** Whether a condition holds for a period, unlike an edge, which holds for one sample. */
function isState({ type, direction }: ConditionSummary): boolean {
  return type === "level" ||
    (type === "window" && (direction === "inside" || direction === "outside"));
}

function hasOnlyStatesOfSeveralInputs(term: readonly ConditionSummary[]): boolean {
  return term.every(isState) && term.some(({ source }) => source !== term[0].source);
}

/** Suggests an alternative where `allTimedTriggers` is false, or none if the condition is allowed. */
function suggestTimedAlternative(timed: ConditionSummary): MessageLike | undefined {
  const { type, direction, width } = timed;
  if (type === "dropout") return undefined;
  if (width !== "longerThan") {
    return 'Use a "longer than" limit, or look for the event in a long capture or a stream.';
  }
  if (type === "interval") return "Use a dropout, which fires when the next edge is late.";
  if (type === "window") {
    if (direction === "inside") return undefined;
    return msg`Use ${choice("trigger.direction", "inside")}.`;
  }
  if (direction === "either") return undefined;
  return msg`Use ${choice("trigger.polarity", "either")}, or a dropout for one
    polarity.`;
}

/** Returns why a model cannot use a trigger, or undefined if it can. */
export function findTriggerLimitation(
  capabilities: Capabilities,
  terms: TriggerTerms,
  waitForEdge: boolean,
): TriggerLimitation | undefined {
  const conditions = terms.flat();
  if (!capabilities.runtTrigger && conditions.some(({ type }) => type === "runt")) return NO_RUNT;

  const timed = conditions.find(isTimed);
  if (!capabilities.eitherPolarity && timed?.type === "pulse" && timed.direction === "either") {
    return NO_EITHER_POLARITY;
  }
  if (!capabilities.allTimedTriggers && timed) {
    const isAlone = conditions.length === 1;
    const remedy = isAlone ? suggestTimedAlternative(timed) : "Use the timed condition alone.";
    if (remedy) return { problem: FEW_TIMED_TRIGGERS, remedy };
  }

  const waitsForStates = waitForEdge && terms.some(hasOnlyStatesOfSeveralInputs);
  return waitsForStates && !capabilities.waitsForStates ? NO_WAIT_FOR_STATES : undefined;
}

/** Creates the `UNSUPPORTED` error for a limitation of the named model. */
export function createTriggerError(model: string, limitation: TriggerLimitation): PicoError {
  const { problem, remedy } = limitation;
  return unsupported(`The ${model} ${problem}`, { path: ["trigger"], remedy });
}

/** Throws an `UNSUPPORTED` error unless the scope can use the trigger. */
export function checkTriggerSupport(
  scope: { readonly model: string; readonly capabilities: Capabilities },
  terms: TriggerTerms,
  waitForEdge: boolean,
): void {
  const limitation = findTriggerLimitation(scope.capabilities, terms, waitForEdge);
  if (limitation) throw createTriggerError(scope.model, limitation);
}

/** Returns whether a model can trigger on one condition alone. */
export function supportsCondition(
  capabilities: Capabilities,
  condition: ConditionSummary,
): boolean {
  return findTriggerLimitation(capabilities, [[condition]], true) === undefined;
}
