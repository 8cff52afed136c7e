/** Block captures on the simulator. Expected values are arithmetic on the known inputs. */

import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertNotEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import fc from "fast-check";
import { MODELS } from "../../drivers/models.ts";
import { measure, Scope, SimulatedDriver } from "../../mod.ts";
import { forAll } from "../support/random.ts";
import {
  assertFollows,
  BASIC,
  collect,
  delay,
  fails,
  halfStep,
  simulated,
} from "../support/scopes.ts";

const sine = (time) => Math.sin(2 * Math.PI * 1000 * time);

Deno.test("every model captures the sine on A, with the trigger at time 0", async () => {
  for (const { variant, analogChannels, bufferSamples } of MODELS) {
    await using scope = await simulated({ model: variant });
    const { model, channels, memorySamples } = scope.info;
    assertEquals([model, channels.length, memorySamples], [variant, analogChannels, bufferSamples]);
    const trigger = { source: "A", level: 0.5, direction: "falling" };
    const capture = await scope.capture({
      ...BASIC,
      sampleInterval: 800e-9,
      preTrigger: 100,
      trigger,
    });
    assertEquals([capture.length, capture.sampleInterval, capture.startTime], [
      1000,
      800e-9,
      -80e-6,
    ]);
    // The sine falls through 0.5 V at 5/12 of its period.
    const times = capture.times();
    const volts = capture.channels.A.volts();
    assertFollows(volts, (i) => sine(times[i] + 5 / 12 / 1000), 3 * halfStep(2));
    assert(volts[99] > 0.5 && volts[100] <= 0.5);
  }
});

Deno.test("range, probe, offset and coupling give volts at the probe tip", async () => {
  const wave = { shape: "sine", frequency: 1000, peakToPeak: 8, offset: 12 };
  await using scope = await simulated({ inputs: { A: wave, B: wave }, probes: { A: 10, B: 10 } });
  const { A, B } = (await scope.capture({
    ...BASIC,
    channels: {
      A: { range: 4.5, probe: 10, offset: -12 },
      B: { range: 5, probe: 10, coupling: "AC" },
    },
  })).channels;
  assertEquals([A.range, A.offset, A.overRange, B.coupling], [5, -12, false, "AC"]);
  assertFollows(A.volts(), (i) => 12 + 4 * sine(i * 1e-6), halfStep(5));
  assertFollows(B.volts(), (i) => 4 * sine(i * 1e-6), halfStep(5));
  assert(A.counts.every((count) => count % 256 === 0), "The ADC has 8 bits");
  const out = new Float32Array(1000);
  assertStrictEquals(A.volts(out), out);
});

Deno.test("clipping is flagged on its own channel, and left out of measurements", async () => {
  await using scope = await simulated();
  const { A, B } =
    (await scope.capture({ ...BASIC, channels: { A: { range: 0.5 }, B: { range: 2 } } })).channels;
  assertEquals([A.overRange, B.overRange, Math.max(...A.counts), Math.min(...A.counts)], [
    true,
    false,
    32512,
    -32512,
  ]);
  // A unit sine is beyond half its amplitude for two thirds of the time.
  assertAlmostEquals(measure(A).overRangeSamples, 667, 4);
});

Deno.test("noise has the RMS asked for, and follows from the seed", async () => {
  const run = async (seed) => {
    await using scope = await simulated({ inputs: { A: 0 }, noise: 0.1, seed });
    const settings = { ...BASIC, samples: 20_000 };
    return [(await scope.capture(settings)).channels.A, (await scope.capture(settings)).channels.A];
  };
  const [first, second] = await run(1);
  assertAlmostEquals(measure(first).rms, 0.1, 0.003);
  assertEquals(first.counts, (await run(1))[0].counts);
  assertNotEquals(first.counts, second.counts);
  assertNotEquals(first.counts, (await run(2))[0].counts);
});

Deno.test("the timebase is the slowest that is at least as fast as asked", async () => {
  const families = { "2208B": [[1, 2, 4], 8], "2206B": [[2, 4, 8], 16], "2205MSO": [[5], 10] };
  for (const [model, [fast, step]] of Object.entries(families)) {
    await using scope = await simulated({ model });
    await forAll(
      [fc.double({ min: Math.log10(fast[0]) + 1e-9, max: 12, noNaN: true })],
      async (power) => {
        const wanted = 10 ** power;
        const last = (2 ** 32 - (model === "2205MSO" ? 1 : 3)) * step;
        const expected = Math.min(last, Math.floor(wanted / step + 1e-9) * step) ||
          fast.findLast((ns) => ns <= wanted);
        const { sampleInterval } = await scope.capture({
          ...BASIC,
          samples: 1,
          sampleInterval: wanted / 1e9,
        });
        assertEquals(sampleInterval, expected / 1e9);
      },
    );
  }
});

