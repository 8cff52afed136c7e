/** Evenly spaced numbers. */

import { sharedWindow } from "./instance.ts";

/** So many stay in the nearest cache until they are copied out. */
const PIECE = 2 ** 11;

/** Sets each element to `first + index * step`. */
export function fillEvenly(values: Float64Array, first: number, step: number): void {
  const { kernels, output } = sharedWindow();
  for (let start = 0; start < values.length; start += PIECE) {
    const length = Math.min(PIECE, values.length - start);
    kernels.fillEvenly(output.at, length, start, first, step);
    values.set(output.f64.subarray(0, length), start);
  }
}
