/** Masks, against a search of every place that the definition allows. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { captureOf, checkLimits, maskOf } from "../../../mod.ts";
import { gapped, own, scoped, series, sine } from "../../support/own.ts";
import { forAll, random } from "../../support/random.ts";
import { fails } from "../../support/scopes.ts";

const held = (waveform, mask) => checkLimits(captureOf([waveform]), { A: { mask } }).results[0];

/** How far `value` is from all that the straight lines through `golden` reach within `reach`. */
function distance(golden, place, value, reach) {
  const at = (x) => golden[Math.floor(x)] + x % 1 * (golden[Math.ceil(x)] - golden[Math.floor(x)]);
  const values = [at(place - reach), at(place + reach)];
  for (let i = Math.ceil(place - reach); i <= place + reach; i++) values.push(golden[i]);
  return Math.max(Math.min(...values) - value, value - Math.max(...values));
}

Deno.test("the count, the first and the worst agree with brute force, at any rate", async () => {
  const shape = fc.record({
    seed: fc.nat(),
    length: fc.constantFrom(100, 101, 1000, 17_000),
    reach: fc.constantFrom(0, 0.3, 1, 2.5, 20),
    volts: fc.constantFrom(0, 0.05, 0.3),
    step: fc.constantFrom(1, 1, 0.37, 2),
  });
  await forAll([shape], ({ seed, length, reach, volts, step }) => {
    const next = random(seed);
    // The ends are flat and have no errors, since the definition leaves open what lies beyond them.
    const REST = 25;
    const isInside = (place) => place > REST && place < length - 1 - REST;
    const golden = series(length, (i) => isInside(i) ? sine(57)(i) + 0.2 * next() : 0);
    const padded = [...new Array(REST).fill(0), ...golden, ...new Array(REST).fill(0)];
    const count = Math.floor((length - 1) / step) + 1;
    const isNearEnd = (place) => place < reach || place > length - 1 - reach;
    const error = (place) => isNearEnd(place) ? 0 : (next() - 0.5) ** 3 * 8;
    const values = series(count, (i) => golden[Math.round(i * step)] + error(i * step));
    const excess = values.map((value, i) =>
      distance(padded, REST + i * step, value, reach) - volts
    );
    const mask = maskOf(own(golden), { volts, seconds: reach * 1e-6 });
    const { value, passed, outside } = held(own(values, { sampleInterval: step * 1e-6 }), mask);
    const [surely, perhaps] = [1e-5, 0].map((least) => excess.filter((by) => by > least).length);
    assert(value >= surely && value <= perhaps, `${value} are outside, not ${perhaps}`);
    assertEquals(passed, value === 0);
    if (surely !== perhaps || passed) return;
    const worst = excess.reduce((a, b) => Math.max(a, b));
    assertAlmostEquals(outside.worstBy, worst, 1e-5);
    assertAlmostEquals(outside.worstTime, excess.indexOf(worst) * step * 1e-6, 1e-12);
    assertAlmostEquals(outside.firstTime, excess.findIndex((by) => by > 0) * step * 1e-6, 1e-12);
  }, 60);
});

Deno.test("a waveform passes its own mask, and a copy passes up to the mask's width", () => {
  const golden = scoped(1000, { A: sine(200) }).channels.A;
  assert(held(golden, maskOf(golden, { volts: 0 })).passed);
  const mask = maskOf(own(series(1000, sine(200))), { volts: 0.001, seconds: 5e-6 });
  const late = (by) => held(own(series(1000, (i) => sine(200)(i - by))), mask).passed;
  assertEquals([-6, -5, 5, 6].map(late), [false, true, true, false]);
  const wide = maskOf(own([0, 0.2, 0.7]), { volts: 0.1 });
  assertEquals([0.1, 0.101].map((by) => held(own([by, 0.2 + by, 0.7 - by]), wide).passed), [
    true,
    false,
  ]);
});

