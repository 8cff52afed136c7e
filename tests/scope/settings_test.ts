/** Automatic ranges, durations, timeouts, clock times, units and reconnecting. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { measure, Scope, SimulatedDriver } from "../../mod.ts";
import { BASIC, collect, delay, fails, simulated } from "../support/scopes.ts";

const AUTO = { ...BASIC, channels: { A: { range: "auto" } } };
const NEVER = { source: "A", level: 1.5 };
const sine = (peak, frequency = 1e3) => ({ shape: "sine", frequency, peakToPeak: 2 * peak });

Deno.test("an automatic range is the smallest that holds the peak", async () => {
  const cases = [[0.004, 0.02], [0.045, 0.05], [0.052, 0.1], [0.99, 1], [1.02, 2], [4.9, 5], [
    11,
    20,
  ]];
  for (const [peak, range] of cases) {
    await using scope = await simulated({ inputs: { A: sine(peak), B: -3.3 } });
    const channels = { A: { range: "auto" }, B: { range: "auto" } };
    for (const trigger of [undefined, { source: "A", level: 0 }]) {
      const { A, B } = (await scope.capture({ ...BASIC, channels, trigger })).channels;
      assertEquals([A.range, A.overRange, B.range], [range, false, 5], `a peak of ${peak} V`);
    }
  }
});

Deno.test("a signal beyond the largest range is captured in that range, and flagged", async () => {
  await using scope = await simulated({ inputs: { A: sine(30) } });
  const { A } = (await scope.capture(AUTO)).channels;
  assertEquals([A.range, A.overRange], [20, true]);
});

Deno.test("an automatic range follows the probe, the offset and the trigger's level", async () => {
  const inputs = { A: sine(30), B: { ...sine(0.01), offset: 3 } };
  await using scope = await simulated({ inputs, probes: { A: 10 } });
  const channels = { A: { range: "auto", probe: 10 }, B: { range: "auto", offset: -3 } };
  const { A, B } = (await scope.capture({ ...BASIC, channels })).channels;
  // An offset of 3 V is beyond the 2.5 V of the ranges up to 2 V.
  assertEquals([A.range, B.range], [50, 5]);
  const trigger = { source: "A", level: 70, autoAfter: 0.001 };
  assertEquals((await scope.capture({ ...BASIC, channels, trigger })).channels.A.range, 100);
});

Deno.test("an automatic range finds a pulse that only the trigger sees, also downsampled", async () => {
  const pulse = {
    shape: "square",
    frequency: 10,
    duty: 1e-4,
    phase: 180,
    offset: 1.5,
    peakToPeak: 3,
  };
  await using scope = await simulated({ inputs: { A: pulse } });
  const settings = { ...AUTO, preTrigger: 100, trigger: { source: "A", level: 0.1 } };
  const capture = await scope.capture(settings);
  assertEquals(capture.channels.A.range, 5);
  assertEquals((await scope.reread(capture)).channels.A.counts, capture.channels.A.counts);
  const downsample = { ratio: 500, mode: "average" };
  assertEquals((await scope.capture({ ...settings, downsample })).average.channels.A.range, 5);
});

Deno.test("every kind of acquisition finds its range, for all of the signal", async () => {
  // 100 µs from its start, this sine has come only to 3% of its peak.
  await using scope = await simulated({ inputs: { A: sine(3, 50), B: sine(0.3, 1e6) } });
  const short = { ...AUTO, samples: 100 };
  const results = [
    ...await scope.captureRapid({ ...short, count: 2 }),
    ...await collect(scope.captureSeries({ ...short, count: 2 })),
    ...await collect(scope.stream(short)),
  ];
  assertEquals(new Set(results.map(({ channels }) => channels.A.range)), new Set([5]));
  await using fast = await simulated({ inputs: { A: sine(0.3, 1e6) } });
  const ets = { channels: AUTO.channels, samples: 5000, interleave: 2, trigger: { source: "A" } };
  assertEquals((await fast.captureEts(ets)).channels.A.range, 0.5);
});

Deno.test("an automatic range says that it needs a signal that repeats", async () => {
  await using scope = await simulated({ inputs: { A: 0 } });
  const late = scope.capture({ ...AUTO, trigger: NEVER, timeout: 0.3 });
  await fails(late, "TIMEOUT", "A rising through 1.5 V", "needs a signal that repeats");
  const wrong = { ...BASIC, channels: { A: { range: "Auto" } } };
  await fails(scope.capture(wrong), "INVALID_ARGUMENT", '"auto"');
});

Deno.test("a duration is met, with the samples or the interval that is left out", async () => {
  const { channels } = BASIC;
  for (const model of ["2208B", "2205MSO", "2206"]) {
    await using scope = await simulated({ model });
    for (const duration of [1e-7, 3.3e-6, 1e-3, 0.01, 0.7, 100]) {
      const given = await scope.capture({ channels, duration, samples: 1000 });
      assertEquals(given.length, 1000);
      const alone = await scope.capture({ channels, duration });
      for (const { length, sampleInterval } of [given, alone]) {
        assert(length * sampleInterval >= duration * (1 - 1e-12), `${duration} s on a ${model}`);
      }
      // No model's timebases are more than 16 ns apart.
      assert(given.sampleInterval <= duration / 1000 + 16e-9);
      assert((alone.length - 1) * alone.sampleInterval < duration);
    }
  }
  await using scope = await simulated();
  const exact = await scope.capture({ channels, duration: 0.01, sampleInterval: 1e-6 });
  assertEquals([exact.length, exact.sampleInterval], [10_000, 1e-6]);
  const many = await scope.captureRapid({ channels, duration: 1e-3, count: 100 });
  assert(many.every(({ length, sampleInterval }) => length * sampleInterval >= 1e-3));
  const chunks = await collect(scope.stream({ channels, duration: 0.25, sampleInterval: 1e-5 }));
  assertEquals(chunks.reduce((sum, { length }) => sum + length, 0), 25_000);
});

Deno.test("an impossible duration is refused in terms of duration", async () => {
  await using scope = await simulated({ model: "2206" });
  const { channels } = BASIC;
  const refused = (settings, ...texts) =>
    fails(scope.capture({ channels, ...settings }), "INVALID_ARGUMENT", ...texts);
  await refused({ ...BASIC, duration: 1 }, "Leave one of the three out");
  await refused({ duration: 0 }, "duration must be greater than 0");
  await refused({ duration: 1, sampleInterval: 1e-6 }, "duration is 1 s", "longer sampleInterval");
  await refused({ duration: 1e6, samples: 10 }, "longest interval", "Raise samples");
  await refused({ duration: 1e-4, sampleInterval: 1e-6, preTrigger: 200 }, "longer duration");
});

Deno.test("a timeout says what it was waiting for, and the scope works afterwards", async () => {
  await using scope = await Scope.open({ driver: new SimulatedDriver({ inputs: { A: 0 } }) });
  const timeout = 0.05;
  const late = (settings, ...texts) =>
    fails(scope.capture({ ...BASIC, timeout, ...settings }), "TIMEOUT", "50 ms", ...texts);
  await late({ trigger: NEVER }, "the trigger: A rising through 1.5 V");
  await late({ sampleInterval: 0.01 }, "the capture, which takes 10 s");
  const pulse = { type: "pulse", source: "A", level: 1, width: { shorterThan: 1e-5 } };
  await late({ trigger: pulse }, "a positive pulse on A through 1 V, shorter than 10 µs");
  const window = { type: "window", source: "A", lower: -1, upper: 1, direction: "exit" };
  await late({ trigger: window }, "A leaving -1 V to 1 V");

  const stop = new AbortController();
  const ahead = scope.capture({ ...BASIC, trigger: NEVER, signal: stop.signal }).catch(() => {});
  await late({}, "an earlier acquisition");
  stop.abort();
  await ahead;

  const waiting = { ...BASIC, samples: undefined, trigger: NEVER, timeout };
  await fails(collect(scope.stream(waiting)), "TIMEOUT", "A rising through 1.5 V");
  const ets = { ...waiting, samples: 100, sampleInterval: undefined, interleave: 2 };
  await fails(scope.captureEts(ets), "TIMEOUT", "ETS cycle");
  await fails(scope.capture({ ...BASIC, timeout: -1 }), "INVALID_ARGUMENT", "timeout");
  assertEquals((await scope.capture({ ...BASIC, timeout: 1e9 })).length, 1000);
});

/** Three pulses, and then no more. */
const three = (time) => time < 0.035 && time % 0.01 > 0.008 ? 1.8 : 0;
const SLOW = { ...BASIC, sampleInterval: 1e-5, samples: 100, trigger: NEVER, timeout: 0.5 };

