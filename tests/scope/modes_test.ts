/** Downsampling, reading again, rapid block, series, ETS and digital ports, simulated. */

import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import fc from "fast-check";
import { reassembleEts } from "../../mod.ts";
import { forAll } from "../support/random.ts";
import {
  assertFollows,
  BASIC,
  collect,
  delay,
  fails,
  halfStep,
  joined,
  simulated,
} from "../support/scopes.ts";
import { quickOrFull, slowTest } from "../support/effort.ts";

const ALL = ["aggregate", "average", "decimate"];
const PORT = { threshold: 1.5 };
const EDGE = { source: "A", level: 0 };
const sine = (frequency) => (time) => Math.sin(2 * Math.PI * frequency * time);

/** What each mode makes of raw counts, by plain arithmetic. */
function reduced(counts, ratio) {
  const of = (reduce) =>
    Int16Array.from(
      { length: Math.ceil(counts.length / ratio) },
      (_, i) => reduce(counts.slice(i * ratio, (i + 1) * ratio)),
    );
  return {
    min: of((block) => Math.min(...block)),
    max: of((block) => Math.max(...block)),
    average: of((block) => Math.round(block.reduce((a, b) => a + b, 0) / block.length)),
    decimate: of((block) => block[0]),
  };
}

const partsOf = (...results) =>
  Object.fromEntries(
    ["min", "max", "average", "decimate"].map((part) => [
      part,
      joined(results.map((result) => result[part].channels.A.counts)),
    ]),
  );

Deno.test("downsampling gives the reduced raw samples in every mode of acquisition", async () => {
  for (const downsampleCount of ["raw", "values"]) {
    await using scope = await simulated({
      inputs: { A: sine(12_345) },
      quirks: { downsampleCount },
    });
    const settings = { ...BASIC, downsample: { ratio: 7, mode: ALL } };
    const expected = reduced((await scope.capture(BASIC)).channels.A.counts, 7);
    const result = await scope.capture(settings);
    assertEquals(partsOf(result), expected);
    assertEquals([
      result.length,
      result.sampleInterval,
      result.max.startTime,
      result.average.startTime,
    ], [143, 7e-6, 0, 3e-6]);
    assertEquals(
      partsOf((await collect(scope.captureSeries({ ...settings, count: 1 })))[0]),
      expected,
    );

    const rapid = await scope.captureRapid({ ...BASIC, count: 3 });
    (await scope.captureRapid({ ...settings, count: 3 })).forEach((result, i) =>
      assertEquals(partsOf(result), reduced(rapid[i].channels.A.counts, 7))
    );
    const raw = (await scope.capture({ ...BASIC, samples: 7000 })).channels.A.counts;
    assertEquals(
      partsOf(...await collect(scope.stream({ ...settings, samples: 7000, bufferDuration: 1e-3 }))),
      reduced(raw, 7),
    );
  }
});

Deno.test("downsampling that would mislead is refused", async () => {
  await using scope = await simulated();
  const refuses = (change, text) =>
    fails(scope.capture({ ...BASIC, ...change }), "INVALID_ARGUMENT", text);
  await refuses({ downsample: { ratio: 1000, mode: "aggregate" } }, "single value");
  await refuses({ downsample: { ratio: 1001, mode: "average" } }, "from 1 to 1000");
  await refuses({ downsample: { ratio: 2, mode: "mean" } }, '"average"');
  await refuses(
    { downsample: { ratio: 2, mode: "average" }, digital: { port0: PORT } },
    "no average",
  );
});

Deno.test("stored data is read again with another window or ratio, until it is replaced", async () => {
  await using scope = await simulated({ noise: 0.05 });
  const captures = await scope.captureRapid({ ...BASIC, preTrigger: 100, trigger: EDGE, count: 3 });
  const { counts } = captures[1].channels.A;
  const window = await scope.reread(captures[1], { start: 300, samples: 50 });
  assertEquals([window.channels.A.counts, window.startTime], [counts.slice(300, 350), 200e-6]);
  assertEquals(
    partsOf(await scope.reread(window, { start: 10, downsample: { ratio: 9, mode: ALL } })),
    reduced(counts.slice(10), 9),
  );
  await fails(
    scope.reread(window, { start: 990, samples: 11 }),
    "INVALID_ARGUMENT",
    "from 1 to 10",
  );
  await fails(scope.reread({}), "INVALID_ARGUMENT", "reread takes");

  const chunks = await collect(scope.stream({ ...BASIC, samples: 2000, bufferDuration: 2e-3 }));
  await fails(scope.reread(captures[1]), "DATA_REPLACED", "later acquisition");
  assertEquals(
    (await scope.reread(chunks[0])).channels.A.counts,
    joined(chunks.map(({ channels }) => channels.A.counts)),
  );
});

