// Minimum and maximum of each block.

import { even16, firstLanes16, highest16, lowest16, odd16 } from "./lanes";

function minPairs(a: v128, b: v128): v128 {
  return i16x8.min_s(even16(a, b), odd16(a, b));
}

function maxPairs(a: v128, b: v128): v128 {
  return i16x8.max_s(even16(a, b), odd16(a, b));
}

function fold16(a: v128, b: v128): v128 {
  return i16x8.min_s(
    v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11),
    v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15),
  );
}

function fold32(a: v128, b: v128): v128 {
  return i16x8.min_s(v128.shuffle<i32>(a, b, 0, 4, 1, 5), v128.shuffle<i32>(a, b, 2, 6, 3, 7));
}

function fold64(a: v128, b: v128): v128 {
  return i16x8.min_s(v128.shuffle<i64>(a, b, 0, 2), v128.shuffle<i64>(a, b, 1, 3));
}

// Each length of block has its own copy of the code below. The compiler makes copies only for type
// arguments, so the size of `Most` is how many vectors a block has at most: 1, 2, 4, or any number.

/**
 * A block's minima and inverted maxima, in turn. It is the lanes `keep` of one vector, or else some
 * vectors from its start and as many from its end, which may overlap.
 */
function shortBlock<Most>(src: usize, bytes: usize, keep: v128): v128 {
  if (sizeof<Most>() == 1) {
    const all = v128.bitselect(v128.load(src), v128.load16_splat(src), keep);
    return fold16(all, v128.not(all));
  }
  const half: usize = sizeof<Most>() <= 4 ? sizeof<Most>() << 3 : (bytes + 31) >> 5 << 4;
  const back = src + bytes - half;
  let a = v128.load(src), b = v128.load(back);
  let low = i16x8.min_s(a, b), high = i16x8.max_s(a, b);
  if (sizeof<Most>() > 2) {
    a = v128.load(src, 16);
    b = v128.load(back, 16);
    low = i16x8.min_s(low, i16x8.min_s(a, b));
    high = i16x8.max_s(high, i16x8.max_s(a, b));
  }
  for (let at: usize = 32; sizeof<Most>() > 4 && at < half; at += 16) {
    a = v128.load(src + at);
    b = v128.load(back + at);
    low = i16x8.min_s(low, i16x8.min_s(a, b));
    high = i16x8.max_s(high, i16x8.max_s(a, b));
  }
  return fold16(low, v128.not(high));
}

function shortPair<Most>(src: usize, bytes: usize, keep: v128): v128 {
  return fold32(
    inline.always(shortBlock<Most>(src, bytes, keep)),
    inline.always(shortBlock<Most>(src + bytes, bytes, keep)),
  );
}

/** Reduces short blocks eight at a time, in registers. */
function eights<Most>(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const bytes = <usize> ratio << 1;
  const keep = firstLanes16(ratio);
  for (; blocks >= 8; blocks -= 8, min += 16, max += 16, src += bytes << 3) {
    const ab = inline.always(shortPair<Most>(src, bytes, keep));
    const cd = inline.always(shortPair<Most>(src + 2 * bytes, bytes, keep));
    const ef = inline.always(shortPair<Most>(src + 4 * bytes, bytes, keep));
    const gh = inline.always(shortPair<Most>(src + 6 * bytes, bytes, keep));
    const front = fold64(ab, cd), back = fold64(ef, gh);
    v128.store(min, even16(front, back));
    v128.store(max, v128.not(odd16(front, back)));
  }
}

/** Longer blocks than this have a loop of their own. */
const LONGEST_SHORT = 256;

