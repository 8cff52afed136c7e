/** Generates evenly spaced numbers, such as a time axis or a frequency axis. */

import { withWindow } from "./memory/window.ts";

/** A chunk of this length stays in the L1 cache until it is copied out. */
const CHUNK_LENGTH = 2 ** 11;

/** Sets each element of `values` to `first + index * step`. */
export function fillEvenly(values: Float64Array, first: number, step: number): void {
  withWindow(({ kernels, output }) => {
    for (let start = 0; start < values.length; start += CHUNK_LENGTH) {
      const length = Math.min(CHUNK_LENGTH, values.length - start);
      kernels.fillEvenly(output.at, length, start, first, step);
      values.set(output.f64.subarray(0, length), start);
    }
  });
}
