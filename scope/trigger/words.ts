/** A trigger in words, for the message of a wait that was in vain. */

import { definedEntries } from "../../internal/check.ts";
import { formatSi } from "../../internal/units.ts";
import type { Inputs } from "../inputs.ts";
import type { TriggerCondition, TriggerLevel, TriggerWidth } from "./types.ts";

const WINDOW_MOVES = {
  enter: "entering",
  exit: "leaving",
  either: "entering or leaving",
  inside: "inside",
  outside: "outside",
};

const PULSES = { positive: "positive pulse", negative: "negative pulse", either: "pulse" };

function widthText(width: TriggerWidth): string {
  const time = (seconds: number) => formatSi(seconds, "s");
  const { shorterThan, longerThan, between, notBetween } = width as
    & Partial<Record<"shorterThan" | "longerThan", number>>
    & Partial<Record<"between" | "notBetween", readonly number[]>>;
  if (shorterThan !== undefined) return `shorter than ${time(shorterThan)}`;
  if (longerThan !== undefined) return `longer than ${time(longerThan)}`;
  return `${between ? "" : "not "}between ${(between ?? notBetween)!.map(time).join(" and ")}`;
}

/** A condition that has been checked, such as "A rising through 500 mV". */
export function triggerText(condition: TriggerCondition, inputs: Inputs): string {
  const join = (parts: readonly TriggerCondition[], word: string) =>
    parts.map((part) => triggerText(part, inputs)).join(word);
  if ("all" in condition) return join(condition.all, " and ");
  if ("any" in condition) return `(${join(condition.any, " or ")})`;
  if (condition.type === "pattern") {
    return definedEntries(condition.pattern).map(([line, move]) => `${line} ${move}`).join(" and ");
  }
  const { source } = condition;
  const unit = inputs.channels.find(({ name }) => name === source)?.unit ?? "V";
  const threshold = ({ level = 0 }: TriggerLevel) =>
    /^D\d/.test(source) ? "its threshold" : formatSi(level, unit);
  switch (condition.type) {
    case "window":
    case "runt": {
      const band = `${formatSi(condition.lower, unit)} to ${formatSi(condition.upper, unit)}`;
      if (condition.type === "runt") {
        return `a ${condition.polarity ?? "positive"} runt on ${source}, within ${band}`;
      }
      const stay = condition.width ? ` after a time ${widthText(condition.width)}` : "";
      return `${source} ${WINDOW_MOVES[condition.direction]} ${band}${stay}`;
    }
    case "level":
      return `${source} ${condition.direction} ${threshold(condition)}`;
    case "pulse":
      return `a ${PULSES[condition.polarity ?? "positive"]} on ${source} through ` +
        `${threshold(condition)}, ${widthText(condition.width)}`;
    case "interval":
      return `a time ${widthText(condition.width)} between ${condition.direction ?? "rising"} ` +
        `edges of ${source} through ${threshold(condition)}`;
    case "dropout":
      return `${source} staying ${condition.stays === "high" ? "above" : "below"} ` +
        `${threshold(condition)} for ${formatSi(condition.longerThan, "s")}`;
    default: {
      const { direction = "rising" } = condition;
      const move = direction === "either" ? "passing" : direction;
      return `${source} ${move} through ${threshold(condition)}`;
    }
  }
}
