/** Shortcuts that many tests share. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { PicoError, Scope, SimulatedDriver } from "../../mod.ts";

/** A simulated scope that does not wait for real time. */
export function simulated(options = {}) {
  return Scope.open({ driver: new SimulatedDriver({ realTime: false, ...options }) });
}

/** The simplest settings that work. */
export const BASIC = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1000 };

/** Expects a PicoError with this code, whose message has each of `texts`. */
export async function fails(action, code, ...texts) {
  let error;
  try {
    await (typeof action === "function" ? action() : action);
  } catch (thrown) {
    error = thrown;
  }
  assert(
    error instanceof PicoError,
    `Expected a PicoError ${code}, but got ${error?.stack ?? error}`,
  );
  assertEquals(error.code, code, error.message);
  for (const text of texts) assertStringIncludes(error.message, text);
  return error;
}

/** Returns everything that an async iterator yields. */
export async function collect(iterator) {
  const items = [];
  for await (const item of iterator) items.push(item);
  return items;
}

/** Concatenates typed arrays. */
export function joined(arrays) {
  const all = new arrays[0].constructor(arrays.reduce((sum, array) => sum + array.length, 0));
  arrays.reduce((at, array) => (all.set(array, at), at + array.length), 0);
  return all;
}

/** Expects each value to be within `tolerance` of `expected(index)`. */
export function assertFollows(values, expected, tolerance) {
  assert(values.length > 0, "There are no values");
  const at = values.findIndex((value, i) => !(Math.abs(value - expected(i)) <= tolerance));
  assert(at < 0, `Value ${at} is ${values[at]}, but should be ${at < 0 || expected(at)}`);
}

/** Half an LSB in a range, with a margin for float32 rounding. */
export function halfStep(range) {
  return range / 127 / 2 * 1.001;
}

export function delay(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Blocks the event loop. */
export function block(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

/** Returns the warnings that `work` prints. */
export async function warningsOf(work) {
  const [warnings, warn] = [[], console.warn];
  console.warn = (text) => warnings.push(text);
  try {
    await work();
  } finally {
    console.warn = warn;
  }
  return warnings;
}
