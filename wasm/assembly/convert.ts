// Converts counts to volts, and indices to times.

/** Writes `count * scale - offset` as float32 for each int16 count. */
export function scaleI16(src: usize, length: i32, scale: f32, offset: f32, dst: usize): void {
  const factor = f32x4.splat(scale);
  const shift = f32x4.splat(offset);
  for (const end = src + (<usize> length << 1); src < end; src += 32, dst += 64) {
    v128.store(dst, scaleCounts(v128.load16x4_s(src), factor, shift));
    v128.store(dst, scaleCounts(v128.load16x4_s(src, 8), factor, shift), 16);
    v128.store(dst, scaleCounts(v128.load16x4_s(src, 16), factor, shift), 32);
    v128.store(dst, scaleCounts(v128.load16x4_s(src, 24), factor, shift), 48);
  }
}

function scaleCounts(counts: v128, factor: v128, shift: v128): v128 {
  return f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(counts), factor), shift);
}

/** Writes `count * scale - offset` as float32 for each double. */
export function scaleF64(src: usize, length: i32, scale: f64, offset: f64, dst: usize): void {
  const factor = f64x2.splat(scale);
  const shift = f64x2.splat(offset);
  for (const end = src + (<usize> length << 3); src < end; src += 16, dst += 8) {
    const volts = f64x2.sub(f64x2.mul(v128.load(src), factor), shift);
    v128.store64_lane(dst, f32x4.demote_f64x2_zero(volts), 0);
  }
}

/** Writes `count * scale - offset` as float32 for each float. */
export function scaleF32(src: usize, length: i32, scale: f64, offset: f64, dst: usize): void {
  const factor = f64x2.splat(scale);
  const shift = f64x2.splat(offset);
  for (const end = src + (<usize> length << 2); src < end; src += 8, dst += 8) {
    const values = f64x2.promote_low_f32x4(v128.load64_zero(src));
    v128.store64_lane(dst, f32x4.demote_f64x2_zero(f64x2.sub(f64x2.mul(values, factor), shift)), 0);
  }
}

/** Writes `origin + index * step` for `length` indices, starting at `firstIndex`. */
export function fillEvenly(dst: usize, length: i32, firstIndex: f64, origin: f64, step: f64): void {
  const base = f64x2.splat(origin);
  const steps = f64x2.splat(step);
  const four = f64x2.splat(4);
  let front = f64x2(firstIndex, firstIndex + 1);
  let back = f64x2(firstIndex + 2, firstIndex + 3);
  for (const end = dst + (<usize> length << 3); dst < end; dst += 32) {
    v128.store(dst, f64x2.add(base, f64x2.mul(front, steps)));
    v128.store(dst, f64x2.add(base, f64x2.mul(back, steps)), 16);
    front = f64x2.add(front, four);
    back = f64x2.add(back, four);
  }
}
