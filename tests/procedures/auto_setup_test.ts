/** `autoSetup`: the settings that it finds must show each signal, as `measure` reads it. */

import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { autoSetup, measure } from "../../mod.ts";
import { fails, simulated } from "../support/scopes.ts";
import { quickOrFull, slowTest } from "../support/effort.ts";

const RANGES = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
const BENCH = { noise: 0.001, clock: "running" };
const wave = (shape, frequency, peakToPeak, offset = 0) => ({
  shape,
  frequency,
  peakToPeak,
  offset,
});

async function found(options, setup) {
  await using scope = await simulated({ ...BENCH, ...options });
  const settings = await autoSetup(scope, setup);
  return { settings, ...(await scope.capture({ ...settings, timeout: 60 })).channels };
}

function assertShows(waveform, { frequency, peakToPeak }) {
  const m = measure(waveform);
  const what = `${frequency} Hz, ${peakToPeak} V: ${m.reasons.frequency}`;
  assertEquals(waveform.overRange, false, what);
  assertAlmostEquals(m.frequency, frequency, 0.01 * frequency, what);
  assertAlmostEquals(m.peakToPeak, peakToPeak, 0.1 * peakToPeak + 0.01, what);
  const periods = waveform.length * waveform.sampleInterval * frequency;
  assert(periods > 2 && periods < 12, `${what} has ${periods} periods`);
}

slowTest("waves from 40 mV to 20 V get the smallest range that leaves a 3% margin", async () => {
  const waves = [
    wave("sine", 10, 0.04),
    wave("square", 10, 20),
    wave("triangle", 333, 3),
    wave("rampUp", 47e3, 0.7),
    wave("square", 1e5, 3.3, 1.65),
    // Peaks just below and just above 97% of the 10 V range.
    wave("sine", 1e3, 19),
    wave("sine", 1e3, 19.6),
    // The simulator takes seconds to search 0.1 s of a fast wave for a trigger.
    ...quickOrFull([], [
      wave("square", 1e6, 3.3, 1.65),
      wave("sine", 1e7, 0.04),
      wave("sine", 1e7, 19),
    ]),
  ];
  for (const input of waves) {
    const { settings, A } = await found({ inputs: { A: input, B: 0 } });
    assertShows(A, input);
    const peak = input.offset + input.peakToPeak / 2;
    assertEquals(settings.channels, {
      A: { range: RANGES.find((range) => 0.97 * range > peak), coupling: "DC" },
    });
    assertAlmostEquals(settings.trigger.level, input.offset, input.peakToPeak / 10);
  }
});

Deno.test("narrow pulses are found, and sampled finely enough for their width", async () => {
  for (const [frequency, width, height] of [[1e3, 1e-6, 3], [1e4, 1e-7, -2], [100, 2e-5, 0.5]]) {
    // The simulator skips ahead between the edges of a square, but must step through a function.
    const duty = height > 0 ? width * frequency : 1 - width * frequency;
    const A = quickOrFull(
      { ...wave("square", frequency, Math.abs(height), height / 2), duty },
      (t) => t * frequency % 1 < width * frequency ? height : 0,
    );
    const { settings, A: waveform } = await found({ inputs: { A } }, { channels: ["A"] });
    assertShows(waveform, { frequency, peakToPeak: Math.abs(height) });
    const m = measure(waveform);
    assertAlmostEquals(height > 0 ? m.positiveWidth : m.negativeWidth, width, width / 10);
    assertEquals(settings.trigger.direction, height > 0 ? "rising" : "falling");
  }
});

Deno.test("ripple on a rail is shown without the rail", async () => {
  const ripple = wave("triangle", 150e3, 0.1, 12);
  const { settings, A } = await found({ inputs: { A: ripple, B: 0 } });
  assertEquals(settings.channels, { A: { range: 0.1, coupling: "AC" } });
  assertShows(A, ripple);
});

Deno.test("a DC level stays DC-coupled, and has no trigger", async () => {
  const { settings, A } = await found({ inputs: { A: 3.3, B: 0 } });
  assertEquals(settings.channels, { A: { range: 5, coupling: "DC" } });
  assertEquals(settings.trigger, undefined);
  assertAlmostEquals(measure(A).mean, 3.3, 0.03);
});

Deno.test("of two signals the slower triggers, and the faster is not aliased", async () => {
  const inputs = { A: wave("square", 2e5, 5), B: wave("sine", 1e3, 0.3) };
  const { settings, A, B } = await found({ inputs });
  assertEquals(settings.trigger.source, "B");
  assertShows(B, inputs.B);
  assertAlmostEquals(measure(A).frequency, 2e5, 200);
});

Deno.test("scopes with a small memory or four channels find a signal too", async () => {
  for (const model of ["2205 MSO", "2206", "2405A", "2408B"]) {
    for (const input of [wave("sine", 10, 1), wave("sine", quickOrFull(1e4, 1e7), 1)]) {
      const { B } = await found({ model, inputs: { A: 0, B: input } }, { channels: ["B"] });
      assertShows(B, input);
    }
  }
});

Deno.test("a probe and a unit scale the range and the trigger", async () => {
  const channels = { A: { probe: 10, unit: "A" } };
  const { settings, A } = await found({ inputs: { A: wave("sine", 50, 1.5, 1) } }, { channels });
  assertEquals(settings.channels.A, { range: 20, coupling: "DC", probe: 10, unit: "A" });
  assertAlmostEquals(settings.trigger.level, 10, 1);
  assertShows(A, { frequency: 50, peakToPeak: 15 });
});

Deno.test("noise and faint hum do not count as a signal", async () => {
  for (const [noise, A] of [[0, 0], [0.004, 0], [0.001, wave("sine", 50, 0.005)]]) {
    await fails(found({ noise, inputs: { A, B: 0 } }), "NO_SIGNAL", "A or B");
  }
});

Deno.test("wrong options are named, and an abort ends the search", async () => {
  await using scope = await simulated();
  await fails(autoSetup(scope, { channels: ["C"] }), "INVALID_ARGUMENT", "no channel C");
  await fails(autoSetup(scope, { channels: [] }), "INVALID_ARGUMENT", "empty");
  await fails(autoSetup(scope, { channels: { A: { range: 2 } } }), "INVALID_ARGUMENT", "range");
  await fails(autoSetup({}), "INVALID_ARGUMENT", "Scope.open()");
  const signal = AbortSignal.abort(new Error("Enough"));
  await assertRejects(() => autoSetup(scope, { signal }), Error, "Enough");
});

Deno.test("a bipolar burst is triggered away from its idle level", async () => {
  const A = (time) => time % 6e-3 < 2e-4 ? 1.5 * Math.sin(2 * Math.PI * 40e3 * time) : 0;
  const { settings, A: seen } = await found({ inputs: { A } }, { channels: ["A"] });
  assertAlmostEquals(settings.trigger.level, 0.75, 0.2);
  assertAlmostEquals(measure(seen).frequency, 40e3, 400);
});

slowTest("a clock that aliases at 125 MS/s is not shown as a DC level", async () => {
  const input = wave("sine", 62.5e6, 1);
  assertShows((await found({ inputs: { A: input } }, { channels: ["A"] })).A, input);
});

Deno.test("a slow square that is high at first is not taken for ripple", async () => {
  const inputs = { A: wave("square", 1, 3.3, 1.65), B: 0 };
  const { settings } = await found({ inputs });
  assertEquals(settings.channels.A, { range: 5, coupling: "DC" });
  assertAlmostEquals(settings.trigger.level, 1.65, 0.2);
});
