/** The part of @std/assert that the tests use, over node:assert, for machines without JSR. */

import nodeAssert from "node:assert";

export function assert(value, message = "Expected a truthy value") {
  nodeAssert.ok(value, message);
}

function withMessage(message, check) {
  try {
    check();
  } catch (error) {
    if (message) error.message = `${message}\n${error.message}`;
    throw error;
  }
}

export function assertEquals(actual, expected, message?) {
  withMessage(message, () => nodeAssert.deepStrictEqual(actual, expected));
}

export function assertNotEquals(actual, expected, message?) {
  withMessage(message, () => nodeAssert.notDeepStrictEqual(actual, expected));
}

export function assertStrictEquals(actual, expected, message?) {
  withMessage(message, () => nodeAssert.strictEqual(actual, expected));
}

export function assertAlmostEquals(actual, expected, tolerance, message = "") {
  assert(
    Object.is(actual, expected) ||
      (typeof actual === "number" && Math.abs(actual - expected) <= tolerance),
    `Expected ${actual} to be within ${tolerance} of ${expected}. ${message}`,
  );
}

export function assertStringIncludes(actual, expected) {
  assert(actual.includes(expected), `Expected to find ${JSON.stringify(expected)} in:\n${actual}`);
}

export function assertMatch(actual, pattern) {
  nodeAssert.match(actual, pattern);
}

function checkError(error, type, text) {
  if (type) {
    assert(error instanceof type, `Expected a ${type.name}, but got ${error?.stack ?? error}`);
  }
  if (text) assertStringIncludes(error.message, text);
  return error;
}

export function assertThrows(fn, type?, text?) {
  try {
    fn();
  } catch (error) {
    return checkError(error, type, text);
  }
  nodeAssert.fail("Expected the function to throw");
}

export function assertRejects(fn, type?, text?) {
  return fn().then(
    () => nodeAssert.fail("Expected the function to reject"),
    (error) => checkError(error, type, text),
  );
}
