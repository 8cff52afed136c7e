/** Counts to volts. */

import { FULL_SCALE_COUNTS } from "../internal/adc.ts";
import { checkObject, describeValue, requireFinite, requirePositive } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { eachPiece, laneOf, type Samples, sharedWindow } from "./instance.ts";
import { prepareToFill } from "./memory/pages.ts";

/** How counts become values: `value = count * scale - offset`. */
export interface Conversion {
  readonly scale: number;
  readonly offset: number;
  /** The count at which a sample is over range, or 0 if none is. */
  readonly rail: number;
}

const KERNELS = { I16: "scaleI16", F32: "scaleF32", F64: "scaleF64" } as const;

/** The first `length` elements of the caller's array, or a new array if there is none. */
export function floatOutput(length: number, out: Float32Array | undefined): Float32Array {
  if (out === undefined) {
    const volts = new Float32Array(length);
    prepareToFill(volts);
    return volts;
  }
  if (!(out instanceof Float32Array)) {
    throw invalidArgument(`out must be a Float32Array, but is ${describeValue(out)}.`);
  }
  if (out.length < length) {
    throw invalidArgument(`out holds ${out.length} samples, but ${length} are needed.`);
  }
  return out.length === length ? out : out.subarray(0, length);
}

/**
 * Converts ADC counts to volts: `counts / 32512 * range - offset`.
 *
 * @param counts The samples.
 * @param scaling The channel's full-scale volts, and the offset that was added before the ADC.
 * @param out An array to fill, which saves the cost of fresh memory. It may be longer than needed.
 */
export function countsToVolts(
  counts: Samples,
  scaling: { readonly range: number; readonly offset?: number },
  out?: Float32Array,
): Float32Array {
  const lane = laneOf("counts", counts);
  checkObject("scaling", scaling);
  const scale = requirePositive("range", scaling.range) / FULL_SCALE_COUNTS;
  const offset = requireFinite("offset", scaling.offset ?? 0);
  const volts = floatOutput(counts.length, out);
  const { kernels, input, output } = sharedWindow();
  const kernel = kernels[KERNELS[lane]];
  eachPiece(counts, input.of(lane), (length, start) => {
    kernel(input.at, length, scale, offset, output.at);
    volts.set(output.f32.subarray(0, length), start);
  });
  return volts;
}
