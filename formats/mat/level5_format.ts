/**
 * The constants of the MATLAB 5 container, which `save` writes by default and with -v6 or -v7.
 *
 * After a header, the file is a list of elements. Each has a tag (type and size) and its data,
 * padded to 8 bytes. A variable is a matrix element, optionally compressed, which contains the
 * elements: flags and class, dimensions, name, and values.
 */

import type { ArrayType } from "../../wasm/memory/resident.ts";
import type { NumberArray } from "../samples.ts";

export const FILE_HEADER_BYTES = 128;
/** The header ends with the version, and with "IM" if the file is little-endian. */
export const VERSION_OFFSET = 124;
export const BYTE_ORDER_OFFSET = 126;
export const VERSION = 0x0100;
export const TAG_BYTES = 8;

/** The types of element that the code refers to by name. */
export const ELEMENT = {
  int8: 1,
  uint8: 2,
  int32: 5,
  uint32: 6,
  single: 7,
  double: 9,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
} as const;

/** The array that holds each type of data element. */
export const ARRAY_TYPES: Readonly<
  Record<number, ArrayType<NumberArray | BigInt64Array | BigUint64Array>>
> = {
  [ELEMENT.int8]: Int8Array,
  [ELEMENT.uint8]: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  [ELEMENT.int32]: Int32Array,
  [ELEMENT.uint32]: Uint32Array,
  [ELEMENT.single]: Float32Array,
  [ELEMENT.double]: Float64Array,
  12: BigInt64Array,
  13: BigUint64Array,
  [ELEMENT.utf8]: Uint8Array,
  [ELEMENT.utf16]: Uint16Array,
  [ELEMENT.utf32]: Uint32Array,
};

/** The classes of a variable. All those from `double` to `uint64` are numeric. */
export const CLASS = {
  char: 4,
  double: 6,
  single: 7,
  uint8: 9,
  int32: 12,
  uint64: 15,
  opaque: 17,
} as const;
export const CLASS_MASK = 0xff;
export const LOGICAL_FLAG = 0x0200;
export const COMPLEX_FLAG = 0x0800;

/** Rounds a size up to the alignment of elements. */
export function padToTag(bytes: number): number {
  return TAG_BYTES * Math.ceil(bytes / TAG_BYTES);
}