Deno.test("an edge near the start does not open the mask to other levels", () => {
  const step = series(100, (i) => i < 3 ? 0 : 3.3);
  const mask = maskOf(own(step), { volts: 0.1, seconds: 5e-6 });
  assertEquals(held(own(step.with(0, -2)), mask).value, 1);
});

Deno.test("one mask serves captures in other ranges and with other times", () => {
  const mask = maskOf(own(series(500, sine(200))), { volts: 0.1 });
  const glitched = (i) => i === 321 ? 1.5 : sine(200)(i);
  assert(held(scoped(500, { A: sine(200) }, 5).channels.A, mask).passed);
  assertMatch(held(scoped(500, { A: glitched }).channels.A, mask).message, /1 of 500.*321 µs/);
  const longer = series(900, (i) => i < 100 || i >= 600 ? 9 : sine(200)(i - 100));
  assert(held(own(longer, { startTime: -100e-6 }), mask).passed);
});

Deno.test("the line between uneven rows is tested too", () => {
  const mask = maskOf(own([0, 0, 2, 0, 0]), { volts: 0.1 });
  assertEquals(held(own([0, 0, 0], { times: [0, 0.5e-6, 4e-6] }), mask).passed, false);
  assert(
    held(own([0, 0, 2, 0, 0, 0], { times: [0, 1, 2, 3, 3.1, 4].map((t) => t * 1e-6) }), mask)
      .passed,
  );
});

Deno.test("what cannot be tested against the mask fails, with the reason", () => {
  const mask = maskOf(own(series(100, () => 1.9)), { volts: 5 });
  const level = series(100, () => 1.9);
  const cases = [
    [scoped(100, { A: (i) => i === 50 ? 2.1 : 1.9 }).channels.A, /left the range/],
    [own(level.with(7, NaN)), /no value/],
    [own(level.subarray(1)), /does not cover/],
    [own(level, { startTime: 1e-6 }), /does not cover/],
    [own(level, { unit: "A" }), /mask is in V/],
    [own(level, { sampleInterval: 1e-3 }), /Sample faster/],
    [gapped(level, 50), /missing/],
  ];
  for (const [waveform, reason] of cases) {
    const result = held(waveform, mask);
    assertEquals(result.passed, false);
    assertMatch(result.reason, reason);
  }
});

Deno.test("no mask is made of a waveform that is not whole, or without a width", async () => {
  const good = own([0, 1]);
  const mistakes = [
    [own([0, Infinity]), { volts: 1 }, "clipped"],
    [own([0, NaN]), { volts: 1 }, "empty"],
    [own([0]), { volts: 1 }, "two samples"],
    [gapped([0, 1], 1), { volts: 1 }, "gaps"],
    [captureOf([good]), { volts: 1 }, "one channel"],
    [good, undefined, "needs a width"],
    [good, { volts: -1 }, "0 or more"],
    [good, { volt: 1 }, '"volt"'],
  ];
  for (const [golden, options, text] of mistakes) {
    await fails(() => maskOf(golden, options), "INVALID_ARGUMENT", text);
  }
});

Deno.test("a capture that steps over the mask's pulses does not pass without them", () => {
  const pulses = (i) => i % 1000 >= 300 && i % 1000 < 400 ? 3.3 : 0;
  const sampled = (step, value) =>
    own(series(10_000 / step + 1, (i) => value(i * step)), { sampleInterval: step * 1e-6 });
  for (const sign of [1, -1]) {
    const mask = maskOf(sampled(1, (i) => sign * pulses(i)), { volts: 0.1, seconds: 2e-6 });
    const dead = held(sampled(250, () => 0), mask);
    assertEquals(dead.passed, false);
    assertMatch(dead.reason, /pulse at 30\d µs falls between two samples/);
    assert(held(sampled(50, (i) => sign * pulses(i)), mask).passed);
  }
});
