/** Blocks, series and ETS on the 2204A and the 2205A. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { downsample, measure, Scope, SimulatedDriver } from "../../../mod.ts";
import { libraryCalls, readings, sine, small } from "../../support/ps2000.ts";
import { assertFollows, BASIC, collect, fails, halfStep, simulated } from "../../support/scopes.ts";

const BOTH = { A: { range: 2 }, B: { range: 2 } };
const RISING = { source: "A", level: 0 };

/** Expects a capture of the default sine whose time 0 is its rising crossing, to a sample. */
function assertLinedUp(capture) {
  const times = capture.times();
  const slack = 2 * Math.PI * 1000 * capture.sampleInterval;
  assertFollows(capture.channels.A.volts(), (i) => sine(times[i]), 2 * halfStep(2) + slack);
}

Deno.test("each model has its memory, and intervals that double", async () => {
  for (const [model, fastest, one, two] of [["2204A", 10, 8064, 3968], ["2205A", 5, 16256, 8064]]) {
    await using scope = await small({ model });
    const { family, memorySamples, ranges, channels } = scope.info;
    assertEquals([family, memorySamples, ranges[0], ranges.at(-1)], ["ps2000", one, 0.05, 20]);
    assertEquals(channels, ["A", "B"]);
    const fast = { ...BASIC, sampleInterval: fastest / 1e9, samples: one };
    assertEquals((await scope.capture(fast)).sampleInterval, fastest / 1e9);
    await fails(scope.capture({ ...fast, samples: one + 1 }), "INVALID_ARGUMENT", `${one}`, "1 µs");
    const shared = { channels: BOTH, sampleInterval: 2 * fastest / 1e9, samples: two };
    assertEquals((await scope.capture(shared)).length, two);
    await fails(scope.capture({ ...shared, samples: two + 1 }), "INVALID_ARGUMENT", `${two}`);
    await fails(scope.capture({ ...fast, channels: BOTH }), "INVALID_ARGUMENT", "fewer channels");
    assertEquals((await scope.capture(BASIC)).sampleInterval, 640e-9);
    const slowest = await scope.capture({ ...BASIC, sampleInterval: 1 });
    assertEquals(slowest.sampleInterval, fastest * 2 ** 23 / 1e9);
  }
});

Deno.test("counts are those of any other model, and a clipped channel is marked", async () => {
  await using scope = await small({ inputs: { A: (time) => 4000 * time - 1.5, B: 3 } });
  const { A, B } = (await scope.capture({ ...BASIC, channels: BOTH })).channels;
  const code = (i) => Math.floor((4000 * i * 640e-9 - 1.5) / 2 * 127 + 0.5);
  assertFollows(A.counts, (i) => 256 * code(i), 0);
  assertEquals([A.overRange, B.overRange, B.counts[0]], [false, true, 32512]);
  assertEquals(measure(B).max, Infinity);
});

Deno.test("time 0 is the trigger, however the driver rounds the samples before it", async () => {
  for (const quirks of readings("preTriggerRounding", "wholePreTrigger", "twoTriggers")) {
    await using scope = await small({ quirks });
    for (const preTrigger of [0, 1, 1234, 7999, 8000]) {
      const settings = { ...BASIC, samples: 8000, preTrigger, trigger: RISING };
      const capture = await scope.capture(settings);
      assertLinedUp(capture);
      const slack = Object.keys(quirks).length > 0 ? 80.001 : 1e-6;
      assertAlmostEquals(-capture.startTime / 640e-9, preTrigger, slack);
      assertLinedUp(await scope.reread(capture, { start: 100, samples: 500 }));
      for await (const next of scope.captureSeries({ ...settings, count: 2 })) assertLinedUp(next);
    }
  }
});