Deno.test("trigger offsets line a rapid block up, and make a composite finer than its samples", async () => {
  const wave = sine(7_654_321);
  await using scope = await simulated({ inputs: { A: wave } });
  const settings = {
    channels: { A: { range: 1 } },
    sampleInterval: 16e-9,
    samples: 20,
    preTrigger: 10,
    trigger: EDGE,
  };
  const progress = [];
  const captures = await scope.captureRapid({
    ...settings,
    count: 50,
    onProgress: (...args) => progress.push(args),
  });
  assertEquals(progress.at(-1), [50, 50]);
  for (const capture of captures) {
    assert(capture.triggerOffset >= 0 && capture.triggerOffset <= 16e-9);
    const times = capture.times();
    assertFollows(
      capture.channels.A.volts(),
      (i) => wave(times[i] + capture.triggerOffset),
      2 * halfStep(1),
    );
  }
  const composite = reassembleEts(captures, { sampleInterval: 1e-9 });
  const times = composite.times();
  assert(composite.length > 300);
  assertFollows(composite.channels.A.volts(), (i) => wave(times[i]), 4 * halfStep(1));
});

Deno.test("a rapid block flags each segment, has limits, and can keep what an abort left", async () => {
  // Three pulses, of which the second clips, and then nothing.
  const A = (time) =>
    time < 3e-3 && time % 1e-3 > 5e-4 ? (Math.floor(time * 1e3) === 1 ? 3 : 1) : 0;
  await using scope = await simulated({ model: "2206A", inputs: { A } });
  const settings = { ...BASIC, samples: 100, trigger: { source: "A", level: 0.5 }, count: 5 };
  const kept = await scope.captureRapid({
    ...settings,
    signal: AbortSignal.timeout(80),
    keepOnAbort: true,
  });
  assertEquals(kept.map(({ channels }) => channels.A.overRange), [false, true, false]);
  const signal = AbortSignal.timeout(10);
  assertStrictEquals(
    await assertRejects(() => scope.captureRapid({ ...settings, signal })),
    signal.reason,
  );
  await fails(scope.captureRapid({ ...settings, count: 129 }), "INVALID_ARGUMENT", "at most 128");
  await fails(
    scope.captureRapid({ ...settings, count: 100, samples: 328 }),
    "INVALID_ARGUMENT",
    "327 in each of 100",
  );
});

slowTest("10,000 segments take memory in proportion", async () => {
  await using scope = await simulated();
  const captures = await scope.captureRapid({
    ...BASIC,
    samples: 10,
    trigger: { source: "A", level: 0.5 },
    count: 10_000,
  });
  const buffers = new Set(captures.map(({ channels }) => channels.A.counts.buffer));
  const bytes = [...buffers].reduce((sum, buffer) => sum + buffer.byteLength, 0);
  assertEquals([captures.length, bytes], [10_000, 200_000]);
  assert(captures.every(({ channels }) => channels.A.counts[0] === 32 * 256));
});

Deno.test("transferring one array of a result leaves every other array intact", async () => {
  await using scope = await simulated({ inputs: { A: 1, B: -1 } });
  const inputs = {
    channels: { A: { range: 2 }, B: { range: 2 } },
    digital: { port0: { threshold: 1 } },
  };
  const settings = { ...BASIC, ...inputs, samples: 100, count: 3 };
  const downsample = { ratio: 10, mode: ["aggregate", "decimate"] };
  const reduced = await scope.captureRapid({ ...settings, downsample });
  const captures = [
    ...await scope.captureRapid(settings),
    ...await scope.captureRapid({ ...settings, samples: 600_000, count: 2, sampleInterval: 1e-8 }),
    ...await collect(scope.captureSeries({ ...settings, batch: 3 })),
    ...reduced.flatMap(({ min, max, decimate }) => [min, max, decimate]),
  ];
  for (const { length, channels, digital } of captures) {
    for (const read of [() => channels.A.counts, () => channels.B.counts, () => digital.words]) {
      const array = read();
      assertEquals([array.length, array.buffer.byteLength], [length, 2 * length]);
      structuredClone(array, { transfer: [array.buffer] });
    }
  }
});

