/** Unknown samples are listed explicitly, and the list follows them through every operation. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { calculate, captureOf, checkLimits, downsample, meanOf, measure } from "../../mod.ts";
import { getSource, hasUnknownSamples } from "../../signal/source.ts";
import { createUnevenAxis } from "../../signal/timing.ts";
import { createValidity, findFlaggedRanges, findRanges, IndexSet } from "../../signal/validity.ts";
import {
  CountsWaveform,
  FileValuesWaveform,
  ValuesWaveform,
  withValidity,
} from "../../signal/waveform.ts";
import { own, series, sine, table, valuesOf } from "../support/own.ts";
import { forAll } from "../support/random.ts";
import { digitised } from "../support/signals.ts";

const evenAxis = (length) => ({ length, sampleInterval: 1e-6, startTime: 0 });
const listIndices = (ranges) =>
  [...ranges].flatMap(({ start, end }) => Array.from({ length: end - start }, (_, i) => start + i));
const listUnknown = (waveform) => listIndices(getSource(waveform).validity.unknown);

/** A capture whose channel A is 1, but unknown (0 / 0) at `indices`. */
function createUnknownAt(length, indices, options) {
  const inputs = table({ x: series(length, (i) => indices.includes(i) ? 0 : 1) }, options);
  return captureOf([calculate(inputs, "x / x", { name: "A" })]);
}

Deno.test("an index set agrees with an array of flags", () =>
  forAll(
    [fc.array(fc.boolean(), { maxLength: 40 }), fc.nat(40), fc.nat(40)],
    (flags, start, size) => {
      const set = new IndexSet(findRanges(flags.length, (i) => flags[i]));
      const listTrue = (list) => list.flatMap((flag, i) => flag ? [i] : []);
      assertEquals(listIndices(set), listTrue(flags));
      assertEquals([...findFlaggedRanges(Uint8Array.from(flags))], [...set]);
      assertEquals(flags.map((_, i) => set.has(i)), flags);
      assertEquals(
        listIndices(set.within(start, start + size)),
        listTrue(flags.slice(start, start + size)),
      );
    },
  ));

Deno.test("a user's alternating infinities are ordinary over-range samples", () => {
  const capture = table({ A: [1, Infinity, -Infinity, Infinity, 2, 3] });
  const derived = [
    capture.channels.A,
    capture.channels.A.slice(1, 5),
    calculate(capture, "A * 2"),
    meanOf([capture, capture]).channels.A,
    downsample(capture, { ratio: 1, mode: "decimate" }).decimate.channels.A,
  ];
  for (const waveform of derived) {
    assert(waveform.overRange && !hasUnknownSamples(waveform));
    assertMatch(measure(waveform).reasons.mean, /range/);
  }
  assertEquals(valuesOf(calculate(capture, "-A")), [-1, -Infinity, Infinity, -Infinity, -2, -3]);
});

Deno.test("one unknown sample gives no measurement and passes no limit, wherever it goes", () => {
  const capture = createUnknownAt(12, [4]);
  const valid = table({ A: series(12, () => 1) }, { unit: "" });
  const blocks = downsample(capture, { ratio: 4, mode: ["aggregate", "average", "decimate"] });
  const cases = [
    [capture, [4]],
    [capture.slice(3), [1]],
    [capture.between(2e-6, 6e-6), [2]],
    [captureOf([capture.channels.A.slice(4, 9)]), [0]],
    [captureOf([calculate(capture, "abs(A) * 0", { name: "A" })]), [4]],
    [meanOf([capture, ...new Array(40).fill(valid)]), [4]],
    ...["min", "max", "average", "decimate"].map((name) => [blocks[name], [1]]),
  ];
  for (const [result, indices] of cases) {
    assertEquals(listUnknown(result.channels.A), indices);
    assertEquals(Math.abs(result.channels.A.volts()[indices[0]]), Infinity);
    const { min, max, mean } = measure(result.channels.A);
    assertEquals([min, max, mean], [-Infinity, Infinity, null]);
    for (const limit of [{ min: { min: -9 } }, { max: { max: 9 } }]) {
      assertEquals(checkLimits(result, { A: limit }).passed, false);
    }
  }
});

