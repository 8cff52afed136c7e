/**
 * Checks the shape and the types of a state that a page has changed. Whether the scope can use the
 * values is for the library to decide. Errors carry the path of the field, which wording.ts labels.
 */

import { BUS_NAMES } from "../../decode/buses.ts";
import {
  checkObject,
  mustBe,
  requireFinite,
  requireInteger,
  requireNonNegative,
  requireOneOf,
  requirePositive,
  requireUnit,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { Path } from "../../internal/path.ts";
import type { ScopeInfo } from "../../scope/info.ts";
import { ALL_MEASUREMENTS } from "./measurements.ts";
import { MAX_SCREEN_SAMPLES, MAX_ZOOM_STEPS, type State } from "./state.ts";
import { DIRECTIONS, LINE_STATES, WIDTH_MODES } from "./trigger_form.ts";

/** Throws unless `value` is valid for the field at `path`. */
type Check = (path: Path, value: unknown) => unknown;

const MAX_TEXT_CHARACTERS = 2000;
const MAX_MATHS_CHANNELS = 8;
const MAX_RECORD_ENTRIES = 2048;
const MAX_BUS_OPTIONS = 32;

/** The names that `--math` accepts, so that a copied command runs. */
const MATHS_NAME = /^[A-Za-z_]\w{0,31}$/;

function oneOf(choices: readonly (string | number | boolean)[]): Check {
  return (path, value) => requireOneOf(path, value, choices);
}

function optional(check: Check): Check {
  return (path, value) => {
    if (value !== undefined) check(path, value);
  };
}

function integerIn(min: number, max?: number): Check {
  return (path, value) => requireInteger(path, value, min, max);
}

function numberIn(min: number, max: number): Check {
  return (path, value) => {
    const number = requireFinite(path, value);
    if (number >= min && number <= max) return;
    throw mustBe(path, `from ${min} to ${max}`, value, { allowed: { min, max } });
  };
}

/** An object with exactly these fields. */
function objectWith(fields: Record<string, Check>): Check {
  return (path, value) => {
    checkObject(path.length > 0 ? path : SETTINGS, value, Object.keys(fields));
    for (const [key, check] of Object.entries(fields)) {
      check([...path, key], Reflect.get(Object(value), key));
    }
  };
}

/** An object whose keys the user chooses. */
function recordWith(checkKey: Check, checkValue: Check, maxEntries = MAX_RECORD_ENTRIES): Check {
  return (path, value) => {
    checkObject(path, value);
    const entries = Object.entries(Object(value));
    if (entries.length > maxEntries) {
      const problem = msg`${setting(path)} cannot number more than ${maxEntries}.`;
      throw invalidArgument(problem, { path, remedy: "Remove one." });
    }
    for (const [key, entry] of entries) {
      checkKey(path, key);
      checkValue([...path, key], entry);
    }
  };
}

const checkBoolean = oneOf([true, false]);

function checkText(path: Path, value: unknown): void {
  if (typeof value === "string" && value.length <= MAX_TEXT_CHARACTERS) return;
  throw mustBe(path, `text of at most ${MAX_TEXT_CHARACTERS} characters`, value);
}

function checkInterval(path: Path, value: unknown): void {
  const [from, to] = Array.isArray(value) && value.length === 2 ? value : [];
  if (requireFinite(path, from) < requireFinite(path, to) && Number.isFinite(to - from)) return;
  throw invalidArgument(msg`${setting(path)} must be two times in increasing order.`, { path });
}

function checkMathsName(path: Path, name: unknown): void {
  if (MATHS_NAME.test(String(name))) return;
  throw invalidArgument(`A maths channel cannot be named ${JSON.stringify(name)}.`, {
    path,
    value: name,
    remedy: "Use letters and digits, beginning with a letter.",
  });
}

const checkCondition = objectWith({
  type: oneOf(Object.keys(DIRECTIONS)),
  source: checkText,
  direction: checkText,
  level: requireFinite,
  lower: requireFinite,
  upper: requireFinite,
  width: oneOf(WIDTH_MODES),
  time: requirePositive,
  upperTime: requirePositive,
  pattern: recordWith(checkText, oneOf(LINE_STATES)),
});

function channelsWith(names: readonly string[], ranges: readonly number[]): Check {
  const checkChannel = objectWith({
    on: checkBoolean,
    range: oneOf(ranges),
    autoRange: checkBoolean,
    coupling: oneOf(["AC", "DC"]),
    probe: numberIn(1e-3, 1e6),
    unit: requireUnit,
    offset: requireFinite,
  });
  return objectWith(Object.fromEntries(names.map((name) => [name, checkChannel])));
}

/** The checks of the sections that are the same for every model. */
const SECTIONS: Record<Exclude<keyof State, "channels">, Check> = {
  digital: objectWith({ on: checkBoolean, threshold: requireFinite }),
  timebase: objectWith({
    perDivision: numberIn(1e-9, 1000),
    samples: integerIn(2, MAX_SCREEN_SAMPLES),
    position: numberIn(0, 1),
    roll: checkBoolean,
  }),
  trigger: objectWith({
    mode: oneOf(["auto", "normal", "off"]),
    first: checkCondition,
    operator: oneOf(["none", "all", "any"]),
    second: checkCondition,
    hysteresis: optional(requireNonNegative),
    delay: requireNonNegative,
  }),
  generator: objectWith({
    on: checkBoolean,
    shape: checkText,
    frequency: requirePositive,
    peakToPeak: requireNonNegative,
    offset: requireFinite,
  }),
  span: optional(checkInterval),
  appearance: recordWith(
    checkText,
    objectWith({
      hidden: optional(checkBoolean),
      label: optional(checkText),
      zoom: optional(integerIn(-MAX_ZOOM_STEPS, MAX_ZOOM_STEPS)),
      shift: optional(requireFinite),
    }),
  ),
  display: objectWith({
    stacked: checkBoolean,
    selected: optional(checkText),
    persistence: oneOf(["off", "fading", "endless"]),
  }),
  cursors: objectWith({
    time: checkBoolean,
    time1: requireFinite,
    time2: requireFinite,
    level: checkBoolean,
    channel: checkText,
    level1: requireFinite,
    level2: requireFinite,
  }),
  measurements: objectWith({
    selected: recordWith(oneOf(ALL_MEASUREMENTS), checkBoolean),
    statistics: checkBoolean,
    gated: checkBoolean,
    lines: checkBoolean,
  }),
  maths: recordWith(
    checkMathsName,
    objectWith({ formula: checkText, unit: optional(requireUnit) }),
    MAX_MATHS_CHANNELS,
  ),
  mask: objectWith({
    on: checkBoolean,
    channel: optional(checkText),
    volts: optional(requireNonNegative),
    seconds: optional(requireNonNegative),
    stopOnFailure: checkBoolean,
  }),
  spectrum: objectWith({
    on: checkBoolean,
    window: oneOf(["rectangular", "hann", "blackmanHarris", "flatTop"]),
    logarithmic: checkBoolean,
    from: optional(requireNonNegative),
    to: optional(requirePositive),
  }),
  xy: objectWith({ on: checkBoolean, x: optional(checkText), y: optional(checkText) }),
  decoding: objectWith({
    protocol: optional(oneOf(BUS_NAMES)),
    // Each decoder checks the values of its options.
    options: recordWith(oneOf(BUS_NAMES), recordWith(checkText, () => {}, MAX_BUS_OPTIONS)),
    search: checkText,
    page: integerIn(0),
  }),
};

/** Throws `INVALID_ARGUMENT` if any field is missing, unknown or of the wrong type. */
export function checkState(state: State, info?: ScopeInfo): void {
  const channels = channelsWith(info?.channels ?? [], info?.ranges ?? []);
  objectWith({ channels, ...SECTIONS })([], state);
  const { from = 0, to = Infinity } = state.spectrum;
  if (from >= to) throw mustBe("spectrum.from", "below its end", from);
}
