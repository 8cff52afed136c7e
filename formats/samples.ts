/** Numbers as other programs store them. */

import { Buffer } from "node:buffer";
import type { Axis } from "../signal/timing.ts";
import { rawStatistics, type Reader, ReadWaveform, type Waveform } from "../signal/waveform.ts";
import type { ArrayType } from "../wasm/memory/resident.ts";

/** An array of either precision. */
export type Floats = Float32Array | Float64Array;

/** An array of any type that converts to those as it is. */
export type Numbers =
  | Floats
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array;

/** Bytes as numbers, which must be aligned. Big-endian ones are turned round where they are. */
export function numbersOf<T>(type: ArrayType<T>, bytes: Uint8Array, isBigEndian: boolean): T {
  const size = type.BYTES_PER_ELEMENT;
  if (isBigEndian && size > 1) {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (size === 2) buffer.swap16();
    else if (size === 4) buffer.swap32();
    else buffer.swap64();
  }
  return new type(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / size);
}

/** Values that stay in their file. Whether one is infinite is found out only if that is asked. */
export function storedValues(
  axis: Axis,
  name: string,
  unit: string,
  read: Reader<Floats>,
): Waveform {
  const waveform = new ReadWaveform(axis, name, unit, read, false);
  let overRange: boolean | undefined;
  return Object.defineProperty(waveform, "overRange", {
    get: () => overRange ??= rawStatistics(waveform).overRange > 0,
  });
}