Deno.test("a rapid block or a batch that times out reports its progress, and can keep its captures", async () => {
  await using scope = await Scope.open({ driver: new SimulatedDriver({ inputs: { A: three } }) });
  await fails(scope.captureRapid({ ...SLOW, count: 5 }), "TIMEOUT", "capture 4 of 5");
  assertEquals((await scope.captureRapid({ ...SLOW, count: 5, keepOnAbort: true })).length, 3);
  let count = 0;
  const series = async () => {
    for await (const _ of scope.captureSeries({ ...SLOW, batch: 5 })) count++;
  };
  await fails(series, "TIMEOUT", "trigger of capture 4:");
  assertEquals(count, 3);
});

Deno.test("a slow loop does not count toward the timeout of a series or a stream", async () => {
  await using scope = await simulated();
  let count = 0;
  for await (const _ of scope.captureSeries({ ...BASIC, count: 4, timeout: 0.25 })) {
    if (++count === 1) await delay(400);
  }
  assertEquals(count, 4);
  let samples = 0;
  const flowing = { ...BASIC, samples: 200_000, bufferDuration: 0.01, timeout: 0.25 };
  for await (const chunk of scope.stream(flowing)) {
    if (samples === 0) await delay(400);
    samples += chunk.length;
  }
  assertEquals(samples, 200_000);
});

