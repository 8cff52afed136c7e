// Complex numbers in float32, stored in groups of four: four real parts, then four imaginary ones.

/** The real parts of four products. */
export function realProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.sub(f32x4.mul(ar, br), f32x4.mul(ai, bi));
}

/** Their imaginary parts. */
export function imaginaryProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.add(f32x4.mul(ar, bi), f32x4.mul(ai, br));
}

/** Stores four products as a group. */
export function storeProduct(p: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(p, realProduct(ar, ai, br, bi));
  v128.store(p, imaginaryProduct(ar, ai, br, bi), 16);
}

/** The address of the real part of number `k`. */
export function place(base: usize, k: i32): usize {
  return base + (<usize> (k & ~3) << 3) + (<usize> (k & 3) << 2);
}

/** Stores four vectors so that the one at `p + n * apart` holds lane n of each. */
export function storeTransposed(p: usize, apart: usize, a: v128, b: v128, c: v128, d: v128): void {
  const ab = v128.shuffle<f32>(a, b, 0, 4, 1, 5), cd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7), cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(p, v128.shuffle<i64>(ab, cd, 0, 2));
  v128.store(p + apart, v128.shuffle<i64>(ab, cd, 1, 3));
  v128.store(p + 2 * apart, v128.shuffle<i64>(abHigh, cdHigh, 0, 2));
  v128.store(p + 3 * apart, v128.shuffle<i64>(abHigh, cdHigh, 1, 3));
}

/** The magnitudes of four numbers, times `scale`. */
export function magnitude(re: v128, im: v128, scale: v128): v128 {
  return f32x4.mul(f32x4.sqrt(f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im))), scale);
}

/**
 * Writes four bins from either end of a real signal's spectrum. `a` are the numbers from `k` on of the
 * transform of its `n` pairs, `b` those from `n - k` down, and `w` is exp(-pi i k / n).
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
  half: v128,
): void {
  const ar = v128.load(a), ai = v128.load(a, 16);
  const evenR = f32x4.add(ar, br), evenI = f32x4.sub(ai, bi);
  const oddR = f32x4.add(ai, bi), oddI = f32x4.sub(br, ar);
  const re = realProduct(oddR, oddI, wr, wi), im = imaginaryProduct(oddR, oddI, wr, wi);
  const far = magnitude(f32x4.sub(evenR, re), f32x4.sub(evenI, im), half);
  v128.store(dst + (<usize> (n - k - 3) << 2), v128.shuffle<f32>(far, far, 3, 2, 1, 0));
  v128.store(dst + (<usize> k << 2), magnitude(f32x4.add(evenR, re), f32x4.add(evenI, im), half));
}
