/**
 * Parses the rows of a symbol table, and checks arguments against them. A wrong type or a short
 * array then gives an error instead of a crash in C.
 */

import { mustBe, requireFinite, requireInteger } from "../internal/check.ts";
import { amendError, hasCode, invalidArgument } from "../internal/errors.ts";

/** One parameter of a C function. */
export interface Parameter {
  readonly type: string;
  readonly name: string;
}

/** Returns an argument of the call by its parameter's name, or undefined if there is none. */
export type ArgumentLookup = (parameter: string) => unknown;

/** Returns how many elements the library may access through the pointer called `parameter`. */
export type LengthRule<Name extends string> = (
  functionName: Name,
  parameter: string,
  getArgument: ArgumentLookup,
) => number;

const INTEGER_RANGES: Record<string, { min: number; max: number }> = {
  i16: { min: -(2 ** 15), max: 2 ** 15 - 1 },
  i32: { min: -(2 ** 31), max: 2 ** 31 - 1 },
  u32: { min: 0, max: 2 ** 32 - 1 },
};

/** The typed arrays that each pointer type accepts. */
const ARRAY_CLASSES: Record<string, readonly string[]> = {
  "char*": ["Uint8Array", "Int8Array"],
  "u8*": ["Uint8Array"],
  "struct*": ["Uint8Array"],
  "i16*": ["Int16Array"],
  "i32*": ["Int32Array"],
  "u32*": ["Uint32Array"],
  "i64*": ["BigInt64Array"],
  "f32*": ["Float32Array"],
  "f64*": ["Float64Array"],
};

const parsedRows = new WeakMap<readonly string[], readonly Parameter[]>();

/** Parses a row of a symbol table, whose entries are "type name". The result is cached. */
export function parseParameters(row: readonly string[]): readonly Parameter[] {
  let parameters = parsedRows.get(row);
  if (!parameters) {
    parameters = row.map((entry) => {
      const [type, name] = entry.split(" ");
      return { type, name };
    });
    parsedRows.set(row, parameters);
  }
  return parameters;
}

/** Returns the types in a row of a symbol table. */
export function getParameterTypes(row: readonly string[]): string[] {
  return parseParameters(row).map(({ type }) => type);
}

function checkArray({ type, name }: Parameter, value: unknown, minLength: number): void {
  const classes = ARRAY_CLASSES[type];
  const array = value as Uint8Array;
  // The tag, unlike `instanceof`, also identifies an array from another realm.
  if (!ArrayBuffer.isView(array) || !classes.includes(array[Symbol.toStringTag])) {
    throw mustBe(name, `${classes.join(" or ")} or null`, value);
  }
  if (array.length < minLength) {
    const problem = `${name} needs ${minLength} elements, but the array has ${array.length}.`;
    throw invalidArgument(problem, { path: name });
  }
  // The serial number is the only string that a library reads without being given its length.
  if (name === "serial" && !array.includes(0)) {
    throw invalidArgument(`${name} must end in a NUL byte.`, {
      path: name,
      remedy: "Make it with toCString().",
    });
  }
}

function checkNonArray({ type, name }: Parameter, value: unknown): void {
  const range = INTEGER_RANGES[type];
  if (range) {
    requireInteger(name, value, range.min, range.max);
  } else if (type === "f32" || type === "f64") {
    requireFinite(name, value);
  } else if (type === "u64") {
    if (typeof value !== "bigint") throw mustBe(name, "a bigint", value);
  } else if (type !== "context" && value !== null && typeof value !== "function") {
    // Every other type is a callback.
    throw mustBe(name, "a function or null", value);
  }
}

/** Throws `INVALID_ARGUMENT` unless `args` match the parameters, and each array is long enough. */
export function checkSignature<Name extends string>(
  functionName: Name,
  parameters: readonly Parameter[],
  args: readonly unknown[],
  getMinLength: LengthRule<Name>,
): void {
  if (args.length !== parameters.length) {
    const names = parameters.map(({ name }) => name).join(", ");
    throw invalidArgument(
      `${functionName} takes ${parameters.length} arguments (${names}), but got ${args.length}.`,
    );
  }
  const getArgument = (wanted: string) => args[parameters.findIndex(({ name }) => name === wanted)];
  try {
    for (let index = 0; index < parameters.length; index++) {
      const parameter = parameters[index];
      const value = args[index];
      if (!(parameter.type in ARRAY_CLASSES)) {
        checkNonArray(parameter, value);
      } else if (value !== null) {
        checkArray(parameter, value, getMinLength(functionName, parameter.name, getArgument));
      }
    }
  } catch (error) {
    if (!hasCode(error, "INVALID_ARGUMENT")) throw error;
    throw amendError(error, { context: `${functionName}: ` });
  }
}
