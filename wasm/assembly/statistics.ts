// Statistics in one pass. Each kernel writes six doubles at `out`: the minimum, the maximum, the
// sum, the sum of squares, the number of samples that these describe, and the number that were over
// range.

import { maskFirstLanes16, maxLane16, minLane16, sumLanes32, sumLanes64 } from "./lanes";

function storeResult(
  out: usize,
  min: f64,
  max: f64,
  sum: f64,
  squares: f64,
  count: f64,
  overCount: f64,
): void {
  store<f64>(out, min);
  store<f64>(out, max, 8);
  store<f64>(out, sum, 16);
  store<f64>(out, squares, 24);
  store<f64>(out, count, 32);
  store<f64>(out, overCount, 40);
}

function addUpperHalves(a: v128, b: v128): v128 {
  return i64x2.add(i64x2.shr_u(a, 32), i64x2.shr_u(b, 32));
}

function sumLanesI64(v: v128): i64 {
  return i64x2.extract_lane(v, 0) + i64x2.extract_lane(v, 1);
}

/**
 * Computes exact statistics of 1 to 65,536 int16 samples. If `rail` is not 0, samples of that
 * magnitude or more are over range, and are left out.
 */
export function statisticsI16(src: usize, length: i32, rail: i32, out: usize): void {
  const first = load<i16>(src);
  const padding = -length & 7;
  const validLanes = maskFirstLanes16(8 - padding);

  const top = i16x8.splat(i16.MAX_VALUE);
  const bottom = i16x8.splat(i16.MIN_VALUE);
  const ones = i16x8.splat(1);
  const limit = i16x8.splat(<i16> rail);
  let low = top;
  let high = bottom;
  let sum = i32x4.splat(0);
  let overCount = sum;
  let squares = sum;
  let upperSquares = sum;
  const end = src + (<usize> length << 1);
  // Without a rail no lane is masked, and four vectors are processed at a time.
  for (; !rail && src + 64 <= end; src += 64) {
    const a = v128.load(src);
    const b = v128.load(src, 16);
    const c = v128.load(src, 32);
    const d = v128.load(src, 48);
    low = i16x8.min_s(low, i16x8.min_s(i16x8.min_s(a, b), i16x8.min_s(c, d)));
    high = i16x8.max_s(high, i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d)));
    const front = i32x4.add(i32x4.dot_i16x8_s(a, ones), i32x4.dot_i16x8_s(b, ones));
    const back = i32x4.add(i32x4.dot_i16x8_s(c, ones), i32x4.dot_i16x8_s(d, ones));
    sum = i32x4.add(sum, i32x4.add(front, back));
    const aa = i32x4.dot_i16x8_s(a, a);
    const bb = i32x4.dot_i16x8_s(b, b);
    const cc = i32x4.dot_i16x8_s(c, c);
    const dd = i32x4.dot_i16x8_s(d, d);
    squares = i64x2.add(squares, i64x2.add(i64x2.add(aa, bb), i64x2.add(cc, dd)));
    upperSquares = i64x2.add(
      upperSquares,
      i64x2.add(addUpperHalves(aa, bb), addUpperHalves(cc, dd)),
    );
  }
  for (; src < end; src += 16) {
    let v = v128.load(src);
    // The last vector is padded with copies of the first sample, which are subtracted after the
    // loop.
    if (src + 16 > end) v = v128.bitselect(v, i16x8.splat(first), validLanes);
    if (rail) {
      const isOverRange = i16x8.ge_u(i16x8.abs(v), limit);
      overCount = i16x8.sub(overCount, isOverRange);
      low = i16x8.min_s(low, v128.bitselect(top, v, isOverRange));
      high = i16x8.max_s(high, v128.bitselect(bottom, v, isOverRange));
      v = v128.andnot(v, isOverRange);
    } else {
      low = i16x8.min_s(low, v);
      high = i16x8.max_s(high, v);
    }
    sum = i32x4.add(sum, i32x4.dot_i16x8_s(v, ones));
    // The sum of two squares can reach 2^31. The 32-bit sums are added as whole 64-bit lanes, and
    // their upper halves again separately, which lets the total be recovered after the loop.
    const pairs = i32x4.dot_i16x8_s(v, v);
    squares = i64x2.add(squares, pairs);
    upperSquares = i64x2.add(upperSquares, i64x2.shr_u(pairs, 32));
  }

  const isFirstOverRange = rail != 0 && abs(<i32> first) >= rail;
  const paddingValue: i32 = isFirstOverRange ? 0 : first;
  const overRange = sumLanes32(i32x4.extadd_pairwise_i16x8_u(overCount)) -
    (isFirstOverRange ? padding : 0);
  const upper = sumLanesI64(upperSquares);
  const allSquares = sumLanesI64(squares) - (upper << 32) + upper;
  storeResult(
    out,
    minLane16(low),
    maxLane16(high),
    sumLanes32(sum) - padding * paddingValue,
    <f64> (allSquares - <i64> padding * paddingValue * paddingValue),
    length - overRange,
    overRange,
  );
}

