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

/** Reverses the order of bytes within each number of `size` bytes. */
export function turnRound(bytes: Uint8Array, size: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (size === 2) buffer.swap16();
  else if (size === 4) buffer.swap32();
  else if (size === 8) buffer.swap64();
}

/** Bytes as numbers, which must be aligned. Big-endian ones are turned round where they are. */
export function numbersOf<T>(type: ArrayType<T>, bytes: Uint8Array, isBigEndian: boolean): T {
  const size = type.BYTES_PER_ELEMENT;
  if (isBigEndian) turnRound(bytes, size);
  return new type(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / size);
}

/** The index of the first time that is no number or goes back, or -1. */
export function firstOutOfOrder(times: Float64Array): number {
  return times.findIndex((time, i) => !Number.isFinite(time) || time < times[i - 1]);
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
