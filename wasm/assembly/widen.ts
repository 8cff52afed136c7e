// Converts int16 counts to doubles, with NaN for those that are over range.

/**
 * Writes `count * scale - offset` for each int16 count. If `rail` is positive, a count of that
 * magnitude or more gives NaN.
 */
export function widenI16(
  src: usize,
  length: i32,
  scale: f64,
  offset: f64,
  rail: f64,
  dst: usize,
): void {
  const factor = f64x2.splat(scale);
  const shift = f64x2.splat(offset);
  const limit = f64x2.splat(rail > 0 ? rail : Infinity);
  for (const end = src + (<usize> length << 1); src < end; src += 8, dst += 32) {
    const counts = v128.load16x4_s(src);
    const front = f64x2.convert_low_i32x4_s(counts);
    const back = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(counts, counts, 2, 3, 2, 3));
    v128.store(dst, maskOverRange(f64x2.sub(f64x2.mul(front, factor), shift), front, limit));
    v128.store(dst, maskOverRange(f64x2.sub(f64x2.mul(back, factor), shift), back, limit), 16);
  }
}

/**
 * Replaces `value` with NaN where |count| reaches `limit`. A true comparison has the bits of a NaN.
 */
function maskOverRange(value: v128, count: v128, limit: v128): v128 {
  return v128.or(value, f64x2.ge(f64x2.abs(count), limit));
}
