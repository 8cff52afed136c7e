// Operations on digital lines, which are stored as 16-bit words in which bit n is line n.

/** Joins the low bytes of two ports. Their high bytes are undefined, and are dropped. */
export function combinePorts(port0: usize, port1: usize, length: i32, dst: usize): void {
  const lowByte = i16x8.splat(0xff);
  for (const end = dst + (<usize> length << 1); dst < end; dst += 16, port0 += 16, port1 += 16) {
    v128.store(dst, v128.or(v128.and(v128.load(port0), lowByte), i16x8.shl(v128.load(port1), 8)));
  }
}

/** Writes the level of line `bit` in each word, as a byte that is 0 or 1. */
export function extractLine(src: usize, length: i32, bit: i32, dst: usize): void {
  const one = i16x8.splat(1);
  for (const end = dst + <usize> length; dst < end; dst += 16, src += 32) {
    const low = v128.and(i16x8.shr_u(v128.load(src), bit), one);
    const high = v128.and(i16x8.shr_u(v128.load(src, 16), bit), one);
    v128.store(dst, i8x16.narrow_i16x8_u(low, high));
  }
}

/**
 * Writes `base + i` as a 32-bit integer for each i, from 1 up to `length`, at which a line of
 * `mask` differs from the previous word. Returns how many it wrote.
 */
export function findChanges(src: usize, length: i32, mask: i32, base: u32, dst: usize): i32 {
  const lines = i16x8.splat(<i16> mask);
  const zero = i16x8.splat(0);
  let count = 0;
  for (let i = 1; i < length; i += 16, src += 32) {
    const first = v128.and(v128.xor(v128.load(src), v128.load(src, 2)), lines);
    const second = v128.and(v128.xor(v128.load(src, 16), v128.load(src, 18)), lines);
    const unchanged = i8x16.narrow_i16x8_s(i16x8.eq(first, zero), i16x8.eq(second, zero));
    // Each iteration takes the lowest set bit, and clears it.
    for (let changed = i8x16.bitmask(unchanged) ^ 0xffff; changed; changed &= changed - 1) {
      const index = i + ctz(changed);
      if (index >= length) break;
      store<u32>(dst + (<usize> count << 2), base + index);
      count++;
    }
  }
  return count;
}

/** Writes the AND and the OR of each of `blocks` blocks of `ratio` words. */
export function aggregateWords(src: usize, blocks: i32, ratio: i32, all: usize, any: usize): void {
  for (let block = 0; block < blocks; block++, all += 2, any += 2) {
    const end = src + (<usize> ratio << 1);
    let anded = v128.load16_splat(src);
    let ored = anded;
    for (; src + 16 <= end; src += 16) {
      anded = v128.and(anded, v128.load(src));
      ored = v128.or(ored, v128.load(src));
    }
    for (; src < end; src += 2) {
      anded = v128.and(anded, v128.load16_splat(src));
      ored = v128.or(ored, v128.load16_splat(src));
    }
    store<u16>(all, ~orLanes16(v128.not(anded)));
    store<u16>(any, orLanes16(ored));
  }
}

/** Returns the bitwise OR of the eight 16-bit lanes. */
function orLanes16(v: v128): u16 {
  let bits = i64x2.extract_lane(v, 0) | i64x2.extract_lane(v, 1);
  bits |= bits >>> 32;
  return <u16> (bits | bits >>> 16);
}
