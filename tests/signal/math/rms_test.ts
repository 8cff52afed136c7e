/** The moving RMS, the time `T`, and running means. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { calculate, captureOf, measure } from "../../../mod.ts";
import { createUnevenAxis } from "../../../signal/timing.ts";
import { ValuesWaveform } from "../../../signal/waveform.ts";
import { gapped, scoped, series, sine, table, valuesOf } from "../../support/own.ts";
import { forAll } from "../../support/random.ts";
import { assertFollows, fails } from "../../support/scopes.ts";

const evaluate = (values, text, options) =>
  valuesOf(calculate(table({ A: values }, options), text));

Deno.test("movingRms is the RMS of the nearest complete window", () => {
  const samples = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 2, maxLength: 30 });
  return forAll([samples, fc.nat()], (values, seed) => {
    const window = 1 + seed % values.length;
    const expected = (i) => {
      const start = Math.max(0, Math.min(values.length - window, i - Math.floor(window / 2)));
      return Math.hypot(...values.slice(start, start + window)) / Math.sqrt(window);
    };
    assertFollows(evaluate(values, `movingRms(A, ${window}e-6)`), expected, 1e-12);
  });
});

Deno.test("the moving RMS of a burst is its RMS during it, and exactly 0 after it", () => {
  const burst = series(5000, (i) => i >= 1000 && i < 3000 ? 1e6 * sine(20)(i) : 0);
  const rms = calculate(table({ A: burst }), "movingRms(A, 200e-6)");
  assertAlmostEquals(measure(rms).max, 1e6 * Math.SQRT1_2, 1e-6);
  assertEquals([rms.unit, measure(rms.slice(3100)).max], ["V", 0]);
});

Deno.test("movingRms loses only the windows with a clipped or empty sample, and spans no gap", () => {
  const text = "movingRms(A, 3e-6)";
  assertEquals(evaluate([2, 2, 2, NaN, 2, 2, 2], text), [2, 2, NaN, NaN, NaN, 2, 2]);
  const spiked = calculate(scoped(7, { A: (i) => i === 3 ? 9 : 0 }), text);
  assertEquals(valuesOf(spiked).map(Math.abs), [0, 0, Infinity, Infinity, Infinity, 0, 0]);
  const recording = captureOf([gapped([1, 1, 1, 5, 5, 5], 3)]);
  assertEquals(valuesOf(calculate(recording, text)), [1, 1, 1, 5, 5, 5]);
});

Deno.test("movingRms refuses a window that the samples cannot fill", async () => {
  const capture = table({ A: [1, 2, 3] });
  const mistakes = [
    [capture, "movingRms(A)", "number of seconds"],
    [capture, "movingRms(A, 1e-7)", "less than the sample interval"],
    [capture, "movingRms(A, 100)", "last only 3 µs"],
    [captureOf([gapped([1, 1, 1, 1], 3)]), "movingRms(A, 2e-6)", "last only 1 µs"],
    [table({ A: [1, 2, 3] }, { times: [0, 1, 5] }), "movingRms(A, 2)", "evenly spaced"],
  ];
  for (const [input, text, cause] of mistakes) {
    const { path } = await fails(() => calculate(input, text), "INVALID_ARGUMENT", cause);
    assertEquals(path, ["expression"]);
  }
});

Deno.test("T is each sample's time, unless a channel has that name", async () => {
  assertEquals(evaluate([1, 1, 1], "A * T", { times: [-1, 0, 4] }), [-1, 0, 4]);
  assertEquals(calculate(table({ A: [1, 1] }), "A * T").unit, "V·s");
  assertEquals(valuesOf(calculate(table({ T: [20, 21] }), "T + 1")), [21, 22]);
  const axis = { ...createUnevenAxis(Float64Array.of(0, 1, 5)), held: true };
  const changes = captureOf([new ValuesWaveform(axis, "A", "V", Float64Array.of(1, 2, 2))]);
  await fails(() => calculate(changes, "A * T"), "INVALID_ARGUMENT", "list of changes");
});

Deno.test("a running mean starts at its limit, so that it can be measured", () => {
  for (const divisor of ["T", "integral(1)"]) {
    // The mean of a ramp is half way along it.
    assertFollows(evaluate([4, 6, 8], `integral(A) / ${divisor}`), (i) => 4 + i, 1e-9);
    const capture = table({ A: series(2001, sine(100)) });
    const rms = calculate(capture, `sqrt(integral(A^2) / ${divisor})`);
    assert(!rms.overRange);
    assertAlmostEquals(valuesOf(rms)[2000], Math.SQRT1_2, 1e-9);
  }
});

Deno.test("a quotient that has no limit at its first sample stays unknown", () => {
  const cases = [
    [[1, 1], "1 / integral(A)"],
    [[0, 1], "integral(1) / integral(A)"],
    [[Infinity, 1], "integral(A) / T"],
  ];
  for (const [values, text] of cases) {
    assertEquals(Math.abs(evaluate(values, text)[0]), Infinity, text);
  }
  // Here T is not 0 at the first sample, so the quotient is.
  assertEquals(evaluate([3, 3], "integral(A) / T", { startTime: 1 })[0], 0);
});
