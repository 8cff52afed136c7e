/** Streams of the 2204A, whose driver marks the samples that it loses. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { downsample, Scope, SimulatedDriver } from "../../../mod.ts";
import { readings, sine, small } from "../../support/ps2000.ts";
import { assertFollows, BASIC, block, collect, delay } from "../../support/scopes.ts";
import { fails, halfStep, joined } from "../../support/scopes.ts";
import { slowTest } from "../../support/effort.ts";

const BOTH = { A: { range: 2 }, B: { range: 2 } };
/** USB carries 900 of each 1000 samples of one input at 1 MS/s. */
const LOSSY = { maxStreamingRate: 900e3, fastStream: "accepted" };

/** Expects each chunk to hold the default sine at its own times. */
function assertTimed(chunks) {
  for (const chunk of chunks) {
    const times = chunk.times();
    assertFollows(chunk.channels.A.volts(), (i) => sine(times[i]), halfStep(2) + 1e-6);
  }
}

Deno.test("a stream has the interval that it reports, however the driver interprets odd ones", async () => {
  for (const quirks of readings("oddStreamInterval", "callbacksPerPoll", "overrunFlag")) {
    await using scope = await small({ quirks });
    const intervals = [[1e-6, 1e-6], [1.004e-6, 1e-6], [1 / 48e3, 20.8e-6], [997e-6, 997e-6]];
    for (const [sampleInterval, used] of intervals) {
      const samples = sampleInterval < 1e-4 ? 5000 : 200;
      const chunks = await collect(scope.stream({ ...BASIC, sampleInterval, samples }));
      assertEquals([chunks[0].sampleInterval, chunks.some(({ gap }) => gap)], [used, false]);
      assertEquals(chunks.at(-1).firstSample + chunks.at(-1).length, samples);
      assertTimed(chunks);
    }
    const [slowest] = await collect(scope.stream({ ...BASIC, sampleInterval: 5000, samples: 1 }));
    assertEquals(slowest.sampleInterval, 1000);
    const tooFast = collect(scope.stream({ ...BASIC, sampleInterval: 999e-9 }));
    await fails(tooFast, "INVALID_ARGUMENT", "2204A", "1 µs", "capture a block");
  }
});

Deno.test("lost samples become exact gaps, and never values", async () => {
  for (const quirks of readings("callbacksPerPoll")) {
    await using scope = await small({ quirks: { ...LOSSY, ...quirks } });
    const chunks = await collect(scope.stream({ ...BASIC, samples: 9001, bufferDuration: 1e-3 }));
    assertTimed(chunks);
    const after = chunks.filter(({ gap }) => gap);
    assertEquals(after.length, 10);
    after.forEach(({ gap, firstSample, startTime }, i) => {
      assertEquals(gap, { reason: "lost", estimatedSamples: 100, triggered: false });
      assertEquals([firstSample, Math.round(startTime * 1e6)], [900 * (i + 1), 1000 * (i + 1)]);
    });
    // Only the samples since the last gap can be read again.
    const kept = await scope.reread(chunks[0]).catch((error) => error);
    assert(kept.length <= 900 && !kept.channels.A.counts.includes(-32768));
  }
});

Deno.test("a downsampled value is lost if any of its samples is", async () => {
  await using scope = await small({ quirks: LOSSY, inputs: { A: 1 } });
  const reduction = { ratio: 70, mode: ["aggregate", "average"] };
  const chunks = await collect(scope.stream({ ...BASIC, samples: 2100, downsample: reduction }));
  // Samples 900 to 999 touch the values 12 to 14, and 1900 to 1999 the values 27 and 28.
  const gaps = chunks.filter(({ gap }) => gap).map((c) => [c.firstSample, c.gap.estimatedSamples]);
  assertEquals(gaps, [[12, 3], [24, 2]]);
  for (const { min, average } of chunks) {
    for (const part of [min, average]) assertFollows(part.channels.A.volts(), () => 1, halfStep(2));
  }
});

Deno.test("no edge is seen across a gap, and a trigger in a lost value is reported", async () => {
  const step = (at) => ({ A: (time) => time * 1e6 > at - 0.5 ? 1 : -1 });
  const settings = { ...BASIC, samples: 3000, trigger: { source: "A" } };
  await using hidden = await small({ quirks: LOSSY, inputs: step(950) });
  assert((await collect(hidden.stream(settings))).every((c) => c.triggerIndex === undefined));
  await using near = await small({ quirks: LOSSY, inputs: step(880) });
  const reduced = { ...settings, downsample: { ratio: 70, mode: "decimate" } };
  assertEquals((await collect(near.stream(reduced))).find(({ gap }) => gap).gap.triggered, true);
});

