// Operations across the lanes of a vector. Each compiles to a few machine instructions.

/** Returns the even 16-bit lanes of `a`, followed by those of `b`. */
export function evenLanes16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 2, 4, 6, 8, 10, 12, 14);
}

/** Returns the odd 16-bit lanes of `a`, followed by those of `b`. */
export function oddLanes16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
}

/** Returns the sums of adjacent 32-bit lanes of `a`, followed by those of `b`. */
export function addPairs32(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** Returns a mask that selects the first `count` 16-bit lanes. */
export function maskFirstLanes16(count: i32): v128 {
  return i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16> count));
}

/** Returns the smallest signed 16-bit lane. */
export function minLane16(v: v128): i16 {
  v = i16x8.min_s(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  v = i16x8.min_s(v, i64x2.shr_u(v, 32));
  return i16x8.extract_lane_s(i16x8.min_s(v, i32x4.shr_u(v, 16)), 0);
}

/** Returns the largest signed 16-bit lane. Bitwise NOT reverses the order of signed integers. */
export function maxLane16(v: v128): i16 {
  return ~minLane16(v128.not(v));
}

/** Returns the sum of the four 32-bit lanes. */
export function sumLanes32(v: v128): i32 {
  v = i32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return i32x4.extract_lane(v, 0) + i32x4.extract_lane(v, 1);
}

/** Returns the sum of the two double lanes. */
export function sumLanes64(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}