Deno.test("bad settings name the limit, and the next capture works", async () => {
  await using scope = await simulated({ model: "2206A" });
  const two = { A: { range: 1 }, B: { range: 1 } };
  for (
    const [change, ...texts] of [
      [{ sampleInterval: NaN }, "sampleInterval", "NaN"],
      [{ sampleInterval: 1e-9 }, "2206A", "2 ns"],
      [{ sampleInterval: 2e-9, channels: two }, "A, B", "4 ns"],
      [{ samples: 0 }, "samples", "at least 1"],
      [{ samples: "1000" }, "samples", '"1000"'],
      [{ samples: 32769 }, "32768"],
      [{ samples: 2 ** 40 }, "32768"],
      [{ samples: 20_000, channels: two }, "16384", "A, B"],
      [{ preTrigger: 1001 }, "preTrigger", "1000"],
      [{ channels: {} }, "nothing to record"],
      [{ channels: { C: { range: 1 } } }, "no channel C", "A, B"],
      [{ channels: { A: { range: 21 } } }, "20 V"],
      [{ channels: { A: { range: -1 } } }, "channels.A.range"],
      [{ channels: { A: { range: 1, coupling: "ac" } } }, '"AC"'],
      [{ channels: { A: { range: 0.2, offset: 0.3 } } }, "250 mV"],
      [{ channels: { A: { range: 1, offest: 1 } } }, "offest", "offset"],
      [{ trigger: { source: "A", level: 2.1 } }, "-2 V to 2 V"],
      [{ trigger: { source: "A", level: NaN } }, "trigger.level"],
      [{ trigger: { source: "B" } }, "Add it to channels"],
      [{ trigger: { source: "A", direction: "up" } }, '"rising"'],
      [{ sampleRate: 1e6 }, "sampleRate", "sampleInterval"],
      [{ signal: 5 }, "AbortSignal"],
    ]
  ) await fails(scope.capture({ ...BASIC, ...change }), "INVALID_ARGUMENT", ...texts);
  await fails(scope.capture(), "INVALID_ARGUMENT", "must be an object");
  await fails(
    scope.capture({ ...BASIC, digital: { port0: { threshold: 1 } } }),
    "UNSUPPORTED",
    "MSO",
  );
  await fails(scope.capture({ ...BASIC, trigger: { source: "EXT" } }), "UNSUPPORTED", "EXT");
  assertFollows(
    (await scope.capture({ ...BASIC, sampleInterval: 800e-9 })).channels.A.volts(),
    (i) => sine(i * 800e-9),
    halfStep(2),
  );

  await using first = await simulated({ model: "2205MSO" });
  await fails(
    first.capture({ ...BASIC, channels: { A: { range: 1, offset: 0.1 } } }),
    "UNSUPPORTED",
    "offset",
  );
});

Deno.test("memory is shared by 1, 2 or 4", async () => {
  const [on, port] = [{ range: 1 }, { threshold: 1 }];
  for (
    const [model, inputs, most] of [
      ["2405A", { channels: { D: on } }, 49152],
      ["2405A", { channels: { A: on, C: on } }, 24576],
      ["2405A", { channels: { A: on, B: on, C: on } }, 12288],
      ["2205AMSO", { digital: { port0: port, port1: port } }, 24576],
      ["2205AMSO", { channels: { A: on }, digital: { port0: port } }, 12288],
    ]
  ) {
    await using scope = await simulated({ model });
    assertEquals(
      (await scope.capture({ ...inputs, sampleInterval: 1e-6, samples: most })).length,
      most,
    );
    await fails(
      scope.capture({ ...inputs, sampleInterval: 1e-6, samples: most + 1 }),
      "INVALID_ARGUMENT",
      `holds ${most}`,
    );
  }
});

Deno.test("a trigger that never comes ends by autoAfter, abort or close", async () => {
  const never = { source: "A", level: 1.5 };
  for (
    const quirks of [{}, { stopCallback: "ok" }, { stopCallback: "ok", stopTiming: "late" }, {
      stopCallback: "none",
    }]
  ) {
    const scope = await simulated({ quirks });
    const auto = await scope.capture({ ...BASIC, trigger: { ...never, autoAfter: 0.002 } });
    assertFollows(auto.channels.A.volts(), (i) => sine(0.002 + i * 1e-6), halfStep(2));
    const signal = AbortSignal.timeout(5);
    assertStrictEquals(
      await assertRejects(() => scope.capture({ ...BASIC, trigger: never, signal })),
      signal.reason,
    );
    assertStrictEquals(
      await assertRejects(() => scope.capture({ ...BASIC, signal })),
      signal.reason,
    );

    const waiting = scope.capture({ ...BASIC, trigger: never });
    const queued = AbortSignal.timeout(10);
    assertStrictEquals(
      await assertRejects(() => scope.capture({ ...BASIC, signal: queued })),
      queued.reason,
    );
    await Promise.all([
      fails(waiting, "CLOSED"),
      fails(scope.capture(BASIC), "CLOSED"),
      scope.close(),
    ]);
    await fails(scope.ping(), "CLOSED");
    await fails(scope.generator.stop(), "CLOSED");
    await fails(collect(scope.stream(BASIC)), "CLOSED");
  }
});

