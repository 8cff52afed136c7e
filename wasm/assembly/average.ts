// The mean of each block of samples.

import { addPairs32, maskFirstLanes16, sumLanes32, sumLanes64 } from "./lanes";

/** Adding 1.5 * 2^52 to a double rounds it to an integer, which is left in its low bits. */
const ROUND_F64: f64 = 6755399441055744.0;
/** The same for a float: 1.5 * 2^23. */
const ROUND_F32: f32 = 12582912.0;
/** Added to a sum, this makes a tie round up, and outweighs the error of the reciprocal. */
const TIE_BIAS: f32 = 0.25;

/** Returns the sums of adjacent int16 samples, as four 32-bit lanes. */
function sumPairs(samples: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(samples);
}

/** Returns four partial sums of a block. `tailWeights` selects the samples of its last vector. */
function sumBlock(src: usize, leadingBytes: usize, tailWeights: v128): v128 {
  const end = src + leadingBytes;
  let sum = i32x4.dot_i16x8_s(v128.load(end), tailWeights);
  // Seven vectors and the tail cover the common ratio of 64 in one iteration.
  for (; src + 112 <= end; src += 112) {
    const front = i32x4.add(
      i32x4.add(sumPairs(v128.load(src)), sumPairs(v128.load(src, 16))),
      i32x4.add(sumPairs(v128.load(src, 32)), sumPairs(v128.load(src, 48))),
    );
    const back = i32x4.add(
      i32x4.add(sumPairs(v128.load(src, 64)), sumPairs(v128.load(src, 80))),
      sumPairs(v128.load(src, 96)),
    );
    sum = i32x4.add(sum, i32x4.add(front, back));
  }
  for (; src < end; src += 16) sum = i32x4.add(sum, sumPairs(v128.load(src)));
  return sum;
}

/** Returns the bytes of a block that come before its last vector. */
function countLeadingBytes(ratio: i32): usize {
  return <usize> ((ratio - 1) & ~7) << 1;
}

/** Returns 1 in each lane of a block's last vector that belongs to the block, and else 0. */
function getTailWeights(ratio: i32): v128 {
  return i16x8.neg(maskFirstLanes16(((ratio - 1) & 7) + 1));
}

/** Returns the sum of 1 to 65,536 int16 samples, which always fits in 32 bits. */
export function sumI16(src: usize, length: i32): i32 {
  return sumLanes32(sumBlock(src, countLeadingBytes(length), getTailWeights(length)));
}

/** Divides the first two sums, and returns each quotient in the low bits of a 64-bit lane. */
function divideAndRound(sums: v128, bias: v128, reciprocal: v128): v128 {
  const quotient = f64x2.mul(f64x2.add(f64x2.convert_low_i32x4_s(sums), bias), reciprocal);
  return f64x2.add(quotient, f64x2.splat(ROUND_F64));
}

/** Returns four partial sums of a block of up to 16 samples, weighted by `front` and `back`. */
function sumShortBlock(src: usize, front: v128, back: v128): v128 {
  return i32x4.add(
    i32x4.dot_i16x8_s(v128.load(src), front),
    i32x4.dot_i16x8_s(v128.load(src, 16), back),
  );
}

/** Averages blocks of up to 16 samples, four at a time. Their sums are exact as floats. */
function averageShortBlocks(src: usize, ratio: i32, dst: usize, end: usize): void {
  const blockBytes = <usize> ratio << 1;
  const front = i16x8.neg(maskFirstLanes16(ratio));
  const back = i16x8.neg(maskFirstLanes16(ratio - 8));
  const bias = f32x4.splat(TIE_BIAS);
  const reciprocal = f32x4.splat(1.0 / <f32> ratio);
  const rounder = f32x4.splat(ROUND_F32);
  const lowHalves = i8x16(0, 1, 4, 5, 8, 9, 12, 13, 0, 0, 0, 0, 0, 0, 0, 0);
  for (; dst < end; dst += 8, src += blockBytes << 2) {
    const a = inline.always(sumShortBlock(src, front, back));
    const b = inline.always(sumShortBlock(src + blockBytes, front, back));
    const c = inline.always(sumShortBlock(src + 2 * blockBytes, front, back));
    const d = inline.always(sumShortBlock(src + 3 * blockBytes, front, back));
    const sums = f32x4.convert_i32x4_s(addPairs32(addPairs32(a, b), addPairs32(c, d)));
    const means = f32x4.add(f32x4.mul(f32x4.add(sums, bias), reciprocal), rounder);
    v128.store64_lane(dst, i8x16.swizzle(means, lowHalves), 0);
  }
}

