// Complex arithmetic for the FFT. Numbers are float32, and are stored in groups of four: a vector
// of real parts, then a vector of imaginary parts, 32 bytes in all. A name that ends in r or i is
// the real or the imaginary part of a group.

/** Returns the real parts of the products a * b. */
export function realProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.sub(f32x4.mul(ar, br), f32x4.mul(ai, bi));
}

/** Returns the imaginary parts of the products a * b. */
export function imaginaryProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.add(f32x4.mul(ar, bi), f32x4.mul(ai, br));
}

/** Stores the products a * b as a group. */
export function storeProduct(p: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(p, realProduct(ar, ai, br, bi));
  v128.store(p, imaginaryProduct(ar, ai, br, bi), 16);
}

/** Returns the address of the real part of number `k`. Its imaginary part is 16 bytes later. */
export function complexAddress(base: usize, k: i32): usize {
  return base + (<usize> (k & ~3) << 3) + (<usize> (k & 3) << 2);
}

/** Stores four vectors so that the one at `p + n * stride` holds lane n of each. */
export function storeTransposed(p: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  const ab = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const cd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(p, v128.shuffle<i64>(ab, cd, 0, 2));
  v128.store(p + stride, v128.shuffle<i64>(ab, cd, 1, 3));
  v128.store(p + 2 * stride, v128.shuffle<i64>(abHigh, cdHigh, 0, 2));
  v128.store(p + 3 * stride, v128.shuffle<i64>(abHigh, cdHigh, 1, 3));
}

/** Returns the magnitudes of four numbers, multiplied by `scale`. */
export function magnitude(re: v128, im: v128, scale: v128): v128 {
  return f32x4.mul(f32x4.sqrt(f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im))), scale);
}

/**
 * Writes the magnitudes of bins k to k + 3 and n - k - 3 to n - k of a real signal, from the
 * transform Z of its `n` sample pairs. `a` is the address of Z[k..k + 3], `b` is Z[n - k]
 * downwards, and `w` is exp(-pi i k / n).
 *
 * The transforms of the even and the odd samples are E = (a + conj b) / 2 and O = (a - conj b) /
 * 2i. Bin k is E + w O, and bin n - k has the magnitude of E - w O.
 */
export function storeBins(
  dst: usize,
  k: i32,
  n: i32,
  a: usize,
  br: v128,
  bi: v128,
  wr: v128,
  wi: v128,
  halfScale: v128,
): void {
  const ar = v128.load(a), ai = v128.load(a, 16);
  const evenR = f32x4.add(ar, br), evenI = f32x4.sub(ai, bi);
  const oddR = f32x4.add(ai, bi), oddI = f32x4.sub(br, ar);
  const re = realProduct(oddR, oddI, wr, wi), im = imaginaryProduct(oddR, oddI, wr, wi);
  const mirrored = magnitude(f32x4.sub(evenR, re), f32x4.sub(evenI, im), halfScale);
  v128.store(dst + (<usize> (n - k - 3) << 2), v128.shuffle<f32>(mirrored, mirrored, 3, 2, 1, 0));
  v128.store(
    dst + (<usize> k << 2),
    magnitude(f32x4.add(evenR, re), f32x4.add(evenI, im), halfScale),
  );
}
