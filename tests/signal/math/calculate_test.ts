/** Expressions, against JavaScript's own arithmetic and against calculus. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { calculate, captureOf, measure, tone } from "../../../mod.ts";
import { own, scoped, series, sine, table, valuesOf } from "../../support/own.ts";
import { forAll, random } from "../../support/random.ts";
import { assertFollows, fails } from "../../support/scopes.ts";
import { logic } from "../../support/signals.ts";
import { slowTest } from "../../support/effort.ts";

const PAIR = captureOf([own([3, 3]), own([2, 2], { name: "B", unit: "A" })]);
const of = (values, text, options) => valuesOf(calculate(table({ A: values }, options), text));

Deno.test("operators bind as in mathematics", () => {
  const cases = {
    "-A^2": -9,
    "(-A)^2": 9,
    "2^3^2": 512,
    "B^A^B": 512,
    "2^-B^2": 1 / 16,
    "A*-B^2": -12,
    "-2^2 + A": -1,
    "A**2": 9,
    "A - B - 1": 0,
    "A / B / 2": 0.75,
    "A--B": 5,
    "1 + A * B^2": 13,
    "(-B)^A": -8,
    "abs(-A)^2 * .5e1": 45,
  };
  for (const [text, value] of Object.entries(cases)) {
    assertAlmostEquals(valuesOf(calculate(PAIR, text))[0], value, 1e-12, text);
  }
});

const FUNCTIONS = { abs: Math.abs, sqrt: Math.sqrt, exp: Math.exp, log: Math.log };
const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};

Deno.test("each function and operator agrees with JavaScript over the range of doubles", async () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.double({ min: -50, max: 50, noNaN: true }),
    fc.integer({ min: -4, max: 4 }),
  );
  await forAll([fc.array(fc.tuple(number, number), { minLength: 1, maxLength: 40 })], (pairs) => {
    const capture = table({ A: pairs.map(([a]) => a), B: pairs.map(([, b]) => b) });
    const cases = [
      ...Object.entries(FUNCTIONS).map(([name, work]) => [`${name}(A)`, work]),
      ...Object.entries(OPERATORS).map(([sign, work]) => [`A ${sign} B`, work]),
      ["A^7", (a) => a ** 7],
    ];
    for (const [text, work] of cases) {
      for (const [i, value] of valuesOf(calculate(capture, text)).entries()) {
        const expected = work(...pairs[i]);
        const label = `${text} of ${pairs[i]}`;
        if (!Number.isFinite(expected)) assertEquals(Math.abs(value), Infinity, label);
        else if (Math.abs(expected) < 1e308) {
          assertAlmostEquals(value, expected, 1e-12 * Math.abs(expected) + 1e-320, label);
        }
      }
    }
  });
});

slowTest("counts, floats and lines mix at every length, on one thread or several", () => {
  const next = random(1);
  for (const length of [1, 2, 511, 513, 8193, 2 ** 17 + 3, 2 ** 20 + 1]) {
    const counts = scoped(length, { A: sine(77.7) });
    const single = Float32Array.from(series(length, next));
    const gate = series(length, (i) => i % 3 === 0);
    const capture = captureOf([counts, own(single, { name: "x" }), logic({ D0: gate })]);
    const A = valuesOf(counts.channels.A);
    const result = valuesOf(calculate(capture, "(A - x) / 0.1 * D0 + A^2"));
    assertFollows(result, (i) => (A[i] - single[i]) / 0.1 * gate[i] + A[i] ** 2, 1e-13);
  }
});

Deno.test("the deepest expression that is allowed has room on the stack", () => {
  const text = `${"A+A*(".repeat(63)}A${")".repeat(63)}`;
  assertFollows(of(series(2 ** 17, () => 1), text), () => 64, 0);
});

Deno.test("a derivative and an integral follow calculus, on even and uneven times", () => {
  const times = series(5000, (i) => 1e-6 * (i + 0.3 * Math.sin(i)));
  const omega = 2 * Math.PI * 1e3;
  for (const [options, timeOf] of [[{}, (i) => i * 1e-6], [{ times }, (i) => times[i]]]) {
    const values = series(5000, (i) => Math.sin(omega * timeOf(i)));
    const cosine = (i) => Math.cos(omega * timeOf(i));
    assertFollows(of(values, "derivative(A)", options), (i) => omega * cosine(i), 1e-4 * omega);
    assertFollows(of(values, "integral(A)", options), (i) => (1 - cosine(i)) / omega, 2e-5 / omega);
  }
});

Deno.test("a long integral of float32 samples does not drift", () => {
  const length = 2 ** 22;
  const charge = calculate(table({ A: new Float32Array(length).fill(0.1) }), "integral(A)");
  assertAlmostEquals(measure(charge).max / (Math.fround(0.1) * (length - 1) * 1e-6), 1, 1e-12);
});

Deno.test("the filters give -3 dB at the corner and 80 dB a decade, and shift no phase", () => {
  const capture = table({ A: series(100_000, sine(1000)) });
  const cases = {
    "lowPass(A, 1e3)": Math.SQRT1_2,
    "highPass(A, 1e3)": Math.SQRT1_2,
    "lowPass(A, 10e3)": 1,
    "highPass(A, 100)": 1,
    "lowPass(A, 200)": 1 / (1 + (Math.SQRT2 - 1) * 5 ** 4),
    "highPass(A, 5e3)": 1 / (1 + (Math.SQRT2 - 1) * 5 ** 4),
  };
  for (const [text, gain] of Object.entries(cases)) {
    const { amplitude, phase } = tone(calculate(capture, text).between(0.03, 0.07), 1e3);
    assertAlmostEquals(amplitude / gain, 1, 1e-3, text);
    assertAlmostEquals(phase, -90, 0.01, text);
  }
});

Deno.test("a corner far below the sample rate keeps a level, and a ramp keeps its ends", () => {
  const rail = Float32Array.from(series(400_000, (i) => 12 + 0.05 * sine(100)(i)));
  for (const corner of [10, 0.01]) {
    assertFollows(of(rail, `lowPass(A, ${corner})`), () => 12, 1e-4);
    assertFollows(of(rail, `highPass(A, ${corner})`), (i) => rail[i] - 12, 1e-4);
  }
  assertFollows(of(series(5000, (i) => i), "lowPass(A, 10e3)"), (i) => i, 1e-3);
});

Deno.test("the unit follows from the channels', unless it is given", () => {
  const cases = {
    "A - 1": "V",
    "A * B": "W",
    "A / B": "Ω",
    "integral(A * B)": "J",
    "integral(B)": "C",
    "derivative(A)": "V/s",
    "sqrt(lowPass(A^2, 1e3))": "V",
    "A + B": "",
    "A / A": "",
    "log(A)": "",
  };
  for (const [text, unit] of Object.entries(cases)) {
    assertEquals(calculate(PAIR, text).unit, unit, text);
  }
  const { name, unit } = calculate(PAIR, "A / 0.1", { name: "I", unit: "A" });
  assertEquals([name, unit, calculate(PAIR, " A  + B").name], ["I", "A", "A + B"]);
});

Deno.test("a name in quotes, and a letter for a saved channel, are found", () => {
  const capture = table({ "Channel A": [5], "V(out)": [2] });
  assertEquals(valuesOf(calculate(capture, "A - 'V(out)'")), [3]);
});

Deno.test("text that is no formula is refused with its cause, and never run", async () => {
  const mistakes = {
    "": "must be text",
    "A +": "after +",
    "(A": "Unclosed",
    "A B": "not one formula",
    "1,5 * A": "decimals with a point",
    "10k * A": "10e3",
    "C": 'no channel "C"',
    "lowpass(A, 1)": "lowPass",
    "lowPass(A)": "hertz",
    "lowPass(A, B)": "hertz",
    "lowPass(A, 600e3)": "500 kHz",
    "abs(A, B)": "one argument",
    "A / 0": "divides by zero",
    "A * sqrt(-1)": "NaN",
    "A > 1": 'Unexpected ">"',
    "A.length": "not one formula",
    "globalThis.ran = 1": 'Unexpected "="',
    "constructor(A)": "unknown function",
    [`${"(".repeat(65)}A${")".repeat(65)}`]: "64 levels",
  };
  for (const [text, cause] of Object.entries(mistakes)) {
    await fails(() => calculate(PAIR, text), "INVALID_ARGUMENT", cause);
  }
  assert(!("ran" in globalThis));
  const uneven = table({ A: [1, 2, 3] }, { times: [0, 1, 5] });
  const { message } = await fails(() => calculate(uneven, "lowPass(A, 0.1)"), "INVALID_ARGUMENT");
  assertMatch(message, /evenly spaced/);
});
