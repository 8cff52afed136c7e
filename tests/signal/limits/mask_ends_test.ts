/** Masks at their two ends, and how much of a capture they cover. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { captureOf, checkLimits, maskOf, readCapture, writeCapture } from "../../../mod.ts";
import { gapped, own, series, sine } from "../../support/own.ts";
import { makeGoodPair, SIGNALS, TOLERANCES } from "./good_captures.ts";
import { quickOrFull } from "../../support/effort.ts";

const test = (waveform, mask) => checkLimits(captureOf([waveform]), { A: { mask } }).results[0];

/** 1000.3 Hz, with a rising edge at `edge` µs. */
const square = (edge) => (i) => ((i - edge) * 1000.3e-6 + 1) % 1 < 0.5 ? 3.3 : 0;

Deno.test("a good capture passes when an edge lies just outside the golden one", () => {
  const variants = [{}, { interval: 0.5 }, { interval: 4 }, { averaged: 4 }];
  for (const name of Object.keys(SIGNALS)) {
    for (let seed = 1; seed <= quickOrFull(4, 24); seed++) {
      const { golden, capture } = makeGoodPair(name, seed, variants[seed % variants.length]);
      const { passed, message } = test(capture, maskOf(golden, TOLERANCES));
      assert(passed, `${name}, seed ${seed}: ${message}`);
    }
  }
});

Deno.test("a periodic golden waveform catches a glitch in every sample near its ends", () => {
  const values = series(5000, square(250));
  const mask = maskOf(own(values), TOLERANCES);
  for (const index of [0, 1, 5, 9, 10, 11, 4988, 4990, 4995, 4999]) {
    const { value, outside } = test(own(values.with(index, 3.3 - values[index])), mask);
    assertEquals(value, 1, `sample ${index}`);
    assertAlmostEquals(outside.firstTime, index * 1e-6, 1e-12);
  }
});

Deno.test("an edge beyond an end allows only the golden levels, and only within the tolerance", () => {
  const pulse = (i) => i < 2000 ? 3.3 : 0;
  for (const shape of [square(-0.5), pulse]) {
    const values = series(5000, shape);
    const mask = maskOf(own(values), TOLERANCES);
    const startsLow = (samples) => test(own(values.slice().fill(0, 0, samples)), mask).passed;
    assertEquals([10, 11].map(startsLow), [true, false]);
    for (const index of [0, 4999]) {
      for (const level of [-0.2, 3.5]) {
        assertEquals(test(own(values.with(index, level)), mask).value, 1);
      }
    }
  }
});

Deno.test("a glitch near an end fails, unless the golden waveform has pulses as narrow", () => {
  const step = series(5000, (i) => i < 2000 ? 0 : 3.3);
  const mask = maskOf(own(step), TOLERANCES);
  const spiky = step.with(1000, 3.3);
  const spikyMask = maskOf(own(spiky), TOLERANCES);
  for (const index of [1, 5, 9, 10, 11, 4988, 4989, 4990, 4995, 4998]) {
    const { value, outside } = test(own(step.with(index, 3.3 - step[index])), mask);
    assertEquals(value, 1, `sample ${index}`);
    assertAlmostEquals(outside.worstTime, index * 1e-6, 1e-12);
    assertAlmostEquals(outside.worstBy, 3.2, 1e-9);
  }
  assert(test(own(spiky.with(5, 3.3)), spikyMask).passed);
});

Deno.test("a list of changes allows an edge beyond its ends too", () => {
  const changes = (levels, times) => own(levels, { times: times.map((time) => time * 1e-6) });
  const mask = maskOf(changes([1, 0, 1, 1], [0, 298, 998, 1495]), TOLERANCES);
  assert(test(changes([0, 1, 0, 1, 1], [0, 4, 304, 1004, 1495]), mask).passed);
  assert(test(changes([1, 0, 1, 0, 0], [0, 292, 992, 1492, 1495]), mask).passed);
  assert(!test(changes([1, 0, 1, 0, 0], [0, 292, 992, 1480, 1495]), mask).passed);
});