Deno.test("acquiredAt is the clock at time 0", async () => {
  await using scope = await Scope.open({ driver: new SimulatedDriver() });
  const before = Date.now();
  const capture = await scope.capture({ ...BASIC, sampleInterval: 3e-4 });
  const at = Date.parse(capture.metadata.acquiredAt);
  assertEquals(new Date(at).toISOString(), capture.metadata.acquiredAt);
  assert(at >= before && at <= Date.now() - 295, `${at - before} ms after the call`);
  assertEquals((await scope.reread(capture)).metadata.acquiredAt, capture.metadata.acquiredAt);

  const times = (results) => results.map(({ metadata }) => Date.parse(metadata.acquiredAt));
  const series = times(await collect(scope.captureSeries({ ...BASIC, samples: 20_000, count: 2 })));
  assert(series[0] > at && series[1] > series[0]);
  const stream = times(await collect(scope.stream({ ...BASIC, samples: 100_000 })));
  assertEquals(new Set(stream).size, 1);
  assert(stream[0] > series[1]);
});

Deno.test("a series goes on after an unplugging, and marks the place", async () => {
  const driver = new SimulatedDriver();
  await using scope = await Scope.open({ driver });
  const marks = [];
  const settings = { ...BASIC, count: 8, reconnect: true, timeout: 0.4 };
  for await (const { reconnected, channels } of scope.captureSeries(settings)) {
    assertAlmostEquals(measure(channels.A).max, 1, 0.02);
    if (marks.push(reconnected) !== 2) continue;
    driver.unplug();
    setTimeout(() => driver.plugIn(), 700);
  }
  assertEquals([marks.length, marks.filter(Boolean).length, marks[0]], [8, 1, false]);
  const brief = async () => {
    for await (const _ of scope.captureSeries({ ...BASIC, reconnect: { timeout: 0.1 } })) {
      driver.unplug();
    }
  };
  await fails(brief, "DISCONNECTED");
});

Deno.test("a channel's unit is that of its range, its trigger and its results", async () => {
  // A clamp of 100 mV/A on 8 A peak.
  await using scope = await simulated({ inputs: { A: sine(0.8) } });
  const channels = { A: { range: 10, probe: 10, unit: "A" } };
  const capture = await scope.capture({ ...BASIC, channels, trigger: { source: "A", level: 4 } });
  assertEquals([capture.channels.A.unit, capture.between(0, 1).channels.A.unit], ["A", "A"]);
  assertAlmostEquals(capture.channels.A.volts()[0], 4, 0.1);
  const trigger = { source: "A", level: 12 };
  await fails(scope.capture({ ...BASIC, channels, trigger }), "INVALID_ARGUMENT", "12 A", "10 A");
});

Deno.test("each capture of a slow rapid block has its own clock time", async () => {
  const inputs = { A: { shape: "square", frequency: 2, peakToPeak: 2, phase: 180 } };
  const settings = {
    channels: { A: { range: 2 } },
    sampleInterval: 1e-4,
    samples: 10,
    trigger: { source: "A", level: 0 },
    count: 3,
  };
  const takers = [
    (scope) => scope.captureRapid(settings),
    (scope) => Array.fromAsync(scope.captureSeries({ ...settings, batch: 3 })),
  ];
  await Promise.all(takers.map(async (take) => {
    await using scope = await Scope.open({ driver: new SimulatedDriver({ inputs }) });
    const [first, second, third] = (await take(scope)).map(({ metadata }) =>
      Date.parse(metadata.acquiredAt)
    );
    // The triggers are 500 ms apart. A busy computer may look late.
    assert(second - first > 100 && third - second > 100, `${[first, second, third]}`);
  }));
});
