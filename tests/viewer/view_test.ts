/** What the server gives the page to draw. */

import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import fc from "fast-check";
import { captureOf, waveformOf } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { createValidity } from "../../signal/validity.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import { Axis } from "../../viewer/page/plots/axis.ts";
import { decimate } from "../../viewer/view/decimate.ts";
import { DisplayedCapture } from "../../viewer/view/displayed_capture.ts";
import { roundUpTo125 } from "../../viewer/state/scale.ts";
import { pack, unpack } from "../../viewer/wire.ts";
import { explainError } from "../../viewer/wording.ts";
import { own, series } from "../support/own.ts";
import { forAll } from "../support/random.ts";
import { findCell, opened } from "./support.ts";

const SCALING = { range: 2, offset: 0.5, probe: 1, coupling: "DC" };

Deno.test("a glitch of one sample is drawn once, within a column of its time", async () => {
  const length = 2 ** 23 + 77;
  const at = 5_000_001;
  const counts = new Int16Array(length);
  const words = new Uint16Array(length).fill(2);
  counts[at] = -32512;
  words[at] = 1;
  const captures = [undefined, [{ index: at - 5000, time: 0.02 }]].map((gaps) => {
    const axis = { length, sampleInterval: 1e-9, startTime: 0, gaps };
    const waveform = new CountsWaveform(axis, "A", SCALING, counts, false);
    return new DisplayedCapture(
      new CaptureData(axis, [waveform], new PackedLines(axis, words, [])),
    );
  });
  const reach = fc.double({ min: -9, max: -1.5, noNaN: true }).map((power) => 10 ** power);
  const choices = [fc.constantFrom(0, 1), reach, reach, fc.integer({ min: 1, max: 2000 })];
  await forAll(choices, (which, before, after, columns) => {
    const displayed = captures[which];
    const time = displayed.capture.timeAt(at);
    const { times, reduce } = decimate(displayed.capture, [time - before, time + after], columns);
    const { min } = reduce(displayed.getIndex(displayed.findWaveform("A")));
    const lines = reduce(displayed.getDigitalIndex());
    const place = min.indexOf(-2.5);
    assertEquals([...min], Array.from(times, (_, i) => i === place ? -2.5 : -0.5));
    assertAlmostEquals(times[place], time, (before + after) / columns);
    assertEquals([...lines.max.keys()].filter((i) => lines.max[i] & 1), [place]);
    assertEquals(lines.min[place] & 2, 0);
    assert(times.length <= 3 * columns + 8);
  });
});

Deno.test("a burst of changes stays where it is, and the level after it is its last", async () => {
  const times = [0, ...series(10_001, (i) => 1 + i * 1e-9), 10];
  const values = times.map((_, i) => i === times.length - 1 ? 1 : i % 2);
  await using viewer = await opened(captureOf([waveformOf(values, { times })]));
  const { times: drawn, traces: [{ min, max, held }] } = viewer.view(100);
  assert(held);
  assertEquals([...drawn].map(Math.round).filter((time) => time !== 1), [0, 10]);
  assertEquals([min.at(-2), max.at(-2)], [1, 1]);
});

Deno.test("no point of the overview is wider than a column, which would draw a comb", async () => {
  await using viewer = await opened(captureOf([own(series(100_000, (i) => i % 2))]));
  assert(viewer.view(1900).overview.times.length >= 1900);
});

Deno.test("cursors read samples, and nothing outside the capture", async () => {
  const ramp = waveformOf(series(100_000, (i) => i % 2 ? i / 1000 : 0), {
    sampleInterval: 1e-6,
    startTime: 900,
  });
  await using viewer = await opened(captureOf([ramp]));
  await viewer.change({ cursors: { time: true, time1: 900.050001, time2: 900.0500022 } });
  const [{ first, second, difference }] = viewer.view().cursors;
  assertEquals([first, second, difference], ["50 V", "0 V", "-50 V"]);
  await viewer.change({ cursors: { time2: 901 } });
  assertEquals(viewer.view().cursors[0].second, "–");
});

Deno.test("cursors give ADC counts no more digits for a difference of one LSB", async () => {
  const axis = { length: 2, sampleInterval: 1, startTime: 0 };
  const counts = Int16Array.of(100 * 256, 101 * 256);
  await using viewer = await opened(
    new CaptureData(axis, [new CountsWaveform(axis, "A", SCALING, counts, false)]),
  );
  await viewer.change({ cursors: { time: true, time1: 0, time2: 1 } });
  // One LSB is 2 V / 127, and the offset is 0.5 V.
  const [{ first, second, difference }] = viewer.view().cursors;
  assertEquals([first, second, difference], ["1.075 V", "1.091 V", "15.75 mV"]);
});

Deno.test("a gate measures only its part, however long, and clipping outside it does not count", async () => {
  const axis = { length: 2 ** 23, sampleInterval: 1e-6, startTime: 0 };
  const counts = new Int16Array(axis.length).fill(16256).fill(32512, 0, 10);
  const waveform = new CountsWaveform(axis, "A", SCALING, counts, true);
  await using viewer = await opened(new CaptureData(axis, [waveform]));
  assertEquals(findCell(viewer.view(), "A", "Max").text, "over range");
  for (const time1 of [0.01, 8]) {
    await viewer.change({
      cursors: { time: true, time1, time2: 1e-3 },
      measurements: { gated: true },
    });
    assertEquals(findCell(viewer.view(), "A", "Max").text, "500 mV");
  }
  await viewer.change({ cursors: { time1: -1, time2: -2 } });
  assertMatch(viewer.view().measurements.note, /no samples between the cursors/);
});

