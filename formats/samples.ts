/** Arrays of samples as other programs store them. */

import { Buffer } from "node:buffer";
import type { ArrayType } from "../wasm/memory/resident.ts";

/** An array of either precision. */
export type FloatArray = Float32Array | Float64Array;

/** Any typed array whose elements are numbers. */
export type NumberArray =
  | FloatArray
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array;

/** Reverses the byte order of each element of `elementBytes` bytes, in place. */
export function swapByteOrder(bytes: Uint8Array, elementBytes: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (elementBytes === 2) buffer.swap16();
  else if (elementBytes === 4) buffer.swap32();
  else if (elementBytes === 8) buffer.swap64();
}

/** Views aligned bytes as numbers. Big-endian bytes are swapped in place first. */
export function viewAsNumbers<T>(type: ArrayType<T>, bytes: Uint8Array, isBigEndian: boolean): T {
  const elementBytes = type.BYTES_PER_ELEMENT;
  if (isBigEndian) swapByteOrder(bytes, elementBytes);
  return new type(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / elementBytes);
}

/** Returns the index of the first time that is not finite or is before the previous one, or -1. */
export function findFirstUnorderedTime(times: Float64Array): number {
  return times.findIndex((time, index) => !Number.isFinite(time) || time < times[index - 1]);
}
