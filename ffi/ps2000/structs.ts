/** The ps2000 library's structs. */

import { pack, unpack } from "../packing.ts";

/** Each struct's size in bytes, and each field's type and offset. */
export const STRUCTS = {
  PS2000_TRIGGER_CHANNEL_PROPERTIES: {
    size: 12,
    fields: {
      thresholdMajor: ["i16", 0],
      thresholdMinor: ["i16", 2],
      hysteresis: ["u16", 4],
      channel: ["i16", 6],
      thresholdMode: ["i32", 8],
    },
  },
  PS2000_TRIGGER_CONDITIONS: {
    size: 24,
    fields: {
      channelA: ["i32", 0],
      channelB: ["i32", 4],
      channelC: ["i32", 8],
      channelD: ["i32", 12],
      external: ["i32", 16],
      pulseWidthQualifier: ["i32", 20],
    },
  },
  PS2000_PWQ_CONDITIONS: {
    size: 20,
    fields: {
      channelA: ["i32", 0],
      channelB: ["i32", 4],
      channelC: ["i32", 8],
      channelD: ["i32", 12],
      external: ["i32", 16],
    },
  },
} as const;

/** The name of a struct. */
export type StructName = keyof typeof STRUCTS;

/** A struct as a plain object. */
export type Struct<N extends StructName> = Record<keyof (typeof STRUCTS)[N]["fields"], number>;

/** Encodes structs as the two arguments that a call takes. An empty list is NULL and 0. */
export function toStructArguments<N extends StructName>(
  name: N,
  values: readonly Partial<Struct<N>>[],
): [pointer: Uint8Array | null, count: number] {
  return [values.length > 0 ? pack(STRUCTS[name], values) : null, values.length];
}

/** Decodes an argument that points to `count` structs. NULL stands for none. */
export function readStructArguments<N extends StructName>(
  name: N,
  bytes: Uint8Array | null,
  count: number,
): Struct<N>[] {
  return bytes ? unpack(STRUCTS[name], bytes, count) as Struct<N>[] : [];
}
