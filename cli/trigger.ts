/** Trigger conditions on the command line. */

import { InvalidArgumentError } from "commander";
import { level, seconds } from "./quantities.ts";

/** The forms, for --help. */
export const TRIGGER_HELP = `
Triggers are SOURCE:KIND[:LEVEL][:TIME]. A level is in its channel's unit; a line has none.
  A:rising:0.5V                 also falling, either, above, below; sources A-D, EXT, D0-D15
  D3:high                       also low, rising, falling, either
  A:enter:-1V..1V               a window; also exit, enter-or-exit, inside, outside
  A:runt:0.8V..2V               also negative-runt
  A:pulse:1V:..10us             shorter than; also 10us.. (longer), 5us..10us, not:5us..10us
                                also negative-pulse, either-pulse, interval, falling-interval
  A:dropout:1V:5ms              stays low for that long; also high-dropout`;

const KINDS: Record<string, Record<string, string>> = {
  rising: { direction: "rising" },
  falling: { direction: "falling" },
  either: { direction: "either" },
  above: { type: "level", direction: "above" },
  below: { type: "level", direction: "below" },
  high: { type: "level", direction: "above" },
  low: { type: "level", direction: "below" },
  enter: { type: "window", direction: "enter" },
  exit: { type: "window", direction: "exit" },
  "enter-or-exit": { type: "window", direction: "either" },
  inside: { type: "window", direction: "inside" },
  outside: { type: "window", direction: "outside" },
  runt: { type: "runt" },
  "negative-runt": { type: "runt", polarity: "negative" },
  pulse: { type: "pulse" },
  "negative-pulse": { type: "pulse", polarity: "negative" },
  "either-pulse": { type: "pulse", polarity: "either" },
  interval: { type: "interval" },
  "falling-interval": { type: "interval", direction: "falling" },
  dropout: { type: "dropout" },
  "high-dropout": { type: "dropout", stays: "high" },
};

function widthOf(text: string): Record<string, unknown> {
  const [, not, from, to] = /^(not:)?(.*?)\.\.(.*)$/.exec(text) ?? [];
  if (from && to) return { [not ? "notBetween" : "between"]: [seconds(from), seconds(to)] };
  if (!not && (from || to)) {
    return from ? { longerThan: seconds(from) } : { shorterThan: seconds(to) };
  }
  throw new InvalidArgumentError(
    "End it with the width, such as ..10us, 10us.., 5us..10us or not:5us..10us.",
  );
}

/** The input that a condition looks at. */
export function sourceOf(text: string): string {
  return text.split(":")[0].toUpperCase();
}

/** Parses one condition, with its levels in `unit`, into the SDK's terms. */
export function parseCondition(text: string, unit: string): Record<string, unknown> {
  const [, kind = "rising", ...rest] = text.split(":");
  if (!Object.hasOwn(KINDS, kind.toLowerCase())) {
    throw new InvalidArgumentError(
      `Give it as A:rising:0.5V. The kinds are ${Object.keys(KINDS).join(", ")}.`,
    );
  }
  const source = sourceOf(text);
  const condition: Record<string, unknown> = { source, ...KINDS[kind.toLowerCase()] };
  const { type } = condition;
  if (type === "window" || type === "runt") {
    const levels = rest.shift()?.split("..") ?? [];
    if (levels.length !== 2) {
      throw new InvalidArgumentError(`Give two levels, such as A:${kind}:0.8V..2V.`);
    }
    [condition.lower, condition.upper] = levels.map((part) => level(part, unit));
  } else if (!/^D\d/.test(source) && rest.length > 0) condition.level = level(rest.shift()!, unit);
  const time = rest.join(":");
  if (type === "dropout" && !time) {
    throw new InvalidArgumentError(`End it with the time, such as A:${kind}:1V:5ms.`);
  }
  if (type === "dropout") condition.longerThan = seconds(time);
  else if (type === "pulse" || type === "interval" || (type === "window" && time)) {
    condition.width = widthOf(time);
  } else if (time) throw new InvalidArgumentError(`${JSON.stringify(time)} is one part too many.`);
  return condition;
}

/** The same for a source in volts. */
export function parseTrigger(text: string): Record<string, unknown> {
  return parseCondition(text, "V");
}
