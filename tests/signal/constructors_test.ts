/** The user's own numbers, in everything that takes a waveform or a capture. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import { drawCapture } from "../../cli/plot.ts";
import {
  calculate,
  captureOf,
  cycles,
  decodeUart,
  downsample,
  edges,
  measure,
  readCapture,
  spectrum,
  tone,
  waveformOf,
  writeCapture,
} from "../../mod.ts";
import { sampled, uart } from "../support/buses.ts";
import { gapped, own, series, sine, table, valuesOf } from "../support/own.ts";
import { scratch } from "../support/process.ts";
import { assertFollows, BASIC, fails, simulated } from "../support/scopes.ts";
import { findCell, opened } from "../viewer/support.ts";

/** Twenty cycles of 10 kHz, with a peak of 100. */
const TONE = series(2000, (i) => 100 * sine(100)(i));
const invalid = (action, ...texts) => fails(action, "INVALID_ARGUMENT", ...texts);

Deno.test("every kind of array gives the measurements of its signal", () => {
  const whole = TONE.map(Math.round);
  const kinds = [Array, Float32Array, Float64Array, Int8Array, Int16Array, Int32Array];
  for (
    const values of [...kinds.map((kind) => kind.from(whole)), BigInt64Array.from(whole, BigInt)]
  ) {
    const waveform = own(values, { unit: "A" });
    const { max, rms, frequency } = measure(waveform);
    assertEquals(max, 100);
    assertAlmostEquals(rms, 100 * Math.SQRT1_2, 0.1);
    assertAlmostEquals(frequency, 1e4, 1);
    assertAlmostEquals(spectrum(waveform).peak.amplitude, 100, 0.2);
    assertAlmostEquals(tone(waveform, 1e4).phase, -90, 0.1);
    assertFollows(edges(waveform, { direction: "falling" }), (n) => 50e-6 + n * 1e-4, 1e-8);
    assertFollows(cycles(waveform).period, () => 1e-4, 1e-8);
  }
});

Deno.test("the values are copied, and keep their precision", () => {
  const values = Float64Array.of(1e9 + 0.001, 1e9);
  const waveform = waveformOf(values, { sampleInterval: 2, startTime: -1 });
  values[0] = 0;
  assertEquals(measure(waveform).max, 1e9 + 0.001);
  assertEquals([waveform.name, waveform.unit, [...waveform.times()]], ["data", "V", [-1, 1]]);
});

Deno.test("NaN is left out, and an infinity is clipped", () => {
  assertEquals(measure(own([1, NaN, 3])).mean, 2);
  const { min, max, mean } = measure(own([1, Infinity, 3]));
  assertEquals([min, max, mean], [1, Infinity, null]);
  assertMatch(measure(own([NaN, NaN])).reasons.max, /no samples/);
});

Deno.test("uneven times weigh each value, and clock times that are even count as even", async () => {
  const uneven = own([0, 10, 10], { times: [0, 1, 10] });
  assertAlmostEquals(measure(uneven).mean, 9.5, 1e-12);
  await invalid(() => spectrum(uneven), "evenly");
  const clocked = own(TONE, { times: series(2000, (i) => 1.7e9 + i * 1e-5) });
  assertAlmostEquals(spectrum(clocked).peak.frequency, 1e3, 0.1);
});

Deno.test("a spectrum is right for tiny and huge values, and on a large level", async () => {
  for (const length of [2000, 320_000]) {
    for (const [level, peak] of [[0, 1e-25], [0, 1e25], [1e7, 0.01]]) {
      const { amplitudes } = spectrum(own(series(length, (i) => level + peak * sine(100)(i))));
      assertAlmostEquals(amplitudes[length / 100] / peak, 1, 1e-4);
      assertAlmostEquals(amplitudes[0], level, 1e-5 * (level + peak));
      assert(amplitudes[7] < peak * 1e-4);
    }
  }
  await invalid(() => spectrum(own([1e60, 0])), "1e30", "calculate");
  await invalid(() => spectrum(own([1, NaN, 2])), "empty", "between()");
});

