// The minimum and maximum of each block of samples.
//
// Reducing a vector to one lane is slow, so short int16 blocks are reduced eight at a time, and
// share that work. Their maxima are carried inverted, since max(x) = ~min(~x), so that one
// instruction reduces both.

import { evenLanes16, maskFirstLanes16, maxLane16, minLane16, oddLanes16 } from "./lanes";

/** Returns the minima of adjacent 16-bit lanes of `a`, followed by those of `b`. */
function minPairs(a: v128, b: v128): v128 {
  return i16x8.min_s(evenLanes16(a, b), oddLanes16(a, b));
}

/** Returns the maxima of adjacent 16-bit lanes of `a`, followed by those of `b`. */
function maxPairs(a: v128, b: v128): v128 {
  return i16x8.max_s(evenLanes16(a, b), oddLanes16(a, b));
}

/** Reduces each vector to the minima of its two halves, and interleaves their 16-bit lanes. */
function interleaveMin16(a: v128, b: v128): v128 {
  return i16x8.min_s(
    v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11),
    v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15),
  );
}

/** Like `interleaveMin16`, but interleaves 32-bit lanes. */
function interleaveMin32(a: v128, b: v128): v128 {
  return i16x8.min_s(v128.shuffle<i32>(a, b, 0, 4, 1, 5), v128.shuffle<i32>(a, b, 2, 6, 3, 7));
}

/** Like `interleaveMin16`, but interleaves 64-bit lanes. */
function interleaveMin64(a: v128, b: v128): v128 {
  return i16x8.min_s(v128.shuffle<i64>(a, b, 0, 2), v128.shuffle<i64>(a, b, 1, 3));
}

// The next three functions are specialized for each range of block lengths. AssemblyScript
// specializes only on type arguments, so the size of the type `MaxVectors` stands for the most
// vectors in a block: 1, 2 or 4, and 8 for any number.

/**
 * Reduces a block to four pairs of a minimum and an inverted maximum. It loads either the
 * `validLanes` of one vector, or equally many vectors from both ends of the block, which may
 * overlap.
 */
function reduceShortBlock<MaxVectors>(src: usize, blockBytes: usize, validLanes: v128): v128 {
  if (sizeof<MaxVectors>() == 1) {
    const samples = v128.bitselect(v128.load(src), v128.load16_splat(src), validLanes);
    return interleaveMin16(samples, v128.not(samples));
  }
  const halfBytes: usize = sizeof<MaxVectors>() <= 4
    ? sizeof<MaxVectors>() << 3
    : (blockBytes + 31) >> 5 << 4;
  const back = src + blockBytes - halfBytes;
  let a = v128.load(src);
  let b = v128.load(back);
  let low = i16x8.min_s(a, b);
  let high = i16x8.max_s(a, b);
  if (sizeof<MaxVectors>() > 2) {
    a = v128.load(src, 16);
    b = v128.load(back, 16);
    low = i16x8.min_s(low, i16x8.min_s(a, b));
    high = i16x8.max_s(high, i16x8.max_s(a, b));
  }
  for (let offset: usize = 32; sizeof<MaxVectors>() > 4 && offset < halfBytes; offset += 16) {
    a = v128.load(src + offset);
    b = v128.load(back + offset);
    low = i16x8.min_s(low, i16x8.min_s(a, b));
    high = i16x8.max_s(high, i16x8.max_s(a, b));
  }
  return interleaveMin16(low, v128.not(high));
}

function reduceTwoShortBlocks<MaxVectors>(src: usize, blockBytes: usize, validLanes: v128): v128 {
  return interleaveMin32(
    inline.always(reduceShortBlock<MaxVectors>(src, blockBytes, validLanes)),
    inline.always(reduceShortBlock<MaxVectors>(src + blockBytes, blockBytes, validLanes)),
  );
}

/** Reduces short blocks eight at a time, in registers. It leaves the last `blocks % 8`. */
function aggregateShortBlocks<MaxVectors>(
  src: usize,
  blocks: i32,
  ratio: i32,
  min: usize,
  max: usize,
): void {
  const blockBytes = <usize> ratio << 1;
  const validLanes = maskFirstLanes16(ratio);
  for (; blocks >= 8; blocks -= 8, min += 16, max += 16, src += blockBytes << 3) {
    const ab = inline.always(reduceTwoShortBlocks<MaxVectors>(src, blockBytes, validLanes));
    const cd = inline.always(
      reduceTwoShortBlocks<MaxVectors>(src + 2 * blockBytes, blockBytes, validLanes),
    );
    const ef = inline.always(
      reduceTwoShortBlocks<MaxVectors>(src + 4 * blockBytes, blockBytes, validLanes),
    );
    const gh = inline.always(
      reduceTwoShortBlocks<MaxVectors>(src + 6 * blockBytes, blockBytes, validLanes),
    );
    const front = interleaveMin64(ab, cd);
    const back = interleaveMin64(ef, gh);
    v128.store(min, evenLanes16(front, back));
    v128.store(max, v128.not(oddLanes16(front, back)));
  }
}