Deno.test("the spectrum follows its window and its span", async () => {
  // Halfway between two bins, a rectangular window loses 3.92 dB, and a flat top nothing.
  const tone = series(1000, (i) => Math.SQRT2 * Math.sin(2 * Math.PI * 100.5 * i / 1000));
  await using viewer = await opened(captureOf([waveformOf(tone, { sampleInterval: 1e-3 })]));
  for (const [window, peak] of [["rectangular", -3.92], ["flatTop", 0]]) {
    await viewer.change({ spectrum: { on: true, window, from: 90, to: 110 } });
    const { band, frequencies, traces: [{ levels }] } = viewer.view().spectrum;
    assertEquals([band, frequencies[0], frequencies.at(-1)], [[90, 110], 90, 110]);
    assertAlmostEquals(Math.max(...levels), peak, 0.05);
  }
  await viewer.change({ spectrum: { from: 1e4, to: null } });
  assertEquals(viewer.view().spectrum.frequencies.length, 0);
});

Deno.test("a formula that is wrong says why, and the others still work", async () => {
  await using viewer = await opened(captureOf([own([1, 2], { name: "__proto__" })]));
  await viewer.change({ maths: { bad: { formula: "B" }, twice: { formula: "2 * __proto__" } } });
  await viewer.change(JSON.parse('{ "appearance": { "__proto__": { "hidden": true } } }'));
  const { inputs, traces } = viewer.view();
  assertMatch(inputs.find(({ name }) => name === "bad").problem, /no channel "B"/);
  assertEquals(traces.map(({ name, max }) => [name, ...max]), [["twice", 2, 4]]);
});

Deno.test("a mask reports how much of the capture it covers", async () => {
  const flat = (length) => captureOf([own(series(length, () => 1))]);
  await using viewer = await opened(flat(500), flat(2000));
  await viewer.change({ mask: { on: true, seconds: 0 } });
  assertEquals(viewer.view().mask.coverage, 1);
  await viewer.session.command({ show: 1 });
  const { coverage, failure } = viewer.view().mask;
  assertAlmostEquals(coverage, 0.25, 0.001);
  assertEquals(failure, undefined);
});

Deno.test("a mask that the library refuses is explained in the viewer's words", async () => {
  await using viewer = await opened(captureOf([own([1, 2, NaN, 4, 5, 6, 7, 8], { name: "x" })]));
  const error = await assertRejects(() => viewer.change({ mask: { on: true } }));
  assertMatch(explainError(error), /"x", which has empty samples\. [^()]*$/);
});

Deno.test("a long gate keeps the unknown samples that lie within it", async () => {
  const axis = { length: 2 ** 22 + 100, sampleInterval: 1e-6, startTime: 0 };
  const values = new Float32Array(axis.length).fill(1).fill(Infinity, 20, 21);
  const validity = createValidity([{ start: 20, end: 21 }]);
  const waveform = new ValuesWaveform(axis, "x", "V", values, true, validity);
  await using viewer = await opened(new CaptureData(axis, [waveform]));
  const minimumFrom = async (time1) => {
    await viewer.change({
      cursors: { time: true, time1, time2: 9 },
      measurements: { gated: true },
    });
    return findCell(viewer.view(), "x", "Min").text;
  };
  // An unknown sample could have any value, whereas +Infinity leaves the minimum known.
  assert(await minimumFrom(10e-6) !== "1 V");
  assertEquals(await minimumFrom(30e-6), "1 V");
});

Deno.test("a decoder's errors name the controls of the Decode panel", async () => {
  await using viewer = await opened(
    captureOf([own(series(100, (i) => i < 50 ? 0 : 3), { name: "x" })]),
  );
  const noteFor = async (protocol, options) => {
    await viewer.change({ decoding: { protocol, options: { [protocol]: options } } });
    return viewer.view().decoded.note;
  };
  assertMatch(await noteFor("i2c", { scl: "x" }), /^Choose a channel or a line for SDA\./);
  assertMatch(await noteFor("uart", { rx: "x", baud: -1 }), /^Baud( rate)? must be/);
});

Deno.test("ticks are round, have a zero, and their labels differ", async () => {
  assertEquals([0.4, 1, 1.25, 686e-6, 2e-9].map((step) => roundUpTo125(step)), [
    0.5,
    1,
    2,
    1e-3,
    2e-9,
  ]);
  assertEquals([-2, -1, 1].map((steps) => roundUpTo125(0.5, steps)), [0.1, 0.2, 1]);
  const number = (min, max) => fc.double({ min, max, noNaN: true });
  await forAll([number(-1e3, 1e3), number(-8, 4)], (from, power) => {
    const length = 10 ** power;
    const ticks = new Axis([from, from + length], 400, -400).listTicks(
      roundUpTo125(length / 12),
      "s",
    );
    const labels = ticks.map(({ label }) => label);
    assert(ticks.length >= 4 && ticks.length <= 13);
    assertEquals(new Set(labels).size, ticks.length);
    if (from < 0 && from + length > 0) assert(labels.includes("0 s"));
  });
});

Deno.test("arrays cross the wire as they are", () => {
  const value = {
    a: Uint8Array.of(1, 2, 3),
    none: new Float32Array(),
    b: [Float64Array.of(NaN, -Infinity).subarray(1)],
    text: "µ",
  };
  assertEquals(unpack(pack(value).buffer), value);
});
