/** Converts ADC counts to volts. */

import { FULL_SCALE_COUNTS } from "../internal/adc.ts";
import { checkObject, mustBe, requireFinite, requirePositive } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { msg, setting } from "../internal/message.ts";
import { getElementType, type Samples } from "./samples.ts";
import { allocateOrExplain, prepareToFill } from "./memory/pages.ts";
import { copyInChunks, withWindow } from "./memory/window.ts";

/** How counts become values: `value = count * scale - offset`. */
export interface Conversion {
  readonly scale: number;
  readonly offset: number;
  /** A count of this magnitude or more is over range. With 0, none is. */
  readonly rail: number;
}

const KERNELS = { I16: "scaleI16", F32: "scaleF32", F64: "scaleF64" } as const;

/** Returns the first `length` elements of the caller's array `out`, or a new array without one. */
export function prepareFloatOutput(length: number, out: Float32Array | undefined): Float32Array {
  if (out === undefined) {
    const volts = allocateOrExplain(Float32Array, length);
    prepareToFill(volts);
    return volts;
  }
  if (!(out instanceof Float32Array)) throw mustBe("out", "a Float32Array", out);
  if (out.length < length) {
    throw invalidArgument(
      msg`${setting("out")} holds ${out.length} samples, but ${length} are needed.`,
      { path: "out", remedy: "Pass a longer array, or none." },
    );
  }
  return out.length === length ? out : out.subarray(0, length);
}

/**
 * Converts ADC counts to volts: `count / 32512 * range - offset`.
 *
 * @example Convert the counts of a channel on the ±2 V range
 * ```ts
 * import { countsToVolts } from "@scopekit/ps2000a";
 *
 * console.log(countsToVolts(Int16Array.of(32512, 0, -16256), { range: 2 })); // [2, 0, -1]
 * ```
 *
 * @param counts The samples, in any typed array of numbers.
 * @param scaling The channel's settings.
 * @param out An array to fill, which saves allocating one. It may be longer than `counts`.
 * @returns One value for each count, in `out` if that is given.
 * @throws {PicoError} `INVALID_ARGUMENT` if an argument is invalid or `out` is too short, and
 * `TOO_LARGE` if there is not enough memory.
 */
export function countsToVolts(
  counts: Samples,
  scaling: {
    /** The volts at full scale. */
    readonly range: number;
    /**
     * The volts that were added to the signal before the ADC.
     *
     * @default {0}
     */
    readonly offset?: number;
  },
  out?: Float32Array,
): Float32Array {
  const type = getElementType("counts", counts);
  checkObject("scaling", scaling);
  const scale = requirePositive("range", scaling.range) / FULL_SCALE_COUNTS;
  const offset = requireFinite("offset", scaling.offset ?? 0);
  const volts = prepareFloatOutput(counts.length, out);
  withWindow(({ kernels, input, output }) => {
    const kernel = kernels[KERNELS[type]];
    copyInChunks(counts, input.view(type), (length, start) => {
      kernel(input.at, length, scale, offset, output.at);
      volts.set(output.f32.subarray(0, length), start);
    });
  });
  return volts;
}