/** Reduces `blocks` blocks of `ratio` int16 samples. */
export function aggregateI16(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const end = min + (<usize> blocks << 1);
  if (ratio == 2) {
    for (; min < end; min += 16, max += 16, src += 32) {
      const a = v128.load(src), b = v128.load(src, 16);
      v128.store(min, inline.always(minPairs(a, b)));
      v128.store(max, inline.always(maxPairs(a, b)));
    }
    return;
  }
  if (ratio == 4) {
    for (; min < end; min += 16, max += 16, src += 64) {
      const a = v128.load(src), b = v128.load(src, 16);
      const c = v128.load(src, 32), d = v128.load(src, 48);
      v128.store(min, inline.always(minPairs(minPairs(a, b), minPairs(c, d))));
      v128.store(max, inline.always(maxPairs(maxPairs(a, b), maxPairs(c, d))));
    }
    return;
  }
  const bytes = <usize> ratio << 1;
  if (ratio <= LONGEST_SHORT) {
    if (ratio < 8) eights<i8>(src, blocks, ratio, min, max);
    else if (ratio <= 16) eights<i16>(src, blocks, ratio, min, max);
    else if (ratio <= 32) eights<i32>(src, blocks, ratio, min, max);
    else eights<i64>(src, blocks, ratio, min, max);
    const done = <usize> (blocks & ~7);
    src += done * bytes;
    min += done << 1;
    max += done << 1;
    blocks &= 7;
  }
  const keep = firstLanes16(ratio < 8 ? ratio : 8);
  for (let block = 0; block < blocks; block++, src += bytes) {
    let low = v128.load(src);
    let high = low;
    if (ratio < 8) {
      low = high = v128.bitselect(low, v128.load16_splat(src), keep);
    } else {
      // The last load overlaps the one before it, which does no harm to a minimum.
      const last = src + bytes - 16;
      let p = src + 16;
      for (; p + 48 <= last; p += 64) {
        const a = v128.load(p), b = v128.load(p, 16), c = v128.load(p, 32), d = v128.load(p, 48);
        low = i16x8.min_s(low, i16x8.min_s(i16x8.min_s(a, b), i16x8.min_s(c, d)));
        high = i16x8.max_s(high, i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d)));
      }
      for (; p < last; p += 16) {
        low = i16x8.min_s(low, v128.load(p));
        high = i16x8.max_s(high, v128.load(p));
      }
      low = i16x8.min_s(low, v128.load(last));
      high = i16x8.max_s(high, v128.load(last));
    }
    store<i16>(min + (<usize> block << 1), lowest16(low));
    store<i16>(max + (<usize> block << 1), highest16(high));
  }
}

/** The same for doubles. A block that holds NaN gives NaN. */
export function aggregateF64(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const bytes = <usize> ratio << 3;
  for (let block = 0; block < blocks; block++, src += bytes, min += 8, max += 8) {
    const last = src + bytes - 8;
    let low = v128.load64_splat(last);
    let high = low;
    for (let p = src; p < last; p += 16) {
      low = f64x2.min(low, v128.load(p));
      high = f64x2.max(high, v128.load(p));
    }
    store<f64>(min, Math.min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
    store<f64>(max, Math.max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)));
  }
}

/** Turns a float's bits into an integer that has the same order, with NaN beyond the infinities. */
function ordered(bits: v128): v128 {
  return v128.xor(bits, i32x4.shr_u(i32x4.shr_s(bits, 31), 1));
}

/** A block of one to three floats, with some of them twice. */
function shortFloats(src: usize, bytes: usize): v128 {
  const front = bytes == 4 ? v128.load32_splat(src) : v128.load64_splat(src);
  return v128.load32_lane(src + bytes - 4, front, 3);
}

/** The same for floats. Integer comparisons are one instruction, and exact float ones are eight. */
export function aggregateF32(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const bytes = <usize> ratio << 2;
  for (let block = 0; block < blocks; block++, src += bytes, min += 4, max += 4) {
    // The last load overlaps the one before it.
    const last = ratio < 4 ? src : src + bytes - 16;
    let low = ordered(ratio < 4 ? inline.always(shortFloats(src, bytes)) : v128.load(last));
    let high = low;
    for (let p = src; p < last; p += 16) {
      const v = ordered(v128.load(p));
      low = i32x4.min_s(low, v);
      high = i32x4.max_s(high, v);
    }
    low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
    high = i32x4.max_s(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
    const lowest = f32x4.extract_lane(ordered(i32x4.min_s(low, i64x2.shr_u(low, 32))), 0);
    const highest = f32x4.extract_lane(ordered(i32x4.max_s(high, i64x2.shr_u(high, 32))), 0);
    const hasNaN = isNaN(lowest) || isNaN(highest);
    store<f32>(min, hasNaN ? <f32> NaN : lowest);
    store<f32>(max, hasNaN ? <f32> NaN : highest);
  }
}
