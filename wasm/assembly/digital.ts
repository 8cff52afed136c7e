// Digital lines, as 16-bit words in which bit n is line n.

/** Joins the low bytes of two ports. Their high bytes are undefined, and are dropped. */
export function combinePorts(port0: usize, port1: usize, length: i32, dst: usize): void {
  const lowByte = i16x8.splat(0xff);
  for (const end = dst + (<usize> length << 1); dst < end; dst += 16, port0 += 16, port1 += 16) {
    v128.store(dst, v128.or(v128.and(v128.load(port0), lowByte), i16x8.shl(v128.load(port1), 8)));
  }
}

/** Writes one byte, 0 or 1, for each word's `bit`. */
export function extractLine(src: usize, length: i32, bit: i32, dst: usize): void {
  const one = i16x8.splat(1);
  for (const end = dst + <usize> length; dst < end; dst += 16, src += 32) {
    const low = v128.and(i16x8.shr_u(v128.load(src), bit), one);
    const high = v128.and(i16x8.shr_u(v128.load(src, 16), bit), one);
    v128.store(dst, i8x16.narrow_i16x8_u(low, high));
  }
}

/**
 * Lists, as `base + i`, each i from 1 below `length` at which a line of `mask` differs from the word
 * before. Returns how many 32-bit indices it wrote.
 */
export function findChanges(src: usize, length: i32, mask: i32, base: u32, dst: usize): i32 {
  const lines = i16x8.splat(<i16> mask), zero = i16x8.splat(0);
  let found = 0;
  for (let i = 1; i < length; i += 8, src += 16) {
    const changed = v128.and(v128.xor(v128.load(src), v128.load(src, 2)), lines);
    if (!v128.any_true(changed)) continue;
    for (let lanes = i16x8.bitmask(i16x8.ne(changed, zero)); lanes; lanes &= lanes - 1) {
      const at = i + ctz(lanes);
      if (at >= length) break;
      store<u32>(dst + (<usize> found << 2), base + at);
      found++;
    }
  }
  return found;
}
