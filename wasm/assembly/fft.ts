// The kernels of the FFT for one thread, which ../fft/plan.ts explains. complex.ts gives the layout
// of the numbers.

import { complexAddress, imaginaryProduct, magnitude, realProduct, storeBins } from "./complex";
import { transform } from "./passes";

/**
 * Transforms the `n` numbers at `x`, where `n` is 16 times a product of small primes. `twiddles` is
 * exp(-2 pi i k / n) for each k below n. It overwrites `x` and `y`, and returns the one with the
 * result.
 */
export function fft(x: usize, y: usize, n: i32, twiddles: usize): usize {
  return transform(x, y, n, twiddles, 0);
}

/** Replaces each of `n` numbers with conj(x[k] * factors[k]). */
export function multiplyConjugate(x: usize, factors: usize, n: i32): void {
  for (const end = x + (<usize> n << 3); x < end; x += 32, factors += 32) {
    const ar = v128.load(x);
    const ai = v128.load(x, 16);
    const br = v128.load(factors);
    const bi = v128.load(factors, 16);
    v128.store(x, realProduct(ar, ai, br, bi));
    v128.store(x, f32x4.neg(imaginaryProduct(ar, ai, br, bi)), 16);
  }
}

/**
 * Multiplies `n` real samples by their weights. With `paired`, two samples become the real and
 * imaginary part of one number, and otherwise each is a real part. Both arrays must be padded with
 * zeros to a whole group.
 */
export function loadWeighted(src: usize, weights: usize, n: i32, paired: bool, dst: usize): void {
  for (const end = src + (<usize> n << 2); src < end; dst += 32) {
    const a = f32x4.mul(v128.load(src), v128.load(weights));
    if (paired) {
      const b = f32x4.mul(v128.load(src, 16), v128.load(weights, 16));
      v128.store(dst, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
      v128.store(dst, v128.shuffle<f32>(a, b, 1, 3, 5, 7), 16);
    } else {
      v128.store(dst, a);
      v128.store(dst, f32x4.splat(0), 16);
    }
    src += paired ? 32 : 16;
    weights += paired ? 32 : 16;
  }
}

/** Writes the magnitudes of `n` numbers, multiplied by `scale`. */
export function magnitudes(z: usize, n: i32, scale: f32, dst: usize): void {
  for (const end = dst + (<usize> n << 2); dst < end; dst += 16, z += 32) {
    v128.store(dst, magnitude(v128.load(z), v128.load(z, 16), f32x4.splat(scale)));
  }
}

/** Loads one part of the numbers k, k - 1, k - 2 and k - 3. Number `n` wraps round to number 0. */
function loadDescending(z: usize, k: i32, n: i32): v128 {
  let v = v128.load32_splat(complexAddress(z, k == n ? 0 : k));
  v = v128.load32_lane(complexAddress(z, max(k - 1, 0)), v, 1);
  v = v128.load32_lane(complexAddress(z, max(k - 2, 0)), v, 2);
  return v128.load32_lane(complexAddress(z, max(k - 3, 0)), v, 3);
}

/**
 * Writes the `n + 1` magnitudes, multiplied by `scale`, of a real signal whose sample pairs have
 * the transform `z`. `twiddles` is exp(-pi i k / n) for k up to n / 2.
 */
export function unpairMagnitudes(z: usize, n: i32, twiddles: usize, scale: f32, dst: usize): void {
  const halfScale = f32x4.splat(scale / 2);
  for (let k = 0; k <= n >> 1; k += 4, twiddles += 32) {
    const br = inline.always(loadDescending(z, n - k, n));
    const bi = inline.always(loadDescending(z + 16, n - k, n));
    const wr = v128.load(twiddles), wi = v128.load(twiddles, 16);
    inline.always(storeBins(dst, k, n, complexAddress(z, k), br, bi, wr, wi, halfScale));
  }
}
