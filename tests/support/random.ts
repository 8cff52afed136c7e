/** Seeded randomness for the tests. */

import fc from "fast-check";

/** Runs a property with a fixed seed, so that a failure repeats. */
export function forAll(arbitraries, check, numRuns = 100) {
  return fc.assert(
    fc.asyncProperty(...arbitraries, async (...values) => void await check(...values)),
    { seed: 2000, numRuns },
  );
}

/** A generator of numbers from 0 up to 1. */
export function random(seed) {
  let state = seed >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
