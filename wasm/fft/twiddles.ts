/**
 * What both FFTs share: the lengths that the kernel accepts, and its tables of twiddle factors. The
 * kernel stores complex numbers in groups of four: four real parts, then four imaginary parts.
 */

/** The complex numbers in a group. */
export const GROUP_LENGTH = 4;

/** The kernel's length must be a multiple of this, so that every pass works on whole groups. */
export const LENGTH_MULTIPLE = 16;

/** The kernel's prime radices. For a larger prime factor, Bluestein's algorithm is quicker. */
const RADICES = [2, 3, 5, 7, 11, 13];

/** Returns whether `length` is 16 times a product of `radices`, so that the kernel accepts it. */
export function isKernelLength(length: number, radices: readonly number[] = RADICES): boolean {
  let remainder = length / LENGTH_MULTIPLE;
  for (const radix of radices) {
    while (remainder > 0 && remainder % radix === 0) remainder /= radix;
  }
  return remainder === 1;
}

/** Sets the complex number at `index` in a table to `magnitude * exp(-2 pi i * cycles)`. */
export function setTwiddle(
  table: Float32Array,
  index: number,
  cycles: number,
  magnitude = 1,
): void {
  const real = 2 * index - index % GROUP_LENGTH;
  table[real] = magnitude * Math.cos(2 * Math.PI * cycles);
  table[real + GROUP_LENGTH] = -magnitude * Math.sin(2 * Math.PI * cycles);
}