Deno.test("a delay moves the capture, and long captures have times beyond 32 bits", async () => {
  await using scope = await small();
  const late = await scope.capture({ ...BASIC, trigger: { ...RISING, delay: 3.2e-3 } });
  assertAlmostEquals(late.startTime, 3.2e-3, 1e-12);
  assertLinedUp(late);
  const tooLate = { ...BASIC, trigger: { ...RISING, delay: 3 } };
  await fails(scope.capture(tooLate), "UNSUPPORTED", "2204A", "shorter trigger.delay");

  await using slow = await small({ inputs: { A: (time) => time > 400 ? 1 : -1 } });
  const long = { ...BASIC, sampleInterval: 1, samples: 8000, preTrigger: 3000, trigger: RISING };
  const capture = await slow.capture(long);
  assertAlmostEquals(capture.startTime, -3000 * 0.08388608, 1e-9);
  assertEquals(capture.channels.A.counts.findIndex((count) => count > 0), 3000);
});

Deno.test("a capture that the memory does not hold is cut from a stream", async () => {
  for (const quirks of readings("callbacksPerPoll", "triggeredStream", "oddStreamInterval")) {
    await using scope = await small({ quirks });
    const settings = { ...BASIC, samples: 20_000, preTrigger: 12_345, trigger: RISING };
    const capture = await scope.capture(settings);
    assertEquals([capture.length, capture.sampleInterval], [20_000, 1e-6]);
    assertAlmostEquals(capture.startTime, -0.012345, 1e-12);
    assertLinedUp(capture);
    const slow = await scope.capture({ channels: BOTH, sampleInterval: 33.39e-6, samples: 5000 });
    assertEquals(slow.sampleInterval, 33.3e-6);
    assertFollows(slow.channels.A.volts(), (i) => sine(i * 33.3e-6), halfStep(2));
  }
});

Deno.test("a streamed capture takes a duration, a delay and an automatic range", async () => {
  await using scope = await small();
  const { channels } = BASIC;
  const bySamples = await scope.capture({ channels, duration: 0.01234, samples: 10_000 });
  assertEquals(bySamples.sampleInterval, 1.24e-6);
  assertEquals(
    (await scope.capture({ channels, duration: 0.02, sampleInterval: 1e-6 })).length,
    2e4,
  );
  const trigger = { ...RISING, delay: 2.5e-3 };
  const auto = { ...BASIC, channels: { A: { range: "auto" } }, samples: 1e4, trigger };
  const late = await scope.capture(auto);
  assertEquals([late.startTime, late.channels.A.range], [2.5e-3, 2]);
  assertLinedUp(late);
  const huge = { ...BASIC, samples: 2 ** 24 + 1 };
  await fails(scope.capture(huge), "INVALID_ARGUMENT", "16777216", "or stream");
});

Deno.test("a streamed capture is over range only for what it holds itself", async () => {
  const inputs = { A: (time) => time < 1e-3 ? -5 : time < 0.03 ? -1 : time < 0.06 ? 1 : 5 };
  await using scope = await small({ inputs });
  const settings = { ...BASIC, preTrigger: 100, trigger: RISING };
  assertEquals((await scope.capture({ ...settings, samples: 30_000 })).channels.A.overRange, false);
  assertEquals((await scope.capture({ ...settings, samples: 31_000 })).channels.A.overRange, true);
});

Deno.test("a capture with lost samples is refused, and the scope works afterwards", async () => {
  await using scope = await small({ quirks: { twoInputStream: "loses" } });
  const settings = { ...BASIC, channels: BOTH, samples: 10_000 };
  await fails(scope.capture(settings), "OVERRUN", "lost 500", "longer sampleInterval");
  assertEquals((await scope.capture({ ...settings, sampleInterval: 2e-6 })).length, 10_000);
});

