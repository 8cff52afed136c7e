// Lane shuffles that compile to one or a few machine instructions.

/** The even 16-bit lanes of `a`, then of `b`. */
export function even16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 2, 4, 6, 8, 10, 12, 14);
}

/** The odd 16-bit lanes of `a`, then of `b`. */
export function odd16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
}

/** Sums of neighbouring 32-bit lanes: those of `a`, then of `b`. */
export function addPairs32(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** All ones in the first `count` 16-bit lanes. */
export function firstLanes16(count: i32): v128 {
  return i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16> count));
}

/** The smallest 16-bit lane. */
export function lowest16(v: v128): i16 {
  v = i16x8.min_s(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  v = i16x8.min_s(v, i64x2.shr_u(v, 32));
  return i16x8.extract_lane_s(i16x8.min_s(v, i32x4.shr_u(v, 16)), 0);
}

/** The largest 16-bit lane. */
export function highest16(v: v128): i16 {
  return ~lowest16(v128.not(v));
}

/** The sum of the 32-bit lanes. */
export function total32(v: v128): i32 {
  v = i32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return i32x4.extract_lane(v, 0) + i32x4.extract_lane(v, 1);
}

/** The sum of the two double lanes. */
export function total64(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}