Deno.test("an empty sample hides no other in its block when downsampling", () => {
  const capture = table({ A: [1, NaN, 9, NaN, NaN, NaN, NaN, Infinity, 2] });
  const { min, max, average } = downsample(capture, { ratio: 3, mode: ["aggregate", "average"] });
  assertEquals([min, max, average].map(({ channels }) => valuesOf(channels.A)), [
    [1, NaN, 2],
    [9, NaN, Infinity],
    [5, NaN, Infinity],
  ]);
  const opposite = table({ A: [1, 1, Infinity, -Infinity] });
  const { A } = downsample(opposite, { ratio: 2, mode: "average" }).average.channels;
  assertEquals(measure(A).mean, null);
});

Deno.test("a decoder reads own data, and makes no byte of samples that are missing", async () => {
  const pause = new Array(30).fill(1);
  const bits = [0x41, 0x55, 0x43].flatMap((byte) => [...pause, ...uart([byte])]);
  const levels = Array.from(sampled(bits, 10), (level) => 3.3 * level);
  const decoded = (capture) =>
    decodeUart(capture, { rx: "A", baud: 1e5 }).filter(({ error }) => !error)
      .flatMap(({ data }) => [...data]);
  assertEquals(decoded(table({ A: levels })), [0x41, 0x55, 0x43]);
  assertEquals(decoded(table({ A: levels.map((x, i) => i % 7 === 3 ? NaN : x) })), [
    0x41,
    0x55,
    0x43,
  ]);
  // The second character starts at sample 790. Held through the hole, it would read as 0x7f.
  assertEquals(decoded(table({ A: levels.slice().fill(NaN, 805, 865) })).includes(0x7f), false);
  assertEquals(decoded(table({ A: levels.slice().fill(NaN, 805, 890) })), [0x41, 0x43]);
  const unsure = calculate(table({ A: levels }), "1 / A", { name: "A" });
  await invalid(() => decoded(captureOf([unsure])), "could be anything");
});

Deno.test("every format keeps the name, the unit, the times, NaN and infinities", async () => {
  using files = scratch();
  const values = [0.5, -0.25, NaN, Infinity, 0.125, -Infinity, 3];
  const capture = captureOf([own(values, { name: "load", unit: "A", startTime: -2e-6 })]);
  for (const extension of ["csv", "npz", "mat", "wav", "sigmf-meta", "sr", "vcd"]) {
    await writeCapture(files.path(`a.${extension}`), capture);
    const [back] = (await readCapture(files.path(`a.${extension}`))).waveforms;
    const read = [...back.volts()].slice(0, values.length);
    assertEquals([back.name, back.unit, read], ["load", "A", values.map(Math.fround)], extension);
    assertAlmostEquals(back.timeAt(2), 0, 1e-12, extension);
  }
});

Deno.test("small values keep their digits in CSV, in any unit", async () => {
  using files = scratch();
  for (const [unit, value] of [["C", 1.234567e-9], ["V·s", -7.654321e-7], ["A", 1.234567e-18]]) {
    await writeCapture(files.path("a.csv"), table({ q: [0, value] }, { unit }), {
      overwrite: true,
    });
    const { q } = (await readCapture(files.path("a.csv"))).channels;
    assertEquals([q.unit, ...q.volts()], [unit, 0, Math.fround(value)]);
  }
});

