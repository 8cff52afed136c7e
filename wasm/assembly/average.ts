// Mean of each block.

import { addPairs32, firstLanes16, total32, total64 } from "./lanes";

/** Sums of neighbouring samples, as four 32-bit lanes. */
function pairs(samples: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(samples);
}

/** A block's sum, spread over four lanes. `tail` is 1 in the lanes of its last, partial vector. */
function blockSum(src: usize, whole: usize, tail: v128): v128 {
  const end = src + whole;
  let sum = i32x4.dot_i16x8_s(v128.load(end), tail);
  // Seven vectors and the tail make the common ratio of 64 one turn.
  for (; src + 112 <= end; src += 112) {
    const front = i32x4.add(
      i32x4.add(pairs(v128.load(src)), pairs(v128.load(src, 16))),
      i32x4.add(pairs(v128.load(src, 32)), pairs(v128.load(src, 48))),
    );
    const back = i32x4.add(
      i32x4.add(pairs(v128.load(src, 64)), pairs(v128.load(src, 80))),
      pairs(v128.load(src, 96)),
    );
    sum = i32x4.add(sum, i32x4.add(front, back));
  }
  for (; src < end; src += 16) sum = i32x4.add(sum, pairs(v128.load(src)));
  return sum;
}

/** The bytes of a block that come before its last vector. */
function wholeBytes(ratio: i32): usize {
  return <usize> ((ratio - 1) & ~7) << 1;
}

function tailWeights(ratio: i32): v128 {
  return i16x8.neg(firstLanes16(((ratio - 1) & 7) + 1));
}

/** The sum of 1 to 65,536 int16 samples, which always fits 32 bits. */
export function sumI16(src: usize, length: i32): i32 {
  return total32(blockSum(src, wholeBytes(length), tailWeights(length)));
}

/** Divides the two low sums by a multiplication, and leaves the quotients in the low words. */
function divide(sums: v128, bias: v128, inverse: v128): v128 {
  const quotient = f64x2.mul(f64x2.add(f64x2.convert_low_i32x4_s(sums), bias), inverse);
  // Adding 1.5 * 2^52 rounds to a whole number, and moves it to the low bits.
  return f64x2.add(quotient, f64x2.splat(6755399441055744.0));
}

/** A block of up to 16 samples, weighted by `front` and `back`, as four 32-bit lanes. */
function shortSum(src: usize, front: v128, back: v128): v128 {
  return i32x4.add(
    i32x4.dot_i16x8_s(v128.load(src), front),
    i32x4.dot_i16x8_s(v128.load(src, 16), back),
  );
}

/** Averages blocks of up to 16 samples, four at a time. Their sums are exact in single floats. */
function averageShort(src: usize, ratio: i32, dst: usize, end: usize): void {
  const bytes = <usize> ratio << 1;
  const front = i16x8.neg(firstLanes16(ratio)), back = i16x8.neg(firstLanes16(ratio - 8));
  const bias = f32x4.splat(0.25), inverse = f32x4.splat(1.0 / <f32> ratio);
  // Adding 1.5 * 2^23 rounds to a whole number, and moves it to the low bits.
  const rounder = f32x4.splat(12582912.0);
  const lowHalves = i8x16(0, 1, 4, 5, 8, 9, 12, 13, 0, 0, 0, 0, 0, 0, 0, 0);
  for (; dst < end; dst += 8, src += bytes << 2) {
    const a = inline.always(shortSum(src, front, back));
    const b = inline.always(shortSum(src + bytes, front, back));
    const c = inline.always(shortSum(src + 2 * bytes, front, back));
    const d = inline.always(shortSum(src + 3 * bytes, front, back));
    const sums = f32x4.convert_i32x4_s(addPairs32(addPairs32(a, b), addPairs32(c, d)));
    const means = f32x4.add(f32x4.mul(f32x4.add(sums, bias), inverse), rounder);
    v128.store64_lane(dst, i8x16.swizzle(means, lowHalves), 0);
  }
}

