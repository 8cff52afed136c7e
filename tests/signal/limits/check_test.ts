/** Limits on the measurements of `measure`. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { calculate, captureOf, checkLimits, measure } from "../../../mod.ts";
import { gapped, scoped, series, sine, table } from "../../support/own.ts";
import { fails } from "../../support/scopes.ts";
import { logic } from "../../support/signals.ts";

/** 1 kHz from 0 to 1 V, high for 30%, with edges of 50 µs. */
function pulses(i) {
  const place = (i + 900) % 1000;
  return Math.max(0, Math.min(1, place / 50, (350 - place) / 50));
}
const PULSES = table({
  A: series(10_000, pulses),
  B: series(10_000, (i) => pulses(i - 100 + 1000)),
});
const only = (capture, limits) => checkLimits(capture, { A: limits }).results[0];

Deno.test("every measurement of measure passes around its true value, and fails on either side", () => {
  const meanSquare = (250 + 2 * 50 / 3) / 1000;
  const truth = {
    ...{ min: 0, max: 1, peakToPeak: 1, mean: 0.3, top: 1, base: 0, overshoot: 0 },
    ...{ rms: Math.sqrt(meanSquare), acRms: Math.sqrt(meanSquare - 0.09) },
    ...{ frequency: 1e3, period: 1e-3, jitter: 0, dutyCycle: 0.3 },
    ...{ positiveWidth: 3e-4, negativeWidth: 7e-4, riseTime: 4e-5, fallTime: 4e-5 },
    ...{ delay: -1e-4, phase: 36 },
  };
  const { reasons: _r, reasonCodes: _c, inRange: _i, overRangeSamples: _o, ...figures } = measure(
    PULSES.channels.A,
  );
  assertEquals(Object.keys(truth).sort(), Object.keys(figures).sort());
  for (const [figure, value] of Object.entries(truth)) {
    const [min, max] = [-1, 1].map((side) => value + side * (0.01 * Math.abs(value) || 1e-3));
    const passes = (limit) => only(PULSES, { [figure]: limit, reference: "B" }).passed;
    assertEquals(
      [{ min, max }, { min: max }, { max: min }].map(passes),
      [true, false, false],
      figure,
    );
  }
});

Deno.test("the report has a result for each limit, in order, and the ends pass", () => {
  const capture = table({ A: [1, 3], I: [0.5, 0.5] }, { unit: "A" });
  const report = checkLimits(capture, {
    I: { mean: { max: 0.4 } },
    A: { max: { min: 3, max: 3 } },
  });
  assertEquals(report.passed, false);
  assertEquals(report.results[0], {
    ...{ channel: "I", figure: "mean", value: 0.5, limit: { max: 0.4 }, unit: "A", passed: false },
    message: "I mean is 500 mA, which fails the limit of at most 400 mA.",
  });
  assert(report.results[1].passed);
  assertMatch(only(table({ A: [3.6000001] }), { max: { max: 3.6 } }).message, /3.6000001 V/);
});

Deno.test("no answer is a failure with its reason, whichever end is limited", () => {
  const cases = [
    [table({ A: series(1000, () => 1) }), "frequency", /no edges/],
    [table({ A: [NaN, NaN] }), "max", /no samples/],
    [scoped(1000, { A: (i) => 3 * sine(100)(i) }), "rms", /left the range/],
    [scoped(1000, { A: (i) => 3 * sine(100)(i) }), "max", /left the range/],
    [scoped(1000, { A: (i) => 3 * sine(100)(i) }), "min", /left the range/],
    [captureOf([calculate(table({ A: [1, 0, 1] }), "1 / A", { name: "A" })]), "min", /anything/],
  ];
  for (const [capture, figure, reason] of cases) {
    for (const limit of [{ min: -1e9 }, { max: 1e9 }]) {
      const result = only(capture, { [figure]: limit });
      assertEquals(result.passed, false);
      assertMatch(result.reason, reason);
      assert(result.message.endsWith(result.reason));
    }
  }
});