Deno.test("a slow trigger is found quickly at the fastest timebase, and in real time", async () => {
  await using fast = await simulated({ inputs: { A: { shape: "triangle", frequency: 0.1 } } });
  const trigger = { source: "A", level: -0.5, direction: "falling" };
  assertFollows(
    (await fast.capture({ ...BASIC, sampleInterval: 1e-9, trigger })).channels.A.volts(),
    () => -0.5,
    0.02,
  );

  await using real = await Scope.open({
    driver: new SimulatedDriver({ inputs: { A: (time) => time > 0.08 ? 1 : 0 } }),
  });
  const capture = real.capture({
    ...BASIC,
    sampleInterval: 1e-5,
    samples: 10,
    trigger: { source: "A", level: 0.5 },
  });
  assertEquals(await Promise.race([capture, delay(40).then(() => "waiting")]), "waiting");
  assertFollows((await capture).channels.A.volts(), () => 1, halfStep(2));
});

Deno.test("an error in onArmed or in an input function rejects the capture", async () => {
  let broken = true;
  await using scope = await simulated({ inputs: { A: (time) => broken ? undefined : sine(time) } });
  await fails(
    scope.capture({ ...BASIC, trigger: { source: "A" } }),
    "INVALID_ARGUMENT",
    "inputs.A",
    "undefined",
  );
  broken = false;
  await assertRejects(
    () => scope.capture({ ...BASIC, onArmed: () => Promise.reject(new Error("mine")) }),
    Error,
    "mine",
  );
  assertEquals((await scope.capture(BASIC)).length, 1000);
});

Deno.test("a capture replays through the simulator", async () => {
  const settings = {
    ...BASIC,
    channels: { B: { range: 2 } },
    digital: { port0: { threshold: 1.5 } },
  };
  await using first = await simulated({ noise: 0.2 });
  const original = await first.capture(settings);
  await using second = await simulated({ replay: original });
  const twice = await second.capture({ ...settings, samples: 2000 });
  for (const start of [0, 1000]) {
    assertEquals(twice.channels.B.counts.slice(start, start + 1000), original.channels.B.counts);
    assertEquals(twice.digital.words.slice(start, start + 1000), original.digital.words);
  }
});

Deno.test("the simulator's own options are checked", async () => {
  for (
    const [options, text] of [
      [{ model: "2204" }, "2204A, 2205A, 2205MSO, 2205AMSO"],
      [{ model: "2206B", inputs: { C: 1 } }, "A, B"],
      [{ inputs: { A: { shape: "sin", frequency: 1 } } }, '"sine"'],
      [{ inputs: { A: "sine" } }, "inputs.A must be"],
      [{ scopes: [{ serial: "A" }, { serial: "A" }] }, "unique"],
      [{ quirks: { lock: "global" } }, '"process"'],
      [{ realtime: false }, "realTime"],
    ]
  ) await fails(() => new SimulatedDriver(options), "INVALID_ARGUMENT", text);
});

Deno.test("64 scopes work at once, and one that is unplugged fails alone", async () => {
  for (const lock of ["unit", "process"]) {
    const benches = Array.from(
      { length: 65 },
      (_, i) => ({ serial: `S/${i}`, inputs: { A: i / 127 } }),
    );
    const driver = new SimulatedDriver({
      scopes: benches,
      realTime: false,
      quirks: { lock, unplugStatus: "PICO_NOT_FOUND" },
    });
    assertEquals((await Scope.list({ driver }))[64], { serial: "S/64", model: "2208BMSO" });
    const scopes = await Promise.all(
      benches.slice(0, 64).map(({ serial }) => Scope.open({ driver, serial })),
    );
    await fails(Scope.open({ driver }), "DRIVER_ERROR", "at most 64");
    const settings = { ...BASIC, channels: { A: { range: 1 } }, samples: 1 };
    const captures = await Promise.all(scopes.map((scope) => scope.capture(settings)));
    assertEquals(
      captures.map(({ channels }) => channels.A.counts[0]),
      scopes.map((_, i) => 256 * i),
    );

    const onArmed = () => driver.unplug("S/3");
    await fails(
      scopes[3].capture({ ...settings, trigger: { source: "A" }, onArmed }),
      "DISCONNECTED",
      "S/3",
    );
    await scopes[4].ping();
    await Promise.all(scopes.map((scope) => scope.close()));
    assertEquals((await Scope.list({ driver })).length, 64);
  }
});

Deno.test("a trace names each call with its arguments and status", async () => {
  const lines = [];
  await using scope = await Scope.open({
    driver: new SimulatedDriver(),
    trace: (line) => lines.push(line),
  });
  await scope.flashLed(5);
  assertEquals(lines[0], "ps2000aOpenUnit(handle=[1], serial=NULL) -> PICO_OK");
  assertEquals(lines.at(-1), "ps2000aFlashLed(handle=1, start=5) -> PICO_OK");
});
