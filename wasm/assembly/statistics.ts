// One pass over a window. Results are six doubles: minimum, maximum, sum, sum of squares, the
// number of samples that were counted, and the number that were over range.

import { firstLanes16, highest16, lowest16, total32, total64 } from "./lanes";

function report(
  out: usize,
  min: f64,
  max: f64,
  sum: f64,
  squares: f64,
  counted: f64,
  over: f64,
): void {
  store<f64>(out, min);
  store<f64>(out, max, 8);
  store<f64>(out, sum, 16);
  store<f64>(out, squares, 24);
  store<f64>(out, counted, 32);
  store<f64>(out, over, 40);
}

function upperHalves(a: v128, b: v128): v128 {
  return i64x2.add(i64x2.shr_u(a, 32), i64x2.shr_u(b, 32));
}

function total64Lanes(v: v128): i64 {
  return i64x2.extract_lane(v, 0) + i64x2.extract_lane(v, 1);
}

/**
 * Exact statistics of 1 to 65,536 int16 samples. With a `rail`, samples at or beyond it in either
 * direction are over range and are left out.
 */
export function statisticsI16(src: usize, length: i32, rail: i32, out: usize): void {
  const first = load<i16>(src);
  const padding = -length & 7;
  const kept = firstLanes16(8 - padding);

  const top = i16x8.splat(i16.MAX_VALUE), bottom = i16x8.splat(i16.MIN_VALUE);
  const ones = i16x8.splat(1), limit = i16x8.splat(<i16> rail);
  let low = top, high = bottom;
  let sum = i32x4.splat(0), over = sum, squares = sum, upperSquares = sum;
  const end = src + (<usize> length << 1);
  for (; !rail && src + 64 <= end; src += 64) {
    const a = v128.load(src),
      b = v128.load(src, 16),
      c = v128.load(src, 32),
      d = v128.load(src, 48);
    low = i16x8.min_s(low, i16x8.min_s(i16x8.min_s(a, b), i16x8.min_s(c, d)));
    high = i16x8.max_s(high, i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d)));
    const front = i32x4.add(i32x4.dot_i16x8_s(a, ones), i32x4.dot_i16x8_s(b, ones));
    const back = i32x4.add(i32x4.dot_i16x8_s(c, ones), i32x4.dot_i16x8_s(d, ones));
    sum = i32x4.add(sum, i32x4.add(front, back));
    const aa = i32x4.dot_i16x8_s(a, a), bb = i32x4.dot_i16x8_s(b, b);
    const cc = i32x4.dot_i16x8_s(c, c), dd = i32x4.dot_i16x8_s(d, d);
    squares = i64x2.add(squares, i64x2.add(i64x2.add(aa, bb), i64x2.add(cc, dd)));
    upperSquares = i64x2.add(upperSquares, i64x2.add(upperHalves(aa, bb), upperHalves(cc, dd)));
  }
  for (; src < end; src += 16) {
    let v = v128.load(src);
    // The last vector is made whole with copies of the first sample, which are taken off again below.
    if (src + 16 > end) v = v128.bitselect(v, i16x8.splat(first), kept);
    if (rail) {
      const railed = i16x8.ge_u(i16x8.abs(v), limit);
      over = i16x8.sub(over, railed);
      low = i16x8.min_s(low, v128.bitselect(top, v, railed));
      high = i16x8.max_s(high, v128.bitselect(bottom, v, railed));
      v = v128.andnot(v, railed);
    } else {
      low = i16x8.min_s(low, v);
      high = i16x8.max_s(high, v);
    }
    sum = i32x4.add(sum, i32x4.dot_i16x8_s(v, ones));
    // Two squares can reach 2^31, so they are added as the unsigned halves of 64-bit lanes.
    const pairs = i32x4.dot_i16x8_s(v, v);
    squares = i64x2.add(squares, pairs);
    upperSquares = i64x2.add(upperSquares, i64x2.shr_u(pairs, 32));
  }

  const firstRailed = rail != 0 && abs(<i32> first) >= rail;
  const padded: i32 = firstRailed ? 0 : first;
  const overRange = total32(i32x4.extadd_pairwise_i16x8_u(over)) - (firstRailed ? padding : 0);
  const upper = total64Lanes(upperSquares);
  const allSquares = total64Lanes(squares) - (upper << 32) + upper;
  report(
    out,
    lowest16(low),
    highest16(high),
    total32(sum) - padding * padded,
    <f64> (allSquares - <i64> padding * padded * padded),
    length - overRange,
    overRange,
  );
}

