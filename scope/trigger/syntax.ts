/**
 * The text form of a trigger condition, SOURCE:KIND[:LEVEL][:TIME], as in "A:pulse:1V:..10us". One
 * table drives both the parser and the printer, so that each is the inverse of the other.
 */

import { definedEntries } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { isLineName, type TriggerCondition, type TriggerWidth } from "./types.ts";

/** How a front end reads quantities. Each function throws for text that is not one. */
export interface QuantityParser {
  parseLevel(text: string, source: string): number;
  parseTime(text: string): number;
}

/** How a front end writes quantities. */
export interface QuantityFormatter {
  formatLevel(value: number, source: string): string;
  formatTime(seconds: number): string;
}

type Fields = Readonly<Record<string, unknown>>;

/** The fields that each KIND stands for. Of two with the same fields, the first is printed. */
const KINDS: Readonly<Record<string, Fields>> = {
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

/** The fields that select a KIND, with the value that an absent one stands for. */
const KIND_DEFAULTS: Fields = {
  type: "edge",
  direction: "rising",
  polarity: "positive",
  stays: "low",
};

function findKind(condition: Fields): string | undefined {
  const matches = (fields: Fields) =>
    Object.entries(KIND_DEFAULTS).every(([key, fallback]) =>
      (fields[key] ?? fallback) === (condition[key] ?? fallback)
    );
  return Object.keys(KINDS).find((kind) => matches(KINDS[kind]));
}

/** Returns the KIND for a `direction` of an edge or a window, or for the `polarity` of a pulse. */
export function nameTriggerKind(key: "direction" | "polarity", value: string): string {
  if (key === "polarity") return findKind({ type: "pulse", polarity: value }) ?? value;
  return findKind({ direction: value }) ?? findKind({ type: "window", direction: value }) ?? value;
}

function parseWidth(text: string, { parseTime }: QuantityParser): TriggerWidth {
  const [, not, from, to] = /^(not:)?(.*?)\.\.(.*)$/.exec(text) ?? [];
  if (from && to) {
    const limits = [parseTime(from), parseTime(to)] as const;
    return not ? { notBetween: limits } : { between: limits };
  }
  if (from && !not) return { longerThan: parseTime(from) };
  if (to && !not) return { shorterThan: parseTime(to) };
  throw invalidArgument(
    "End it with the width, such as ..10us, 10us.., 5us..10us or not:5us..10us.",
  );
}

function formatWidth(width: TriggerWidth, { formatTime }: QuantityFormatter): string {
  const [[kind, value]] = definedEntries<number | readonly number[]>(width);
  const times = [value].flat().map((seconds) => formatTime(seconds)).join("..");
  if (kind === "shorterThan") return `..${times}`;
  if (kind === "longerThan") return `${times}..`;
  return kind === "notBetween" ? `not:${times}` : times;
}

function parseTimeFields(kind: string, text: string, parser: QuantityParser): Fields {
  const { type } = KINDS[kind];
  if (type === "dropout") {
    if (text) return { longerThan: parser.parseTime(text) };
    throw invalidArgument(`End it with the time, such as A:${kind}:1V:5ms.`);
  }
  const hasWidth = type === "pulse" || type === "interval" || (type === "window" && text !== "");
  if (hasWidth) return { width: parseWidth(text, parser) };
  if (text) throw invalidArgument(`${JSON.stringify(text)} is one part too many.`);
  return {};
}

/** Parses one condition. Only its syntax is checked here; an acquisition checks its values. */
export function parseCondition(text: string, parser: QuantityParser): TriggerCondition {
  const [sourceText, kindText = "rising", ...parts] = text.split(":");
  const source = sourceText.toUpperCase();
  const kind = kindText.toLowerCase();
  if (!Object.hasOwn(KINDS, kind)) {
    const choices = Object.keys(KINDS);
    throw invalidArgument(`Give it as A:rising:0.5V. The kinds are ${choices.join(", ")}.`, {
      value: kindText,
      allowed: { choices },
    });
  }
  const condition: Record<string, unknown> = { source, ...KINDS[kind] };
  if (condition.type === "window" || condition.type === "runt") {
    const levels = parts.shift()?.split("..") ?? [];
    if (levels.length !== 2) throw invalidArgument(`Give two levels, such as A:${kind}:0.8V..2V.`);
    condition.lower = parser.parseLevel(levels[0], source);
    condition.upper = parser.parseLevel(levels[1], source);
  } else if (!isLineName(source) && parts.length > 0) {
    condition.level = parser.parseLevel(parts.shift()!, source);
  }
  return { ...condition, ...parseTimeFields(kind, parts.join(":"), parser) } as TriggerCondition;
}

/**
 * Prints the simple conditions within a condition: one text for each operand of `all` or `any`, and
 * for each line of a pattern. The operator and the hysteresis have no text form.
 */
export function formatConditions(
  condition: TriggerCondition,
  formatter: QuantityFormatter,
): string[] {
  if ("all" in condition) return condition.all.flatMap((each) => formatConditions(each, formatter));
  if ("any" in condition) return condition.any.flatMap((each) => formatConditions(each, formatter));
  if (condition.type === "pattern") {
    return definedEntries(condition.pattern).map(([line, state]) => `${line}:${state}`);
  }
  const { source } = condition;
  const parts = [source, findKind({ ...condition })];
  const formatLevel = (value: number) => formatter.formatLevel(value, source);
  if (condition.type === "window" || condition.type === "runt") {
    parts.push(`${formatLevel(condition.lower)}..${formatLevel(condition.upper)}`);
  } else if (!isLineName(source)) {
    parts.push(formatLevel(condition.level ?? 0));
  }
  if (condition.type === "dropout") parts.push(formatter.formatTime(condition.longerThan));
  if ("width" in condition && condition.width) parts.push(formatWidth(condition.width, formatter));
  return [parts.join(":")];
}
