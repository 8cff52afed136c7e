/** The SDK is right under each reading of what the vendor's library does. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { readCapture, reassembleEts, Scope, SimulatedDriver, writeCapture } from "../../mod.ts";
import { bind, PICO_STATUS } from "../../ffi/mod.ts";
import { scratch } from "../support/process.ts";
import { BASIC, collect, fails, joined, simulated, warningsOf } from "../support/scopes.ts";

const TONE = { shape: "sine", frequency: 1e4, peakToPeak: 2 };
const rises = (values) => values.filter((value, i) => value >= 0.5 && values[i - 1] < 0.5).length;
const DIGITAL = { ...BASIC, digital: { port0: { threshold: 1 } } };

Deno.test("no scope gives the handle -1, and is not called a scope in use", async () => {
  const driver = new SimulatedDriver({ scopes: [] });
  const handle = new Int16Array(1);
  assertEquals([await bind(driver).ps2000aOpenUnit(handle, null), handle[0]], [3, -1]);
  await fails(Scope.open({ driver }), "NO_SCOPE");
  await fails(Scope.open({ driver, serial: "AB123/0001" }), "NO_SCOPE");
  driver.survey = () => Promise.resolve({ attached: 1, forbidden: [], needsOtherDriver: false });
  await fails(Scope.open({ driver }), "SCOPE_IN_USE", "another program");
});

Deno.test("a burst with no trigger ends", async () => {
  for (const untriggeredBurst of ["endless", "counted"]) {
    await using scope = await simulated({
      inputs: { A: "generator" },
      quirks: { untriggeredBurst },
    });
    const count = async () => rises((await scope.capture(BASIC)).channels.A.volts());
    await scope.generator.start({ ...TONE, cycles: 3 });
    assertEquals([await count(), await count()], [3, 0]);
    await scope.generator.update({ cycles: 5 });
    assertEquals([await count(), await count()], [5, 0]);
  }
});

Deno.test("onArmed comes once the scope can trigger, in real time and without it", async () => {
  for (const realTime of [true, false]) {
    await using scope = await simulated({ inputs: { A: "generator" }, realTime });
    // Without real time, 100 s before the trigger must not take that long.
    const sampleInterval = realTime ? 1e-4 : 0.1;
    const frequency = 0.01 / sampleInterval;
    await scope.generator.start({ ...TONE, frequency, cycles: 1, trigger: { source: "software" } });
    const settings = {
      ...{ channels: BASIC.channels, sampleInterval, preTrigger: 1000 },
      trigger: { source: "A", level: 0.5 },
      onArmed: () => scope.generator.trigger(),
      signal: AbortSignal.timeout(10_000),
    };
    const captures = [
      await scope.capture({ ...settings, samples: 1200 }),
      ...await scope.captureRapid({ ...settings, samples: 1200, count: 1 }),
      ...await collect(scope.captureSeries({ ...settings, samples: 1200, count: 2 })),
    ];
    for (const { channels } of captures) assertEquals(rises(channels.A.volts()), 1);
    const chunks = await collect(scope.stream({ ...settings, postTrigger: 200 }));
    assertEquals(rises(joined(chunks.map(({ channels }) => channels.A.volts()))), 1);
  }
});

Deno.test("autoAfter fires for any trigger, and never in place of one that came in time", async () => {
  const pulse = { type: "pulse", source: "A", level: 0.5, width: { longerThan: 1e-3 } };
  for (const autoTrigger of ["plainAnalog", "always"]) {
    // Both inputs are high from 50 to 52 ms.
    const high = (time) => time >= 0.05 && time < 0.052 ? 1.5 : 0;
    await using scope = await simulated({ inputs: { A: high, D0: high }, quirks: { autoTrigger } });
    for (const condition of [{ source: "D0", direction: "falling" }, pulse]) {
      const settings = { ...DIGITAL, sampleInterval: 1e-4, preTrigger: 10 };
      const peak = async (autoAfter) => {
        const trigger = { ...condition, autoAfter };
        const { channels } = await scope.capture({ ...settings, samples: 100, trigger });
        return Math.max(...channels.A.volts());
      };
      assertEquals(await peak(0.01), 0);
      assertAlmostEquals(await peak(0.052), 1.5, 0.01);
      for (const [autoAfter, sample] of [[0.01, 110], [0.06, 520]]) {
        const trigger = { ...condition, autoAfter };
        const chunks = await collect(scope.stream({ ...settings, trigger }));
        const marked = chunks.filter(({ triggerIndex }) => triggerIndex !== undefined);
        assertEquals(marked.length, 1);
        assertAlmostEquals(marked[0].firstSample + marked[0].triggerIndex, sample, 1);
      }
    }
  }
});

Deno.test("a rapid block keeps its triggered captures when the SDK forces another", async () => {
  // Each run sees two pulses, of 1 V and of 1.5 V, and then no more.
  const A = (time) => time < 0.01 ? 1 : time < 0.02 ? 1.5 : 0;
  const D0 = (time) => time < 0.02 && time % 0.01 > 0.005 ? 3 : 0;
  await using scope = await simulated({ inputs: { A, D0 } });
  const trigger = { source: "D0", autoAfter: 0.1 };
  const captures = await scope.captureRapid({ ...DIGITAL, samples: 10, trigger, count: 5 });
  assertEquals(
    captures.map((
      { channels, digital },
    ) => [channels.A.volts()[5].toFixed(1), digital.words[5] & 1]),
    [["1.0", 1], ["1.5", 1], ["1.0", 0], ["1.0", 1], ["1.5", 1]],
  );
  await fails(scope.reread(captures[0]), "DATA_REPLACED");
  assertEquals((await scope.reread(captures[4])).channels.A.counts, captures[4].channels.A.counts);
});

Deno.test("an autoAfter beyond the driver's 4294.967 s is not cut short", async () => {
  await using scope = await simulated({ inputs: { A: (time) => time > 4000 ? 1 : 0 } });
  const trigger = { source: "A", level: 0.5, autoAfter: 4300 };
  const { channels } = await scope.capture({ ...BASIC, sampleInterval: 1, samples: 5, trigger });
  assertAlmostEquals(channels.A.volts()[1], 1, 0.01);
});

Deno.test("averaging covers all samples, however the driver interprets the count", async () => {
  for (const downsampleCount of ["values", "raw"]) {
    const A = (time) => time < 2 ** 15 * 1e-6 ? 0 : 1.9;
    await using scope = await simulated({ inputs: { A }, quirks: { downsampleCount } });
    const downsample = { ratio: 2 ** 16, mode: "average" };
    const { average } = await scope.capture({ ...BASIC, samples: 2 ** 16, downsample });
    assertEquals(average.length, 1);
    assertAlmostEquals(average.channels.A.volts()[0], 0.95, 0.01);
  }
});

Deno.test("a driver that refuses a count beyond its samples still averages all of them", async () => {
  for (const downsampleCount of ["values", "raw"]) {
    for (const samples of [1000, 2 ** 16]) {
      const A = (time) => time < samples / 2 * 1e-6 ? 0 : 1.9;
      const quirks = { downsampleCount };
      const simulator = new SimulatedDriver({ realTime: false, inputs: { A }, quirks });
      const most = downsampleCount === "values" ? 1 : samples;
      const driver = {
        now: () => 0,
        call: (name, ...args) =>
          name === "ps2000aGetValues" && args[2][0] > most
            ? Promise.resolve(PICO_STATUS.PICO_TOO_MANY_SAMPLES)
            : simulator.call(name, ...args),
      };
      await using scope = await Scope.open({ driver });
      const downsample = { ratio: samples, mode: "average" };
      const { average } = await scope.capture({ ...BASIC, samples, downsample });
      assertAlmostEquals(average.channels.A.volts()[0], 0.95, 0.01);
    }
  }
});

Deno.test("ratio 1 gives the raw samples as each result, also in a stream", async () => {
  await using scope = await simulated();
  const raw = (await scope.capture(BASIC)).channels.A.counts;
  const settings = { ...BASIC, downsample: { ratio: 1, mode: ["aggregate", "average"] } };
  for (const result of [await scope.capture(settings), ...await collect(scope.stream(settings))]) {
    for (const part of ["min", "max", "average"]) {
      assertEquals(result[part].channels.A.counts, raw);
      result[part].channels.A.counts.fill(0);
    }
  }
});

Deno.test("a capture whose trigger offset is unknown is kept and saved, but not lined up", async () => {
  await using scope = await simulated({ quirks: { triggerOffsets: "realTrigger" } });
  const captures = await scope.captureRapid({ ...BASIC, count: 2, trigger: { source: "A" } });
  assertEquals(captures.map(({ triggerOffset }) => triggerOffset), [NaN, NaN]);
  await fails(() => reassembleEts(captures), "INVALID_ARGUMENT", "preTrigger");
  using files = scratch();
  await writeCapture(files.path("a.npz"), captures[0]);
  const { length, triggerOffset } = await readCapture(files.path("a.npz"));
  assertEquals([length, triggerOffset], [1000, undefined]);
});

Deno.test("widths that the counter cannot resolve or hold are refused", async () => {
  await using scope = await simulated();
  const refuses = (width, text) => {
    const trigger = { type: "pulse", source: "A", width };
    return fails(scope.capture({ ...BASIC, trigger }), "INVALID_ARGUMENT", text);
  };
  await refuses({ between: [9.5e-6, 10.5e-6] }, "shorter sampleInterval");
  await refuses({ notBetween: [9.5e-6, 10.5e-6] }, "shorter sampleInterval");
  await refuses({ longerThan: 2 ** 24 * 1e-6 }, "counts to 16.7772 s");
  await refuses({ between: [1e-3, 17] }, "longer sampleInterval");
});

Deno.test("ETS on another input works where the driver allows it, and is explained elsewhere", async () => {
  const channels = { A: { range: 2 }, B: { range: 2 } };
  const wave = { shape: "sine", frequency: 1e6 };
  const on = async (source, options) => {
    await using scope = await simulated({ inputs: { [source]: wave }, ...options });
    const settings = { channels, samples: 100, interleave: 4, trigger: { source } };
    return (await scope.captureEts(settings)).length;
  };
  await fails(on("B", { model: "2206B" }), "UNSUPPORTED", "2206B", "channel A");
  await fails(on("EXT", { model: "2208" }), "UNSUPPORTED", "on EXT");
  assertEquals(await on("B", { model: "2208" }), 100);
  assertEquals(await on("B", { model: "2206B", quirks: { etsTrigger: "any" } }), 100);
});

Deno.test("a stream without a timed trigger runs at the nearest timebase, and warns of USB", async () => {
  await using scope = await simulated();
  const settings = { ...BASIC, sampleInterval: 47e-9 };
  assertEquals((await collect(scope.stream(settings)))[0].sampleInterval, 48e-9);
  const channels = { A: { range: 2 }, B: { range: 2 } };
  const [warning] = await warningsOf(() => collect(scope.stream({ ...settings, channels })));
  assert(warning.includes("41.67 MS/s"), warning);
});

Deno.test("unplugging in a run is noticed though a ping says busy", async () => {
  for (const pingInRun of ["busy", "asks"]) {
    for (const unplugStatus of ["PICO_NOT_RESPONDING", "PICO_OPERATION_FAILED"]) {
      for (const mode of ["capture", "stream"]) {
        const driver = new SimulatedDriver({ quirks: { pingInRun, unplugStatus } });
        await using scope = await Scope.open({ driver });
        const run = scope[mode]({
          ...BASIC,
          trigger: { source: "A", level: 1.9 },
          onArmed: () => driver.unplug(),
          signal: AbortSignal.timeout(5000),
        });
        await fails(mode === "stream" ? collect(run) : run, "DISCONNECTED");
      }
    }
  }
});