/** Two floats or doubles as doubles. The second is NaN if it lies at `end`. */
function pairAt<T>(src: usize, end: usize): v128 {
  const pair = sizeof<T>() == 4 ? f64x2.promote_low_f32x4(v128.load64_zero(src)) : v128.load(src);
  return src + sizeof<T>() < end ? pair : f64x2.replace_lane(pair, 1, NaN);
}

/**
 * Statistics of the finite ones among `length` floats or doubles. Infinities are over range. The sums
 * are of distances from `pivot`, so that a small ripple on a large level keeps its digits.
 */
function statisticsOf<T>(src: usize, length: i32, pivot: f64, out: usize): void {
  const end = src + <usize> length * sizeof<T>();
  const infinity = f64x2.splat(Infinity), negative = f64x2.splat(-Infinity);
  const centre = f64x2.splat(pivot);
  let low = infinity, high = negative;
  let sum = f64x2.splat(0), squares = sum, counted = sum, over = sum;
  for (; src < end; src += 2 * sizeof<T>()) {
    const v = inline.always(pairAt<T>(src, end));
    const finite = f64x2.lt(f64x2.abs(v), infinity);
    counted = i64x2.sub(counted, finite);
    over = i64x2.sub(over, f64x2.eq(f64x2.abs(v), infinity));
    low = f64x2.pmin(low, v128.bitselect(v, infinity, finite));
    high = f64x2.pmax(high, v128.bitselect(v, negative, finite));
    const distance = v128.and(f64x2.sub(v, centre), finite);
    sum = f64x2.add(sum, distance);
    squares = f64x2.add(squares, f64x2.mul(distance, distance));
  }
  report(
    out,
    Math.min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)),
    Math.max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)),
    total64(sum),
    total64(squares),
    <f64> total64Lanes(counted),
    <f64> total64Lanes(over),
  );
}

/** The statistics of doubles. */
export function statisticsF64(src: usize, length: i32, pivot: f64, out: usize): void {
  statisticsOf<f64>(src, length, pivot, out);
}

/** The statistics of floats. Most are all finite, and then need none of the masks. */
export function statisticsF32(src: usize, length: i32, pivot: f64, out: usize): void {
  const centre = f64x2.splat(pivot);
  let low = f32x4.splat(Infinity), high = f32x4.splat(-Infinity);
  let sum = f64x2.splat(0), squares = sum;
  const end = length % 4 == 0 ? src + (<usize> length << 2) : src;
  for (let p = src; p < end; p += 16) {
    low = f32x4.pmin(low, v128.load(p));
    high = f32x4.pmax(high, v128.load(p));
    const front = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(p)), centre);
    const back = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(p, 8)), centre);
    sum = f64x2.add(sum, f64x2.add(front, back));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(front, front), f64x2.mul(back, back)));
  }
  if (end == src || !isFinite(total64(squares))) {
    statisticsOf<f32>(src, length, pivot, out);
    return;
  }
  low = f32x4.pmin(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
  high = f32x4.pmax(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
  report(
    out,
    min(f32x4.extract_lane(low, 0), f32x4.extract_lane(low, 1)),
    max(f32x4.extract_lane(high, 0), f32x4.extract_lane(high, 1)),
    total64(sum),
    total64(squares),
    length,
    0,
  );
}
