/** `dataLog`: its rows, its gaps, and its clock. */

import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { captureOf, dataLog, Scope, SimulatedDriver, waveformOf } from "../../mod.ts";
import { reduceToRows } from "../../procedures/log/log.ts";
import { collect, fails, halfStep, simulated } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const A = { range: 2 };
const ORIGIN = Date.UTC(2030, 0, 1);
const secondsOf = ({ time }) => (Date.parse(time) - ORIGIN) / 1000;

/** A chunk of ten samples a second. */
function chunkOf(startTime, values, gap) {
  const chunk = captureOf([waveformOf(values, { name: "A", sampleInterval: 0.1, startTime })]);
  const metadata = { acquiredAt: new Date(ORIGIN).toISOString() };
  return Object.defineProperties(chunk, { metadata: { value: metadata }, gap: { value: gap } });
}

/** The rows of `[chunk, seconds at which it came, seconds slept until then]`. */
function rowsFrom(arrivals, settings) {
  let clock;
  async function* chunks() {
    for (const [chunk, seconds, slept = 0] of arrivals) {
      clock = { wall: ORIGIN + 1000 * seconds, steady: 1000 * (seconds - slept) };
      yield chunk;
    }
  }
  return collect(
    reduceToRows(chunks(), { duration: Infinity, maxLatency: 1, ...settings }, () => clock),
  );
}

Deno.test("each row has the minimum, mean and maximum of its own interval", async () => {
  // A ramp of 1 V/s, and one sample of -1.5 V in the third row.
  const inputs = { A: (t) => Math.abs(t - 0.6) < 5e-6 ? -1.5 : t, B: 1.2 };
  await using scope = await simulated({ inputs });
  const channels = { A, B: { range: 20, probe: 10, unit: "A" } };
  const rows = await collect(dataLog(scope, { channels, every: 0.25, duration: 1 }));
  assertEquals(rows.map(({ gap }) => gap), [false, false, false, false]);
  for (const [i, { time, channels }] of rows.entries()) {
    assertEquals(Date.parse(time) - Date.parse(rows[0].time), 250 * i);
    assertAlmostEquals(channels.A.min, i === 2 ? -1.5 : i / 4, halfStep(2));
    assertAlmostEquals(channels.A.mean, i / 4 + 0.125, 1e-3);
    assertAlmostEquals(channels.A.max, i / 4 + 0.25, halfStep(2));
    assertAlmostEquals(channels.B.mean, 12, halfStep(20));
  }
  assertAlmostEquals(Date.parse(rows[0].time), Date.now(), 60_000);
});

Deno.test("a clipped side is an infinity, and has no mean", async () => {
  const inputs = { A: { shape: "square", frequency: 50, peakToPeak: 3, offset: 1.5 }, B: -5 };
  await using scope = await simulated({ inputs });
  const [row] = await collect(dataLog(scope, { channels: { A, B: A }, every: 0.1, duration: 0.1 }));
  assertEquals(row.channels.A, { min: 0, mean: null, max: Infinity });
  assertEquals(row.channels.B, { min: -Infinity, mean: null, max: -Infinity });
});

Deno.test("every row that lost samples is marked, and no other", async () => {
  const rows = await rowsFrom([
    [chunkOf(0, Array(15).fill(1)), 1.5],
    [chunkOf(3.5, Array(15).fill(2), { reason: "overrun" }), 5],
  ], { every: 1 });
  const expected = [[0, 1, false], [1, 1, true], [2, null, true], [3, 2, true], [4, 2, false]];
  assertEquals(rows.map((row) => [secondsOf(row), row.channels.A.mean, row.gap]), expected);
});

Deno.test("samples that come after their row has expired go into no later row", async () => {
  const rows = await rowsFrom([
    [chunkOf(0, Array(5).fill(1)), 0.5],
    [undefined, 2.5],
    [chunkOf(0.5, [...Array(5).fill(9), ...Array(10).fill(2)]), 2.6],
  ], { every: 1 });
  assertEquals(rows.map((row) => [row.channels.A.max, row.gap]), [[1, true], [2, false]]);
});

