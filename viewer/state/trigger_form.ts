/**
 * The values in the trigger's form, and their one conversion to the library's `Trigger`. The form
 * has the fields of every type of trigger, so that a value survives a change of type. Whatever needs
 * the meaning of the trigger, such as a copied script, reads the result of {@linkcode toTrigger}.
 */

import {
  isLineName,
  type Trigger,
  type TriggerCondition,
  type TriggerWidth,
} from "../../scope/trigger/types.ts";

/** The choices of {@linkcode ConditionForm.direction} for each type, with the default first. */
export const DIRECTIONS = {
  edge: ["rising", "falling", "either"],
  level: ["above", "below"],
  window: ["enter", "exit", "either", "inside", "outside"],
  pulse: ["positive", "negative", "either"],
  interval: ["rising", "falling"],
  dropout: ["low", "high"],
  runt: ["positive", "negative"],
  pattern: ["rising"],
} as const;

/** The `type` of a trigger condition. */
export type ConditionType = keyof typeof DIRECTIONS;

/** The ways to compare a duration with its limits. "any" does not compare it. */
export const WIDTH_MODES = ["any", "longerThan", "shorterThan", "between", "notBetween"] as const;

/** One of {@linkcode WIDTH_MODES}. */
export type WidthMode = (typeof WIDTH_MODES)[number];

/** What a pattern can require of a digital line. */
export const LINE_STATES = ["high", "low", "rising", "falling", "either"] as const;

/** The fields of one condition. Each type uses only some of them. */
export interface ConditionForm {
  readonly type: ConditionType;
  readonly source: string;
  /** The library's `direction`, `polarity` or `stays`, depending on the type. */
  readonly direction: string;
  readonly level: number;
  readonly lower: number;
  readonly upper: number;
  readonly width: WidthMode;
  /** The limit of the duration in seconds, or the lower of two limits. */
  readonly time: number;
  readonly upperTime: number;
  readonly pattern: Readonly<Record<string, (typeof LINE_STATES)[number]>>;
}

/** The fields of the whole trigger. */
export interface TriggerForm {
  readonly mode: "auto" | "normal" | "off";
  readonly first: ConditionForm;
  /** How the second condition combines with the first. With "none" it is unused. */
  readonly operator: "none" | "all" | "any";
  readonly second: ConditionForm;
  /** The default depends on the sources' ranges. */
  readonly hysteresis?: number;
  readonly delay: number;
}

/** The key of a condition within the form. */
export type ConditionKey = "first" | "second";

/** The input range of each analog channel: `range * probe` at the probe tip. */
type ChannelRanges = Readonly<Record<string, { readonly range: number; readonly probe: number }>>;

/** The default hysteresis as a fraction of the range. The library's 2 LSB do not reject noise. */
const DEFAULT_HYSTERESIS_FRACTION = 0.03;

/** Returns whether a type of condition has a lower and an upper level instead of one level. */
export function hasTwoLevels(type: ConditionType): boolean {
  return type === "window" || type === "runt";
}

/** Returns the keys of the conditions that are in use. */
export function listActiveConditions({ mode, operator }: TriggerForm): ConditionKey[] {
  if (mode === "off") return [];
  return operator === "none" ? ["first"] : ["first", "second"];
}

function getDefaultHysteresis(forms: ConditionForm[], channels: ChannelRanges): number | undefined {
  const ranges = forms
    .filter(({ type }) => type !== "pattern")
    .flatMap(({ source }) => channels[source] ?? [])
    .map(({ range, probe }) => range * probe);
  if (ranges.length === 0) return undefined;
  return Number((DEFAULT_HYSTERESIS_FRACTION * Math.min(...ranges)).toPrecision(3));
}

function toWidth({ width, time, upperTime }: ConditionForm): TriggerWidth | undefined {
  switch (width) {
    case "any":
      return undefined;
    case "longerThan":
      return { longerThan: time };
    case "shorterThan":
      return { shorterThan: time };
    case "between":
      return { between: [time, upperTime] };
    case "notBetween":
      return { notBetween: [time, upperTime] };
  }
}

function toConditionFields(form: ConditionForm, hysteresis: number | undefined): object {
  const { source, direction, level, lower, upper } = form;
  const oneLevel = isLineName(source) ? { source } : { source, level, hysteresis };
  const twoLevels = { source, lower, upper, hysteresis };
  const width = toWidth(form);
  switch (form.type) {
    case "edge":
    case "level":
    case "interval":
      return { ...oneLevel, direction, width };
    case "pulse":
      return { ...oneLevel, polarity: direction, width };
    case "dropout":
      return { ...oneLevel, stays: direction, longerThan: form.time };
    case "window":
      return { ...twoLevels, direction, width };
    case "runt":
      return { ...twoLevels, polarity: direction };
    case "pattern":
      return { pattern: form.pattern };
  }
}

/** Converts the form to a trigger without `autoAfter`. The library checks it when it is used. */
export function toTrigger(form: TriggerForm, channels: ChannelRanges): Trigger | undefined {
  const forms = listActiveConditions(form).map((key) => form[key]);
  if (forms.length === 0) return undefined;
  const hysteresis = form.hysteresis ?? getDefaultHysteresis(forms, channels);
  const conditions = forms.map((condition) => {
    const fields = toConditionFields(condition, hysteresis);
    return { type: condition.type, ...fields } as TriggerCondition;
  });
  const delay = form.delay || undefined;
  if (form.operator === "none") return { ...conditions[0], delay };
  return form.operator === "all" ? { all: conditions, delay } : { any: conditions, delay };
}

/** A condition that watches one input. */
export type SourceCondition = Extract<TriggerCondition, { source: string }>;

/** Lists the conditions within a trigger that have a source, which is all but patterns. */
export function listSourceConditions(trigger: TriggerCondition | undefined): SourceCondition[] {
  if (!trigger) return [];
  if ("all" in trigger) return trigger.all.flatMap(listSourceConditions);
  if ("any" in trigger) return trigger.any.flatMap(listSourceConditions);
  return trigger.type === "pattern" ? [] : [trigger];
}
