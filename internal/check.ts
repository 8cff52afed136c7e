/**
 * Run-time checks of arguments, for callers that TypeScript does not check. Each throws an
 * `INVALID_ARGUMENT` error with the argument's path, its value and the allowed values.
 */

import { type AllowedValues, invalidArgument, type PicoError } from "./errors.ts";
import { Message, type MessageLike, msg, setting } from "./message.ts";
import { joinPath, type PathLike } from "./path.ts";

/** What is checked: the path of a setting, or a description of something that has no path. */
export type Subject = PathLike | Message;

/** The subject for a function's whole options object. Paths start at its keys. */
export const OPTIONS: Message = msg`options`;

/** The subject for the whole settings object of an acquisition. Paths start at its keys. */
export const SETTINGS: Message = msg`the settings`;

const MAX_QUOTED_CHARACTERS = 60;
/** The length of the longest symbol of a unit. */
export const MAX_UNIT_CHARACTERS = 16;

function describeObject(value: object): string {
  // The classes behind captures, waveforms and streams have names that users do not know.
  if ("timeAt" in value && "waveforms" in value) return "a whole capture";
  if ("timeAt" in value && "volts" in value) return "a waveform";
  if (Symbol.asyncIterator in value) return "a stream";
  const className = value.constructor?.name || "Object";
  return `${/^[AEIO]/.test(className) ? "an" : "a"} ${className}`;
}

/** Describes any value briefly, for a message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") {
    const isLong = value.length > MAX_QUOTED_CHARACTERS;
    return JSON.stringify(isLong ? `${value.slice(0, MAX_QUOTED_CHARACTERS)}...` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) return describeObject(value);
  return String(value);
}

function nameSubject(subject: Subject): Message {
  return subject instanceof Message ? subject : setting(subject);
}

/** Creates the error "`subject` must be `requirement`, but is `value`." */
export function mustBe(
  subject: Subject,
  requirement: MessageLike,
  value: unknown,
  details: { readonly allowed?: AllowedValues; readonly remedy?: MessageLike } = {},
): PicoError {
  const path = subject instanceof Message ? undefined : subject;
  return invalidArgument(
    msg`${nameSubject(subject)} must be ${requirement}, but is ${describeValue(value)}.`,
    { path, value, ...details },
  );
}

/** Returns `value` if it is a finite number. */
export function requireFinite(subject: Subject, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw mustBe(subject, "a finite number", value);
}

/** Returns `value` if it is a finite number greater than zero. */
export function requirePositive(subject: Subject, value: unknown): number {
  const number = requireFinite(subject, value);
  if (number > 0) return number;
  throw mustBe(subject, "greater than 0", value, { allowed: { above: 0 } });
}

/** Returns `value` if it is a finite number that is zero or more. */
export function requireNonNegative(subject: Subject, value: unknown): number {
  const number = requireFinite(subject, value);
  if (number >= 0) return number;
  throw mustBe(subject, "0 or more", value, { allowed: { min: 0 } });
}

/** Returns `value` if it is an integer from `min` to `max`. `origin` explains those limits. */
export function requireInteger(
  subject: Subject,
  value: unknown,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
  origin = "",
): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  if (max === Number.MAX_SAFE_INTEGER) {
    throw mustBe(subject, `a whole number of at least ${min}`, value, { allowed: { min } });
  }
  const requirement = `a whole number from ${min} to ${max} ${origin}`.trim();
  throw mustBe(subject, requirement, value, { allowed: { min, max } });
}

/** Returns `value` if it is one of `choices`. */
export function requireOneOf<const T extends string | number | boolean>(
  subject: Subject,
  value: unknown,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  const list = choices.map(describeValue).join(", ");
  throw mustBe(subject, `one of ${list}`, value, { allowed: { choices: [...choices] } });
}

/** Returns the entry of `table` for `key`, if it has one. */
export function requireEntry<T>(
  subject: Subject,
  key: unknown,
  table: Readonly<Record<string, T>>,
): T {
  return table[requireOneOf(subject, key, Object.keys(table))];
}

/** Returns `value` if it is a boolean, and `fallback` if it is absent. */
export function requireBoolean(subject: Subject, value: unknown, fallback = false): boolean {
  return requireOneOf(subject, value ?? fallback, [true, false]);
}

/** Returns `value` if it is the symbol of a unit. That of a dimensionless number is empty. */
export function requireUnit(subject: Subject, value: unknown): string {
  const isShort = typeof value === "string" && value.length <= MAX_UNIT_CHARACTERS;
  if (isShort && value === value.trim() && !/\p{C}/u.test(value)) return value;
  const requirement = `a symbol of at most ${MAX_UNIT_CHARACTERS} characters, such as "A" or "W"`;
  throw mustBe(subject, requirement, value);
}

/** Checks that the option `signal` is an AbortSignal, or absent. */
export function checkOptionalSignal(signal: unknown): void {
  if (signal === undefined || signal instanceof AbortSignal) return;
  throw mustBe("signal", "an AbortSignal", signal);
}

/** Checks that `value` is a function, or absent. */
export function checkOptionalFunction(subject: Subject, value: unknown): void {
  if (value === undefined || typeof value === "function") return;
  throw mustBe(subject, "a function", value);
}

/**
 * Checks that `value` is an object, and that it has only `knownKeys` if those are given. A misspelt
 * setting would otherwise be ignored, and give a plausible but wrong measurement.
 */
export function checkObject(subject: Subject, value: unknown, knownKeys?: readonly string[]): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw mustBe(subject, "an object", value);
  }
  if (!knownKeys) return;
  for (const [key, entry] of Object.entries(value)) {
    if (entry === undefined || knownKeys.includes(key)) continue;
    throw invalidArgument(msg`Unknown key ${describeValue(key)} in ${nameSubject(subject)}.`, {
      path: subject instanceof Message ? [key] : joinPath(subject, key),
      value: entry,
      allowed: { choices: [...knownKeys] },
      remedy: `Known keys: ${knownKeys.join(", ")}.`,
    });
  }
}

/** Returns the entries of a record whose values are not `undefined`. */
export function definedEntries<T>(record: Readonly<Partial<Record<string, T>>>): [string, T][] {
  return Object.entries(record).filter((entry): entry is [string, T] => entry[1] !== undefined);
}
