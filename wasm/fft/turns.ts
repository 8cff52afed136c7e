/** What the short and the long transform share. */

/** The primes that the kernel takes. With a larger one, Bluestein's way is quicker. */
const PRIMES = [2, 3, 5, 7, 11, 13];

/** Whether the kernel takes this many numbers, with only the first `primes` of its primes. */
export function isDirect(length: number, primes = PRIMES.length): boolean {
  let rest = length / 16;
  for (const prime of PRIMES.slice(0, primes)) while (rest > 0 && rest % prime === 0) rest /= prime;
  return rest === 1;
}

/** Sets number `k` of a table, in the kernels' groups of four, to `size * exp(-2 pi i turn)`. */
export function setTurn(table: Float32Array, k: number, turn: number, size = 1): void {
  const at = 2 * k - k % 4;
  table[at] = size * Math.cos(2 * Math.PI * turn);
  table[at + 4] = -size * Math.sin(2 * Math.PI * turn);
}
