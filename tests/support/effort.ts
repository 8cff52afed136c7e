/**
 * The two levels of the test suite. `deno task test` is quick. `deno task test:full`, which CI runs
 * too, adds the slow tests, and gives generated tests all their cases.
 */

import process from "node:process";

const IS_FULL = Boolean(process.env.FULL_TESTS);

/** Chooses between the quick and the full value of a test's cases or count. */
export function quickOrFull(quick, full) {
  return IS_FULL ? full : quick;
}

/** Registers a test that takes seconds of processor time. The quick run lists it as ignored. */
export function slowTest(name, ...rest) {
  const run = rest.pop();
  const [options = {}] = rest;
  Deno.test(name, { ...options, ignore: options.ignore || !IS_FULL }, run);
}
