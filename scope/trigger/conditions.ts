/**
 * Converts one trigger condition to the driver's terms.
 *
 * The scope has a comparator for each input, and one pulse-width counter. A timed condition
 * restarts the counter on one event, and fires on another if the count qualifies. The vendor's
 * guide gives these parts, but not the combinations in {@linkcode planEvents} and
 * {@linkcode planWindow}, which have not been confirmed on hardware.
 */

import {
  PS2000A_DIGITAL_DIRECTION,
  PS2000A_THRESHOLD_DIRECTION,
  type Struct,
} from "../../drivers/mod.ts";
import {
  checkObject,
  definedEntries,
  describeValue,
  mustBe,
  requireEntry,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { createError, invalidArgument } from "../../internal/errors.ts";
import { apiOnly, choice, msg, setting, term } from "../../internal/message.ts";
import { type InputPlan, LINES_PER_PORT } from "../acquisition/inputs.ts";
import { CHANNEL_NAMES } from "../channel_name.ts";
import { planThresholds, type Thresholds, type UncheckedCondition } from "./thresholds.ts";
import { isLineName } from "./types.ts";

/** Digital lines, each with the state or the edge that it must have. */
export type DigitalPattern = readonly Struct<"PS2000A_DIGITAL_CHANNEL_DIRECTIONS">[];

/** The comparisons of a pulse width. */
export const WIDTH_KINDS = ["shorterThan", "longerThan", "between", "notBetween"] as const;

/** A limit on a pulse width. */
export interface WidthLimit {
  readonly kind: (typeof WIDTH_KINDS)[number];
  /** One time in seconds, or two in ascending order. */
  readonly limits: readonly number[];
}

/** What the comparator of one analog input detects. */
export interface AnalogEvent {
  readonly thresholds: Thresholds;
  /** A `PS2000A_THRESHOLD_DIRECTION`. */
  readonly direction: number;
}

/** What one analog input, or the digital lines together, must do. */
export type InputEvent = AnalogEvent | { readonly pattern: DigitalPattern };

/** One validated condition. */
export interface ConditionPlan {
  /** The input's name, for messages. */
  readonly source: string;
  readonly type: string;
  /** The `direction` or the `polarity`, as it was given. */
  readonly direction?: string;
  /** Whether the hysteresis was given, instead of left to the default. */
  readonly hasHysteresis: boolean;
  /** The event on which the condition fires. */
  readonly event: InputEvent;
  /** The event that restarts the pulse-width counter, and the counts that qualify. */
  readonly qualifier?: { readonly start: InputEvent; readonly width: WidthLimit };
}

type ConditionLogic = Pick<ConditionPlan, "source" | "event" | "qualifier">;

/** An edge or a state, relative to one threshold. */
type LevelEvent = "rising" | "falling" | "either" | "high" | "low";

/** The events of a condition with one threshold. A timed one also has `start` and `width`. */
interface LevelEvents {
  readonly fire: LevelEvent;
  readonly start?: LevelEvent;
  readonly width?: WidthLimit;
}

const DIRECTION = PS2000A_THRESHOLD_DIRECTION;
const UPPER_THRESHOLD_DIRECTIONS: Readonly<Record<LevelEvent, number>> = {
  rising: DIRECTION.PS2000A_RISING,
  falling: DIRECTION.PS2000A_FALLING,
  either: DIRECTION.PS2000A_RISING_OR_FALLING,
  high: DIRECTION.PS2000A_ABOVE,
  low: DIRECTION.PS2000A_BELOW,
};
/** The qualifier cannot share a threshold with the trigger, so it uses the lower one. */
const QUALIFIER_DIRECTIONS: Readonly<Partial<Record<LevelEvent, number>>> = {
  rising: DIRECTION.PS2000A_RISING_LOWER,
  falling: DIRECTION.PS2000A_FALLING_LOWER,
  either: DIRECTION.PS2000A_RISING_OR_FALLING,
};
const WINDOW_DIRECTIONS = {
  enter: DIRECTION.PS2000A_ENTER,
  exit: DIRECTION.PS2000A_EXIT,
  either: DIRECTION.PS2000A_ENTER_OR_EXIT,
  inside: DIRECTION.PS2000A_INSIDE,
  outside: DIRECTION.PS2000A_OUTSIDE,
};
/** For each direction of a window that can be timed, the event that restarts the counter. */
const WINDOW_QUALIFIER_DIRECTIONS: Readonly<Record<string, number>> = {
  enter: WINDOW_DIRECTIONS.exit,
  exit: WINDOW_DIRECTIONS.enter,
  inside: WINDOW_DIRECTIONS.enter,
};
const RUNT_DIRECTIONS = {
  positive: DIRECTION.PS2000A_POSITIVE_RUNT,
  negative: DIRECTION.PS2000A_NEGATIVE_RUNT,
};
const DIGITAL_DIRECTIONS: Readonly<Record<LevelEvent, number>> = {
  low: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_LOW,
  high: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_HIGH,
  rising: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING,
  falling: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_FALLING,
  either: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING_OR_FALLING,
};

const KEYS_OF_TYPE: Readonly<Record<string, readonly string[]>> = {
  edge: ["source", "hysteresis", "level", "direction"],
  level: ["source", "hysteresis", "level", "direction"],
  pulse: ["source", "hysteresis", "level", "polarity", "width"],
  interval: ["source", "hysteresis", "level", "direction", "width"],
  dropout: ["source", "hysteresis", "level", "stays", "longerThan"],
  window: ["source", "hysteresis", "lower", "upper", "direction", "width"],
  runt: ["source", "hysteresis", "lower", "upper", "polarity"],
  pattern: ["pattern"],
};

const DIGITAL_SOURCE = "the digital lines";
const LINE_COUNT = 2 * LINES_PER_PORT;

/** Returns the number of a digital line, whose port must be enabled. */
function resolveLine(path: string, line: string, { info, ports }: InputPlan): number {
  const bit = Number(line.slice(1));
  const details = { path, value: line };
  if (line !== `D${bit}` || !Number.isInteger(bit) || bit < 0 || bit >= LINE_COUNT) {
    throw invalidArgument(
      msg`${setting(path)} has ${describeValue(line)}, but the lines are D0 to D15.`,
      details,
    );
  }
  if (info.digitalPorts === 0) {
    // Both codes are released, each for the models of one family.
    const code = info.family === "ps2000a" ? "INVALID_ARGUMENT" : "UNSUPPORTED";
    throw createError(code, `The ${info.model} has no digital inputs; only MSO models do.`, {
      ...details,
      remedy: "Trigger on a channel.",
    });
  }
  const port = Math.floor(bit / LINES_PER_PORT);
  if (ports.some(({ index }) => index === port)) return bit;
  throw invalidArgument(msg`${setting(path)} uses ${line}, which is not recorded.`, {
    ...details,
    remedy: msg`${term("enablePort", `port${port}`)}.`,
  });
}

function planWidth(path: string, width: unknown): WidthLimit {
  checkObject(path, width, WIDTH_KINDS);
  const entries = definedEntries(width as UncheckedCondition);
  if (entries.length !== 1) {
    throw invalidArgument(msg`${setting(path)} needs exactly one of ${WIDTH_KINDS.join(", ")}.`, {
      path,
    });
  }
  const [kind, value] = entries[0] as [WidthLimit["kind"], unknown];
  const valuePath = `${path}.${kind}`;
  if (kind === "shorterThan" || kind === "longerThan") {
    return { kind, limits: [requirePositive(valuePath, value)] };
  }
  const limits = Array.isArray(value) ? value.map((each) => requirePositive(valuePath, each)) : [];
  if (limits.length === 2 && limits[0] < limits[1]) return { kind, limits };
  throw invalidArgument(
    msg`${setting(valuePath)} must be two times${apiOnly(" in seconds")}, the shorter first.`,
    { path: valuePath },
  );
}

/** Returns the event that a condition with one threshold fires on, and the one that it times from. */
function planEvents(path: string, type: string, condition: UncheckedCondition): LevelEvents {
  const select = (key: string, table: Record<string, LevelEvents>, fallback?: string) =>
    requireEntry(`${path}.${key}`, condition[key] ?? fallback, table);
  switch (type) {
    case "edge":
      return select("direction", {
        rising: { fire: "rising" },
        falling: { fire: "falling" },
        either: { fire: "either" },
      }, "rising");
    case "level":
      return select("direction", { above: { fire: "high" }, below: { fire: "low" } });
    case "dropout": {
      const limits = [requirePositive(`${path}.longerThan`, condition.longerThan)];
      const events = select("stays", {
        low: { start: "falling", fire: "low" },
        high: { start: "rising", fire: "high" },
      }, "low");
      return { ...events, width: { kind: "longerThan", limits } };
    }
    case "pulse": {
      const events = select("polarity", {
        positive: { start: "rising", fire: "falling" },
        negative: { start: "falling", fire: "rising" },
        either: { start: "either", fire: "either" },
      }, "positive");
      return { ...events, width: planWidth(`${path}.width`, condition.width) };
    }
    default: {
      const events = select("direction", {
        rising: { start: "rising", fire: "rising" },
        falling: { start: "falling", fire: "falling" },
      }, "rising");
      return { ...events, width: planWidth(`${path}.width`, condition.width) };
    }
  }
}

function planWindow(
  path: string,
  type: "window" | "runt",
  condition: UncheckedCondition,
  inputs: InputPlan,
): ConditionLogic {
  const source = requireOneOf(`${path}.source`, condition.source, CHANNEL_NAMES);
  const thresholds = planThresholds(path, condition, inputs, { isWindow: true });
  const directionPath = `${path}.direction`;
  const direction = type === "window"
    ? requireEntry(directionPath, condition.direction, WINDOW_DIRECTIONS)
    : requireEntry(`${path}.polarity`, condition.polarity ?? "positive", RUNT_DIRECTIONS);
  const event = { thresholds, direction };
  if (condition.width === undefined) return { source, event };

  const startDirection = WINDOW_QUALIFIER_DIRECTIONS[condition.direction as string];
  if (startDirection === undefined) {
    const choices = Object.keys(WINDOW_QUALIFIER_DIRECTIONS);
    const requirement = `one of ${choices.map(describeValue).join(", ")} with a width`;
    throw mustBe(directionPath, requirement, condition.direction, { allowed: { choices } });
  }
  const width = planWidth(`${path}.width`, condition.width);
  if (condition.direction === "inside" && width.kind !== "longerThan") {
    throw invalidArgument('A stay inside a window can only have a "longer than" limit.', {
      path: `${path}.width`,
      remedy: msg`For other limits, use ${choice(directionPath, "exit")}.`,
    });
  }
  return { source, event, qualifier: { start: { thresholds, direction: startDirection }, width } };
}

function planPattern(path: string, given: unknown, inputs: InputPlan): ConditionLogic {
  checkObject(path, given);
  const pattern = definedEntries(given as UncheckedCondition).map(([line, state]) => ({
    channel: resolveLine(path, line, inputs),
    direction: requireEntry(`${path}.${line}`, state, DIGITAL_DIRECTIONS),
  }));
  if (pattern.length > 0) return { source: DIGITAL_SOURCE, event: { pattern } };
  throw invalidArgument(msg`${setting(path)} needs a line${apiOnly(', such as { D0: "high" }')}.`, {
    path,
  });
}

function planDigitalLevel(
  path: string,
  { fire, start, width }: LevelEvents,
  condition: UncheckedCondition,
  inputs: InputPlan,
): ConditionLogic {
  const line = String(condition.source);
  const analogKey = ["level", "hysteresis"].find((key) => condition[key] !== undefined);
  if (analogKey) {
    throw invalidArgument(`${line} has no level or hysteresis of its own.`, {
      path: `${path}.${analogKey}`,
      value: condition[analogKey],
      remedy: msg`Give its port's threshold with ${setting("digital")}.`,
    });
  }
  const channel = resolveLine(`${path}.source`, line, inputs);
  const toEvent = (event: LevelEvent) => ({
    pattern: [{ channel, direction: DIGITAL_DIRECTIONS[event] }],
  });
  const qualifier = start && { start: toEvent(start), width: width! };
  return { source: DIGITAL_SOURCE, event: toEvent(fire), qualifier };
}

function planAnalogLevel(
  path: string,
  { fire, start, width }: LevelEvents,
  condition: UncheckedCondition,
  inputs: InputPlan,
): ConditionLogic {
  const source = String(condition.source);
  const thresholds = planThresholds(path, condition, inputs, { isWindow: false });
  const event = { thresholds, direction: UPPER_THRESHOLD_DIRECTIONS[fire] };
  if (!start) return { source, event };
  if (source === "EXT") {
    throw invalidArgument(`A ${condition.type} trigger needs two thresholds, and EXT has one.`, {
      path: `${path}.source`,
      value: source,
      remedy: "Use a channel.",
    });
  }
  const startEvent = { thresholds, direction: QUALIFIER_DIRECTIONS[start]! };
  return { source, event, qualifier: { start: startEvent, width: width! } };
}

function planLogic(
  path: string,
  type: string,
  condition: UncheckedCondition,
  inputs: InputPlan,
): ConditionLogic {
  if (type === "window" || type === "runt") return planWindow(path, type, condition, inputs);
  if (type === "pattern") return planPattern(`${path}.pattern`, condition.pattern, inputs);
  const events = planEvents(path, type, condition);
  const planLevel = isLineName(String(condition.source)) ? planDigitalLevel : planAnalogLevel;
  return planLevel(path, events, condition, inputs);
}

/** Validates a condition other than `all` and `any`, which may also have the keys `extraKeys`. */
export function planCondition(
  path: string,
  condition: UncheckedCondition,
  inputs: InputPlan,
  extraKeys: readonly string[],
): ConditionPlan {
  const type = requireOneOf(`${path}.type`, condition.type ?? "edge", Object.keys(KEYS_OF_TYPE));
  checkObject(path, condition, ["type", ...KEYS_OF_TYPE[type], ...extraKeys]);
  return {
    type,
    direction: (condition.direction ?? condition.polarity) as string | undefined,
    hasHysteresis: condition.hysteresis !== undefined,
    ...planLogic(path, type, condition, inputs),
  };
}
