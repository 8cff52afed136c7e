/** `statistics` of waveforms, of ADC counts and of other arrays. */

import { assertAlmostEquals, assertEquals } from "@std/assert";
import { calculate, captureOf, statistics } from "../../mod.ts";
import { LONG_SPAN_SAMPLES } from "../../signal/timing.ts";
import { CountsWaveform, FileCountsWaveform } from "../../signal/waveform.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import { own, table } from "../support/own.ts";
import { fails } from "../support/scopes.ts";

/** One LSB is 0.1 V, and count 0 is -1 V. */
const SCALING = { range: 12.7, offset: 1, probe: 1, coupling: "DC" };
const evenAxis = (length) => ({ length, sampleInterval: 1e-6, startTime: 0 });
const createScoped = (counts, overRange) =>
  new CountsWaveform(evenAxis(counts.length), "A", SCALING, counts, overRange);
const fromCodes = (...codes) => Int16Array.from(codes, (code) => 256 * code);

function assertStatistics(actual, expected) {
  for (const [key, value] of Object.entries(expected)) {
    assertAlmostEquals(actual[key], value, 1e-9, key);
  }
}

Deno.test("a waveform gives results in its unit, without its clipped samples", () => {
  const expected = { min: 1, max: 7, mean: 4, deviation: 3, rms: 5, count: 2, overRange: 2 };
  assertStatistics(statistics(createScoped(fromCodes(20, 127, 80, -127), true)), expected);
  assertStatistics(statistics(own([1, Infinity, NaN, 7, -Infinity])), expected);
});

Deno.test("a recording is read in spans", () => {
  const length = 2 * LONG_SPAN_SAMPLES + 2;
  const load = (start, counts) => {
    assertEquals(counts.length <= LONG_SPAN_SAMPLES, true);
    counts.fill(start < 2 * LONG_SPAN_SAMPLES ? 256 * 30 : 32512);
  };
  const recording = new FileCountsWaveform(evenAxis(length), "A", SCALING, load, true);
  assertStatistics(statistics(recording), { mean: 2, count: length - 2, overRange: 2 });
});

Deno.test("the counts of a clipped waveform are over range at the ADC's limits", () => {
  const codes = fromCodes(20, 127, 80, -127);
  const large = allocateSamples(Int16Array, 2 ** 20).fill(256 * 20);
  large.set(codes);
  const load = (start, counts) => counts.set(codes.subarray(start, start + counts.length));
  const recording = new FileCountsWaveform(evenAxis(4), "A", SCALING, load, true);
  const arrays = [
    createScoped(codes.slice(), true).counts,
    createScoped(large, true).counts.subarray(0, 4),
    recording.counts,
    recording.slice().counts,
  ];
  for (const counts of arrays) {
    assertStatistics(statistics(counts), { min: 256 * 20, max: 256 * 80, count: 2, overRange: 2 });
  }
});

Deno.test("no value is over range in other 16-bit data, or in counts that did not clip", () => {
  const audio = Int16Array.of(-32768, -32512, 32512, 32767);
  assertStatistics(statistics(audio), { min: -32768, max: 32767, count: 4, overRange: 0 });
  const fullScale = createScoped(fromCodes(127, 0), false).counts;
  assertStatistics(statistics(fullScale), { max: 32512, overRange: 0 });
});

Deno.test("unknown samples and hidden clipping are reported as over range", () => {
  assertStatistics(statistics(calculate(table({ A: [0, 2] }), "A / A")), { overRange: 1 });
  const averaged = createScoped(fromCodes(20, 100, 80), true);
  assertStatistics(statistics(averaged), { count: 2, overRange: 1 });
  const { count, overRange, mean } = statistics(calculate(captureOf([averaged]), "A * 2"));
  assertEquals([count, overRange, mean], [0, 3, NaN]);
});

Deno.test("anything else is refused", async () => {
  await fails(() => statistics([1, 2]), "INVALID_ARGUMENT", "typed array", "waveformOf");
  await fails(() => statistics(table({ A: [1] })), "INVALID_ARGUMENT", "a whole capture");
  await fails(() => statistics(new BigInt64Array(1)), "INVALID_ARGUMENT", "typed array");
});
