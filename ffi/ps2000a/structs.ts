/** The ps2000a library's structs, which are byte-packed and little-endian. */

import { invalidArgument } from "../../internal/errors.ts";
import { pack, unpack } from "../packing.ts";

/** Each struct's size in bytes, and each field's type and offset. */
export const STRUCTS = {
  PS2000A_TRIGGER_CONDITIONS: {
    size: 32,
    fields: {
      channelA: ["i32", 0],
      channelB: ["i32", 4],
      channelC: ["i32", 8],
      channelD: ["i32", 12],
      external: ["i32", 16],
      aux: ["i32", 20],
      pulseWidthQualifier: ["i32", 24],
      digital: ["i32", 28],
    },
  },
  PS2000A_PWQ_CONDITIONS: {
    size: 28,
    fields: {
      channelA: ["i32", 0],
      channelB: ["i32", 4],
      channelC: ["i32", 8],
      channelD: ["i32", 12],
      external: ["i32", 16],
      aux: ["i32", 20],
      digital: ["i32", 24],
    },
  },
  PS2000A_DIGITAL_CHANNEL_DIRECTIONS: {
    size: 8,
    fields: {
      channel: ["i32", 0],
      direction: ["i32", 4],
    },
  },
  PS2000A_TRIGGER_CHANNEL_PROPERTIES: {
    size: 16,
    fields: {
      thresholdUpper: ["i16", 0],
      thresholdUpperHysteresis: ["u16", 2],
      thresholdLower: ["i16", 4],
      thresholdLowerHysteresis: ["u16", 6],
      channel: ["i32", 8],
      thresholdMode: ["i32", 12],
    },
  },
  PS2000A_SCALING_FACTORS_VALUES: {
    size: 18,
    fields: {
      channelOrPort: ["i32", 0],
      range: ["i32", 4],
      offset: ["i16", 8],
      scalingFactor: ["f64", 10],
    },
  },
} as const;

/** The name of a driver struct. */
export type StructName = keyof typeof STRUCTS;

/** A struct as a plain object. */
export type Struct<N extends StructName> = Record<keyof (typeof STRUCTS)[N]["fields"], number>;

/**
 * Encodes an array of structs, for a `struct *` argument.
 *
 * @example A trigger condition that channel A is true
 * ```ts
 * import { packStructs, PS2000A_TRIGGER_STATE } from "@scopekit/ps2000a/ffi";
 *
 * const channelA = PS2000A_TRIGGER_STATE.PS2000A_CONDITION_TRUE;
 * const bytes = packStructs("PS2000A_TRIGGER_CONDITIONS", [{ channelA }]);
 * console.log(bytes.length); // 32
 * ```
 *
 * @param name The vendor's name of the struct.
 * @param values The structs. A field that is left out is zero.
 * @returns The bytes to pass to the driver.
 */
export function packStructs<N extends StructName>(
  name: N,
  values: readonly Partial<Struct<N>>[],
): Uint8Array {
  return pack(STRUCTS[name], values);
}

/**
 * Decodes an array of structs.
 *
 * @example Read one struct
 * ```ts
 * import { unpackStructs } from "@scopekit/ps2000a/ffi";
 *
 * const bytes = Uint8Array.of(5, 0, 0, 0, 3, 0, 0, 0);
 * console.log(unpackStructs("PS2000A_DIGITAL_CHANNEL_DIRECTIONS", bytes, 1));
 * // [ { channel: 5, direction: 3 } ]
 * ```
 *
 * @param name The vendor's name of the struct.
 * @param bytes The structs in the driver's layout.
 * @param count The number of structs to read.
 * @returns Each struct as a plain object.
 * @throws {PicoError} `INVALID_ARGUMENT` if `bytes` is too short for `count` structs.
 */
export function unpackStructs<N extends StructName>(
  name: N,
  bytes: Uint8Array,
  count: number,
): Struct<N>[] {
  const { size } = STRUCTS[name];
  if (bytes.length < size * count) {
    throw invalidArgument(
      `${count} of ${name} take ${size * count} bytes, but the array has ${bytes.length}.`,
      { path: "bytes" },
    );
  }
  return unpack(STRUCTS[name], bytes, count) as Struct<N>[];
}
