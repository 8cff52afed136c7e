/** Converts between plain objects and arrays of byte-packed, little-endian C structs. */

/** The suffix of the `DataView` methods for each field type. */
const ACCESSORS = { i16: "Int16", u16: "Uint16", i32: "Int32", f64: "Float64" } as const;

const LITTLE_ENDIAN = true;

/** A struct's size in bytes, and the type and byte offset of each field. */
export interface StructLayout {
  readonly size: number;
  readonly fields: Readonly<
    Record<string, readonly [type: keyof typeof ACCESSORS, offset: number]>
  >;
}

/** Encodes an array of structs. A field that is left out is zero. */
export function pack({ size, fields }: StructLayout, structs: readonly object[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(size * structs.length));
  structs.forEach((struct, index) => {
    for (const [field, [type, offset]] of Object.entries(fields)) {
      const value = Reflect.get(struct, field) ?? 0;
      view[`set${ACCESSORS[type]}`](index * size + offset, value, LITTLE_ENDIAN);
    }
  });
  return new Uint8Array(view.buffer);
}

/** Decodes an array of `count` structs. */
export function unpack(
  { size, fields }: StructLayout,
  bytes: Uint8Array,
  count: number,
): Record<string, number>[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: count }, (_, index) => {
    const struct: Record<string, number> = {};
    for (const [field, [type, offset]] of Object.entries(fields)) {
      struct[field] = view[`get${ACCESSORS[type]}`](index * size + offset, LITTLE_ENDIAN);
    }
    return struct;
  });
}