Deno.test("the unit reaches the terminal plot, the picture and the viewer", async () => {
  using files = scratch();
  const shown = async (values, unit) => {
    const capture = table({ x: values }, { unit });
    await writeCapture(files.path("a.svg"), capture, { overwrite: true });
    await using viewer = await opened(capture);
    return {
      text: drawCapture(capture, 80),
      svg: readFileSync(files.path("a.svg"), "utf8"),
      max: findCell(viewer.view(), "x", "Max").text,
    };
  };
  const current = await shown([0, 0.5], "A");
  assertMatch(current.text, /500 mA ┤/);
  assertMatch(current.svg, />200 mA</);
  assertEquals(current.max, "500 mA");
  const warmth = await shown([0, 0.5], "°C");
  assertMatch(warmth.text, / 0.5 °C ┤/);
  assertMatch(warmth.svg, />0.2 °C</);
  assertEquals(warmth.max, "0.5 °C");
  const flow = await shown([0, 0.5], "litres/min");
  assertMatch(flow.text, /x {2}0 litres\/min to 0.5 litres\/min\n/);
  assertMatch(flow.svg, />x \(litres\/min\)</);
  assertMatch((await shown([12.001, 12.003], "V")).text, /12.003 V ┤[^]*12.001 V ┤/);
});

Deno.test("the terminal plot places uneven rows by time, and shows a spike beside NaN", () => {
  const topRow = (capture) => drawCapture(capture, 112).split("\n")[1].split("┤")[1];
  const late = table({ A: [0, 0, 1, 0, 0] }, { times: [0, 89, 90, 91, 100] });
  assertAlmostEquals(topRow(late).search(/\S/), 90, 1);
  const spiked = series(800, (i) => i === 402 ? 1 : i % 2 ? NaN : 0);
  assertAlmostEquals(topRow(table({ A: spiked })).search(/\S/), 50, 1);
});

Deno.test("captureOf adds a channel to a capture, and keeps its lines and metadata", async () => {
  await using scope = await simulated();
  const capture = await scope.capture({ ...BASIC, digital: { port0: { threshold: 1.5 } } });
  const { sampleInterval, startTime } = capture;
  const more = captureOf([
    capture,
    own(series(1000, () => 2), { name: "k", sampleInterval, startTime }),
  ]);
  assertEquals(Object.keys(more.channels), ["A", "k"]);
  assertEquals([more.digital.lines.length, more.metadata], [8, capture.metadata]);
  assertEquals(more.slice(10, 20).channels.k.length, 10);
});

Deno.test("each mistake with own data names its cause and the remedy", async () => {
  const A = own([1, 2, 3]);
  const beside = (values, options) => () => captureOf([A, own(values, { name: "B", ...options })]);
  const mistakes = [
    [() => measure(new Float32Array(3)), "waveformOf(values, { sampleInterval })"],
    [() => spectrum([1, 2]), "waveformOf"],
    [() => downsample(A, { ratio: 2, mode: "average" }), "captureOf([waveform])"],
    [() => waveformOf([1]), "sampleInterval"],
    [() => waveformOf([1], { sampleRate: 1 }), "sampleRate", "sampleInterval"],
    [() => own([]), "empty"],
    [() => own([1, null]), "values[1]", "NaN"],
    [() => own("123"), "array"],
    [() => own([1], { sampleInterval: 0 }), "greater than 0"],
    [() => own([1, 2], { times: [0] }), "2 values but 1 times"],
    [() => own([1, 2, 3], { times: [0, 2, 1] }), "in order", "times[2]"],
    [() => own([1, 2], { times: [0, NaN] }), "times[1]"],
    [() => own([1, 2], { times: [0, 1], startTime: 1 }), "not both"],
    [() => captureOf(A), "captureOf([w])"],
    [() => captureOf([A, A]), 'named "A"'],
    [beside([1, 2]), "2 samples against 3"],
    [beside([1, 2, 3], { sampleInterval: 2e-6 }), "2 µs against 1 µs"],
    [beside([1, 2, 3], { startTime: 5e-7 }), "first sample"],
    [beside([1, 2, 3], { times: [0, 0.5e-6, 2e-6] }), "sample 1"],
    [() => captureOf([own([1, 2, 3], { name: "B" }), gapped([1, 2, 3], 1)]), "gaps"],
  ];
  for (const [action, ...texts] of mistakes) await invalid(action, ...texts);
});
