/** Checks the arguments of ps2000a functions, including the length that each array needs. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import {
  type ArgumentLookup,
  checkSignature,
  type Parameter,
  parseParameters,
} from "../signature.ts";
import { STRUCTS } from "./structs.ts";
import { type FunctionName, FUNCTIONS } from "./symbols.ts";

/** Reads a count that is passed by value or through a pointer. NULL counts as 0. */
function readCount(argument: unknown): number {
  return Number(ArrayBuffer.isView(argument) ? (argument as Int32Array)[0] : argument ?? 0);
}

function getMinLength(
  functionName: FunctionName,
  parameter: string,
  getArgument: ArgumentLookup,
): number {
  const count = (name: string) => readCount(getArgument(name));
  switch (parameter) {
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
    case "conditions": {
      const struct = functionName === "ps2000aSetPulseWidthQualifier"
        ? STRUCTS.PS2000A_PWQ_CONDITIONS
        : STRUCTS.PS2000A_TRIGGER_CONDITIONS;
      return count("nConditions") * struct.size;
    }
    case "noOfSamples":
      return 1;
  }
  if (getArgument("bufferLth") !== undefined) return count("bufferLth");
  if (getArgument("toSegmentIndex") === undefined) return 1;

  // A bulk call writes one element for each segment.
  const from = count("fromSegmentIndex");
  const to = count("toSegmentIndex");
  if (to >= from) return to - from + 1;
  // A range that wraps covers 0 to `to`, and at least one segment at the end. Only the driver knows
  // how many there are.
  return to + 2;
}

/** Returns the parameters of a ps2000a function. Throws `INVALID_ARGUMENT` for an unknown name. */
export function getParameters(name: FunctionName): readonly Parameter[] {
  if (Object.hasOwn(FUNCTIONS, name)) return parseParameters(FUNCTIONS[name]);
  throw invalidArgument(`The driver has no function ${describeValue(name)}.`, {
    path: "name",
    value: name,
  });
}

/** Throws `INVALID_ARGUMENT` unless `args` match the C signature, and each array is long enough. */
export function checkArguments(name: FunctionName, args: readonly unknown[]): void {
  checkSignature(name, getParameters(name), args, getMinLength);
}