Deno.test("two inputs at 1 MS/s arrive, or leave gaps, or are refused", async () => {
  const run = async (twoInputStream) => {
    await using scope = await small({ quirks: { twoInputStream } });
    const chunks = await collect(scope.stream({ ...BASIC, channels: BOTH, samples: 2000 }));
    assertTimed(chunks);
    return chunks.reduce((sum, { gap }) => sum + (gap?.estimatedSamples ?? 0), 0);
  };
  assertEquals([await run("carried"), await run("loses")], [0, 1500]);
  await fails(run("refused"), "DRIVER_ERROR", "ps2000_run_streaming_ns");
});

Deno.test("a stream is downsampled on the host, and its newest samples are kept", async () => {
  await using scope = await small({ noise: 0.05 });
  const reduction = { ratio: 100, mode: ["aggregate", "average", "decimate"] };
  const chunks = await collect(scope.stream({ ...BASIC, samples: 1000, downsample: reduction }));
  // The simulator's first poll brings 1024 samples.
  const kept = await scope.reread(chunks[0]);
  assertEquals(kept.length, 1000);
  const expected = downsample(kept.slice(76, 976), reduction);
  for (
    const part of reduction.mode.flatMap((mode) => mode === "aggregate" ? ["min", "max"] : mode)
  ) {
    const counts = joined(chunks.map((chunk) => chunk[part].channels.A.counts));
    assertEquals(counts.slice(1), expected[part].channels.A.counts, part);
  }
});

Deno.test("in real time a stall beyond the driver's buffer leaves an exact gap", async () => {
  await using scope = await small({ realTime: true });
  const chunks = [];
  for await (const chunk of scope.stream({ ...BASIC, samples: undefined })) {
    if (chunks.push(chunk) === 1) block(1100);
    if (chunk.gap) break;
  }
  const { gap, startTime, firstSample } = chunks.at(-1);
  assertEquals(gap.reason, "lost");
  assert(gap.estimatedSamples >= 99_000);
  assertAlmostEquals(startTime * 1e6, firstSample + gap.estimatedSamples, 1e-3);
  assertTimed(chunks);
});

slowTest("a stream in which every sample is lost for seconds fails", async () => {
  const simulator = new SimulatedDriver({
    model: "2204A",
    realTime: false,
    quirks: { ...LOSSY, maxStreamingRate: 1 },
  });
  // Each poll takes a quarter of a second.
  let polls = 0;
  const call = (name, ...args) => {
    if (name === "ps2000aGetStreamingLatestValues") polls++;
    return simulator.call(name, ...args);
  };
  await using scope = await Scope.open({ driver: { call, now: () => polls / 4 } });
  await fails(collect(scope.stream(BASIC)), "OVERRUN", "losing every sample");
});

Deno.test("a scope that is unplugged as its stream ends is reported as disconnected", async () => {
  for (const quirks of readings("pingAcquiring", "pingUnplugged")) {
    const driver = new SimulatedDriver({ model: "2204A", quirks });
    await using scope = await Scope.open({ driver });
    for await (const _ of scope.stream({ ...BASIC, samples: undefined })) {
      driver.unplug();
      break;
    }
    await fails(scope.ping(), "DISCONNECTED");
    await fails(scope.capture(BASIC), "DISCONNECTED");
  }
});

Deno.test("a stream notices unplugging whatever a ping does, and goes on after it", async () => {
  await Promise.all(
    readings("pingAcquiring", "pingUnplugged").map(async (quirks) => {
      const scopes = [{ model: "2204A" }, { model: "2204A", serial: "B/2", inputs: { A: 1 } }];
      const driver = new SimulatedDriver({ scopes, quirks });
      await using scope = await Scope.open({ driver, serial: "B/2" });
      const settings = { ...BASIC, sampleInterval: 1e-3, samples: undefined, reconnect: true };
      let cable;
      for await (const { gap, firstSample, channels } of scope.stream(settings)) {
        assertFollows(channels.A.volts(), () => 1, halfStep(2));
        // By now the stream has been pinged, and that must not have ended it.
        if (firstSample > 300 && !cable) {
          driver.unplug("B/2");
          cable = delay(50).then(() => driver.plugIn());
        }
        if (!gap) continue;
        assertEquals([gap.reason, cable !== undefined], ["reconnect", true]);
        break;
      }
    }),
  );
});