/** Loads two floats or doubles as doubles. The second is NaN if its address is `end`. */
function loadPair<T>(src: usize, end: usize): v128 {
  const pair = sizeof<T>() == 4 ? f64x2.promote_low_f32x4(v128.load64_zero(src)) : v128.load(src);
  return src + sizeof<T>() < end ? pair : f64x2.replace_lane(pair, 1, NaN);
}

/**
 * Computes the statistics of the finite samples. Infinities are over range. The sums are of
 * differences from `pivot`, so that a small ripple on a large level keeps its precision.
 */
function computeFloatStatistics<T>(src: usize, length: i32, pivot: f64, out: usize): void {
  const end = src + <usize> length * sizeof<T>();
  const infinity = f64x2.splat(Infinity);
  const negativeInfinity = f64x2.splat(-Infinity);
  const centre = f64x2.splat(pivot);
  let low = infinity;
  let high = negativeInfinity;
  let sum = f64x2.splat(0);
  let squares = sum;
  let finiteCount = sum;
  let overCount = sum;
  for (; src < end; src += 2 * sizeof<T>()) {
    const v = inline.always(loadPair<T>(src, end));
    const finite = f64x2.lt(f64x2.abs(v), infinity);
    finiteCount = i64x2.sub(finiteCount, finite);
    overCount = i64x2.sub(overCount, f64x2.eq(f64x2.abs(v), infinity));
    low = f64x2.pmin(low, v128.bitselect(v, infinity, finite));
    high = f64x2.pmax(high, v128.bitselect(v, negativeInfinity, finite));
    const difference = v128.and(f64x2.sub(v, centre), finite);
    sum = f64x2.add(sum, difference);
    squares = f64x2.add(squares, f64x2.mul(difference, difference));
  }
  storeResult(
    out,
    Math.min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)),
    Math.max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)),
    sumLanes64(sum),
    sumLanes64(squares),
    <f64> sumLanesI64(finiteCount),
    <f64> sumLanesI64(overCount),
  );
}

/** Computes the statistics of doubles. See `computeFloatStatistics`. */
export function statisticsF64(src: usize, length: i32, pivot: f64, out: usize): void {
  computeFloatStatistics<f64>(src, length, pivot, out);
}

/** Computes the statistics of floats. It first tries a quicker loop that assumes all are finite. */
export function statisticsF32(src: usize, length: i32, pivot: f64, out: usize): void {
  const centre = f64x2.splat(pivot);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  let sum = f64x2.splat(0);
  let squares = sum;
  const end = length % 4 == 0 ? src + (<usize> length << 2) : src;
  for (let p = src; p < end; p += 16) {
    low = f32x4.pmin(low, v128.load(p));
    high = f32x4.pmax(high, v128.load(p));
    const front = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(p)), centre);
    const back = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(p, 8)), centre);
    sum = f64x2.add(sum, f64x2.add(front, back));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(front, front), f64x2.mul(back, back)));
  }
  if (end == src || !isFinite(sumLanes64(squares))) {
    computeFloatStatistics<f32>(src, length, pivot, out);
    return;
  }
  low = f32x4.pmin(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
  high = f32x4.pmax(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
  storeResult(
    out,
    min(f32x4.extract_lane(low, 0), f32x4.extract_lane(low, 1)),
    max(f32x4.extract_lane(high, 0), f32x4.extract_lane(high, 1)),
    sumLanes64(sum),
    sumLanes64(squares),
    length,
    0,
  );
}