Deno.test("a result that uses no unknown sample is valid", () => {
  const capture = createUnknownAt(12, [5]);
  const { decimate } = downsample(capture, { ratio: 4, mode: "decimate" });
  for (const { channels: { A } } of [capture.slice(0, 5), capture.slice(6), decimate]) {
    assertEquals([A.overRange, measure(A).mean], [false, 1]);
  }
});

Deno.test("unknown blocks are found after a gap, and where opposite infinities are averaged", () => {
  const axis = { ...evenAxis(9), gaps: [{ index: 4, time: 1 }] };
  const values = Float64Array.of(Infinity, -Infinity, 0, 0, 0, 0, 0, 0, 0);
  const plain = new ValuesWaveform(axis, "A", "V", values);
  const capture = captureOf([withValidity(plain, createValidity([{ start: 6, end: 7 }]))]);
  // The blocks are 0-2, 3, 4-6 and 7-8.
  const { average, max } = downsample(capture, { ratio: 3, mode: ["average", "aggregate"] });
  assertEquals([listUnknown(average.channels.A), listUnknown(max.channels.A)], [[0, 2], [2]]);
});

Deno.test("the closing row of a list of changes is unknown if the row that it repeats is", () => {
  const axis = { ...createUnevenAxis(Float64Array.of(0, 1, 5, 6)), held: true };
  const changes = new ValuesWaveform(axis, "A", "V", Float64Array.of(1, 2, 3, 3));
  const marked = withValidity(changes, createValidity([{ start: 1, end: 2 }]));
  assertEquals(listUnknown(marked.between(0.5, 3)), [1, 2]);
  assertEquals(listUnknown(marked.between(0.5, 1)), []);
});

Deno.test("clipping that averaging hid makes every part of a result unknown", () => {
  const clean = digitised(400, sine(200));
  const averaged = captureOf([new CountsWaveform(evenAxis(400), "A", clean, clean.counts, true)]);
  const doubled = captureOf([calculate(averaged, "A * 2", { name: "A" })]);
  const results = [
    doubled,
    meanOf([averaged]),
    captureOf([calculate(doubled, "A + 1", { name: "A" })]),
    downsample(doubled, { ratio: 2, mode: "average" }).average,
  ];
  for (const { channels: { A } } of results) assertEquals(measure(A.slice(0, 5)).mean, null);
});

Deno.test("a validity from a file is enforced on its samples, in memory or not", () => {
  const read = (start, end) => Float32Array.of(1, 2, 3, 4).subarray(start, end);
  for (
    const plain of [own([1, 2, 3, 4]), new FileValuesWaveform(evenAxis(4), "A", "V", read, false)]
  ) {
    const marked = withValidity(plain, createValidity([{ start: 1, end: 3 }]));
    assertEquals([marked.overRange, valuesOf(marked)], [true, [1, Infinity, -Infinity, 4]]);
    assertEquals(listUnknown(marked.slice(2)), [0]);
  }
});

Deno.test("the infinities that a file holds for unknown samples keep their signs", () => {
  const values = [-Infinity, -Infinity, Infinity];
  assertEquals(valuesOf(withValidity(own(values), () => [{ start: 0, end: 3 }])), values);
});

Deno.test("a file is searched for unknown samples once, and only if the answer is needed", () => {
  const read = (start, end) => Float32Array.of(1, 2, Infinity).subarray(start, end);
  let searches = 0;
  const marked = withValidity(new FileValuesWaveform(evenAxis(3), "A", "V", read, true), () => {
    searches++;
    return [{ start: 2, end: 3 }];
  });
  assertEquals([measure(marked.slice(0, 2)).mean, searches], [1.5, 0]);
  assertEquals([listUnknown(marked.slice(1)), listUnknown(marked), searches], [[1], [2], 1]);
});
