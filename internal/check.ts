/** Checks of values that come from users, who may not be using TypeScript. */

import { invalidArgument } from "./errors.ts";

/** A value as it should appear in a message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) {
    // The classes behind captures and waveforms have names that no user knows.
    if ("timeAt" in value && "waveforms" in value) return "a whole capture";
    if ("timeAt" in value && "volts" in value) return "a waveform";
    const kind = value.constructor?.name ?? "Object";
    return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
  }
  return String(value);
}

/** Requires a finite number. */
export function requireFinite(name: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw invalidArgument(`${name} must be a finite number, but is ${describeValue(value)}.`);
}

/** Requires a finite number above zero. */
export function requirePositive(name: string, value: unknown): number {
  if (requireFinite(name, value) > 0) return value as number;
  throw invalidArgument(`${name} must be greater than 0, but is ${value}.`);
}

/** Requires a finite number that is zero or more. */
export function requireNonNegative(name: string, value: unknown): number {
  if (requireFinite(name, value) >= 0) return value as number;
  throw invalidArgument(`${name} must be 0 or more, but is ${value}.`);
}

/** Requires a whole number from `min` to `max`. */
export function requireInteger(
  name: string,
  value: unknown,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw invalidArgument(`${name} must be a whole number ${range}, but is ${describeValue(value)}.`);
}

/** Requires one of `choices`. */
export function requireOneOf<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalidArgument(
    `${name} must be one of ${choices.map(describeValue).join(", ")}, but is ${
      describeValue(value)
    }.`,
  );
}

/** Requires a key of `table`, and returns its entry. */
export function requireEntry<T>(name: string, key: unknown, table: Readonly<Record<string, T>>): T {
  return table[requireOneOf(name, key, Object.keys(table))];
}

/** Requires `true`, `false` or nothing. */
export function requireBoolean(name: string, value: unknown, fallback = false): boolean {
  return requireOneOf(name, value ?? fallback, [true, false]);
}

/** Requires an AbortSignal or nothing. */
export function checkOptionalSignal(signal: unknown): void {
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw invalidArgument(`signal must be an AbortSignal, but is ${describeValue(signal)}.`);
  }
}

/** Requires a function or nothing. */
export function checkOptionalFunction(name: string, value: unknown): void {
  if (value !== undefined && typeof value !== "function") {
    throw invalidArgument(`${name} must be a function, but is ${describeValue(value)}.`);
  }
}

/**
 * Requires an object, with no keys but `known` if those are given: a misspelt setting would
 * otherwise give a plausible but wrong measurement.
 */
export function checkObject(name: string, value: unknown, known?: readonly string[]): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw invalidArgument(`${name} must be an object, but is ${describeValue(value)}.`);
  }
  for (const [key, entry] of Object.entries(value)) {
    if (known && entry !== undefined && !known.includes(key)) {
      throw invalidArgument(
        `Unknown key ${describeValue(key)} in ${name}. Known keys: ${known.join(", ")}.`,
      );
    }
  }
}

/** The entries of a record whose value is set. */
export function definedEntries<T>(record: Readonly<Partial<Record<string, T>>>): [string, T][] {
  return Object.entries(record).filter((entry): entry is [string, T] => entry[1] !== undefined);
}

const LONGEST_UNIT = 16;

/** Requires the symbol of a unit, which may be empty for a plain number. */
export function requireUnit(name: string, value: unknown): string {
  const fits = typeof value === "string" && value.length <= LONGEST_UNIT;
  if (fits && value === value.trim() && !/\p{C}/u.test(value)) return value;
  throw invalidArgument(
    `${name} must be a symbol of at most ${LONGEST_UNIT} characters, such as "A" or "W", but is ` +
      `${describeValue(value)}.`,
  );
}
