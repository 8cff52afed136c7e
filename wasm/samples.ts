/** The typed arrays that kernels accept, and the element type in which a kernel reads each. */

import { mustBe } from "../internal/check.ts";

/** A typed array of numbers. */
export type Samples =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** The arrays that kernels read without conversion. */
export type KernelSamples = Int16Array | Float32Array | Float64Array;

/** The element type of a kernel's input. It is the suffix of the kernel's name. */
export type ElementType = "I16" | "F32" | "F64";

/** The array class of each element type. */
export const ARRAY_TYPES = { I16: Int16Array, F32: Float32Array, F64: Float64Array } as const;

/**
 * Returns the element type that holds the values of `samples` exactly. Throws an error that names
 * the parameter `name` if `samples` is not a typed array of numbers.
 */
export function getElementType(name: string, samples: Samples): ElementType {
  const tag: string | undefined = ArrayBuffer.isView(samples)
    ? samples[Symbol.toStringTag]
    : undefined;
  if (tag === undefined || tag.startsWith("Big")) {
    throw mustBe(name, "a typed array of numbers, such as an Int16Array", samples);
  }
  if (tag === "Float32Array") return "F32";
  return tag === "Int16Array" || samples.BYTES_PER_ELEMENT === 1 ? "I16" : "F64";
}
