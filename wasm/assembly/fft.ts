// The spectrum of samples that fit the cache, or that have an awkward length.

import { imaginaryProduct, magnitude, place, realProduct, storeBins } from "./complex";
import { transform } from "./passes";

/**
 * Transforms the `n` numbers at `x`, where `n` is 16 times a product of small primes. `turns` is
 * exp(-2 pi i k / n) for each k below n. Returns whichever of `x` and `y` holds the result.
 */
export function fft(x: usize, y: usize, n: i32, turns: usize): usize {
  return transform(x, y, n, turns, 0);
}

/** Replaces each of `n` numbers at `x` with the conjugate of its product with one at `by`. */
export function multiplyConjugate(x: usize, by: usize, n: i32): void {
  for (const end = x + (<usize> n << 3); x < end; x += 32, by += 32) {
    const ar = v128.load(x), ai = v128.load(x, 16), br = v128.load(by), bi = v128.load(by, 16);
    v128.store(x, realProduct(ar, ai, br, bi));
    v128.store(x, f32x4.neg(imaginaryProduct(ar, ai, br, bi)), 16);
  }
}

/**
 * Weights `n` real samples. With `paired`, each two become one complex number; otherwise each is the
 * real part of its own. The weights go on as zeros to a whole group.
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

/** Writes the magnitudes of `n` numbers, times `scale`. */
export function magnitudes(z: usize, n: i32, scale: f32, dst: usize): void {
  for (const end = dst + (<usize> n << 2); dst < end; dst += 16, z += 32) {
    v128.store(dst, magnitude(v128.load(z), v128.load(z, 16), f32x4.splat(scale)));
  }
}

function gatherBack(z: usize, k: i32, n: i32): v128 {
  let v = v128.load32_splat(place(z, k == n ? 0 : k));
  v = v128.load32_lane(place(z, max(k - 1, 0)), v, 1);
  v = v128.load32_lane(place(z, max(k - 2, 0)), v, 2);
  return v128.load32_lane(place(z, max(k - 3, 0)), v, 3);
}

/**
 * Writes the `n + 1` magnitudes, times `scale`, of a real signal whose pairs have the transform `z`.
 * `turns` is exp(-pi i k / n) up to the middle. Each step gives four bins from either end.
 */
export function unpairMagnitudes(z: usize, n: i32, turns: usize, scale: f32, dst: usize): void {
  const half = f32x4.splat(scale / 2);
  for (let k = 0; k <= n >> 1; k += 4, turns += 32) {
    const br = inline.always(gatherBack(z, n - k, n));
    const bi = inline.always(gatherBack(z + 16, n - k, n));
    const wr = v128.load(turns), wi = v128.load(turns, 16);
    inline.always(storeBins(dst, k, n, place(z, k), br, bi, wr, wi, half));
  }
}