Deno.test("downsampling and reread give what downsampling on the host gives", async () => {
  await using scope = await small({ noise: 0.05 });
  const mode = ["aggregate", "average", "decimate"];
  for (const [samples, ratio] of [[3000, 7], [3000, 1500], [12_000, 100]]) {
    const settings = { ...BASIC, channels: BOTH, samples, downsample: { ratio, mode } };
    const reduced = await scope.capture(settings);
    const raw = await scope.reread(reduced);
    const expected = downsample(raw, { ratio, mode });
    for (const part of ["min", "max", "average", "decimate"]) {
      assertEquals(reduced[part].channels.B.counts, expected[part].channels.B.counts, part);
    }
    const window = await scope.reread(reduced, { start: 10, samples: 20 });
    assertEquals(window.channels.A.counts, raw.channels.A.counts.slice(10, 30));
    await scope.capture(BASIC);
    await fails(scope.reread(reduced), "DATA_REPLACED");
  }
});

Deno.test("ETS resolves what the timebases cannot, in any order and at any length", async () => {
  const inputs = { A: { shape: "sine", frequency: 9.7e6 } };
  const settings = { channels: BASIC.channels, samples: 1010, preTrigger: 300, trigger: RISING };
  for (const quirks of readings("etsOrder", "etsLength", "twoTriggers", "preTriggerRounding")) {
    await using scope = await small({ inputs, quirks });
    // This leaves an advanced trigger behind that would never fire.
    await scope.capture({ ...BASIC, trigger: { source: "A", level: 1.9, autoAfter: 1e-3 } });
    const series = scope.captureEtsSeries({ ...settings, interleave: 40, cycles: 250, count: 3 });
    const captures = await collect(series);
    assertEquals(captures.length, 3);
    assert(captures[0].femtoseconds.join() !== captures[1].femtoseconds.join());
    for (const capture of captures) {
      const times = capture.times();
      assertEquals(capture.length, quirks.etsLength ? 1000 : 1010);
      assertAlmostEquals(capture.sampleInterval, 500e-12, 10e-12);
      assertFollows(capture.channels.A.volts(), (i) => sine(9700 * times[i]), 0.03);
    }
    const falling = {
      ...BASIC,
      trigger: { ...RISING, direction: "falling" },
      sampleInterval: 1e-8,
    };
    assert((await scope.capture(falling)).channels.A.counts[1] < 0);
  }
});

Deno.test("what the hardware lacks is refused with the model and an alternative", async () => {
  const lines = [];
  const driver = new SimulatedDriver({ model: "2205A", realTime: false });
  await using scope = await Scope.open({ driver, trace: (line) => lines.push(line) });
  lines.length = 0;
  const ets = { channels: BASIC.channels, samples: 100, interleave: 4 };
  const cases = [
    [() => scope.captureRapid({ ...BASIC, count: 2 }), "series"],
    [() => collect(scope.captureSeries({ ...BASIC, batch: 2 })), "no batch"],
    [() => scope.capture({ ...BASIC, channels: { A: { range: 2, offset: 1 } } }), "AC coupling"],
    [() => scope.capture({ ...BASIC, digital: { port0: { threshold: 1 } } }), "analog channels"],
    [() => scope.capture({ ...BASIC, trigger: { source: "EXT" } }), "on a channel"],
    [() => scope.capture({ ...BASIC, trigger: { source: "D0" } }), "on a channel"],
    [() => scope.captureEts({ ...ets, trigger: { ...RISING, direction: "either" } }), "rising"],
    [() => scope.captureEts({ ...ets, trigger: { ...RISING, hysteresis: 0.1 } }), "leave out"],
    [() => scope.flashLed(5), "flashLed()"],
  ];
  for (const [action, instead] of cases) await fails(action, "UNSUPPORTED", "2205A", instead);
  await fails(scope.captureEts({ ...ets, trigger: RISING, cycles: 41 }), "INVALID_ARGUMENT", "40");
  assertEquals(libraryCalls(lines).filter((line) => !/Ping|ready/.test(line)), []);
  await scope.flashLed();
  assertMatch(libraryCalls(lines).at(-1), /^ps2000_flash_led\(handle=\d+\) -> 64$/);
});

