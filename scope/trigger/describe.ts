/** Describes a validated trigger in a phrase, for the error of a timeout. */

import { definedEntries } from "../../internal/check.ts";
import { formatSi } from "../../internal/units.ts";
import type { InputPlan } from "../acquisition/inputs.ts";
import type { WidthLimit } from "./conditions.ts";
import {
  isLineName,
  type TriggerCondition,
  type TriggerLevel,
  type TriggerWidth,
} from "./types.ts";

const WINDOW_PHRASES = {
  enter: "entering",
  exit: "leaving",
  either: "entering or leaving",
  inside: "inside",
  outside: "outside",
};

const PULSE_PHRASES = { positive: "positive pulse", negative: "negative pulse", either: "pulse" };

const WIDTH_PHRASES: Readonly<Record<WidthLimit["kind"], string>> = {
  shorterThan: "shorter than",
  longerThan: "longer than",
  between: "between",
  notBetween: "not between",
};

/** Returns a phrase such as "between 1 µs and 2 µs". */
export function describeWidth({ kind, limits }: WidthLimit): string {
  return `${WIDTH_PHRASES[kind]} ${limits.map((limit) => formatSi(limit, "s")).join(" and ")}`;
}

function describeGivenWidth(width: TriggerWidth): string {
  const [[kind, value]] = definedEntries<number | readonly number[]>(width);
  return describeWidth({ kind: kind as WidthLimit["kind"], limits: [value].flat() });
}

/** Returns a phrase such as "A rising through 500 mV". */
export function describeTrigger(condition: TriggerCondition, inputs: InputPlan): string {
  const describeAll = (operands: readonly TriggerCondition[]) =>
    operands.map((operand) => describeTrigger(operand, inputs));
  if ("all" in condition) return describeAll(condition.all).join(" and ");
  if ("any" in condition) return `(${describeAll(condition.any).join(" or ")})`;
  if (condition.type === "pattern") {
    return definedEntries(condition.pattern).map((entry) => entry.join(" ")).join(" and ");
  }
  const { source } = condition;
  const unit = inputs.channels.find(({ name }) => name === source)?.unit ?? "V";
  const threshold = ({ level = 0 }: TriggerLevel) =>
    isLineName(source) ? "its threshold" : formatSi(level, unit);
  switch (condition.type) {
    case "window":
    case "runt": {
      const band = `${formatSi(condition.lower, unit)} to ${formatSi(condition.upper, unit)}`;
      if (condition.type === "runt") {
        return `a ${condition.polarity ?? "positive"} runt on ${source}, within ${band}`;
      }
      const time = condition.width ? ` after a time ${describeGivenWidth(condition.width)}` : "";
      return `${source} ${WINDOW_PHRASES[condition.direction]} ${band}${time}`;
    }
    case "level":
      return `${source} ${condition.direction} ${threshold(condition)}`;
    case "pulse":
      return `a ${PULSE_PHRASES[condition.polarity ?? "positive"]} on ${source} through ` +
        `${threshold(condition)}, ${describeGivenWidth(condition.width)}`;
    case "interval":
      return `a time ${describeGivenWidth(condition.width)} between ` +
        `${condition.direction ?? "rising"} edges of ${source} through ${threshold(condition)}`;
    case "dropout":
      return `${source} staying ${condition.stays === "high" ? "above" : "below"} ` +
        `${threshold(condition)} for ${formatSi(condition.longerThan, "s")}`;
    default: {
      const { direction = "rising" } = condition;
      const verb = direction === "either" ? "passing" : direction;
      return `${source} ${verb} through ${threshold(condition)}`;
    }
  }
}
