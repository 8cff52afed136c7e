// Minimum and maximum of each block.

import { even16, firstLanes16, highest16, lowest16, odd16 } from "./lanes";

function minPairs(a: v128, b: v128): v128 {
  return i16x8.min_s(even16(a, b), odd16(a, b));
}

function maxPairs(a: v128, b: v128): v128 {
  return i16x8.max_s(even16(a, b), odd16(a, b));
}

/** Folds eight vectors at `p` into one whose lane n is the minimum of vector n. */
function foldEight(p: usize): v128 {
  const ab = fold16(v128.load(p), v128.load(p, 16));
  const cd = fold16(v128.load(p, 32), v128.load(p, 48));
  const ef = fold16(v128.load(p, 64), v128.load(p, 80));
  const gh = fold16(v128.load(p, 96), v128.load(p, 112));
  return fold64(fold32(ab, cd), fold32(ef, gh));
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

/** A block of 8 to 16 samples is two overlapping vectors. Gives minima and inverted maxima in turn. */
function shortBlock(src: usize, bytes: usize): v128 {
  const a = v128.load(src), b = v128.load(src + bytes - 16);
  return fold16(i16x8.min_s(a, b), v128.not(i16x8.max_s(a, b)));
}

function shortPair(src: usize, bytes: usize): v128 {
  return fold32(
    inline.always(shortBlock(src, bytes)),
    inline.always(shortBlock(src + bytes, bytes)),
  );
}

/**
 * Reduces `blocks` blocks of `ratio` int16 samples. Each block becomes one vector in `scratch`
 * (256 bytes), and eight of those are folded at once, which is what makes small ratios fast.
 */
export function aggregateI16(
  src: usize,
  blocks: i32,
  ratio: i32,
  min: usize,
  max: usize,
  scratch: usize,
): void {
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
  for (; ratio >= 8 && ratio <= 16 && blocks >= 8; blocks -= 8, min += 16, max += 16) {
    const ab = inline.always(shortPair(src, bytes));
    const cd = inline.always(shortPair(src + 2 * bytes, bytes));
    const ef = inline.always(shortPair(src + 4 * bytes, bytes));
    const gh = inline.always(shortPair(src + 6 * bytes, bytes));
    const front = fold64(ab, cd), back = fold64(ef, gh);
    v128.store(min, even16(front, back));
    v128.store(max, v128.not(odd16(front, back)));
    src += bytes << 3;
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
    const at = <usize> block << 1;
    if (block >= (blocks & ~7)) {
      store<i16>(min + at, lowest16(low));
      store<i16>(max + at, highest16(high));
      continue;
    }
    // Maxima are stored inverted, so that one fold serves both.
    const slot = scratch + (<usize> (block & 7) << 4);
    v128.store(slot, low);
    v128.store(slot, v128.not(high), 128);
    if ((block & 7) == 7) {
      v128.store(min + at - 14, inline.always(foldEight(scratch)));
      v128.store(max + at - 14, v128.not(inline.always(foldEight(scratch + 128))));
    }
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
