/** The sample source of each kind of waveform, and the public shape of waveforms. */

import { assert, assertEquals } from "@std/assert";
import { calculate, captureOf, downsample, meanOf, measure } from "../../mod.ts";
import { FileLines } from "../../signal/digital.ts";
import { getSource } from "../../signal/source.ts";
import { LONG_SPAN_SAMPLES } from "../../signal/timing.ts";
import { FileCountsWaveform, FileValuesWaveform } from "../../signal/waveform.ts";
import { own, valuesOf } from "../support/own.ts";
import { fails } from "../support/scopes.ts";
import { digitised, logic } from "../support/signals.ts";

const SCALING = { range: 2, offset: 0, probe: 1, coupling: "DC" };
const evenAxis = (length) => ({ length, sampleInterval: 1e-6, startTime: 0 });

function createRecording(length, count) {
  const load = (_start, counts) => counts.fill(count);
  return new FileCountsWaveform(evenAxis(length), "A", SCALING, load, false);
}

/** A user's own waveform, which has no `slice`. */
function createPlainWaveform(values, changes = {}) {
  return {
    ...evenAxis(values.length),
    name: "A",
    unit: "V",
    even: true,
    gaps: [],
    overRange: false,
    counts: undefined,
    timeAt: (index) => index * 1e-6,
    times: () => Float64Array.from(values, (_, index) => index * 1e-6),
    volts: () => Float32Array.from(values),
    between() {
      throw new Error("The package does not call this.");
    },
    ...changes,
  };
}

Deno.test("a source gives its kind, storage, full scale and LSB, without reading a file", () => {
  const unread = () => assert(false, "The file was read.");
  const storedLines = new FileLines(evenAxis(2), unread, [{ name: "D3", bit: 3 }]);
  const plainCounts = createPlainWaveform([0, 0], { ...SCALING, counts: new Int16Array(2) });
  const cases = [
    [digitised(2, () => 0), "counts", "memory", 32512, 256],
    [
      new FileCountsWaveform(evenAxis(2), "A", SCALING, unread, false),
      "counts",
      "file",
      32512,
      256,
    ],
    [plainCounts, "counts", "memory", 32512, 256],
    [own([1, 2]), "values", "memory", undefined, undefined],
    [
      new FileValuesWaveform(evenAxis(2), "A", "V", unread, unread),
      "values",
      "file",
      undefined,
      undefined,
    ],
    [createPlainWaveform([1, 2], { volts: unread }), "values", "memory", undefined, undefined],
    [logic({ D0: [0, 1] }).digital.waveform(0), "logic", "memory", undefined, undefined],
    [storedLines.waveform("D3"), "logic", "file", undefined, undefined],
  ];
  for (const [waveform, ...expected] of cases) {
    const { kind, storage, fullScale, lsb } = getSource(waveform);
    assertEquals([kind, storage, fullScale, lsb], expected);
  }
  assertEquals(getSource(storedLines.waveform("D3")).line.bit, 3);
});

Deno.test("borrowed samples survive a read of the same or another recording", () => {
  const [first, second] = [256, 512].map((count) =>
    getSource(createRecording(LONG_SPAN_SAMPLES, count))
  );
  for (let round = 0; round < 2; round++) {
    first.borrow(0, 2, (outer) => {
      second.borrow(0, 2, (middle) => {
        first.borrow(5, 7, (inner) => assertEquals([...inner], [256, 256]));
        assertEquals([...middle], [512, 512]);
      });
      assertEquals([...outer], [256, 256]);
    });
  }
});

Deno.test("a pass over a recording reuses one buffer", () => {
  const { borrow } = getSource(createRecording(LONG_SPAN_SAMPLES, 0));
  const getBuffer = () => borrow(0, 2, (samples) => samples.buffer);
  assert(getBuffer() === getBuffer());
});

Deno.test("waveforms enumerate and clone as plain data", () => {
  const common = ["length", "sampleInterval", "startTime", "even", "gaps", "name", "unit"];
  const scaled = [...common, "range", "offset", "probe", "coupling", "overRange"];
  const unscaled = [...common, "overRange", "counts"];
  const cases = [
    [digitised(2, () => 1), [...scaled, "counts"]],
    [createRecording(2, 0), scaled],
    [own([1, 2]), [...unscaled, "values"]],
    [calculate(captureOf([own([0, 1])]), "A / A"), [...unscaled, "values"]],
    [logic({ D0: [0, 1] }).digital.waveform(0), unscaled],
  ];
  for (const [waveform, keys] of cases) {
    assertEquals(Reflect.ownKeys(waveform), keys);
    assertEquals(structuredClone(waveform), { ...waveform });
  }
});