Deno.test("rows keep to the computer's clock when the scope's is 100 ppm off", async () => {
  for (const error of [1e-4, -1e-4]) {
    // Each sample is the computer's time, and 20,000 s would add up to 2 s.
    const arrivals = Array.from({ length: 2000 }, (_, n) => {
      const clockAt = (i) => (10 * n + i / 10) * (1 + error);
      const values = Array.from({ length: 100 }, (_, i) => clockAt(i));
      return [chunkOf(10 * n, values), clockAt(100) + 0.01 + 0.02 * (n % 3)];
    });
    for (const row of await rowsFrom(arrivals, { every: 60 })) {
      assertAlmostEquals(row.channels.A.min, secondsOf(row), 0.4);
      assertEquals(row.gap, false);
    }
  }
});

Deno.test("the time for which the computer slept is a gap", async () => {
  const arrivals = Array.from({ length: 40 }, (_, n) => {
    const clock = n < 15 ? n : n + 100;
    return [chunkOf(n, Array(10).fill(clock)), clock + 1, clock - n];
  });
  const rows = await rowsFrom(arrivals, { every: 1 });
  const whole = rows.filter(({ gap }) => !gap);
  assert(whole.length >= 30);
  for (const row of whole) assertEquals(row.channels.A.mean, secondsOf(row));
});

Deno.test("rows go on while the scope is unplugged, and have values once it is back", async () => {
  const driver = new SimulatedDriver({ inputs: { A: 1 } });
  await using scope = await Scope.open({ driver });
  const seen = [];
  for await (const { gap, channels } of dataLog(scope, { channels: { A }, every: 0.1 })) {
    const state = channels.A.mean === null ? "nothing" : gap ? "part" : "whole";
    if (state !== "part" && state !== seen.at(-1)) seen.push(state);
    if (seen.length === 3) break;
    if (seen.length === 1) driver.unplug();
    if (seen.length === 2) driver.plugIn();
  }
  assertEquals(seen, ["whole", "nothing", "whole"]);
  await scope.capture({ channels: { A }, sampleInterval: 1e-6, samples: 10 });
});

slowTest("a log ends at its duration although the scope never returns", async () => {
  const driver = new SimulatedDriver();
  await using scope = await Scope.open({ driver });
  const gaps = [];
  for await (const row of dataLog(scope, { channels: { A }, every: 0.1, duration: 3 })) {
    driver.unplug();
    gaps.push(row.gap);
  }
  assertEquals([gaps.length, gaps[0], gaps.at(-1)], [30, false, true]);
});

Deno.test("an abort yields the unfinished row as a gap, and then throws its reason", async () => {
  const controller = new AbortController();
  const A = (time) => {
    if (time > 2) controller.abort(new Error("Enough"));
    return 1;
  };
  await using scope = await simulated({ inputs: { A } });
  const settings = { channels: { A: { range: 2 } }, every: 3600, signal: controller.signal };
  const log = dataLog(scope, { ...settings, sampleInterval: 1e-3 });
  const { value: row } = await log.next();
  assertEquals(row.gap, true);
  assertAlmostEquals(row.channels.A.mean, 1, halfStep(2));
  await assertRejects(() => log.next(), Error, "Enough");
});

Deno.test("wrong settings of a log are named", async () => {
  await using scope = await simulated();
  const refused = (settings, ...texts) =>
    fails(() => dataLog(scope, settings).next(), "INVALID_ARGUMENT", ...texts);
  await refused({ channels: { A } }, "every");
  await refused({ channels: { A }, every: 1e-4 }, "at least 1 ms");
  await refused({ channels: { A }, every: 1, sampleInterval: 0.6 }, "twice");
  await refused({ channels: { A }, every: 1, trigger: {} }, "trigger");
  await refused({ channels: { A }, every: 1, signal: 5 }, "AbortSignal");
  await refused({ every: 1 }, "channel");
});
