/** Edges, cycles, tones and parts by time. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { cycles, edges, measure, tone } from "../../../mod.ts";
import { CaptureData } from "../../../signal/capture.ts";
import { assertFollows, fails } from "../../support/scopes.ts";
import { digitised, exact, gaussian, logic } from "../../support/signals.ts";

const TAU = 2 * Math.PI;
const ramp = (i) => Math.max(0, Math.min(1, i));

/** From 1 V to 3 V every 200 samples: 10 up from 20, and 20 down from 60 plus 5 for each cycle. */
function widening(i) {
  const [cycle, within] = [Math.floor(i / 200), i % 200];
  return 1 + 2 * (ramp((within - 20) / 10) - ramp((within - 60 - 5 * cycle) / 20));
}

Deno.test("edges are interpolated, at the middle or at a given level", () => {
  const waveform = exact(1000, widening);
  const times = (options) => edges(waveform, options).map((time) => time * 1e6);
  assertEquals(times().length, 10);
  assertFollows(times({ direction: "rising" }), (n) => 25 + 200 * n, 1e-9);
  assertFollows(times({ direction: "falling" }), (n) => 70 + 205 * n, 1e-9);
  const low = times({ level: 1.25, direction: "rising" });
  assertEquals(low.length, 5);
  assertFollows(low, (n) => 21.25 + 200 * n, 1e-9);
  assertEquals(times({ level: 5 }).length, 0);
});

Deno.test("noise makes no edge of its own, but a glitch and a runt are listed", () => {
  const next = gaussian(2);
  const sine = digitised(50_000, (i) => -Math.cos(TAU * i / 5000) + 0.1 * next());
  assertEquals([edges(sine).length, edges(sine, { level: 0.2 }).length], [20, 20]);
  assert(edges(sine, { level: 0.2, hysteresis: 0 }).length > 100);
  assertEquals(edges(digitised(5000, () => 0.1 * next())).length, 0);

  const faults = { 550: 3, 750: 1.9 };
  const faulty = exact(1000, (i) => faults[i] ?? widening(i));
  assertEquals([edges(faulty).length, edges(faulty, { level: 1.5 }).length], [12, 14]);
});

Deno.test("cycles give each period's figures, with NaN where clipping hides one", () => {
  const found = cycles(exact(1000, widening));
  const expected = {
    start: (n) => (25 + 200 * n) * 1e-6,
    period: () => 200e-6,
    positiveWidth: (n) => (45 + 5 * n) * 1e-6,
    riseTime: () => 8e-6,
    fallTime: () => 16e-6,
    min: () => 1,
    max: () => 3,
  };
  for (const [name, value] of Object.entries(expected)) {
    assertEquals(found[name].length, 4);
    assertFollows(found[name], value, 1e-12);
  }
  const clipped = cycles(digitised(1000, widening));
  assertEquals([clipped.max[0], clipped.riseTime[0]], [Infinity, NaN]);
  assertAlmostEquals(clipped.period[0], 200e-6, 1e-9);
  assertEquals(cycles(exact(100, () => 1)).start.length, 0);
});

Deno.test("cycles follow a sweep", () => {
  // The phase is the square of i / 1000, so cycle n begins at 1000 times its root.
  const { start } = cycles(exact(9965, (i) => Math.sin(TAU * (i / 1000) ** 2)));
  assertEquals(start.length, 98);
  assertFollows(start, (n) => 1e-3 * Math.sqrt(n + 1), 0.2e-6);
});

Deno.test("a tone has its amplitude and its phase at time 0, beside DC, harmonics and noise", () => {
  for (const count of [1, 1.6, 2.3, 40.7]) {
    const angle = (i) => TAU * count * i / 5000;
    const volts = (i) => 0.7 + 0.5 * Math.cos(angle(i) + 1) + 0.2 * Math.sin(3 * angle(i));
    const { amplitude, phase } = tone(exact(5000, volts), count * 200);
    assertAlmostEquals(amplitude, 0.5, 1e-3);
    assertAlmostEquals(phase, 360 / TAU, 0.1);
  }
  const next = gaussian(3);
  const buried = digitised(200_000, (i) => 0.004 * Math.sin(TAU * i / 100) + 0.02 * next());
  const late = tone(buried.between(0.01234, 1), 1e4);
  assertAlmostEquals(late.amplitude, 0.004, 0.0003);
  assertAlmostEquals(late.phase, -90, 4);
});

Deno.test("a tone that cannot be determined is null, or refused", async () => {
  const sine = (amplitude) => digitised(1000, (i) => amplitude * Math.sin(TAU * i / 100));
  assert(tone(sine(3), 1e4).reason.includes("left the range"));
  assertEquals([tone(sine(3), 1e4).amplitude, tone(sine(1), 900).amplitude], [null, null]);
  await fails(() => tone(sine(1), 5e5), "INVALID_ARGUMENT", "half the sample rate");
  await fails(() => edges(sine(1), { direction: "up" }), "INVALID_ARGUMENT", '"rising"');
});

Deno.test("between takes the samples from one time up to another", async () => {
  const waveform = digitised(3000, (i) => i < 2000 ? i / 2000 : 3);
  const capture = new CaptureData({ length: 3000, sampleInterval: 1e-6, startTime: 0 }, [waveform]);
  for (const part of [capture.between(1e-3, 2e-3).channels.A, waveform.between(1e-3, 2e-3)]) {
    assertEquals([part.length, part.overRange, part.range], [1000, false, 2]);
    assertAlmostEquals(part.startTime, 1e-3, 1e-15);
    assertEquals(part.counts, waveform.counts.subarray(1000, 2000));
  }
  assertEquals(capture.between(-Infinity, Infinity).length, 3000);
  await fails(() => capture.between(2, 1), "INVALID_ARGUMENT", "the earlier first");
  await fails(() => capture.between(1, 2), "INVALID_ARGUMENT", "2.999 ms");
});

Deno.test("a digital line is a waveform of 0 and 1", async () => {
  const line = (lag) => Array.from({ length: 1000 }, (_, i) => (i + 90 - lag) % 100 < 30 ? 1 : 0);
  const { digital } = logic({ D0: line(0), D1: line(7) });
  const figures = measure(digital.waveform("D1"), { reference: digital.waveform(0) });
  const expected = { frequency: 1e4, dutyCycle: 0.3, mean: 0.3, delay: 7e-6, top: 1 };
  for (const [name, value] of Object.entries(expected)) {
    assertAlmostEquals(figures[name], value, 1e-9 * value, name);
  }
  assertEquals(figures.riseTime, null);
  assertEquals([...digital.between(9e-6, 11e-6).waveform("D0").volts()], [0, 1]);
  await fails(() => digital.waveform("D9"), "INVALID_ARGUMENT", "D0, D1");
});