Deno.test("a mask of a stored golden capture passes the same captures", async () => {
  const folder = await Deno.makeTempDir();
  try {
    for (const format of ["npz", "csv"]) {
      const path = `${folder}/golden.${format}`;
      await writeCapture(path, captureOf([own(series(5000, square(-0.5)))]));
      const mask = maskOf((await readCapture(path)).waveforms[0], TOLERANCES);
      const passes = (edge) => test(own(series(5000, square(edge))), mask).passed;
      assertEquals([-12, -9, 8, 11].map(passes), [false, true, true, false], format);
    }
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("a capture may fall short of the mask by the time tolerance and part of a sample", () => {
  const mask = maskOf(own(series(5000, () => 1)), TOLERANCES);
  const level = (length, options) => own(series(length, () => 1), options);
  const codes = (waveforms) => waveforms.map((waveform) => test(waveform, mask).reasonCode);
  const late = [10e-6, 12e-6].map((startTime) => level(5000, { startTime }));
  assertEquals(codes(late), [undefined, "TOO_SHORT"]);
  assertEquals(codes([level(4990), level(4988)]), [undefined, "TOO_SHORT"]);
  const exact = maskOf(level(5000), { volts: 0.1 });
  assert(test(level(25, { sampleInterval: 200e-6 }), exact).passed);
  assert(!test(level(24, { sampleInterval: 200e-6 }), exact).passed);
});

Deno.test("a gap matters only within the mask's time, and hides no skipped pulse", () => {
  // The samples before the gap end at 49 µs, and the others start at 1050 µs.
  const recording = gapped(series(200, () => 1), 50);
  const maskFrom = (startTime) => maskOf(own(series(40, () => 1), { startTime }), TOLERANCES);
  assertEquals(test(recording, maskFrom(1045e-6)).coverage, 35 / 200);
  assertEquals(test(recording, maskFrom(1030e-6)).reasonCode, "MISSING_SAMPLES");
  const narrow = own(series(400, (i) => i === 105 ? 3 : 1), { sampleInterval: 1e-7 });
  assertEquals(test(recording, maskOf(narrow, { volts: 0.1 })).reasonCode, "UNDERSAMPLED");
});

Deno.test("a slower channel in a faster table can make a mask, and pass one", () => {
  const dense = series(1000, sine(500));
  const sparse = dense.map((value, i) => i % 10 === 3 ? value : NaN);
  assert(test(own(sparse), maskOf(own(dense), { volts: 0.01 })).passed);
  const mask = maskOf(own(sparse), { volts: 0.01 });
  assert(test(own(dense), mask).passed);
  assertEquals(test(own(sparse.with(503, 2)), mask).value, 1);
  assertEquals(test(own(sparse.with(503, NaN)), mask).reasonCode, "MISSING_SAMPLES");
});

Deno.test("a result gives the fraction of the capture that the mask covered", () => {
  const zeros = (length, options) => own(new Float64Array(length), options);
  const mask = maskOf(zeros(500), { volts: 0.1 });
  const cases = [
    [zeros(500), 1, /covers 100% of/],
    [zeros(900, { startTime: -100e-6 }), 5 / 9, /covers 55.6% of/],
    [own(series(2000, () => 1)), 0.25, /outside.*covers 25% of/],
    [own([0, 0, 0], { times: [0, 1e-6, 998e-6] }), 0.5, /covers 50% of/],
    [zeros(500, { startTime: 1 }), 0, /^None of A/],
  ];
  for (const [waveform, coverage, message] of cases) {
    const result = test(waveform, mask);
    assertAlmostEquals(result.coverage, coverage, 1e-12);
    assertMatch(result.message, message);
  }
  assertMatch(test(zeros(10_000), maskOf(zeros(9999), { volts: 1 })).message, /covers 99.99% of/);
});

Deno.test("a mask that covers none of the capture fails, whatever its time tolerance", () => {
  const mask = maskOf(own([0, 0, 0]), { volts: 1, seconds: 1 });
  const outside = [own([0, 0], { startTime: 1e-3 }), own([0, 0, 0], { times: [1e-3, 2e-3, 9e-3] })];
  for (const waveform of outside) {
    const { passed, coverage, value } = test(waveform, mask);
    assertEquals([passed, coverage, value], [false, 0, null]);
  }
});