Deno.test("a series is armed again before each capture is yielded", async () => {
  await using scope = await simulated();
  let [armed, seen] = [0, 0];
  for await (
    const capture of scope.captureSeries({
      ...BASIC,
      trigger: EDGE,
      onArmed: () => armed++,
    })
  ) {
    assertFollows(capture.channels.A.volts(), (i) => sine(1000)(i * 1e-6), 0.02);
    await delay(2);
    await fails(scope.capture(BASIC), "BUSY", "a series");
    assert(armed > ++seen && armed <= seen + 2, `Armed ${armed} times for ${seen} captures`);
    if (seen === 5) break;
  }
});

Deno.test("ETS resolves an edge that real-time sampling cannot", async () => {
  // A 10 MHz wave whose edge takes 500 ps, against a fastest interval of 1 ns.
  const edge = (time) => Math.max(-0.8, Math.min(0.8, time / 500e-12 * 1.6));
  const A = (time) => edge((time + 20.3e-9) % 100e-9 - 50e-9);
  const onEdge = ({ channels }) =>
    channels.A.volts().filter((volts) => Math.abs(volts) < 0.75).length;
  for (const quirks of [{ etsOrder: "byPass" }, { etsOrder: "sorted" }]) {
    await using scope = await simulated({ inputs: { A }, quirks });
    const settings = { channels: { A: { range: 1 } }, trigger: EDGE };
    assert(
      onEdge(
        await scope.capture({ ...settings, sampleInterval: 1e-9, samples: 20, preTrigger: 10 }),
      ) <= 1,
    );

    const ets = { ...settings, samples: 400, preTrigger: 200, interleave: 40, cycles: 200 };
    const capture = await scope.captureEts(ets);
    const times = capture.times();
    assert(onEdge(capture) >= 8 && !capture.even);
    assertAlmostEquals(capture.sampleInterval, 50e-12, 1e-12);
    assert(capture.femtoseconds.every((time, i, all) => i === 0 || time >= all[i - 1]));
    assertFollows(capture.channels.A.volts(), (i) => edge(times[i]), 2 * halfStep(1));

    for (const mode of ["fast", "slow"]) {
      const series = await collect(scope.captureEtsSeries({ ...ets, mode, count: 2 }));
      const merged = reassembleEts(series);
      const [all, distinct] = [merged.times(), new Set(merged.femtoseconds).size];
      assertFollows(merged.channels.A.volts(), (i) => edge(all[i]), 2 * halfStep(1));
      assert(
        merged.length === 800 && (mode === "slow" ? distinct === 800 : distinct < 800),
        `${mode}: ${distinct}`,
      );
    }
  }
});

Deno.test("the guide's restrictions on ETS are refused with the reason", async () => {
  await using scope = await simulated({ model: "2207BMSO" });
  const ets = { channels: BASIC.channels, samples: 100, trigger: EDGE, interleave: 10 };
  for (
    const [change, text] of [
      [{ trigger: undefined }, "Give an edge as trigger"],
      [{ trigger: { type: "level", source: "A", direction: "above" } }, "one edge"],
      [{ trigger: { ...EDGE, autoAfter: 1 } }, "ignores trigger.autoAfter"],
      [{ digital: { port0: PORT } }, "digital ports"],
      [{ downsample: { ratio: 2, mode: "aggregate" } }, "cannot aggregate"],
      [{ sampleInterval: 1e-10 }, "sets the interval"],
      [{ interleave: 41 }, "from 1 to 40"],
      [{ cycles: 19 }, "from 20 to 50"],
      [{ cycles: 51 }, "from 20 to 50"],
    ]
  ) await fails(scope.captureEts({ ...ets, ...change }), "INVALID_ARGUMENT", text);
});

Deno.test("digital ports give clean words, lines and edges in every mode", async () => {
  const word = (time) => Math.round(time * 1e6) * 257 % 65536;
  await using scope = await simulated({
    digital: word,
    inputs: { D15: { shape: "sine", frequency: 1e3, peakToPeak: 4 } },
  });
  const settings = {
    digital: { port0: PORT, port1: { threshold: 1 } },
    sampleInterval: 1e-6,
    samples: 1000,
  };
  // The sine is above half its amplitude from 1/12 to 5/12 of its period.
  const expected = Uint16Array.from(
    { length: 1000 },
    (_, i) => i * 257 & 0x7fff | Number(i > 83 && i < 417) << 15,
  );
  const { digital, waveforms } = await scope.capture(settings);
  assertEquals([digital.words, waveforms], [expected, []]);
  assertEquals([digital.edges("D15", "rising"), digital.edges(15)], [
    Uint32Array.of(84),
    Uint32Array.of(84, 417),
  ]);
  assertEquals(digital.line("D1").slice(0, 5), Uint8Array.of(0, 0, 1, 1, 0));
  assertEquals((await scope.captureRapid({ ...settings, count: 2 }))[0].digital.words, expected);
  assertEquals(
    joined((await collect(scope.stream(settings))).map((chunk) => chunk.digital.words)),
    expected,
  );

  const upper =
    (await scope.capture({ ...settings, digital: { port1: { threshold: 1 } } })).digital;
  assertEquals(upper.words, expected.map((word) => word & 0xff00));
  await fails(() => upper.line("D0"), "INVALID_ARGUMENT", "not recorded");
  await fails(
    scope.capture({ ...settings, digital: { port0: { threshold: 6 } } }),
    "INVALID_ARGUMENT",
    "-5 V to 5 V",
  );
});

