/** Turns one condition on one input into the driver's terms. */

import {
  checkObject,
  definedEntries,
  describeValue,
  requireEntry,
  requireFinite,
  requireNonNegative,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { PS2000A_DIGITAL_DIRECTION, PS2000A_THRESHOLD_DIRECTION } from "../../ffi/enums.ts";
import type { Struct } from "../../ffi/structs.ts";
import { formatSi } from "../../internal/units.ts";
import { FULL_SCALE_COUNTS } from "../../internal/adc.ts";
import type { Inputs } from "../inputs.ts";

/** Digital lines and what each must do. */
export type Lines = readonly Struct<"PS2000A_DIGITAL_CHANNEL_DIRECTIONS">[];

/** A pulse-width limit in seconds. */
export interface Width {
  readonly kind: "shorterThan" | "longerThan" | "between" | "notBetween";
  readonly limits: readonly number[];
}

/** What one analog input, or the digital lines together, must do. */
export type Signal =
  | {
    readonly properties: Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">;
    readonly direction: number;
  }
  | { readonly lines: Lines };

/** One condition. */
export interface Leaf {
  readonly source: string;
  readonly type: string;
  readonly signal: Signal;
  /** What restarts the pulse-width counter, and the time since then that qualifies. */
  readonly qualifier?: { readonly start: Signal; readonly width: Width };
}

type Loose = Readonly<Record<string, unknown>>;
type Move = "rising" | "falling" | "either" | "high" | "low";

const D = PS2000A_THRESHOLD_DIRECTION;
const UPPER = {
  rising: D.PS2000A_RISING,
  falling: D.PS2000A_FALLING,
  either: D.PS2000A_RISING_OR_FALLING,
  high: D.PS2000A_ABOVE,
  low: D.PS2000A_BELOW,
};
const WINDOW = {
  enter: D.PS2000A_ENTER,
  exit: D.PS2000A_EXIT,
  either: D.PS2000A_ENTER_OR_EXIT,
  inside: D.PS2000A_INSIDE,
  outside: D.PS2000A_OUTSIDE,
};
const DIGITAL = {
  low: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_LOW,
  high: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_HIGH,
  rising: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING,
  falling: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_FALLING,
  either: PS2000A_DIGITAL_DIRECTION.PS2000A_DIGITAL_DIRECTION_RISING_OR_FALLING,
};
const KEYS = {
  edge: ["level", "direction"],
  level: ["level", "direction"],
  pulse: ["level", "polarity", "width"],
  interval: ["level", "direction", "width"],
  dropout: ["level", "stays", "longerThan"],
  window: ["lower", "upper", "direction", "width"],
  runt: ["lower", "upper", "polarity"],
  pattern: [],
};
const EXT = { index: 4, range: 5, offset: 0, unit: "V", fullScale: 32767 };
/** Two steps of the 8-bit ADC: enough that one step of noise does not trigger. */
const DEFAULT_HYSTERESIS = 512;

function lineOf(name: string, line: string, inputs: Inputs): number {
  const bit = /^D(\d|1[0-5])$/.test(line) ? Number(line.slice(1)) : NaN;
  if (Number.isNaN(bit)) {
    throw invalidArgument(`${name} has ${describeValue(line)}, but the lines are D0 to D15.`);
  }
  if (inputs.info.digitalPorts === 0) {
    // Programs for the ps2000a driver's models rely on the code that those have always given.
    const refusal = inputs.info.family === "ps2000a" ? invalidArgument : unsupported;
    throw refusal(
      `The ${inputs.info.model} has no digital inputs; only MSO models do. Trigger on a channel.`,
    );
  }
  if (inputs.ports.some(({ index }) => index === bit >> 3)) return bit;
  throw invalidArgument(
    `${name} uses ${line}, which is not recorded. Add port${bit >> 3} to the digital setting.`,
  );
}

function propertiesOf(name: string, condition: Loose, inputs: Inputs, window: boolean) {
  const source = requireOneOf(`${name}.source`, condition.source, ["A", "B", "C", "D", "EXT"]);
  if (source === "EXT" && !inputs.info.extInput) {
    throw unsupported(
      `The ${inputs.info.model} has no EXT input. Trigger on a channel instead.`,
    );
  }
  const channel = source === "EXT" ? EXT : inputs.channels.find((entry) => entry.name === source);
  if (!channel) {
    throw invalidArgument(
      `${name}.source is ${source}, which is not recorded. Add it to channels.`,
    );
  }
  const { range, offset, unit } = channel;
  const perVolt = (source === "EXT" ? EXT.fullScale : FULL_SCALE_COUNTS) / range;
  const counts = (key: string, fallback?: number) => {
    const volts = requireFinite(`${name}.${key}`, condition[key] ?? fallback);
    if (Math.abs(volts + offset) <= range * (1 + 1e-9)) {
      return Math.round((volts + offset) * perVolt);
    }
    throw invalidArgument(
      `${name}.${key} is ${formatSi(volts, unit)}, but ${source} sees only ${
        formatSi(-range - offset, unit)
      } ` +
        `to ${formatSi(range - offset, unit)}. Choose a level within that, or a larger range.`,
    );
  };
  const [lower, upper] = window ? [counts("lower"), counts("upper")] : [counts("level", 0)];
  if (lower >= upper!) throw invalidArgument(`${name}.lower must be below ${name}.upper.`);
  const hysteresis = condition.hysteresis === undefined
    ? DEFAULT_HYSTERESIS
    : Math.round(requireNonNegative(`${name}.hysteresis`, condition.hysteresis) * perVolt);
  if (hysteresis >= 2 * FULL_SCALE_COUNTS) {
    throw invalidArgument(
      `${name}.hysteresis must be less than ${source}'s span of ${formatSi(2 * range, unit)}.`,
    );
  }
  // The default must leave the signal room to re-arm the trigger.
  const room = Math.min(
    FULL_SCALE_COUNTS - Math.abs(lower),
    window ? (upper! - lower) / 4 : Infinity,
  );
  const band = condition.hysteresis === undefined
    ? Math.max(0, Math.min(hysteresis, Math.floor(room) - 1))
    : hysteresis;
  return {
    thresholdUpper: upper ?? lower,
    thresholdUpperHysteresis: band,
    thresholdLower: lower,
    thresholdLowerHysteresis: band,
    channel: channel.index,
    thresholdMode: Number(window),
  };
}

function widthOf(name: string, width: unknown): Width {
  const kinds = ["shorterThan", "longerThan", "between", "notBetween"] as const;
  checkObject(name, width, kinds);
  const given = definedEntries(width as Loose);
  if (given.length !== 1) {
    throw invalidArgument(`${name} needs exactly one of ${kinds.join(", ")}.`);
  }
  const [kind, value] = given[0] as [Width["kind"], unknown];
  if (kind.endsWith("Than")) return { kind, limits: [requirePositive(`${name}.${kind}`, value)] };
  const limits = Array.isArray(value)
    ? value.map((limit) => requirePositive(`${name}.${kind}`, limit))
    : [];
  if (limits.length === 2 && limits[0] < limits[1]) return { kind, limits };
  throw invalidArgument(`${name}.${kind} must be two times in seconds, the shorter first.`);
}

/** What a condition with one threshold fires on, and what it times from. */
function movesOf(name: string, type: string, condition: Loose): [Move, Move?, Width?] {
  const pick = <T>(key: string, table: Record<string, T>, fallback?: string) =>
    requireEntry(`${name}.${key}`, condition[key] ?? fallback, table);
  const [rising, falling] = ["rising", "falling"] as const;
  if (type === "edge") {
    return [pick<Move>("direction", { rising, falling, either: "either" }, rising)];
  }
  if (type === "level") return [pick<Move>("direction", { above: "high", below: "low" })];
  if (type === "dropout") {
    const limits = [requirePositive(`${name}.longerThan`, condition.longerThan)];
    const moves = pick<[Move, Move]>(
      "stays",
      { low: ["low", falling], high: ["high", rising] },
      "low",
    );
    return [...moves, { kind: "longerThan", limits }];
  }
  const moves = type === "pulse"
    ? pick<[Move, Move]>(
      "polarity",
      { positive: [falling, rising], negative: [rising, falling], either: ["either", "either"] },
      "positive",
    )
    : pick<[Move, Move]>(
      "direction",
      { rising: [rising, rising], falling: [falling, falling] },
      rising,
    );
  return [...moves, widthOf(`${name}.width`, condition.width)];
}

function windowLeaf(name: string, type: string, condition: Loose, inputs: Inputs): Leaf {
  const source = requireOneOf(`${name}.source`, condition.source, ["A", "B", "C", "D"]);
  const properties = propertiesOf(name, condition, inputs, true);
  const direction = type === "window"
    ? requireEntry(`${name}.direction`, condition.direction, WINDOW)
    : requireEntry(`${name}.polarity`, condition.polarity ?? "positive", {
      positive: D.PS2000A_POSITIVE_RUNT,
      negative: D.PS2000A_NEGATIVE_RUNT,
    });
  const leaf = { source, type, signal: { properties, direction } };
  if (condition.width === undefined) return leaf;
  const start = requireEntry(`With a width, ${name}.direction`, condition.direction, {
    enter: WINDOW.exit,
    exit: WINDOW.enter,
    inside: WINDOW.enter,
  });
  const width = widthOf(`${name}.width`, condition.width);
  if (condition.direction === "inside" && width.kind !== "longerThan") {
    throw invalidArgument(
      `A stay inside a window can only be longerThan a time. For ${width.kind}, use the ` +
        'direction "exit".',
    );
  }
  return { ...leaf, qualifier: { start: { properties, direction: start }, width } };
}

/** Checks a condition that is not `all` or `any`. `extra` are further keys that it may have. */
export function leafOf(name: string, condition: Loose, inputs: Inputs, extra: string[]): Leaf {
  const type = requireOneOf(`${name}.type`, condition.type ?? "edge", Object.keys(KEYS));
  const own = type === "pattern" ? ["pattern"] : ["source", "hysteresis"];
  checkObject(name, condition, ["type", ...own, ...KEYS[type as keyof typeof KEYS], ...extra]);
  if (type === "window" || type === "runt") return windowLeaf(name, type, condition, inputs);
  if (type === "pattern") {
    checkObject(`${name}.pattern`, condition.pattern);
    const lines = definedEntries(condition.pattern as Loose).map(([line, move]) => ({
      channel: lineOf(`${name}.pattern`, line, inputs),
      direction: requireEntry(`${name}.pattern.${line}`, move, DIGITAL),
    }));
    if (lines.length === 0) {
      throw invalidArgument(`${name}.pattern needs a line, such as { D0: "high" }.`);
    }
    return { source: "the digital lines", type, signal: { lines } };
  }

  const [fire, start, width] = movesOf(name, type, condition);
  const source = String(condition.source);
  if (start === "either" && !inputs.info.capabilities.eitherPolarity) {
    throw unsupported(
      `The ${inputs.info.model} times pulses of one polarity. Use "positive" or "negative".`,
    );
  }
  if (/^D\d/.test(source)) {
    if (condition.level !== undefined || condition.hysteresis !== undefined) {
      throw invalidArgument(
        `${source} has no level or hysteresis of its own. Set its port's threshold.`,
      );
    }
    const channel = lineOf(`${name}.source`, source, inputs);
    const on = (move: Move) => ({ lines: [{ channel, direction: DIGITAL[move] }] });
    const qualifier = start && { start: on(start), width: width! };
    return { source: "the digital lines", type, signal: on(fire), qualifier };
  }
  const properties = propertiesOf(name, condition, inputs, false);
  if (start && source === "EXT") {
    throw invalidArgument(
      `A ${type} trigger needs two thresholds, and EXT has one. Use a channel.`,
    );
  }
  // The driver does not let the qualifier share a threshold, so it takes the lower one.
  const lower = start === "rising" ? D.PS2000A_RISING_LOWER : D.PS2000A_FALLING_LOWER;
  const direction = start === "either" ? UPPER.either : lower;
  const qualifier = start && { start: { properties, direction }, width: width! };
  return { source, type, signal: { properties, direction: UPPER[fire] }, qualifier };
}
