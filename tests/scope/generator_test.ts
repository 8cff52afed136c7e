/** The generator, looped back to channel A of the simulator. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { assertFollows, BASIC, collect, fails, halfStep, simulated } from "../support/scopes.ts";

const TONE = { shape: "sine", frequency: 1000, peakToPeak: 2 };
const looped = (options = {}) =>
  simulated({ ...options, inputs: { A: "generator", ...options.inputs } });
const volts = async (scope, settings = {}) =>
  (await scope.capture({ ...BASIC, ...settings })).channels.A.volts();
const rises = (values) => values.filter((value, i) => value >= 0.5 && values[i - 1] < 0.5).length;

Deno.test("each built-in shape has its form, amplitude and offset", async () => {
  // The value at an eighth and at five eighths of the period, and the period's middle for peaks.
  const expected = {
    sine: [[125, Math.SQRT1_2], [625, -Math.SQRT1_2]],
    square: [[125, 1], [625, -1]],
    triangle: [[125, 0.5], [625, -0.5]],
    rampUp: [[125, -0.75], [625, 0.25]],
    rampDown: [[125, 0.75], [625, -0.25]],
    sinc: [[500, 1], [550, 0]],
    gaussian: [[500, 1], [10, -1]],
    halfSine: [[500, 1], [250, Math.SQRT2 - 1]],
  };
  for (const [shape, points] of Object.entries(expected)) {
    await using scope = await looped();
    await scope.generator.start({ ...TONE, shape, peakToPeak: 3, offset: 0.25 });
    const values = await volts(scope);
    for (const [i, value] of points) {
      assertAlmostEquals(values[i], 0.25 + 1.5 * value, 0.012, shape);
    }
  }
  await using scope = await looped();
  assertEquals(await scope.generator.start({ shape: "dc", offset: -1.25 }), { frequency: null });
  assertFollows(await volts(scope), () => -1.25, halfStep(2));
  await scope.generator.stop();
  assertFollows(await volts(scope), () => 0, 0);
});

Deno.test("white noise fills its span, and PRBS changes only at its bit rate", async () => {
  await using scope = await looped();
  await scope.generator.start({ shape: "whiteNoise", peakToPeak: 1 });
  const noise = await volts(scope);
  assert(new Set(noise).size > 50 && noise.every((value) => Math.abs(value) < 0.51));
  await scope.generator.start({ shape: "prbs", frequency: 1e4, peakToPeak: 2 });
  const bits = await volts(scope, { samples: 10_000 });
  const changes = [...bits.keys()].filter((i) => i > 0 && bits[i] !== bits[i - 1]);
  assert(
    changes.length > 30 && changes.length < 70 && changes.every((i) => i % 100 <= 1),
    `${changes}`,
  );
});

Deno.test("the frequency that is returned is the one that the DDS produces", async () => {
  for (const [model, dds] of [["2208B", 20e6], ["2205MSO", 48e6]]) {
    await using scope = await looped({ model });
    const { frequency } = await scope.generator.start({ ...TONE, frequency: 0.1 });
    assertEquals(frequency, Math.round(0.1 / dds * 2 ** 32) * dds / 2 ** 32);
    assertFollows(
      await volts(scope, { sampleInterval: 0.1 }),
      (i) => Math.sin(2 * Math.PI * frequency * i / 10),
      halfStep(2),
    );
  }
});

Deno.test("arbitrary waveforms play single and dual, and long ones are resampled", async () => {
  for (
    const [indexMode, period] of [["single", [-1, 0.5, 0, 1]], ["dual", [
      -1,
      0.5,
      0,
      1,
      1,
      0,
      0.5,
      -1,
    ]]]
  ) {
    await using scope = await looped({ model: "2206A" });
    const output = await scope.generator.start({ ...TONE, shape: [-1, 0.5, 0, 1], indexMode });
    const values = await volts(scope, { sampleInterval: 800e-9, samples: 1250 });
    assertAlmostEquals(output.frequency, 1000, 5);
    assertFollows(
      period.map((_, i) => values[Math.round((i + 0.5) * 1250 / period.length)]),
      (i) => period[i],
      halfStep(2),
    );
  }
  await using scope = await looped({ model: "2207A" });
  const ramp = Float32Array.from({ length: 100_001 }, (_, i) => i / 50_000 - 1);
  assertEquals((await scope.generator.start({ ...TONE, shape: ramp })).waveformLength, 8192);
  assertFollows(await volts(scope), (i) => i / 500 - 1, halfStep(2) + 0.001);
});

Deno.test("sweeps go in all four directions, for built-in and arbitrary shapes", async () => {
  const orders = {
    up: [1, 2, 3, 1, 2, 3],
    down: [3, 2, 1, 3, 2, 1],
    upDown: [1, 2, 3, 3, 2, 1],
    downUp: [3, 2, 1, 1, 2, 3],
  };
  for (
    const shape of [
      "sine",
      Array.from({ length: 4096 }, (_, i) => Math.sin(2 * Math.PI * i / 4096)),
    ]
  ) {
    for (const [direction, order] of Object.entries(orders)) {
      await using scope = await looped();
      const output = await scope.generator.start({
        ...TONE,
        shape,
        sweep: { to: 3000, step: 1000, dwell: 0.01, direction },
      });
      assertAlmostEquals(output.frequency, 1000 * order[0], 0.1);
      assertAlmostEquals(output.sweep.to, 1000 * order[2], 0.1);
      assertAlmostEquals(output.sweep.duration, 0.03, 1e-9);
      const values = await volts(scope, { sampleInterval: 1e-5, samples: 6000 });
      assertEquals(order.map((_, i) => rises(values.slice(1000 * i, 1000 * i + 1000)) / 10), order);
    }
  }
  await using scope = await looped();
  const { frequency, sweep } = await scope.generator.start({
    ...TONE,
    frequency: 1e6,
    sweep: { to: 0.03, duration: 2 },
  });
  assert(
    sweep.direction === "down" && Math.abs(frequency - 1e6) < 0.005 &&
      Math.abs(sweep.duration - 2) < 1e-3,
  );
  await scope.generator.start({
    ...TONE,
    sweep: { to: 2000, step: 1000, duration: 0.02 },
    sweeps: 2,
  });
  assertEquals(rises(await volts(scope, { sampleInterval: 1e-5, samples: 10_000 })), 60);
});

Deno.test("a short array reaches a low frequency, and a sweep down keeps its start", async () => {
  await using scope = await looped();
  assertAlmostEquals(
    (await scope.generator.start({ ...TONE, shape: [0, 1, 0, -1], frequency: 50 })).frequency,
    50,
    0.003,
  );
  const { frequency, sweep } = await scope.generator.start({
    ...TONE,
    sweep: { to: 100, step: 400, dwell: 0.1 },
  });
  assertFollows([frequency, sweep.to], (i) => [1000, 200][i], 0.01);
});

Deno.test("a burst waits for software, and can be changed while it waits", async () => {
  await using scope = await looped();
  await scope.generator.start({
    ...TONE,
    frequency: 1e4,
    cycles: 3,
    trigger: { source: "software" },
  });
  assertFollows(await volts(scope), () => 0, 0);
  const onArmed = () => scope.generator.trigger();
  const settings = { trigger: { source: "A", level: 0.1 }, onArmed };
  assertEquals(rises(await volts(scope, settings)), 3);
  await scope.generator.update({ cycles: 7 });
  assertEquals(rises(await volts(scope, settings)), 7);
  await scope.generator.update({ cycles: undefined, trigger: undefined });
  assertEquals(rises(await volts(scope)), 10);
});

Deno.test("a software gate runs the output for either polarity", async () => {
  for (const on of ["high", "low"]) {
    await using scope = await looped();
    await scope.generator.start({ ...TONE, trigger: { source: "software", on } });
    assertEquals(rises(await volts(scope)), on === "low" ? 1 : 0);
    for (const run of [true, false, true]) {
      await scope.generator.gate(run);
      assertEquals(rises(await volts(scope)), Number(run));
    }
  }
});

Deno.test("the scope's trigger and EXT start and gate the output", async () => {
  const pulse = (time) => time >= 200e-6 && time < 600e-6 ? 3 : 0;
  const active = (values) => [values.findIndex(Boolean), values.findLastIndex(Boolean) + 1];
  const square = { shape: "square", frequency: 20_000, peakToPeak: 2 };
  await using scope = await looped({ model: "2208", inputs: { B: pulse, EXT: pulse } });
  await scope.generator.start({ ...square, cycles: 2, trigger: { source: "scope" } });
  const channels = { ...BASIC.channels, B: { range: 5 } };
  assertFollows(
    active(await volts(scope, { channels, preTrigger: 50, trigger: { source: "B", level: 1 } })),
    (i) => [50, 150][i],
    1,
  );
  for (
    const [on, cycles, expected] of [["rising", 2, [200, 300]], ["falling", 2, [600, 700]], [
      "high",
      undefined,
      [200, 600],
    ]]
  ) {
    await scope.generator.start({ ...square, cycles, trigger: { source: "EXT", on, level: 2 } });
    assertFollows(active(await volts(scope)), (i) => expected[i], 2);
  }
});

Deno.test("output that would clip, and settings that cannot work, are refused", async () => {
  await using scope = await looped();
  for (
    const [change, text] of [
      [{ peakToPeak: 4.1 }, "clips at ±2 V"],
      [{ offset: 1.5 }, "500 mV to 2.5 V"],
      [{ shape: [0, 1.5] }, "shape[1]"],
      [{ shape: [0, NaN] }, "shape[1]"],
      [{ shape: [] }, "no values"],
      [{ shape: new Int16Array(4) }, "array of floats"],
      [{ shape: "saw" }, '"rampUp"'],
      [{ shape: "dc" }, "no peakToPeak"],
      [{ shape: "whiteNoise" }, "no frequency"],
      [{ frequency: 2e6 }, "to 1 MHz"],
      [{ frequency: undefined }, "frequency"],
      [{ indexMode: "dual" }, "your own"],
      [{ sweep: { to: 2000 } }, "sweep.duration and sweep.dwell"],
      [{ sweep: { to: 2000, dwell: 1e-8 } }, "150 ns"],
      [{ sweep: { to: 2000, dwell: 1, step: 5000 } }, "sweep.step"],
      [{ sweeps: 2 }, "sweeps needs sweep"],
      [{ cycles: 2, trigger: { source: "software", on: "high" } }, "A gate decides"],
    ]
  ) await fails(scope.generator.start({ ...TONE, ...change }), "INVALID_ARGUMENT", text);
  await fails(
    scope.generator.start({ ...TONE, trigger: { source: "EXT" } }),
    "UNSUPPORTED",
    "no EXT",
  );
  await fails(scope.generator.update({ frequency: 5 }), "INVALID_ARGUMENT", "not running");
  await scope.generator.start({ ...TONE, shape: [0, 0.5], peakToPeak: 4, offset: 1 });
  await fails(scope.generator.trigger(), "INVALID_ARGUMENT", '"software"');
  const onArmed = () => scope.generator.start({ ...TONE, shape: [0, 1] });
  await fails(collect(scope.stream({ ...BASIC, onArmed })), "BUSY", "before the capture");

  await using first = await looped({ model: "2205MSO" });
  await fails(first.generator.start({ ...TONE, shape: "prbs" }), "UNSUPPORTED", "PRBS");
  await fails(
    first.generator.start({ ...TONE, trigger: { source: "software" } }),
    "UNSUPPORTED",
    "cycles",
  );
});