/** Longer blocks are quicker to reduce one at a time. */
const MAX_SHORT_BLOCK_SAMPLES = 256;

/** Writes the minimum and the maximum of each of `blocks` blocks of `ratio` int16 samples. */
export function aggregateI16(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const end = min + (<usize> blocks << 1);
  if (ratio == 2) {
    for (; min < end; min += 16, max += 16, src += 32) {
      const a = v128.load(src);
      const b = v128.load(src, 16);
      v128.store(min, inline.always(minPairs(a, b)));
      v128.store(max, inline.always(maxPairs(a, b)));
    }
    return;
  }
  if (ratio == 4) {
    for (; min < end; min += 16, max += 16, src += 64) {
      const a = v128.load(src);
      const b = v128.load(src, 16);
      const c = v128.load(src, 32);
      const d = v128.load(src, 48);
      v128.store(min, inline.always(minPairs(minPairs(a, b), minPairs(c, d))));
      v128.store(max, inline.always(maxPairs(maxPairs(a, b), maxPairs(c, d))));
    }
    return;
  }
  const blockBytes = <usize> ratio << 1;
  if (ratio <= MAX_SHORT_BLOCK_SAMPLES) {
    if (ratio < 8) aggregateShortBlocks<i8>(src, blocks, ratio, min, max);
    else if (ratio <= 16) aggregateShortBlocks<i16>(src, blocks, ratio, min, max);
    else if (ratio <= 32) aggregateShortBlocks<i32>(src, blocks, ratio, min, max);
    else aggregateShortBlocks<i64>(src, blocks, ratio, min, max);
    const done = <usize> (blocks & ~7);
    src += done * blockBytes;
    min += done << 1;
    max += done << 1;
    blocks &= 7;
  }
  const validLanes = maskFirstLanes16(ratio < 8 ? ratio : 8);
  for (let block = 0; block < blocks; block++, src += blockBytes) {
    let low = v128.load(src);
    let high = low;
    if (ratio < 8) {
      high = v128.bitselect(low, v128.load16_splat(src), validLanes);
      low = high;
    } else {
      // The last load may overlap the previous one, which changes neither extreme.
      const last = src + blockBytes - 16;
      let p = src + 16;
      for (; p + 48 <= last; p += 64) {
        const a = v128.load(p);
        const b = v128.load(p, 16);
        const c = v128.load(p, 32);
        const d = v128.load(p, 48);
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
    store<i16>(min + (<usize> block << 1), minLane16(low));
    store<i16>(max + (<usize> block << 1), maxLane16(high));
  }
}

/** Like `aggregateI16`, for doubles. A block that contains NaN gives NaN. */
export function aggregateF64(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const blockBytes = <usize> ratio << 3;
  for (let block = 0; block < blocks; block++, src += blockBytes, min += 8, max += 8) {
    const last = src + blockBytes - 8;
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

/**
 * Maps floats to integers with the same order, and NaN beyond the infinities. It is its own
 * inverse.
 */
function toSortableBits(bits: v128): v128 {
  return v128.xor(bits, i32x4.shr_u(i32x4.shr_s(bits, 31), 1));
}

/** Fills a vector from a block of one to three floats, by repeating some. */
function loadShortFloatBlock(src: usize, blockBytes: usize): v128 {
  const front = blockBytes == 4 ? v128.load32_splat(src) : v128.load64_splat(src);
  return v128.load32_lane(src + blockBytes - 4, front, 3);
}

/**
 * Like `aggregateF64`, for floats. It compares them as integers, which takes one instruction where
 * an exact float minimum takes eight.
 */
export function aggregateF32(src: usize, blocks: i32, ratio: i32, min: usize, max: usize): void {
  const blockBytes = <usize> ratio << 2;
  for (let block = 0; block < blocks; block++, src += blockBytes, min += 4, max += 4) {
    // The last load overlaps the one before it.
    const last = ratio < 4 ? src : src + blockBytes - 16;
    let low = toSortableBits(
      ratio < 4 ? inline.always(loadShortFloatBlock(src, blockBytes)) : v128.load(last),
    );
    let high = low;
    for (let p = src; p < last; p += 16) {
      const v = toSortableBits(v128.load(p));
      low = i32x4.min_s(low, v);
      high = i32x4.max_s(high, v);
    }
    low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
    high = i32x4.max_s(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
    const lowest = f32x4.extract_lane(toSortableBits(i32x4.min_s(low, i64x2.shr_u(low, 32))), 0);
    const highest = f32x4.extract_lane(toSortableBits(i32x4.max_s(high, i64x2.shr_u(high, 32))), 0);
    const hasNaN = isNaN(lowest) || isNaN(highest);
    store<f32>(min, hasNaN ? <f32> NaN : lowest);
    store<f32>(max, hasNaN ? <f32> NaN : highest);
  }
}
