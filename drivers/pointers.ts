/** Reads and writes the pointer arguments of driver calls, which are typed arrays or `null`. */

import { type Struct, type StructName, unpackStructs } from "../ffi/ps2000a/structs.ts";

/**
 * Encodes text as a NUL-terminated UTF-8 string, for a `char *` argument.
 *
 * @example Pass a serial number
 * ```ts
 * import { toCString } from "@scopekit/ps2000a/ffi";
 *
 * console.log(toCString("AB")); // Uint8Array(3) [ 65, 66, 0 ]
 * ```
 *
 * @param text The text to encode.
 * @returns Its bytes, followed by a zero.
 */
export function toCString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}

/**
 * Decodes a NUL-terminated UTF-8 string that the driver has written.
 *
 * @example Read a string buffer
 * ```ts
 * import { fromCString } from "@scopekit/ps2000a/ffi";
 *
 * console.log(fromCString(Uint8Array.of(65, 66, 0, 67))); // AB
 * ```
 *
 * @param chars The buffer.
 * @returns The text before the first zero, or the whole buffer if it has no zero.
 */
export function fromCString(chars: Uint8Array | Int8Array): string {
  const end = chars.indexOf(0);
  return new TextDecoder().decode(end < 0 ? chars : chars.subarray(0, end));
}

/** Writes a result through an output pointer, unless that is NULL. */
export function writeResult<T>(pointer: { [index: number]: T } | null, value: T): void {
  if (pointer) pointer[0] = value;
}

/** Reads an argument that points to `count` structs. NULL stands for none. */
export function readStructs<N extends StructName>(
  name: N,
  pointer: Uint8Array | null,
  count: number,
): Struct<N>[] {
  return pointer ? unpackStructs(name, pointer, count) : [];
}
