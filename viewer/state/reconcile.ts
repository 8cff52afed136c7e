/**
 * Adjusts the settings that depend on a changed one, as a scope's front panel does. A number that
 * the change itself set is left alone, so that the library can refuse it with a reason.
 */

import type { ScopeInfo } from "../../scope/info.ts";
import { applyPatch, differs } from "./patch.ts";
import { roundToResolution } from "./scale.ts";
import type { State } from "./state.ts";
import { listDirections, listSources, listWidthModes } from "./trigger_choices.ts";
import type { ConditionForm, ConditionKey, TriggerForm } from "./trigger_form.ts";

/** A level that a smaller range leaves outside moves to this fraction of full scale. */
const CLAMPED_LEVEL_FRACTION = 0.9;

/** Scales the trigger's levels with a changed probe factor, so they stay put on the signal. */
function scaleLevelsWithProbes(next: State, previous: State): State {
  if (differs(next.trigger, previous.trigger)) return next;
  const scale = (value: number, source: string) => {
    if (!Object.hasOwn(next.channels, source)) return value;
    const factor = next.channels[source].probe / previous.channels[source].probe;
    return factor === 1 ? value : Number((value * factor).toPrecision(12));
  };
  const scaleLevels = ({ source, level, lower, upper }: ConditionForm) => ({
    level: scale(level, source),
    lower: scale(lower, source),
    upper: scale(upper, source),
  });
  const { first, second, hysteresis } = next.trigger;
  return applyPatch(next, {
    trigger: {
      first: scaleLevels(first),
      second: scaleLevels(second),
      hysteresis: hysteresis && scale(hysteresis, first.source),
    },
  });
}

/** Replaces a type, source or direction that is no longer among the choices. */
function reconcileChoices(
  form: ConditionForm,
  previous: ConditionForm,
  state: State,
  info: ScopeInfo,
): ConditionForm {
  const hasLostSources = form.type === previous.type &&
    listSources(form.type, state, info).length === 0;
  const type = hasLostSources ? "edge" : form.type;
  const keepOrDefault = (value: string, choices: string[]) =>
    choices.includes(value) ? value : choices[0] ?? value;
  return {
    ...form,
    type,
    source: keepOrDefault(form.source, listSources(type, state, info)),
    direction: keepOrDefault(form.direction, listDirections(type, info)),
  };
}

/** Gives a condition a width mode that it supports, and time limits that are in order. */
function reconcileWidth(
  form: ConditionForm,
  previous: ConditionForm,
  state: State,
  info: ScopeInfo,
): ConditionForm {
  let { width, time, upperTime } = form;
  const isNewType = form.type !== previous.type;
  // The scope counts a duration in samples, so one division is always a valid limit.
  if (isNewType && time === previous.time) time = state.timebase.perDivision;
  if (upperTime === previous.upperTime && (isNewType || upperTime <= time)) upperTime = 2 * time;
  if (isNewType && width === previous.width) width = "any";
  const modes = listWidthModes(form, info);
  if (!modes.includes(width)) width = modes[0] ?? "any";
  return { ...form, width, time, upperTime };
}

/** Moves the levels that the source's range has left outside back into it. */
function clampLevels(form: ConditionForm, previous: ConditionForm, state: State): ConditionForm {
  if (!Object.hasOwn(state.channels, form.source)) return form;
  const { range, probe, offset } = state.channels[form.source];
  const fullScale = range * probe;
  const clampLevel = (key: "level" | "lower" | "upper") => {
    const atAdc = form[key] + offset;
    if (form[key] !== previous[key] || Math.abs(atAdc) < fullScale) return form[key];
    const clamped = Math.sign(atAdc) * CLAMPED_LEVEL_FRACTION * fullScale - offset;
    return roundToResolution(clamped, fullScale / 100);
  };
  const level = clampLevel("level");
  const lower = clampLevel("lower");
  const upper = clampLevel("upper");
  const hasCollapsed = lower >= upper && form.lower < form.upper;
  if (!hasCollapsed) return { ...form, level, lower, upper };
  return { ...form, level, lower: -fullScale / 2 - offset, upper: fullScale / 2 - offset };
}

function reconcileCondition(
  key: ConditionKey,
  next: State,
  previous: State,
  info: ScopeInfo,
): ConditionForm {
  const previousForm = previous.trigger[key];
  let form = reconcileChoices(next.trigger[key], previousForm, next, info);
  form = reconcileWidth(form, previousForm, next, info);
  const isEmptyPattern = form.type === "pattern" && Object.keys(form.pattern).length === 0;
  if (isEmptyPattern) form = { ...form, pattern: { D0: "rising" } };
  return clampLevels(form, previousForm, next);
}

function reconcileTrigger(next: State, previous: State, info: ScopeInfo): TriggerForm {
  const first = reconcileCondition("first", next, previous, info);
  if (next.trigger.operator === "none") return { ...next.trigger, first };
  const second = reconcileCondition("second", next, previous, info);
  // Switching a channel off can leave both conditions on one source. The second is then dropped.
  const hasLostSecondSource = first.source === second.source &&
    next.trigger.operator === previous.trigger.operator &&
    differs(next.channels, previous.channels);
  const operator = hasLostSecondSource ? "none" : next.trigger.operator;
  return { ...next.trigger, first, second, operator };
}

/** Returns the `requested` state with the consequences of its change from `previous`. */
export function reconcile(requested: State, previous: State, info?: ScopeInfo): State {
  let next = scaleLevelsWithProbes(requested, previous);
  if (next.timebase.perDivision !== previous.timebase.perDivision) {
    next = applyPatch(next, { span: null });
  }
  const { protocol, search } = next.decoding;
  if (protocol !== previous.decoding.protocol || search !== previous.decoding.search) {
    next = applyPatch(next, { decoding: { page: 0 } });
  }
  return info ? { ...next, trigger: reconcileTrigger(next, previous, info) } : next;
}