/** Averages blocks of at most 65,536 int16 samples, to the nearest count. A half rounds up. */
export function averageI16(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  const end = dst + (<usize> blocks << 1);
  if (ratio == 2 || ratio == 4) {
    const half = i32x4.splat(ratio >> 1);
    for (; dst < end; dst += 16, src += <usize> ratio << 4) {
      let a = sumPairs(v128.load(src));
      let b = sumPairs(v128.load(src, 16));
      if (ratio == 4) {
        a = addPairs32(a, b);
        b = addPairs32(sumPairs(v128.load(src, 32)), sumPairs(v128.load(src, 48)));
      }
      a = i32x4.shr_s(i32x4.add(a, half), ratio >> 1);
      b = i32x4.shr_s(i32x4.add(b, half), ratio >> 1);
      v128.store(dst, i16x8.narrow_i32x4_s(a, b));
    }
    return;
  }
  const blockBytes = <usize> ratio << 1;
  if (ratio <= 16) {
    const shortBlocks = <usize> (blocks & ~3);
    averageShortBlocks(src, ratio, dst, dst + (shortBlocks << 1));
    src += shortBlocks * blockBytes;
    dst += shortBlocks << 1;
  }
  const leadingBytes = countLeadingBytes(ratio);
  const tailWeights = getTailWeights(ratio);
  const bias = f64x2.splat(TIE_BIAS);
  const reciprocal = f64x2.splat(1.0 / <f64> ratio);
  for (; dst + 8 <= end; dst += 8, src += blockBytes << 2) {
    const a = inline.always(sumBlock(src, leadingBytes, tailWeights));
    const b = inline.always(sumBlock(src + blockBytes, leadingBytes, tailWeights));
    const c = inline.always(sumBlock(src + 2 * blockBytes, leadingBytes, tailWeights));
    const d = inline.always(sumBlock(src + 3 * blockBytes, leadingBytes, tailWeights));
    const sums = addPairs32(addPairs32(a, b), addPairs32(c, d));
    const low = divideAndRound(sums, bias, reciprocal);
    const high = divideAndRound(v128.shuffle<i32>(sums, sums, 2, 3, 0, 1), bias, reciprocal);
    const means = v128.shuffle<i32>(low, high, 0, 2, 4, 6);
    v128.store64_lane(dst, i16x8.narrow_i32x4_s(means, means), 0);
  }
  for (; dst < end; dst += 2, src += blockBytes) {
    v128.store16_lane(dst, divideAndRound(i32x4.splat(sumI16(src, ratio)), bias, reciprocal), 0);
  }
}

/** Returns the sum of `length` doubles. */
export function sumF64(src: usize, length: i32): f64 {
  const end = src + (<usize> (length & ~1) << 3);
  let sum = f64x2(length & 1 ? load<f64>(end) : 0, 0);
  for (; src < end; src += 16) sum = f64x2.add(sum, v128.load(src));
  return sumLanes64(sum);
}

/** Averages blocks of doubles, to the nearest whole number if `round` is set. */
export function averageF64(src: usize, blocks: i32, ratio: i32, dst: usize, round: bool): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 3, dst += 8) {
    const mean = sumF64(src, ratio) / <f64> ratio;
    store<f64>(dst, round ? Math.floor(mean + 0.5) : mean);
  }
}

/** Returns the sum of `length` floats, in double precision. */
export function sumF32(src: usize, length: i32): f64 {
  const end = src + (<usize> length << 2);
  let front = f64x2.splat(0);
  let back = front;
  for (; src + 16 <= end; src += 16) {
    front = f64x2.add(front, f64x2.promote_low_f32x4(v128.load64_zero(src)));
    back = f64x2.add(back, f64x2.promote_low_f32x4(v128.load64_zero(src, 8)));
  }
  let sum = sumLanes64(f64x2.add(front, back));
  for (; src < end; src += 4) sum += <f64> load<f32>(src);
  return sum;
}

/** Averages blocks of floats. */
export function averageF32(src: usize, blocks: i32, ratio: i32, dst: usize): void {
  for (let block = 0; block < blocks; block++, src += <usize> ratio << 2, dst += 4) {
    store<f32>(dst, <f32> (inline.always(sumF32(src, ratio)) / <f64> ratio));
  }
}
