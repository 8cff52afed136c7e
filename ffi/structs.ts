/** The driver's structs, which are byte-packed and little-endian. */

import { invalidArgument } from "../internal/errors.ts";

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

const ACCESSORS = { i16: "Int16", u16: "Uint16", i32: "Int32", f64: "Float64" } as const;

/** A struct's size, and each field's type and offset. */
interface Layout {
  readonly size: number;
  readonly fields: Readonly<Record<string, readonly [keyof typeof ACCESSORS, number]>>;
}

/** Lays out structs of any layout. */
export function pack({ size, fields }: Layout, values: readonly object[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, index) => {
    for (const [field, [type, offset]] of Object.entries(fields)) {
      view[`set${ACCESSORS[type]}`](index * size + offset, Reflect.get(value, field) ?? 0, true);
    }
  });
  return new Uint8Array(view.buffer);
}

/** Reads structs of any layout. */
export function unpack(
  { size, fields }: Layout,
  bytes: Uint8Array,
  count: number,
): Record<string, number>[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: count }, (_, index) =>
    Object.fromEntries(
      Object.entries(fields).map((
        [field, [type, offset]],
      ) => [field, view[`get${ACCESSORS[type]}`](index * size + offset, true)]),
    ));
}

/** Lays out an array of structs for the driver. A field that is left out is zero. */
export function packStructs<N extends StructName>(
  name: N,
  values: readonly Partial<Struct<N>>[],
): Uint8Array {
  return pack(STRUCTS[name], values);
}

/** Reads `count` structs from the driver's layout. */
export function unpackStructs<N extends StructName>(
  name: N,
  bytes: Uint8Array,
  count: number,
): Struct<N>[] {
  const { size } = STRUCTS[name];
  if (bytes.length < size * count) {
    throw invalidArgument(
      `${count} of ${name} take ${size * count} bytes, but the array has ${bytes.length}.`,
    );
  }
  return unpack(STRUCTS[name], bytes, count) as Struct<N>[];
}