/** Averages blocks of at most 65,536 int16 samples, to the nearest count; a half rounds up. */
export function averageI16(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  const end = dst + (<usize> blocks << 1);
  if (ratio == 2 || ratio == 4) {
    const half = i32x4.splat(ratio >> 1);
    for (; dst < end; dst += 16, src += <usize> ratio << 4) {
      let a = pairs(v128.load(src)), b = pairs(v128.load(src, 16));
      if (ratio == 4) {
        a = addPairs32(a, b);
        b = addPairs32(pairs(v128.load(src, 32)), pairs(v128.load(src, 48)));
      }
      a = i32x4.shr_s(i32x4.add(a, half), ratio >> 1);
      b = i32x4.shr_s(i32x4.add(b, half), ratio >> 1);
      v128.store(dst, i16x8.narrow_i32x4_s(a, b));
    }
    return;
  }
  const bytes = <usize> ratio << 1;
  if (ratio <= 16) {
    const fours = <usize> (blocks & ~3);
    averageShort(src, ratio, dst, dst + (fours << 1));
    src += fours * bytes, dst += fours << 1;
  }
  const whole = wholeBytes(ratio);
  const tail = tailWeights(ratio);
  // A quarter breaks ties upwards, and outweighs the error of the inverse.
  const bias = f64x2.splat(0.25);
  const inverse = f64x2.splat(1.0 / <f64> ratio);
  for (; dst + 8 <= end; dst += 8, src += bytes << 2) {
    const a = inline.always(blockSum(src, whole, tail));
    const b = inline.always(blockSum(src + bytes, whole, tail));
    const c = inline.always(blockSum(src + 2 * bytes, whole, tail));
    const d = inline.always(blockSum(src + 3 * bytes, whole, tail));
    const sums = addPairs32(addPairs32(a, b), addPairs32(c, d));
    const low = divide(sums, bias, inverse);
    const high = divide(v128.shuffle<i32>(sums, sums, 2, 3, 0, 1), bias, inverse);
    const means = v128.shuffle<i32>(low, high, 0, 2, 4, 6);
    v128.store64_lane(dst, i16x8.narrow_i32x4_s(means, means), 0);
  }
  for (; dst < end; dst += 2, src += bytes) {
    v128.store16_lane(dst, divide(i32x4.splat(sumI16(src, ratio)), bias, inverse), 0);
  }
}

/** The sum of `length` doubles. */
export function sumF64(src: usize, length: i32): f64 {
  const end = src + (<usize> (length & ~1) << 3);
  let sum = f64x2(length & 1 ? load<f64>(end) : 0, 0);
  for (; src < end; src += 16) sum = f64x2.add(sum, v128.load(src));
  return total64(sum);
}

/** Averages blocks of doubles, to the nearest whole number if `round` is set. */
export function averageF64(src: usize, blocks: i32, ratio: i32, dst: usize, round: bool): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 3, dst += 8) {
    const mean = sumF64(src, ratio) / <f64> ratio;
    store<f64>(dst, round ? Math.floor(mean + 0.5) : mean);
  }
}

/** The sum of `length` floats, in double precision. */
export function sumF32(src: usize, length: i32): f64 {
  const end = src + (<usize> length << 2);
  let front = f64x2.splat(0), back = front;
  for (; src + 16 <= end; src += 16) {
    front = f64x2.add(front, f64x2.promote_low_f32x4(v128.load64_zero(src)));
    back = f64x2.add(back, f64x2.promote_low_f32x4(v128.load64_zero(src, 8)));
  }
  let sum = total64(f64x2.add(front, back));
  for (; src < end; src += 4) sum += <f64> load<f32>(src);
  return sum;
}

/** Averages blocks of floats. */
export function averageF32(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 2, dst += 4) {
    store<f32>(dst, <f32> (inline.always(sumF32(src, ratio)) / <f64> ratio));
  }
}