Deno.test("an edge that the samples do not resolve passes only a limit that any such edge meets", () => {
  const square = table({ A: series(2000, (i) => 3.3 * (i % 200 < 100)) });
  assert(only(square, { riseTime: { max: 2e-6 } }).passed);
  for (const limit of [{ max: 1e-6 }, { min: 1e-7 }]) {
    assertMatch(only(square, { riseTime: limit }).reason, /Sample faster/);
  }
});

Deno.test("uneven rows resolve an edge by their fine steps", () => {
  const steps = Array.from({ length: 21 }, (_, n) => n);
  const times = [0, ...steps.map((n) => 1e-3 + n * 1e-9), 2e-3];
  const edge = table({ A: [0, ...steps.map((n) => n / 10), 2] }, { times });
  assert(only(edge, { riseTime: { min: 15e-9, max: 17e-9 } }).passed);
});

Deno.test("a digital line takes limits too", () => {
  const capture = logic({ D3: series(2000, (i) => i % 100 < 25) });
  assert(checkLimits(capture, { D3: { dutyCycle: { min: 0.24, max: 0.26 } } }).passed);
});

Deno.test("a mistake in the limits is an error, never a pass", async () => {
  const mistakes = [
    [{}, "no limits"],
    [{ C: { max: { max: 1 } } }, 'no channel "C"'],
    [{ A: {} }, "empty"],
    [{ A: { frequncy: { min: 1 } } }, '"frequncy"', "frequency"],
    [{ A: { toString: { min: 1 } } }, '"toString"'],
    [{ A: { max: 3.6 } }, "must be an object"],
    [{ A: { max: {} } }, "a min, a max or both"],
    [{ A: { max: { maximum: 1 } } }, '"maximum"'],
    [{ A: { max: { max: NaN } } }, "finite"],
    [{ A: { max: { max: "1" } } }, "finite"],
    [{ A: { max: { min: null, max: 1 } } }, "finite"],
    [{ A: { max: { min: 2, max: 1 } } }, "Nothing can meet"],
    [{ A: { overshoot: { max: 10 } } }, "fraction", "0.1"],
    [{ A: { delay: { max: 1 } } }, "reference"],
    [{ A: { delay: { max: 1 }, reference: "A" } }, "its own reference"],
    [{ A: { mask: { volts: 0.1 } } }, "maskOf"],
  ];
  for (const [limits, ...texts] of mistakes) {
    await fails(() => checkLimits(PULSES, limits), "INVALID_ARGUMENT", ...texts);
  }
});

Deno.test("missing samples fail the limits that they could break", () => {
  const level = series(100, () => 3.3);
  const cases = [
    [table({ A: level.with(7, NaN) }), /sample at 7 µs has no value/],
    [table({ A: level.map((v, i) => i < 5 ? v : NaN) }), /from 5 µs to 99 µs have no value/],
    [table({ A: level.map((v, i) => i === 99 ? v : NaN) }), /from 0 s to 98 µs have no value/],
    [table({ A: level.map((v, i) => i % 10 || i === 50 ? NaN : v) }), /from 41 µs to 59 µs/],
    [captureOf([gapped(level, 50)]), /missing from 49 µs to 1.05 ms/],
  ];
  const unsure = { min: { min: 3 }, max: { max: 4 }, peakToPeak: { max: 1 }, mean: { min: 3 } };
  for (const [capture, reason] of cases) {
    for (const [figure, limit] of Object.entries(unsure)) {
      const result = only(capture, { [figure]: limit });
      assertEquals(result.passed, false);
      assertMatch(result.reason, reason);
    }
    // Whatever is missing, the signal did reach these.
    assert(checkLimits(capture, { A: { max: { min: 3 }, min: { max: 4 } } }).passed);
    assertEquals(only(capture, { max: { max: 3 } }).reason, undefined);
  }
});

Deno.test("a slower channel in a faster table lacks nothing", () => {
  const capture = table({ A: series(100, (i) => i % 10 === 3 ? 3.3 : NaN) });
  assert(only(capture, { max: { max: 4 } }).passed);
});

Deno.test("a capture and a waveform that are mixed up are called just that", async () => {
  await fails(() => measure(PULSES), "INVALID_ARGUMENT", "but is a whole capture");
  await fails(() => only(PULSES.channels.A, {}), "INVALID_ARGUMENT", "but got a waveform");
});
