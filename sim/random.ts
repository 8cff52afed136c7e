/** The simulator's only source of randomness. */

/**
 * Returns a pseudo-random unsigned 32-bit integer. It depends only on the seed and the index, so a
 * sample has the same noise whenever it is computed. The constants are those of a
 * multiply-xorshift hash.
 */
export function hash(seed: number, index: number): number {
  const lowWord = index | 0;
  const highWordAndSeed = (seed | 0) + index / 2 ** 32;
  let x = Math.imul(lowWord, 0x9e3779b1) ^ Math.imul(highWordAndSeed, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 16, 0x21f0aaad);
  x = Math.imul(x ^ x >>> 15, 0x735a2d97);
  return (x ^ x >>> 15) >>> 0;
}