Deno.test("scopes of both libraries are listed, opened by serial and used at once", async () => {
  const scopes = ["2204A", "2206B", "2205A", "2204A"].map((model, i) => ({
    model,
    serial: `S/${i}`,
    inputs: { A: i / 4 },
  }));
  const driver = new SimulatedDriver({ scopes, quirks: { overlappingCalls: "fail" } });
  const listed = async () => (await Scope.list({ driver })).map(Object.values).join(" ");
  assertEquals(await listed(), "S/1,2206B S/0,2204A S/2,2205A S/3,2204A");
  await using last = await Scope.open({ driver, serial: "S/3" });
  assertEquals(await listed(), "S/1,2206B S/0,2204A S/2,2205A");
  await fails(Scope.open({ driver, serial: "S/3" }), "SCOPE_IN_USE");
  await fails(Scope.open({ driver, serial: "S/9" }), "NO_SCOPE", "S/1, S/0, S/2");
  const others = await Promise.all([0, 1, 2].map(() => Scope.open({ driver })));
  await Promise.all([last, ...others].map(async (scope) => {
    const volts = Number(scope.info.serial.at(-1)) / 4;
    for (const capture of [await scope.capture(BASIC), ...await collect(scope.stream(BASIC))]) {
      assertFollows(capture.channels.A.volts(), () => volts, halfStep(2));
    }
  }));
  await Promise.all(others.map((scope) => scope.close()));
});

Deno.test("a waiting block ends on abort, timeout and unplugging, whatever a ping does", async () => {
  for (const quirks of readings("pingAcquiring", "pingUnplugged")) {
    const driver = new SimulatedDriver({ model: "2204A", quirks });
    await using scope = await Scope.open({ driver });
    const never = { ...BASIC, trigger: { source: "A", level: 1.9 } };
    await fails(scope.capture({ ...never, timeout: 0.12 }), "TIMEOUT", "1.9 V");
    const signal = AbortSignal.timeout(10);
    assertEquals(await scope.capture({ ...never, signal }).catch((error) => error), signal.reason);
    await scope.ping();
    await fails(scope.capture({ ...never, onArmed: () => driver.unplug() }), "DISCONNECTED");
    await fails(scope.ping(), "DISCONNECTED");
  }
});

Deno.test("onArmed causes the trigger, and a mistake in an input reaches the program", async () => {
  for (const realTime of [false, true]) {
    const quirks = { preTriggerRounding: "percent" };
    const driver = new SimulatedDriver({ model: "2204A", realTime, quirks });
    await using scope = await Scope.open({ driver });
    for (const samples of [8000, 20_000]) {
      driver.setInput("A", -1);
      const onArmed = () => driver.setInput("A", 1);
      const settings = { ...BASIC, samples, preTrigger: 3961, trigger: RISING, onArmed };
      const capture = await scope.capture({ ...settings, timeout: 5 });
      assertAlmostEquals(
        capture.times()[capture.channels.A.counts.findIndex((c) => c > 0)],
        0,
        1e-12,
      );
    }
    driver.setInput("A", () => NaN);
    for (const trigger of [undefined, RISING]) {
      await fails(scope.capture({ ...BASIC, trigger }), "INVALID_ARGUMENT", "inputs.A");
    }
  }
});

Deno.test("a duration with too many samples is refused with the maximum", async () => {
  await using scope = await small();
  const settings = { channels: BOTH, duration: 0.02 };
  const tooMany = scope.capture({ ...settings, samples: 100_000 });
  await fails(tooMany, "INVALID_ARGUMENT", "2204A", "20 ms then has up to 20000 samples");
  assertEquals((await scope.capture({ ...settings, samples: 20_000 })).sampleInterval, 1e-6);
});

Deno.test("the other library's models keep their code for triggers that they lack", async () => {
  await using scope = await simulated({ model: "2206B" });
  const triggers = [
    { source: "D0" },
    { type: "pattern", pattern: { D0: "high" } },
  ];
  for (const trigger of triggers) {
    await fails(() => scope.capture({ ...BASIC, trigger }), "INVALID_ARGUMENT", "2206B");
  }
});
