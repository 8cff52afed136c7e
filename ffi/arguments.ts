/** Checks arguments against the symbol table, so that a mistake is an error and not a crash. */

import {
  checkOptionalFunction,
  describeValue,
  requireFinite,
  requireInteger,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { STRUCTS } from "./structs.ts";
import { type FunctionName, FUNCTIONS, parameter } from "./symbols.ts";

const INTEGERS: Record<string, [number, number]> = {
  i16: [-(2 ** 15), 2 ** 15 - 1],
  i32: [-(2 ** 31), 2 ** 31 - 1],
  u32: [0, 2 ** 32 - 1],
};

const ARRAYS: Record<string, string[]> = {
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

/** How many elements the driver may touch in the array `name`, given the other arguments. */
function extent(fn: FunctionName, name: string, arg: (name: string) => unknown): number {
  const count = (name: string) => {
    const value = arg(name);
    return Number(ArrayBuffer.isView(value) ? (value as Int32Array)[0] : value ?? 0);
  };
  switch (name) {
    case "string":
      return count("stringLength");
    case "serials":
      return count("serialLth");
    case "ranges":
      return count("length");
    case "arbitraryWaveform":
      return count("arbitraryWaveformSize");
    case "directions":
      return count("nDirections") * STRUCTS.PS2000A_DIGITAL_CHANNEL_DIRECTIONS.size;
    case "channelProperties":
      return count("nChannelProperties") * STRUCTS.PS2000A_TRIGGER_CHANNEL_PROPERTIES.size;
    case "scalingValues":
      return count("nChannels") * STRUCTS.PS2000A_SCALING_FACTORS_VALUES.size;
    case "conditions":
      return count("nConditions") *
        (fn === "ps2000aSetPulseWidthQualifier"
          ? STRUCTS.PS2000A_PWQ_CONDITIONS.size
          : STRUCTS.PS2000A_TRIGGER_CONDITIONS.size);
    case "noOfSamples":
      return 1;
  }
  if (arg("bufferLth") !== undefined) return count("bufferLth");
  if (arg("toSegmentIndex") === undefined) return 1;
  // A range that wraps also covers the last segments, whose number only the driver knows.
  const [from, to] = [count("fromSegmentIndex"), count("toSegmentIndex")];
  return to >= from ? to - from + 1 : to + 2;
}

const parsed = new Map<FunctionName, { type: string; name: string }[]>();

/** The parameters of a driver function, in order. */
export function parametersOf(fn: FunctionName): readonly { type: string; name: string }[] {
  if (!parsed.has(fn)) {
    if (!Object.hasOwn(FUNCTIONS, fn)) {
      throw invalidArgument(`The driver has no function ${describeValue(fn)}.`);
    }
    parsed.set(fn, FUNCTIONS[fn].map(parameter));
  }
  return parsed.get(fn)!;
}

/** Throws unless `args` fit the function's C signature and each array is long enough. */
export function checkArguments(fn: FunctionName, args: readonly unknown[]): void {
  checkSignature(fn, parametersOf(fn), args, extent);
}

/** The same for a function of any table, whose `extent` tells how long each array must be. */
export function checkSignature<Name extends string>(
  fn: Name,
  parameters: readonly { type: string; name: string }[],
  args: readonly unknown[],
  extent: (fn: Name, name: string, arg: (name: string) => unknown) => number,
): void {
  if (args.length !== parameters.length) {
    const names = parameters.map(({ name }) => name).join(", ");
    throw invalidArgument(
      `${fn} takes ${parameters.length} arguments (${names}), but got ${args.length}.`,
    );
  }
  const named = (name: string) => args[parameters.findIndex((entry) => entry.name === name)];
  parameters.forEach(({ type, name }, index) => {
    const value = args[index];
    const label = `${fn}: ${name}`;
    if (type in INTEGERS) requireInteger(label, value, ...INTEGERS[type]);
    else if (type === "f32" || type === "f64") requireFinite(label, value);
    else if (type === "u64") {
      if (typeof value !== "bigint") {
        throw invalidArgument(`${label} must be a bigint, but is ${describeValue(value)}.`);
      }
    } else if (value === null || type === "context") return;
    else if (type in ARRAYS) {
      const array = value as Uint8Array | undefined;
      if (!ArrayBuffer.isView(array) || !ARRAYS[type].includes(array[Symbol.toStringTag])) {
        throw invalidArgument(
          `${label} must be ${ARRAYS[type].join(" or ")} or null, but is ${describeValue(value)}.`,
        );
      }
      const needed = extent(fn, name, named);
      if (array.length < needed) {
        throw invalidArgument(
          `${label} needs ${needed} elements, but the array has ${array.length}.`,
        );
      }
      if (name === "serial" && !array.includes(0)) {
        throw invalidArgument(`${label} must end in a NUL byte. Make it with toCString().`);
      }
    } else checkOptionalFunction(label, value ?? null);
  });
}