Deno.test("a user's own Waveform object works without slice or a source", () => {
  const waveform = createPlainWaveform([1, 3, 5, 7]);
  const capture = captureOf([waveform]);
  assertEquals(measure(waveform).mean, 4);
  assertEquals(valuesOf(capture.slice(1, 3).channels.A), [3, 5]);
  assertEquals(valuesOf(calculate(capture, "A * 2")), [2, 6, 10, 14]);
  assertEquals(valuesOf(meanOf([capture, capture]).channels.A), [1, 3, 5, 7]);
  const { average } = downsample(capture, { ratio: 2, mode: "average" });
  assertEquals(valuesOf(average.channels.A), [2, 6]);
});

Deno.test("a user's own object keeps its gaps in a capture", () => {
  const timeAt = (index) => index * 1e-6 + (index >= 2 ? 1 : 0);
  const waveform = createPlainWaveform([1, 1, 5, 5], { even: false, gaps: [2], timeAt });
  const slope = calculate(captureOf([waveform]), "derivative(A)");
  assertEquals([slope.gaps, slope.timeAt(2), valuesOf(slope)], [[2], timeAt(2), [0, 0, 0, 0]]);
});

Deno.test("slice takes the same part of a waveform or of lines as of their capture", async () => {
  const clipped = digitised(6, (i) => i === 0 ? 9 : i / 4);
  const lines = logic({ D0: [0, 1, 1, 0, 1, 0] });
  const capture = captureOf([clipped, own([1, 2, 3, 4, 5, 6], { name: "B" }), lines]);
  for (const bounds of [[], [2], [1, 4], [3, 99], [6], [undefined, 2]]) {
    const { waveforms, digital } = capture.slice(...bounds);
    assertEquals(capture.waveforms.map((waveform) => waveform.slice(...bounds)), waveforms);
    assertEquals(capture.digital.slice(...bounds), digital);
  }
  const part = clipped.slice(1, 3);
  assertEquals([part.startTime, part.range, part.overRange], [1e-6, 2, false]);
  assert(part.counts.buffer === clipped.counts.buffer);
  assertEquals(valuesOf(lines.digital.waveform("D0").slice(2, 5)), [1, 0, 1]);
  assertEquals([...createRecording(2 ** 40, 256).slice(2 ** 39, 2 ** 39 + 2).counts], [256, 256]);
  for (const [bounds, path] of [[[-1], "start"], [[3, 2], "start"], [[0, 1.5], "end"]]) {
    assertEquals((await fails(() => clipped.slice(...bounds), "INVALID_ARGUMENT")).path, [path]);
  }
});

Deno.test("a stream in place of a waveform or a capture is refused with a remedy", async () => {
  const stream = (async function* () {})();
  for (const action of [() => measure(stream), () => calculate(stream, "A")]) {
    const { remedy } = await fails(action, "INVALID_ARGUMENT", "a stream");
    assert(remedy.includes("for await") && remedy.includes("record()"), remedy);
  }
});

Deno.test("separate results share no buffer, so transferring one leaves the others", () => {
  const lines = logic({ D0: [0, 1, 1, 0] });
  const capture = captureOf([digitised(4, () => 1), own([1, 2, 3, 4], { name: "B" }), lines]);
  const results = [capture, meanOf([capture]), captureOf([calculate(capture, "B")])];
  for (const ratio of [1, 2]) {
    const { min, max, decimate } = downsample(capture, { ratio, mode: ["aggregate", "decimate"] });
    results.push(min, max, decimate);
  }
  const buffers = results.flatMap(({ waveforms, digital }) => [
    ...waveforms.map(({ counts, values }) => (counts ?? values).buffer),
    ...digital ? [digital.words.buffer] : [],
  ]);
  assertEquals(new Set(buffers).size, buffers.length);
});

Deno.test("samples whose buffer was transferred give an error, also through a part", async () => {
  const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });
  const waveform = digitised(8, () => 1);
  const { digital } = captureOf([logic({ D0: [0, 1, 1, 0] })]);
  transfer(waveform.slice(0, 2).counts);
  transfer(digital.slice(0, 2).words);
  for (
    const action of [
      () => waveform.volts(),
      () => measure(waveform),
      () => digital.line("D0"),
      () => digital.edges("D0"),
      () => digital.waveform("D0").volts(),
    ]
  ) await fails(action, "INVALID_ARGUMENT", "transferred");

  const read = (start, end) => Uint16Array.of(0, 1, 1, 0).slice(start, end);
  const stored = new FileLines(evenAxis(4), read, [{ name: "D0", bit: 0 }]);
  transfer(stored.words);
  assertEquals([...stored.edges("D0")], [1, 3]);
});

Deno.test("between names the time that is at fault", async () => {
  const waveform = own([1, 2, 3]);
  for (const [from, to, key] of [[2, 1, "to"], [NaN, 1, "from"], [0, "1", "to"]]) {
    const { path } = await fails(() => waveform.between(from, to), "INVALID_ARGUMENT");
    assertEquals(path, [key]);
  }
});
