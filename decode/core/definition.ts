/**
 * What a bus says about itself. The checks of its options, the command's flags and help, the
 * viewer's controls and the text of its frames all follow from this.
 */

import {
  checkObject,
  OPTIONS,
  requireBoolean,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Bus, Frame } from "./bus.ts";

/** An option that names a channel or a digital line. */
export interface LineDefinition {
  /** What the line carries, such as "the clock". */
  readonly help: string;
  /** The line may be left out. Of the lines that say "either", one must be given. */
  readonly need?: "optional" | "either";
  /** It takes a list of names, the lowest bit first. Names that are found are sorted by number. */
  readonly isList?: boolean;
  /** The usual names, the likeliest first. They suggest this bus to the viewer. */
  readonly names: readonly RegExp[];
  /** Names that are tried next, but which other buses have too, and so suggest nothing. */
  readonly otherNames?: readonly RegExp[];
}

/** Any other option. */
export type OptionDefinition =
  & {
    /** The name of the viewer's control. */
    readonly label: string;
    /** The flag's help, without the values and the default. */
    readonly help: string;
  }
  & (
    /** Bits per second. `otherwise` says what happens without one, where there is no default. */
    | { readonly kind: "rate"; readonly default?: number; readonly otherwise?: string }
    | {
      readonly kind: "count";
      readonly min: number;
      readonly max: number;
      readonly default: number;
    }
    /** The first value is the default. */
    | { readonly kind: "choice"; readonly values: readonly (string | number)[] }
    | { readonly kind: "switch" }
  );

/** A frame of any bus. Its fields are plain values or lists of them, never objects. */
export interface AnyFrame extends Frame {
  readonly error?: string;
}

/** What to tell a user who gets many damaged frames: the options are likelier wrong than the bus. */
export interface Suspicion {
  /** The errors that count as damage. */
  readonly errors: readonly string[];
  /** What the frames are called, in the plural. */
  readonly frames: string;
  /** The options to check. */
  readonly options: readonly string[];
  /** Whether wrong options also give wrong frames that have no error. */
  readonly isUnchecked?: boolean;
}

/** Options that have been checked, and of which those in `Defaulted` have their defaults. */
export type Settled<Options, Defaulted extends keyof Options> =
  & Options
  & Required<Pick<Options, Defaulted>>;

/** A bus. `Defaulted` names the options that `make` always gets: all but lines and bare rates. */
export interface BusDefinition<
  Options = object,
  Result extends AnyFrame = AnyFrame,
  Defaulted extends keyof Options = never,
> {
  /** The word after `decode`. */
  readonly name: string;
  /** Its name for people. */
  readonly label: string;
  /** Both are keyed by the SDK's names: `stopBits` becomes the flag `--stop-bits`. */
  readonly lines: Readonly<Record<string, LineDefinition>>;
  readonly options: Readonly<Record<string, OptionDefinition>>;
  /** Makes the decoder. `threshold` and `hysteresis` are not its concern. */
  make(options: Settled<Options, Defaulted>): Bus<Result>;
  /** The words that show a frame, but for its error. Those that are false or empty are left out. */
  describe(frame: Result): readonly (string | false)[];
  /** The text of errors that do not read well as "... error". */
  readonly remarks?: Readonly<Record<string, string>>;
  readonly suspicion?: Suspicion;
}

/** The rate of a bus that can find its own. */
export const BAUD: OptionDefinition = {
  kind: "rate",
  label: "Baud",
  help: "bits per second",
  otherwise: "found from the signal",
};

/** An option's value, or its default. */
function valueOf(key: string, option: OptionDefinition, value: unknown): unknown {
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
  if (isList ? Array.isArray(value) && value.length > 0 && value.every(isName) : isName(value)) {
    return;
  }
  throw invalidArgument(
    isList
      ? `${key} must be a list of names of channels or lines, such as ["D0", "D1"].`
      : `${key} must be the name of a channel or a line, such as "A" or "D0".`,
  );
}

/** Checks a user's options, and makes the bus's decoder. */
export function busOf<Result extends AnyFrame>(
  definition: BusDefinition<object, Result>,
  options: object,
): Bus<Result> {
  const lines = Object.entries(definition.lines), others = Object.entries(definition.options);
  const keys = [...lines, ...others].map(([key]) => key);
  checkObject(OPTIONS, options, [...keys, "threshold", "hysteresis"]);
  const settled: Record<string, unknown> = {};
  for (const [key, line] of lines) {
    settled[key] = Reflect.get(options, key);
    checkLine(key, line, settled[key]);
  }
  for (const [key, option] of others) {
    settled[key] = valueOf(key, option, Reflect.get(options, key));
  }
  return definition.make(settled);
}
