/** Checks the arguments of ps2000 functions, including the length that each array needs. */

import {
  type ArgumentLookup,
  checkSignature,
  type Parameter,
  parseParameters,
} from "../signature.ts";
import { STRUCTS } from "./structs.ts";
import { FUNCTIONS, type Ps2000FunctionName } from "./symbols.ts";

/** Matches the sample arrays, such as `buffer_a` and `pbuffer_b_max`. */
const SAMPLE_BUFFER = /^p?buffer_/;

function getMinLength(
  functionName: Ps2000FunctionName,
  parameter: string,
  getArgument: ArgumentLookup,
): number {
  const count = (name: string) => Number(getArgument(name));
  switch (parameter) {
    case "times":
      return count("no_of_values");
    case "string":
      return count("string_length");
    case "arbitraryWaveform":
      return count("arbitraryWaveformSize");
    case "channelProperties":
      return count("nChannelProperties") * STRUCTS.PS2000_TRIGGER_CHANNEL_PROPERTIES.size;
    case "conditions": {
      const struct = functionName === "ps2000SetPulseWidthQualifier"
        ? STRUCTS.PS2000_PWQ_CONDITIONS
        : STRUCTS.PS2000_TRIGGER_CONDITIONS;
      return count("nConditions") * struct.size;
    }
    default:
      return SAMPLE_BUFFER.test(parameter) ? count("no_of_values") : 1;
  }
}

/** Returns the parameters of a ps2000 function. */
export function getParameters(name: Ps2000FunctionName): readonly Parameter[] {
  return parseParameters(FUNCTIONS[name]);
}

/** Throws `INVALID_ARGUMENT` unless `args` match the C signature, and each array is long enough. */
export function checkArguments(name: Ps2000FunctionName, args: readonly unknown[]): void {
  checkSignature(name, getParameters(name), args, getMinLength);
}
