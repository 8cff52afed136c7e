/**
 * The declaration of a bus. The checks of its options, the command's flags and help, the viewer's
 * controls and the text of its frames are all derived from it.
 */

import {
  checkObject,
  mustBe,
  OPTIONS,
  requireBoolean,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import type { Bus, Frame } from "./bus.ts";

/** An option that names a channel or a digital line. */
export interface LineDefinition {
  /** What the line carries, such as "the clock". */
  readonly help: string;
  /** Without this, the line is required. Of the lines marked "either", at least one is. */
  readonly need?: "optional" | "either";
  /**
   * Whether the option is a list of names, lowest bit first. Matched names are sorted by number.
   */
  readonly isList?: boolean;
  /** The line's usual names, the likeliest first. The viewer suggests a bus by them. */
  readonly names: readonly RegExp[];
  /** Names that are tried next. Other buses use them too, so they suggest no bus. */
  readonly otherNames?: readonly RegExp[];
}

interface OptionText {
  /** The label of the viewer's control. */
  readonly label: string;
  /** The flag's help, without its values and its default. */
  readonly help: string;
}

/** A rate in bits per second. */
interface RateOption extends OptionText {
  readonly kind: "rate";
  readonly default?: number;
  /** Where there is no default, the help says this instead. */
  readonly otherwise?: string;
}

/** An integer within a range. */
interface CountOption extends OptionText {
  readonly kind: "count";
  readonly min: number;
  readonly max: number;
  readonly default: number;
}

/** One of a list of values, of which the first is the default. */
interface ChoiceOption extends OptionText {
  readonly kind: "choice";
  readonly values: readonly (string | number)[];
}

/** A boolean that is false by default. */
interface SwitchOption extends OptionText {
  readonly kind: "switch";
}

/** An option that does not name a line. */
export type OptionDefinition = RateOption | CountOption | ChoiceOption | SwitchOption;

/** A frame of any bus. Its fields are primitives or arrays of them, never objects. */
export interface AnyFrame extends Frame {
  readonly error?: string;
}

/**
 * The hint for a user who gets many damaged frames, which usually means that an option is wrong.
 */
export interface WrongOptionHint {
  /** The errors that count as damage. */
  readonly errors: readonly string[];
  /** What the frames are called, in the plural. */
  readonly frames: string;
  /** The options to check. */
  readonly options: readonly string[];
  /**
   * Whether the bus lacks a checksum, so that wrong options also give wrong frames with no error.
   */
  readonly lacksChecksum?: boolean;
}

/** Options that have been checked, with the defaults of those in `Defaulted` filled in. */
export type ResolvedOptions<Options, Defaulted extends keyof Options> =
  & Options
  & Required<Pick<Options, Defaulted>>;

/** A bus. `Defaulted` lists the options that have a default, so that `create` always gets them. */
export interface BusDefinition<
  Options = object,
  Result extends AnyFrame = AnyFrame,
  Defaulted extends keyof Options = never,
> {
  /** The word after `decode` on the command line. */
  readonly name: string;
  /** The name that is shown to users. */
  readonly label: string;
  /** The options that name lines, by their keys. */
  readonly lines: Readonly<Record<string, LineDefinition>>;
  /** The other options, by their keys. The framework adds `threshold` and `hysteresis`. */
  readonly options: Readonly<Record<string, OptionDefinition>>;
  /** Applies checked options. */
  create(options: ResolvedOptions<Options, Defaulted>): Bus<Result>;
  /** Returns the words that show a frame, without its error. False and empty ones are left out. */
  describe(frame: Result): readonly (string | false)[];
  /** The text for errors that do not read well as "... error". */
  readonly errorLabels?: Readonly<Record<string, string>>;
  readonly wrongOptionHint?: WrongOptionHint;
}

/** The `baud` option of a bus that can find its own bit rate. */
export const BAUD_OPTION: OptionDefinition = {
  kind: "rate",
  label: "Baud",
  help: "bits per second",
  otherwise: "found from the signal",
};

function resolveOption(key: string, option: OptionDefinition, value: unknown): unknown {
  switch (option.kind) {
    case "rate":
      return value === undefined ? option.default : requirePositive(key, value);
    case "count":
      return requireInteger(key, value ?? option.default, option.min, option.max);
    case "choice":
      return requireOneOf(key, value ?? option.values[0], option.values);
    case "switch":
      return requireBoolean(key, value);
  }
}

function checkLine(key: string, { need, isList }: LineDefinition, value: unknown): void {
  if (need && value === undefined) return;
  const isName = (name: unknown) => typeof name === "string";
  if (isList) {
    if (Array.isArray(value) && value.length > 0 && value.every(isName)) return;
    throw mustBe(key, 'a list of names of channels or lines, such as ["D0", "D1"]', value);
  }
  if (isName(value)) return;
  throw mustBe(key, 'the name of a channel or a line, such as "A" or "D0"', value);
}

/** Checks a user's options, and applies them to a bus's definition. */
export function createBus<Result extends AnyFrame>(
  definition: BusDefinition<object, Result>,
  options: object,
): Bus<Result> {
  const keys = [...Object.keys(definition.lines), ...Object.keys(definition.options)];
  checkObject(OPTIONS, options, [...keys, "threshold", "hysteresis"]);
  const resolved: Record<string, unknown> = {};
  for (const [key, line] of Object.entries(definition.lines)) {
    resolved[key] = Reflect.get(options, key);
    checkLine(key, line, resolved[key]);
  }
  for (const [key, option] of Object.entries(definition.options)) {
    resolved[key] = resolveOption(key, option, Reflect.get(options, key));
  }
  return definition.create(resolved);
}