Deno.test("any sequence of modes on one scope gives what each gives on a fresh one", async () => {
  const two = { A: { range: 1, offset: 0.2 }, B: { range: 5, coupling: "AC" } };
  const pulse = { type: "pulse", source: "B", level: 0, width: { longerThan: 1e-5 } };
  const small = { ...BASIC, samples: 200 };
  const streamed = { ...small, bufferDuration: 0.01 };
  const ets = { channels: BASIC.channels, samples: 40, trigger: EDGE, interleave: 4 };
  const modes = [
    (scope) => scope.capture({ ...small, sampleInterval: 1e-9 }),
    (scope) => scope.capture({ ...small, channels: two, trigger: { ...pulse, delay: 1e-5 } }),
    (scope) =>
      scope.capture({
        ...small,
        trigger: { type: "level", source: "A", level: -2, direction: "above", waitForEdge: false },
      }),
    (scope) =>
      scope.capture({
        ...small,
        trigger: { type: "level", source: "A", level: -0.5, direction: "above" },
      }),
    (scope) => scope.capture({ ...small, trigger: { source: "A", level: 1.9, autoAfter: 1e-3 } }),
    (scope) =>
      scope.capture({
        ...small,
        digital: { port0: PORT },
        trigger: { ...pulse, source: "D2", level: undefined },
      }),
    (scope) => scope.capture({ ...small, downsample: { ratio: 8, mode: ALL } }),
    (scope) => scope.captureRapid({ ...small, channels: two, trigger: EDGE, count: 4 }),
    (scope) => collect(scope.captureSeries({ ...small, channels: two, count: 2 })),
    (scope) => collect(scope.captureSeries({ ...small, trigger: EDGE, count: 5, batch: 3 })),
    // The sampling phases of ETS are random, so only their number repeats.
    async (scope) => (await scope.captureEts(ets)).length,
    async (scope) => (await collect(scope.captureEtsSeries({ ...ets, count: 2 }))).length,
    (scope) => collect(scope.stream({ ...streamed, digital: { port1: PORT }, trigger: EDGE })),
    (scope) => collect(scope.stream({ ...streamed, downsample: { ratio: 4, mode: "aggregate" } })),
    (scope) =>
      scope.captureRapid({ ...small, count: 1e5, samples: 1e6 }).catch(({ message }) => message),
    (scope) =>
      scope.capture({
        ...small,
        trigger: { source: "A", level: 1.9 },
        signal: AbortSignal.timeout(1),
      }).catch(({ name }) => name),
  ];
  const inputs = { A: { shape: "sine", frequency: 12_345 } };
  const withoutClock = (result) => {
    for (const own of [result].flat()) {
      for (const part of [own, own.min, own.max, own.average, own.decimate]) {
        delete part?.metadata?.acquiredAt;
      }
    }
    return result;
  };
  const fresh = [];
  for (const mode of modes) {
    await using scope = await simulated({ inputs });
    fresh.push(withoutClock(await mode(scope)));
  }
  const quirks = fc.record({
    overlapped: fc.constantFrom("persists", "once"),
    afterOpen: fc.constantFrom("on", "off"),
    stopCallback: fc.constantFrom("cancelled", "ok", "none"),
    stopTiming: fc.constantFrom("joined", "late"),
  });
  await forAll(
    [fc.array(fc.nat(modes.length - 1), { minLength: 4, maxLength: 12 }), quirks],
    async (sequence, quirks) => {
      await using scope = await simulated({ inputs, quirks });
      for (const index of sequence) {
        assertEquals(withoutClock(await modes[index](scope)), fresh[index]);
      }
    },
    quickOrFull(20, 100),
  );
});
