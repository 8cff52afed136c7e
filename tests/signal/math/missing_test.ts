/** Clipped samples, empty ones and gaps carry through maths, so that no measurement is wrong. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { calculate, captureOf, measure, readCapture, tone, writeCapture } from "../../../mod.ts";
import { CountsWaveform } from "../../../signal/waveform.ts";
import { gapped, scoped, series, sine, table, valuesOf } from "../../support/own.ts";
import { scratch } from "../../support/process.ts";
import { forAll } from "../../support/random.ts";
import { assertFollows, fails } from "../../support/scopes.ts";
import { slowTest } from "../../support/effort.ts";

/** From -0.5 V to 2.5 V, which the 2 V range clips above. */
const tall = (i) => 1 + 1.5 * sine(200)(i);
const CLIPPED = scoped(4000, { A: tall, B: tall });

Deno.test("a clipped side stays known where the formula keeps it", () => {
  const scaled = measure(calculate(CLIPPED, "A * 10"));
  assertEquals([scaled.max, scaled.mean, scaled.rms], [Infinity, null, null]);
  assertAlmostEquals(scaled.min, -5, 0.1);
  assertAlmostEquals(scaled.frequency, 5e3, 5);
  const turned = measure(calculate(CLIPPED, "1 - A"));
  assertEquals(turned.min, -Infinity);
  assertAlmostEquals(turned.max, 1.5, 0.01);
});

Deno.test("the difference of two clipped samples could be anything, in a file too", async () => {
  using files = scratch();
  const difference = calculate(CLIPPED, "A - B");
  assertMatch(tone(difference, 5e3).reason, /could be anything/);
  const copies = [difference, difference.between(0, 1e-3)];
  for (const name of ["a.csv", "a.npz"]) {
    await writeCapture(files.path(name), captureOf([difference]));
    copies.push(...(await readCapture(files.path(name))).waveforms);
  }
  for (const copy of copies) {
    const { min, max, mean, frequency, reasons } = measure(copy);
    assertEquals([min, max, mean, frequency], [-Infinity, Infinity, null, null]);
    assertMatch(reasons.mean, /could be anything/);
  }
});

const FORMULAS = [
  ...["A + B", "A - B", "A * B", "A / (B + 9)", "abs(A)", "-A^2", "A^3", "exp(-A)", "1 / (A + 9)"],
  ...["sqrt(abs(A * B))", "log(A + 9)", "derivative(A)", "integral(A * B)", "2^A"],
  ...["lowPass(A, 50e3)", "highPass(A - B, 50e3)", "A - lowPass(B, 100e3)"],
];

slowTest("each sample and measurement of a clipped result is the true one, or none", async () => {
  const signal = fc.record({
    peak: fc.integer({ min: 30, max: 250 }),
    level: fc.integer({ min: -100, max: 100 }),
    perCycle: fc.integer({ min: 150, max: 900 }),
  });
  await forAll([fc.constantFrom(...FORMULAS), signal, signal], (text, ...signals) => {
    // Whole LSBs, so that the two captures differ only by clipping.
    const [A, B] = signals.map(({ peak, level, perCycle }) => (i) =>
      Math.round(level + peak * sine(perCycle)(i)) * 2 / 127
    );
    const truth = calculate(table({ A: series(2000, A), B: series(2000, B) }), text);
    const result = calculate(scoped(2000, { A, B }), text);
    const [expected, found] = [measure(truth), measure(result)];
    const tolerance = 1e-5 * (expected.rms + expected.peakToPeak);
    const right = valuesOf(truth);
    for (const [i, value] of valuesOf(result).entries()) {
      if (Math.abs(value) === Infinity || Math.abs(value - right[i]) <= tolerance) continue;
      assertAlmostEquals(value, right[i], tolerance, `at ${i}`);
    }
    for (const name of ["min", "max", "peakToPeak", "mean", "rms"]) {
      if (!Number.isFinite(found[name])) continue;
      assertAlmostEquals(found[name], expected[name], tolerance, name);
    }
  }, 200);
});

Deno.test("one clipped spike costs a filter its surroundings, and an integral all that follows", () => {
  const capture = scoped(4000, { A: (i) => i === 2000 ? 5 : 0 });
  const lost = (text) =>
    valuesOf(calculate(capture, text)).flatMap((value, i) => Number.isFinite(value) ? [] : [i]);
  assertEquals(lost("derivative(A)"), [1999, 2000, 2001]);
  assertEquals(lost("integral(A)").length, 2000);
  // About three cycles of the corner on each side.
  assertAlmostEquals(lost("lowPass(A, 10e3)").length, 600, 50);
  assertEquals(measure(calculate(capture.slice(0, 2000), "integral(A)")).max, 0);
});

Deno.test("a channel that is not used does not clip the result, and a hidden overflow does", () => {
  assert(!calculate(scoped(400, { A: tall, B: sine(200) }), "B * 2").overRange);
  const { A } = scoped(400, { A: sine(200) }).channels;
  const axis = { length: 400, sampleInterval: 1e-6, startTime: 0 };
  const averaged = captureOf([new CountsWaveform(axis, "A", A, A.counts, true)]);
  const doubled = calculate(averaged, "A * 2");
  assertEquals(measure(doubled).mean, null);
  assert(doubled.volts().includes(Infinity), "A file of it would not show the overflow.");
});

Deno.test("a sample with no result is over range, not left out", () => {
  for (const text of ["1 / A", "sqrt(A)", "log(A)"]) {
    assertEquals(measure(calculate(table({ A: [1, 0, -1, 2] }), text)).mean, null, text);
  }
});

Deno.test("a result that needs an empty sample is empty", async () => {
  const ramp = series(4000, (i) => i === 2000 ? NaN : i);
  const capture = table({ A: ramp, B: series(4000, () => 1) });
  const empties = (text, expected) => {
    const result = calculate(capture, text);
    const values = valuesOf(result);
    assertFollows(
      values.map((value, i) => Number.isNaN(value) ? expected(i) : value),
      expected,
      1e-3,
    );
    assert(!result.overRange);
    return values.filter(Number.isNaN).length;
  };
  assertEquals(empties("A + B", (i) => i + 1), 1);
  assertEquals(empties("derivative(A)", () => 1e6), 3);
  assertAlmostEquals(empties("lowPass(A, 10e3) - B", (i) => i - 1), 600, 50);
  assertEquals(empties("integral(B)", (i) => i * 1e-6), 0);
  await fails(() => calculate(capture, "integral(A)"), "INVALID_ARGUMENT", "1 empty");
});

Deno.test("nothing is worked out across a gap", async () => {
  const capture = captureOf([gapped(series(2000, (i) => i < 1000 ? 1 : 5), 1000)]);
  const slope = calculate(capture, "derivative(A)");
  assertEquals([slope.gaps, slope.timeAt(1000), measure(slope).max], [[1000], 2e-3, 0]);
  assertFollows(valuesOf(calculate(capture, "lowPass(A, 10e3)")), (i) => i < 1000 ? 1 : 5, 1e-9);
  await fails(() => calculate(capture, "integral(A)"), "INVALID_ARGUMENT", "gap at 999 µs");
});
