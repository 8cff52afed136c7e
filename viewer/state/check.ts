/** Checks a state that a page has changed. What a scope can do is for the SDK to say. */

import {
  checkObject,
  requireFinite,
  requireInteger,
  requireNonNegative,
  requireOneOf,
  requirePositive,
  requireUnit,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import { BUS_NAMES } from "../../decode/buses.ts";
import { FIGURES } from "../../signal/measure/text.ts";
import { DIRECTIONS, LINE_STATES, type State, WIDTHS } from "./state.ts";

type Check = (name: string, value: unknown) => unknown;

const LONGEST_TEXT = 2000;
const MOST_MATHS = 8;
const MOST_KEYS = 2048;
const MOST_SAMPLES = 1e7;
const MOST_ZOOM = 30;

const among = (...choices: (string | number | boolean)[]): Check => (name, value) =>
  requireOneOf(name, value, choices);
const optional = (check: Check): Check => (name, value) =>
  value === undefined || check(name, value);
const onOrOff = among(true, false);

const within = (min: number, max: number): Check => (name, value) => {
  const number = requireFinite(name, value);
  if (number < min || number > max) throw invalidArgument(`${name} must be from ${min} to ${max}.`);
};

const text: Check = (name, value) => {
  if (typeof value === "string" && value.length <= LONGEST_TEXT) return;
  throw invalidArgument(`${name} must be text of at most ${LONGEST_TEXT} characters.`);
};

/** "timebase" and "perDivision" become "timebase per division". */
function fieldName(owner: string, key: string): string {
  return `${owner} ${key.replace(/\B[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`;
}

const fields = (checks: Record<string, Check>): Check => (name, value) => {
  checkObject(name, value, Object.keys(checks));
  for (const [key, check] of Object.entries(checks)) {
    check(fieldName(name, key), Reflect.get(Object(value), key));
  }
};

const record = (checkKey: Check, check: Check, most = MOST_KEYS): Check => (name, value) => {
  checkObject(name, value);
  const entries = Object.entries(Object(value));
  if (entries.length > most) throw invalidArgument(`${name} can have ${most} entries. Remove one.`);
  for (const [key, entry] of entries) {
    checkKey(name, key);
    check(name, entry);
  }
};

const span: Check = (name, value) => {
  const [from, to] = Array.isArray(value) && value.length === 2 ? value : [];
  if (requireFinite(name, from) < requireFinite(name, to) && Number.isFinite(to - from)) return;
  throw invalidArgument(`${name} must be two times in order.`);
};

/** The names that `--math` takes, so that a copied command runs. */
const mathsName: Check = (_, value) => {
  if (/^[A-Za-z_]\w{0,31}$/.test(String(value))) return;
  throw invalidArgument("Name a maths channel with letters and digits, beginning with a letter.");
};

const condition = fields({
  kind: among(...Object.keys(DIRECTIONS)),
  source: text,
  direction: text,
  level: requireFinite,
  lower: requireFinite,
  upper: requireFinite,
  width: among(...WIDTHS),
  time: requirePositive,
  longer: requirePositive,
  pattern: record(text, among(...LINE_STATES)),
});

function channels(info?: ScopeInfo): Check {
  const channel = fields({
    on: onOrOff,
    range: among(...info?.ranges ?? []),
    auto: onOrOff,
    coupling: among("AC", "DC"),
    probe: within(1e-3, 1e6),
    unit: requireUnit,
    offset: requireFinite,
  });
  return fields(Object.fromEntries(info?.channels.map((name) => [name, channel]) ?? []));
}

const PARTS: Record<Exclude<keyof State, "channels">, Check> = {
  digital: fields({ on: onOrOff, threshold: requireFinite }),
  timebase: fields({
    perDivision: within(1e-9, 1000),
    samples: (name, value) => requireInteger(name, value, 2, MOST_SAMPLES),
    position: within(0, 1),
    roll: onOrOff,
  }),
  trigger: fields({
    mode: among("auto", "normal", "off"),
    first: (_, value) => condition("The trigger's", value),
    join: among("none", "all", "any"),
    second: (_, value) => condition("The second condition's", value),
    hysteresis: optional(requireNonNegative),
    delay: requireNonNegative,
  }),
  generator: fields({
    on: onOrOff,
    shape: text,
    frequency: requirePositive,
    peakToPeak: requireNonNegative,
    offset: requireFinite,
  }),
  span: optional(span),
  looks: record(
    text,
    fields({
      hidden: optional(onOrOff),
      label: optional(text),
      zoom: optional((name, value) => requireInteger(name, value, -MOST_ZOOM, MOST_ZOOM)),
      shift: optional(requireFinite),
    }),
  ),
  display: fields({
    stacked: onOrOff,
    selected: optional(text),
    persistence: among("off", "fading", "endless"),
  }),
  cursors: fields({
    time: onOrOff,
    time1: requireFinite,
    time2: requireFinite,
    level: onOrOff,
    channel: text,
    level1: requireFinite,
    level2: requireFinite,
  }),
  measurements: fields({
    figures: record(among(...Object.keys(FIGURES)), onOrOff),
    statistics: onOrOff,
    gated: onOrOff,
    lines: onOrOff,
  }),
  maths: record(mathsName, fields({ formula: text, unit: optional(requireUnit) }), MOST_MATHS),
  mask: fields({
    on: onOrOff,
    channel: optional(text),
    volts: optional((_, value) => requireNonNegative("The mask's level tolerance", value)),
    seconds: optional((_, value) => requireNonNegative("The mask's time tolerance", value)),
    stop: onOrOff,
  }),
  spectrum: fields({
    on: onOrOff,
    window: among("rectangular", "hann", "blackmanHarris", "flatTop"),
    logarithmic: onOrOff,
    from: optional((_, value) => requireNonNegative("The spectrum's start", value)),
    to: optional((_, value) => requirePositive("The spectrum's end", value)),
  }),
  xy: fields({ on: onOrOff, x: optional(text), y: optional(text) }),
  decoding: fields({
    protocol: optional(among(...BUS_NAMES)),
    // Each decoder checks its own.
    options: record(among(...BUS_NAMES), record(text, () => {}, 32)),
    search: text,
    page: (name, value) => requireInteger(name, value, 0),
  }),
};

/** Throws if any part is missing, unknown or of the wrong kind. */
export function checkState(state: State, info?: ScopeInfo): void {
  fields({ channels: channels(info), ...PARTS })("The", state);
  const { from = 0, to = Infinity } = state.spectrum;
  if (from >= to) throw invalidArgument("The spectrum must start below its end.");
}
